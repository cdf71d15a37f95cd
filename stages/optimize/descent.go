package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// pathRun is a run on a path.
type pathRun struct {
	distance float64
	x        []float64
	value    float64 // natural; NaN if the run failed
	cost     float64 // on the fit's scale; smaller is better
	excess   float64 // by which its responses break the constraints
}

func (a pathRun) beats(b pathRun) bool {
	if a.excess != b.excess {
		return a.excess < b.excess
	}
	return a.cost < b.cost
}

// lineSearch is the runs along a path so far, in order of distance. The first stands for the start.
type lineSearch struct {
	path   path
	runs   []pathRun
	margin float64 // a rise that noise does not explain
	ended  bool    // the path goes no further
	halved bool
}

func (w *lineSearch) best() int {
	best := 0
	for i, f := range w.runs {
		if f.beats(w.runs[best]) {
			best = i
		}
	}
	return best
}

// next gives the distances to run, two at a time where it can, so that two workers stay busy
// whatever their number. The line search stops only when two runs beyond the best are worse, the farther
// significantly so, or when three are. One noisy run can therefore never stop it.
func (w *lineSearch) next(first float64) []float64 {
	best, last := w.runs[w.best()], w.runs[len(w.runs)-1]
	beyond := len(w.runs) - 1 - w.best()
	clearly := last.excess > best.excess || last.cost-best.cost > w.margin
	switch {
	case len(w.runs) == 1 && !w.ended:
		return []float64{first, 2 * first}
	case beyond >= 3 || beyond == 2 && clearly:
		return nil
	case beyond == 1 && !w.halved && (clearly || w.ended):
		w.halved = true
		return []float64{(best.distance + last.distance) / 2}
	case w.ended:
		return nil
	case beyond > 0:
		return []float64{2 * last.distance}
	}
	w.halved = false
	return []float64{2 * last.distance, 4 * last.distance}
}

// lowest is the distance of the vertex of the parabola through the best run and its neighbours.
func (w *lineSearch) lowest() float64 {
	i := w.best()
	if i == 0 || i == len(w.runs)-1 {
		return w.runs[i].distance
	}
	a, b, c := w.runs[i-1], w.runs[i], w.runs[i+1]
	left, right := (b.cost-a.cost)/(b.distance-a.distance), (c.cost-b.cost)/(c.distance-b.distance)
	if c.excess > 0 || a.excess > 0 || !(right > left) || math.IsInf(right-left, 0) {
		return b.distance
	}
	return (a.distance+b.distance)/2 - left*(c.distance-a.distance)/(2*(right-left))
}

// descend is the descent stage. It runs along a path in steps that double, and centres the next
// region where a parabola puts the best response.
func (s *searcher) descend(q *subproblem, f *designFit, along path) (outcome, procedure.Decision, error) {
	st, b := s.Begin("descent"), s.newBatch()
	st.Set("quantity", "%s", q.name)
	st.Tentative = true
	q.descents++
	w, err := s.startLineSearch(st, b, q, f, along)
	first := s.tuning.firstStep
	for distances := w.next(first); err == nil && len(distances) > 0 && s.room() > 0 && !s.boundless(w); distances = w.next(first) {
		err = s.step(st, b, q, f, w, distances[:min(len(distances), s.room())])
	}
	if err != nil {
		return ended, procedure.Decision{}, err
	}
	emitPath(st, s, w)
	start, best := w.runs[0], w.runs[w.best()]
	s.emitProgress(st, best.x, best.value)
	if quantity, value := s.shown(best.value); w.best() > 0 && best.excess == 0 {
		s.ChooseRun(s.pointAt(best.x), quantity, value, s.rows)
	}
	if w.best() == 0 {
		st.Decide(procedure.Decided("second_order", "no_improvement", math.NaN(), math.NaN(), "No run along the path improved on the region's centre."))
		return secondOrder, procedure.Decision{}, nil
	}
	q.signal = q.signal || start.cost-best.cost > clearDescent*w.margin
	distance := w.lowest()
	s.box = s.box.At(along(distance)).Scaled(s.tuning.regionGrowth(distance))
	if s.boundless(w) {
		s.box = s.box.At(best.x).Scaled(math.Max(1, distance/s.box.Reach(start.x)/runawayRegions))
		return ended, s.unbounded(best.x), nil
	}
	if gain, floor := math.Abs(best.value-start.value), s.improvementFloor(q, best.value); gain < floor && best.excess == start.excess {
		s.box = s.box.At(start.x)
		st.Decide(procedure.Decided("second_order", "min_improvement", gain, floor, "The path gained too little to be worth another first-order design."))
		return secondOrder, procedure.Decision{}, nil
	}
	st.Decide(s.moveDecision(w, distance))
	return movedOn, procedure.Decision{}, nil
}

func (s *searcher) moveDecision(w *lineSearch, distance float64) procedure.Decision {
	rule, why := "path_turned", "Two or more runs beyond the best were worse"
	if beyond := len(w.runs) - 1 - w.best(); beyond < 2 && w.ended {
		rule, why = "path_ended", "The path met the bounds"
	} else if beyond < 2 {
		rule, why = "budget_spent", "The budget ended the path"
	}
	return procedure.Decided("move", rule, distance, math.NaN(), fmt.Sprintf("%s, so the next region is centred %.3g coded units along it.", why, distance))
}

