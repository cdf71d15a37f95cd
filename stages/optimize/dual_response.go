package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// varianceModel is a model of the response's variance over the noise.
type varianceModel interface {
	scale() transform.Transform
	at(x []float64) float64
	differenceError(a, b []float64) float64
}

func sdOf(v varianceModel, x []float64) float64 {
	return math.Sqrt(math.Max(0, v.scale().Invert(v.at(x))))
}

// corroborated is a variance fitted on another scale than the logarithm. Its errors are uneven
// there, so a difference counts only as far as the fit of the logarithm bears it out, or else with
// five times its error.
type corroborated struct {
	fitted
	logarithm fitted
}

func (c corroborated) differenceError(a, b []float64) float64 {
	t := math.Abs(c.logarithm.at(a)-c.logarithm.at(b)) / c.logarithm.differenceError(a, b)
	own := c.fitted.differenceError(a, b)
	return math.Max(own, math.Min(uncorroboratedErrors*own, procedure.OrZero(math.Abs(c.at(a)-c.at(b))/t)))
}

// corroborate backs a fit of the variance with one of its logarithm, unless it is that already.
func (s *searcher) corroborate(variance fitted, logarithm *quantity) (varianceModel, error) {
	if variance.scale().Name == transform.Log {
		return variance, nil
	}
	f, err := s.fitLocal(logarithm)
	return corroborated{variance, f}, err
}

// findDualResponse is Panis 4.2: search on the variance, then on the mean, from the same runs and
// more, without letting the variance rise by more than the study allows.
func (s *searcher) findDualResponse() (finding, error) {
	if s.tuning.modelsNoise {
		return s.mindingOwnNoise(s.findUnderVarianceLimit)
	}
	variance, logarithm, mean := s.statisticOf(spec.LogVariance), s.statisticOf(spec.LogVariance), s.meanOf(&s.Procedure.Response)
	logarithm.scales = logarithm.scales[:1]
	varianceProblem := &subproblem{quantity: variance}
	if s.SDAllowance == 0 {
		varianceProblem.enough = procedure.OrZero(s.MaxSD * s.MaxSD)
	}
	leastVariance, v, err := s.findLeastVariance(varianceProblem, logarithm)
	if err != nil {
		return finding{}, err
	}
	if leastVariance.stop.Rule == "significance" && leastVariance.stop.Action == "give_up" {
		return s.findMeanAlone("no factor has a significant effect on it")
	}
	least := sdOf(v, leastVariance.x)
	ceiling := s.ceiling(least)
	// Runs where the variance is greater count for less in the mean's fit (estimated weighted least squares).
	mean.precision = func(x []float64) float64 {
		ratio := least / sdOf(leastVariance.fit, x)
		return math.Max(leastWeight, math.Min(1, procedure.OrOne(ratio*ratio)))
	}
	found := leastVariance
	if s.judgeFreedom(s.activity(v, s.box), ceiling > least) {
		q := &subproblem{quantity: mean, signal: true, narrow: func(strict, space search.Space) (search.Space, error) {
			f, err := s.fitLocal(variance)
			if err == nil {
				v, err = s.corroborate(f, logarithm)
			}
			if err != nil {
				return space, err
			}
			return s.varianceLimit(v, strict, space, ceiling), nil
		}}
		if found, err = s.refineMean(q, firstOrderRegion{}); err != nil {
			return found, err
		}
		if leastVariance.stop.Action == "give_up" && found.stop.Action != "give_up" {
			found.stop = leastVariance.stop
		}
	} else {
		if found.fit, err = s.fit(mean); err != nil {
			return found, err
		}
		emitFitted(s.current(), s, found.fit, true)
	}
	// A variance that is level round its least may yet have fallen on the way there, or risen since.
	if !varianceProblem.signal {
		s.warnIfUncontrolled(s.activity(v, s.box).Moves)
	}
	found.mean, found.sd, found.onePass = predictAt(found.fit, found.x), sdOf(v, found.x), s.onePass()
	found.frontier = s.frontier(found, v, mean)
	return found, nil
}

// findLeastVariance searches for the least variance. It leaves a third of the budget to the mean, unless
// nothing turns out to be free for that.
func (s *searcher) findLeastVariance(q *subproblem, logarithm *quantity) (found finding, v varianceModel, err error) {
	budget := s.budget
	s.budget = min(budget, max(s.RunsMade+2*(budget-s.RunsMade)/3, s.RunsMade+s.firstRuns()))
	found, err = s.find(q)
	s.budget = budget
	for ; err == nil; found, err = s.refine(q, firstOrderRegion{}) {
		s.box = s.box.At(found.x)
		v, err = s.corroborate(found.fit, logarithm)
		if err != nil || found.stop.Rule != "max_runs" || s.room() == 0 || !s.tuning.resumes || s.allowsMore() || s.activity(v, s.box).Freedom > 0 {
			break
		}
	}
	return found, v, err
}

// refineMean searches for the best mean from the present region, which the variance has chosen.
func (s *searcher) refineMean(q *subproblem, v firstOrderRegion) (finding, error) {
	s.designed = nil
	s.seeking = q.name
	if !q.started {
		q.started = true
		q.origin = robust.Present(s.values(q.quantity))[0]
	}
	return s.refine(q, v)
}

// findMeanAlone is what is left of a dual strategy when the factors do not move the variance.
func (s *searcher) findMeanAlone(why string) (finding, error) {
	s.Warn("The variance cannot be controlled: %s, even in a far wider region. The search optimised the mean alone.", why)
	s.box = s.start
	s.regions = min(s.regions, s.MaxRegions-1)
	return s.findMean()
}

