package bayesopt

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/pareto"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
)

// member is a setting as the fits see it. The front of the fits is found by evolving members, which costs no run.
type member struct {
	x             []float64
	costs, fitted []float64 // with caution, and without
	excess        float64   // over the constraints, with their margins
	appeal        float64
}

func costsOf(members []*member) [][]float64 {
	return lists.Each(members, func(m *member) []float64 { return m.costs })
}

func (f *frontSearch) costs(means []float64) []float64 {
	costs := make([]float64, len(f.responses))
	for i, r := range f.responses {
		costs[i] = pareto.Cost(r, math.Max(means[i], f.floors[i]))
	}
	return costs
}

// cautious moves each response's mean to its worse side by a part of its doubt, so that a wild guess far from the
// runs does not push what is known off the front.
func (f *frontSearch) cautious(p *point) []float64 {
	means := make([]float64, len(f.responses))
	for i, r := range f.responses {
		z := f.rules.Caution
		if r.Goal == spec.Maximize || r.Goal == spec.OnTarget && p.means[i] < r.Target {
			z = -z
		}
		means[i] = f.models[i].Bound(p.sites[i], z)
	}
	return means
}

func (f *frontSearch) desires() bool { return f.responses[0].Desire.Declared() }

func (f *frontSearch) memberAt(x []float64) *member {
	p := f.at(x)
	means := f.cautious(p)
	m := &member{x: x, costs: f.costs(means), fitted: f.costs(p.means)}
	if f.barred(x, f.box) {
		m.excess = math.Inf(1)
	} else if len(f.Constraints) > 0 {
		m.excess = f.rateSafely(p).excess
	}
	if f.desires() {
		m.appeal = pareto.Appeal(f.responses, means)
	}
	return m
}

// kept is the front and the favourite.
func (f *frontSearch) kept() []*member {
	if f.favourite == nil {
		return f.front
	}
	return append(slices.Clone(f.front), f.favourite)
}

// admit lets some settings compete for a front of at most some size. While none is feasible, it keeps the nearest.
func (f *frontSearch) admit(settings [][]float64, size int) {
	all, least := slices.Concat(f.kept(), lists.Each(settings, f.memberAt)), math.Inf(1)
	for _, m := range all {
		least = math.Min(least, m.excess)
	}
	if all = lists.Keep(all, func(m *member) bool { return m.excess == least }); least > 0 {
		all = all[:1]
	}
	f.front = thinned(lists.Each(pareto.Nondominated(costsOf(all)), func(at int) *member { return all[at] }), size)
	if f.desires() {
		f.favourite = f.front[0]
		for _, m := range slices.Concat(f.front, all) {
			if m.appeal > f.favourite.appeal {
				f.favourite = m
			}
		}
	}
}

func thinned(front []*member, size int) []*member {
	return lists.Each(pareto.Thin(costsOf(front), size), func(at int) *member { return front[at] })
}

func (f *frontSearch) breed(offspring, size int) {
	f.admit(f.offspring(offspring, f.rules.Halvings), size)
}

// offspring are settings near the front's: along the line to a neighbour, or with some factors changed by a half-width
// that is halved up to so many times.
func (f *frontSearch) offspring(count int, halvings float64) (settings [][]float64) {
	const alongEvery, favouriteEvery, neighbours = 3, 5, 3
	for i := range count {
		at := f.random.IntN(len(f.front))
		x, other := slices.Clone(f.front[at].x), f.front[min(at+1+f.random.IntN(neighbours), len(f.front)-1)].x
		if f.favourite != nil && i%favouriteEvery == 0 {
			x = slices.Clone(f.favourite.x)
		}
		if i%alongEvery == 0 && f.sameLevels(x, other) && !slices.Equal(x, other) {
			x = linalg.Moved(x, float64(3*f.random.Float64())-1, linalg.Moved(other, -1, x))
		} else {
			f.mutate(x, portable.Pow(2, -halvings*f.random.Float64()))
		}
		if x, ok := f.within(x); ok {
			settings = append(settings, x)
		}
	}
	return settings
}

// mutate changes one factor, and about one more.
func (f *frontSearch) mutate(x []float64, size float64) {
	sure := f.random.IntN(len(x))
	for j, factor := range f.Factors {
		switch {
		case j != sure && f.random.IntN(len(x)) > 0:
		case factor.Levels > 0:
			x[j] = float64(f.random.IntN(factor.Levels))
		default:
			x[j] += float64(math.Max(size*f.box.Half[j], factor.Step) * portable.FastNormal(f.random.Uint64()))
		}
	}
}

// within gives the nearest allowed setting in the box.
func (f *frontSearch) within(x []float64) ([]float64, bool) {
	low, high := f.corners(f.box)
	inside := make([]float64, len(x))
	for j := range x {
		inside[j] = clamp(x[j], low[j], high[j])
	}
	x, ok := f.Allowed(inside, f.box.Half)
	for _, j := range f.quantitative {
		ok = ok && math.Abs(x[j]-f.box.Center[j]) <= float64(f.box.Half[j]*(1+leastStep))+f.Factors[j].Step/2
	}
	return x, ok
}