// startLineSearch sets the path's start at the fit's value there. Runs that share a stream compare best
// with one another, so under shared streams the start is run too.
func (s *searcher) startLineSearch(st *procedure.Stage, b batch, q *subproblem, f *designFit, along path) (*lineSearch, error) {
	x := along(0)
	w := &lineSearch{path: along, margin: riseSDs * math.Max(f.Sigma, 0)}
	if f.PureError.DF >= leastPureErrorDF {
		w.margin = riseSDs * math.Sqrt(f.PureError.MeanSquare())
	}
	if rho := f.analysis.RhoPlus; s.sharingRule != spec.Independent && rho > 0 {
		w.margin *= math.Sqrt(1 - rho)
	}
	if math.IsNaN(w.margin) {
		w.margin = 0
	}
	if s.sharingRule != spec.Independent || s.hasResponseConstraints() {
		if err := s.step(st, b, q, f, w, []float64{0}); err != nil || len(w.runs) > 0 && !math.IsNaN(w.runs[0].value) {
			return w, err
		}
	}
	w.runs = []pathRun{{x: x, value: naturalAt(f, x), cost: q.aimOn(f.Transform).Cost(f.at(x))}}
	return w, nil
}

// step runs some distances along the line search's path.
func (s *searcher) step(st *procedure.Stage, b batch, q *subproblem, f *designFit, w *lineSearch, distances []float64) error {
	var added []pathRun
	var settings [][]float64
	for _, distance := range distances {
		x := w.path(distance)
		if slices.ContainsFunc(slices.Concat(w.runs, added), func(o pathRun) bool { return s.box.At(o.x).Reach(x) < sameSetting }) {
			w.ended = w.ended || distance > w.runs[len(w.runs)-1].distance
			continue
		}
		added = append(added, pathRun{distance: distance, x: x})
		settings = append(settings, x)
	}
	trials, err := s.try(st, b, settings, make([]procedure.StreamSlot, len(settings)))
	if err != nil || s.CutShort {
		return err
	}
	values, aim := s.values(q.quantity), q.aimOn(f.Transform)
	if _, err := s.samplesOf(q.quantity, values, f.Transform); err != nil && len(q.scales) == 1 {
		return err
	}
	for i, t := range trials {
		added[i].value, added[i].cost, added[i].excess = values[t], math.Inf(1), math.Inf(1)
		if !math.IsNaN(values[t]) && f.Transform.Admits(values[t]) {
			added[i].cost, added[i].excess = aim.Cost(f.Transform.Apply(values[t])), s.observedExcess(s.trials[t])
		}
	}
	w.runs = append(w.runs, added...)
	slices.SortStableFunc(w.runs, func(a, b pathRun) int { return cmp.Compare(a.distance, b.distance) })
	return nil
}

func (s *searcher) boundless(w *lineSearch) bool {
	n := len(w.runs)
	if n < 4 || w.best() < n-1 || w.ended {
		return false
	}
	firstGain, gain := math.Abs(w.runs[2].cost-w.runs[0].cost), w.runs[0].cost-w.runs[n-1].cost
	return s.remoteness(w.runs[n-1].x) > boundlessDistance && s.runaway(w.runs[n-1].x) != nil || gain > boundlessGain*firstGain
}

// remoteness is how many first half-ranges x is from the start. On a log scale with no bound that way,
// the numbers give out long before a million of those, so it counts the ratio past the range.
func (s *searcher) remoteness(x []float64) float64 {
	most := s.start.Reach(x)
	for j, f := range s.space.Factors {
		open := x[j] > f.High && math.IsInf(f.Max, 1) || x[j] < f.Low && math.IsInf(f.Min, -1)
		if open && s.Study.Variables[s.factors[j]].Log {
			most = math.Max(most, portable.Exp(math.Max(x[j]-f.High, f.Low-x[j])))
		}
	}
	return most
}

// runaway is the factor that has gone farthest towards a side with no bound, or nil.
func (s *searcher) runaway(x []float64) (factor *spec.Variable) {
	farthest := 0.0
	for j, u := range s.start.Code(x) {
		if v := s.space.Factors[j]; math.Abs(u) > farthest && (u > 0 && math.IsInf(v.Max, 1) || u < 0 && math.IsInf(v.Min, -1)) {
			factor, farthest = v, math.Abs(u)
		}
	}
	return factor
}

func (s *searcher) unbounded(x []float64) procedure.Decision {
	name := "the factors"
	if factor := s.runaway(x); factor != nil {
		name = factor.Name
	}
	return procedure.Decided("give_up", "unbounded", s.start.Reach(x), boundlessDistance,
		fmt.Sprintf("The response seems unbounded: it kept improving however far the search went. Give %s a min and a max, or check the goal.", name))
}

func emitPath(st *procedure.Stage, s *searcher, w *lineSearch) {
	settings, chosen := make([][]float64, len(w.runs)), make([]bool, len(w.runs))
	for i, f := range w.runs {
		settings[i] = f.x
	}
	chosen[w.best()] = true
	st.Emit("path", slices.Concat([]artifacts.Column{procedure.FloatsOf("distance", w.runs, func(f pathRun) float64 { return f.distance })},
		s.PointColumns(s.points(settings), s.factors),
		[]artifacts.Column{procedure.FloatsOf("value", w.runs, func(f pathRun) float64 { return f.value }), artifacts.Bools("best", chosen...)})...)
}
