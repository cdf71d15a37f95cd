package bayesopt

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// minimize finds the best allowed setting in a box by the surrogate, at the levels of the box's centre.
// Of many factors it moves all along the gradient, and then the few that promise most.
func (f *surrogate) minimize(box search.Box) []float64 {
	best := box.Center
	try := func(x []float64) bool {
		x, ok := f.Allowed(x, box.Half)
		if ok = ok && f.rate(x).beats(f.rate(best)); ok {
			best = x
		}
		return ok
	}
	free := box
	if len(f.quantitative) > f.Rules.JointFactors {
		free = f.narrowed(box, try)
	}
	try(f.relax(free, best))
	if !slices.ContainsFunc(f.Factors, func(factor Factor) bool { return factor.Step > 0 }) {
		return best
	}
	best = f.walkLattice(best, box)
	held := search.Box{Center: slices.Clone(box.Center), Half: slices.Clone(free.Half)}
	for j, factor := range f.Factors {
		if factor.Step > 0 {
			held.Center[j], held.Half[j] = best[j], 0
		}
	}
	try(f.relax(held, best))
	return best
}

// relax minimises as if every factor were continuous. Those that the box holds stay as they are in from.
func (f *surrogate) relax(box search.Box, from []float64) []float64 {
	var lastX, lastMeans []float64
	means := func(x []float64) []float64 { // the cost and each constraint ask in turn
		if !slices.Equal(x, lastX) {
			lastX, lastMeans = slices.Clone(x), f.means(f.space.Clamp(x))
		}
		return lastMeans
	}
	space := search.Space{Factors: slices.Clone(f.space.Factors), Limits: f.Limits}
	for j, factor := range space.Factors {
		space.Factors[j] = &spec.Variable{Min: f.lowest(box, j, 1), Max: factor.Max, Levels: factor.Levels}
	}
	for i, c := range f.Constraints {
		excess := func(x []float64) float64 { return c.Excess(x, means(x)) }
		margin := f.margins[i] + math.Max(f.inset(excess, box)-f.slack[i], 0)
		space = space.With(func(x []float64) float64 { return excess(x) + margin })
	}
	box = box.At(slices.Clone(box.Center))
	for j, half := range box.Half {
		if half == 0 {
			box.Center[j] = from[j]
		}
	}
	return space.Relax(func(x []float64) float64 { return f.Cost(x, means(x)) }, box, from)
}

// inset is how far inside a constraint to aim. The minimiser and the rounding of settings both miss a little, and
// a constraint with no noise has no slack for that, so every step along it would be refused.
func (f *surrogate) inset(excess search.Function, box search.Box) (change float64) {
	here := excess(box.Center)
	for _, j := range f.quantitative {
		for _, side := range []float64{-1, 1} {
			change = math.Max(change, math.Abs(orZero(excess(f.space.Clamp(along(box, j, side)))-here)))
		}
	}
	return float64(f.Rules.ConstraintInset * change)
}

// logarithmic reports whether a model takes a factor by about the logarithm of its height above its floor.
func (f *surrogate) logarithmic(j int) bool {
	return !math.IsInf(f.Factors[j].Floor, 0) && slices.ContainsFunc(f.models, func(m *kriging.Model) bool { return m.Power(j) < f.Rules.LogarithmicPower })
}

// lowest is a factor's least value within some reach of a box's centre. On a logarithmic scale that stays clear of the floor.
func (f *surrogate) lowest(box search.Box, j int, reach float64) float64 {
	factor := f.Factors[j]
	if !f.logarithmic(j) {
		return factor.Min
	}
	height := box.Center[j] - factor.Floor
	return math.Max(factor.Min, math.Min(factor.Floor+float64(height*portable.Exp(-reach*box.Half[j]/height)), box.Center[j]-factor.Step))
}

// decode gives the setting at coded u, inside the bounds.
func (f *surrogate) decode(box search.Box, u []float64) []float64 {
	x := box.Decode(u)
	for _, j := range f.quantitative {
		if u[j] < 0 {
			x[j] = math.Max(x[j], f.lowest(box, j, -u[j]))
		}
	}
	return f.space.Clamp(x)
}