// ceiling is the greatest sd that the study allows, given the least that was found.
func (s *searcher) ceiling(least float64) float64 {
	ceiling := least * (1 + s.SDAllowance)
	if math.IsNaN(s.MaxSD) {
		return ceiling
	}
	if s.MaxSD < least {
		s.warnOfMaxSD(least, ", and the search keeps to that")
	}
	if s.SDAllowance > 0 {
		return math.Min(ceiling, s.MaxSD)
	}
	return s.MaxSD
}

func (s *searcher) allowsMore() bool { return s.SDAllowance > 0 || !math.IsNaN(s.MaxSD) }

// activity examines the variance across a box, or across a first region's width if that is more.
// A change of under 1% in the sd is negligible.
func (s *searcher) activity(v varianceModel, box search.Box) *search.Activity {
	level := v.at(box.Center)
	negligible := v.scale().Apply(negligibleVarianceRatio*math.Max(v.scale().Invert(level), 0)) - level
	return s.space.Activity(v.at, v.differenceError, procedure.OrZero(procedure.Finite(negligible)), s.atLeastFirst(box), s.dispersive).Oblique()
}

func (s *searcher) atLeastFirst(box search.Box) search.Box {
	box = box.Scaled(1)
	for j, half := range s.start.Half {
		box.Half[j] = math.Max(box.Half[j], half)
	}
	return box
}

// judgeFreedom stores which factors move the variance, and reports whether anything is left to choose for the mean.
func (s *searcher) judgeFreedom(activity *search.Activity, allowance bool) bool {
	st := s.Begin("dispersion")
	s.dispersive = activity.Moves
	names, inert := make([]string, len(s.factors)), []string{}
	for j, f := range s.space.Factors {
		names[j] = f.Name
		if !activity.Moves[j] {
			inert = append(inert, f.Name)
		}
	}
	st.Emit("dispersion", artifacts.Texts("factor", names...), artifacts.Bools("moves_variance", activity.Moves...))
	d := procedure.Decided("search_mean", "free_direction", float64(activity.Freedom), 0, "The variance is level along a line through its least, so the mean is searched along it.")
	switch {
	case len(inert) > 0:
		d.Reason = fmt.Sprintf("In this region the variance does not significantly depend on %s, so the mean decides.", strings.Join(inert, ", "))
	case activity.Freedom > 0:
	case allowance:
		d.Rule, d.Reason = "variance_allowed", "The study allows more than the least variance, so the mean is searched up to that limit."
	default:
		d.Action, d.Rule, d.Reason = "keep", "no_freedom", "Every factor moves the variance, so its least fixes them all."
	}
	st.Decide(d)
	return d.Action != "keep"
}

func (s *searcher) warnIfUncontrolled(moves []bool) {
	if !slices.Contains(moves, true) && !s.CutShort {
		s.Warn("The variance cannot be controlled: no factor has a clear effect on it. The search optimised the mean alone.")
	}
}

// varianceLimit narrows a space to an sd at or below a ceiling, or, without an allowance, to the
// least that the strict space allows in the region.
func (s *searcher) varianceLimit(v varianceModel, strict, space search.Space, ceiling float64) search.Space {
	activity, most := s.activity(v, s.box), math.Inf(-1)
	lowest, _ := strict.Best(activity.At, s.box)
	if variance := ceiling * ceiling; s.allowsMore() && v.scale().Admits(variance) {
		most = v.scale().Apply(variance)
	}
	return activity.AtMost(space, lowest, most)
}

// frontier is the frontier stage: the best mean for each sd, from the least sd to that of the best
// mean. It reads the final fits, and so keeps near the final region.
func (s *searcher) frontier(found finding, v varianceModel, mean *quantity) (frontier []Tradeoff) {
	box := s.atLeastFirst(s.box.At(found.x)).Scaled(extrapolation)
	aim := mean.aimOn(found.fit.scale())
	objective, activity := aim.Objective(found.fit.at), s.activity(v, s.box.At(found.x))
	leastVariance, _ := s.space.Best(activity.At, box)
	bestMean, _ := s.space.Best(objective, box)
	sd := func(level float64) float64 { return math.Sqrt(math.Max(0, v.scale().Invert(level))) }
	least, most := activity.At(leastVariance), activity.At(bestMean)
	var settings [][]float64
	for step := range frontierSteps + 1 {
		ceiling, level := sd(least)+(sd(most)-sd(least))*float64(step)/frontierSteps, least
		if step > 0 && v.scale().Admits(ceiling*ceiling) {
			level = v.scale().Apply(ceiling * ceiling)
		}
		x, ok := activity.AtMost(s.space, leastVariance, level).Best(objective, box)
		if step == 0 && !s.allowsMore() {
			x, ok = found.x, true
		}
		if n := len(settings); !ok || n > 0 && !(objective(x) < objective(settings[n-1]) && activity.At(x) > activity.At(settings[n-1])) {
			continue
		}
		settings = append(settings, x)
		frontier = append(frontier, Tradeoff{Point: s.named(x), Mean: procedure.Known(predictAt(found.fit, x).Value), SD: procedure.Known(sd(activity.At(x)))})
	}
	s.Begin("frontier").Emit("frontier", slices.Concat([]artifacts.Column{
		procedure.FloatsOf("sd", frontier, func(t Tradeoff) float64 { return float64(t.SD) }),
		procedure.FloatsOf("mean", frontier, func(t Tradeoff) float64 { return float64(t.Mean) })}, s.PointColumns(s.points(settings), s.factors))...)
	return frontier
}