// narrowed tries steps of every factor at once towards the vertex of its own parabola, and returns the box
// with all but the most promising factors held.
func (f *surrogate) narrowed(box search.Box, try func([]float64) bool) search.Box {
	const probe = 0.25
	here, step, promise := f.rate(box.Center).cost, make([]float64, len(box.Half)), make([]float64, len(box.Half))
	for _, j := range f.quantitative {
		below, above := f.rate(f.space.Clamp(along(box, j, -probe))).cost-here, f.rate(f.space.Clamp(along(box, j, probe))).cost-here
		slope, curve := (above-below)/(2*probe), (above+below)/square(probe)
		step[j] = clamp(-slope/math.Max(curve, tiny), -1, 1)
		promise[j] = float64(-slope*step[j]) - curve*square(step[j])/2
	}
	for _, share := range []float64{0.2, 0.5, 1} {
		try(f.decode(box, linalg.Scaled(step, share)))
	}
	order := slices.Clone(f.quantitative)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(promise[b], promise[a]) })
	free := box.Scaled(1)
	for _, j := range order[f.Rules.JointFactors:] {
		free.Half[j] = 0
	}
	return free
}

// along is the box's centre with one factor at a coded value.
func along(box search.Box, j int, u float64) []float64 {
	x := slices.Clone(box.Center)
	x[j] += float64(u * box.Half[j])
	return x
}

// walkLattice moves to a neighbouring value of one factor, or of two, for as long as that improves.
func (f *surrogate) walkLattice(x []float64, box search.Box) []float64 {
	least := f.rate(x)
	for round, moved := 0, true; moved && round < f.Rules.LatticeRounds; round++ {
		moved = false
		singles := f.latticeSteps(x, box)
		steps := slices.Clone(singles)
		for i, a := range singles[:min(len(singles), 2*f.Rules.JointFactors)] {
			for _, b := range singles[:i] {
				steps = append(steps, linalg.Moved(a, 1, b))
			}
		}
		from := x
		for _, step := range steps {
			next, ok := f.Allowed(linalg.Moved(from, 1, step), box.Half)
			if !ok || box.Reach(next) > 1+leastStep {
				continue
			}
			if r := f.rate(next); r.beats(least) {
				x, least, moved = next, r, true
			}
		}
	}
	return x
}

func (s *searcher) latticeSteps(x []float64, box search.Box) (steps [][]float64) {
	for j, factor := range s.Factors {
		for _, sign := range []float64{-1, 1} {
			if gap := s.gap(x, j, sign, box); factor.Step > 0 && gap > 0 {
				step := make([]float64, len(x))
				step[j] = sign * gap
				steps = append(steps, step)
			}
		}
	}
	return steps
}

// gap is the distance to a factor's next allowed value on one side; 0 if it is continuous or has none.
func (s *searcher) gap(x []float64, j int, sign float64, box search.Box) float64 {
	f := s.Factors[j]
	for step, tries := f.Step, 0; step > 0 && tries < s.Rules.GapDoublings; step, tries = 2*step, tries+1 {
		moved := slices.Clone(x)
		moved[j] = clamp(x[j]+float64(sign*step), f.Min, f.Max)
		if next, ok := s.Allowed(moved, box.Half); ok && sign*(next[j]-x[j]) > 0 {
			return math.Abs(next[j] - x[j])
		}
		if moved[j] == f.Min || moved[j] == f.Max {
			break
		}
	}
	return 0
}

// otherLevels lists x with each qualitative factor in turn at each other level, but for one that is pinned.
func (s *searcher) otherLevels(x []float64, pinned int) (others [][]float64) {
	for j, f := range s.Factors {
		for level := range f.Levels {
			other := slices.Clone(x)
			other[j] = float64(level)
			if j == pinned || other[j] == x[j] {
				continue
			}
			if allowed, ok := s.Allowed(other, s.Start.Half); ok && allowed[j] == other[j] {
				others = append(others, allowed)
			}
		}
	}
	return others
}
