package bayesopt

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
)

// conclude reads the winner's models, and says what the runs support.
func (s *searcher) conclude(winner *finalist, finalists []*finalist) *Answer {
	t := winner.basin
	if t.box = t.box.At(winner.x); len(s.Constraints) > 0 { // the selection's runs have moved the fitted limits
		t.stepShort(winner.x)
	} else {
		t.settle()
	}
	t.outlook = t.survey()
	a := &Answer{Stop: s.stop, Gain: float64(s.Rules.GainOverChallengers * t.outlook.gain), Floor: s.floor(t), Assured: t.assured(), Shared: s.shared, Ceiling: s.ceilingValue()}
	edge := t.gainAcrossEdge()
	a.Gain = math.Max(a.Gain, edge)
	switch {
	case !a.Assured && s.seemsInfeasible(t):
		a.Stop = Infeasible
	case s.escaped(t.best.x, math.Sqrt(boundless)) != nil && s.stop != Converged && t.box.Reach(t.minimize(t.box)) > s.Rules.EdgeReach:
		a.Stop = Unbounded
	case a.Assured && len(s.Constraints) == 0 && s.flat(t):
		a.Stop = Flat
		t.box = t.box.At(s.Start.Center)
		t.settle()
	case s.stop == Converged && (winner != finalists[0] || edge > a.Floor):
		a.Stop = OutOfRuns
	}
	lead, doubt := s.leadOverStart(t)
	s.origin = math.Min(s.origin, t.cost+lead) // it rests on the first few runs, which may have been unlucky
	a.NoGain = a.Stop == OutOfRuns && a.Gain > s.Rules.SlightGain*s.gained(t) && lead <= s.Rules.ConfidenceErrors*doubt
	a.Unsettled = a.Gain > s.Rules.UnsettledGain*s.gained(t) || a.NoGain || finalists[0].out || finalists[0].contradicted || winner.contradicted || s.offScale(t) || t.collapsed()
	a.Position = Position{t.box, s.regions, t.models}
	s.lab.Stand(a.Position)
	a.Others, a.Unsearched = s.otherBasins(t), s.unsearchedLevels(t.best.x)
	a.Confidence, a.Doubt = s.confidence(t, a)
	a.Strayed = s.strayed(t.best.x)
	return a
}

// strayed lists the factors that are far from their ranges, towards no bound, with no effect that the local or the global models show.
// A search must follow faint slopes, since a weak factor may have its optimum far away, so luck can carry an idle one as far.
func (s *searcher) strayed(x []float64) (factors []int) {
	g := s.fitGlobal(false)
	best := g.at(x)
	here := g.rateMeans(x, best.means)
	for _, j := range s.escaped(x, s.Rules.StrayReach) {
		if s.signal[j] > s.Rules.StrayErrors {
			continue
		}
		home := slices.Clone(x)
		home[j] = s.Start.Center[j]
		if allowed, ok := s.Allowed(home, s.Start.Half); !ok || !slices.Equal(allowed, home) || s.barred(home, g.box) {
			continue
		}
		p := g.at(home)
		weights, _ := g.linearise(s.Cost, p)
		if r := g.rateMeans(home, p.means); r.excess <= here.excess && r.cost-here.cost <= float64(s.Rules.FlatErrors*g.differenceError(weights, p, best)) {
			factors = append(factors, j)
		}
	}
	return factors
}

// gainAcrossEdge is what the models promise at their optimum, if runs near it have failed. The edge of those is known only
// roughly, so some of that gain may be on this side.
func (t *trustRegion) gainAcrossEdge() float64 {
	if !slices.ContainsFunc(t.observations, failed) {
		return 0
	}
	box := t.regionAbout(t.best.x) // its own has shrunk from the edge
	x := t.minimize(box)
	if !t.barred(x, box) {
		return 0
	}
	return orZero(t.cost - t.rate(x).cost)
}

// collapsed reports a region that has shrunk until noise hides every slope. Its models see no gain, wherever the optimum is.
func (t *trustRegion) collapsed() bool {
	wide := func(j int) bool { return t.box.Half[j] > t.Rules.CollapsedSide*t.Start.Half[j] }
	return len(t.quantitative) > 0 && !slices.ContainsFunc(t.quantitative, wide) && t.outlook.drowned(t.mostReplicates())
}

// linear reports whether the mean of the runs' costs is the cost of their means, as it is not at a target.
func (t *trustRegion) linear() bool {
	return t.Worse[0] != 0
}

// leadOverStart is how much less a region's best setting costs than the start, by the global models, with its standard error.
// Over a start that breaks a constraint it is infinite.
func (s *searcher) leadOverStart(t *trustRegion) (lead, stdError float64) {
	g := s.fitGlobal(false)
	start, best := g.at(s.Start.Center), g.at(t.best.x)
	if g.rateMeans(start.x, start.means).excess > 0 {
		return math.Inf(1), 0
	}
	weights, _ := g.linearise(s.Cost, best)
	return s.Cost(start.x, start.means) - s.Cost(best.x, best.means), g.differenceError(weights, start, best)
}

func (t *trustRegion) assured() bool {
	for i, c := range t.Constraints {
		if !c.Soft && !(c.Excess(t.best.x, t.best.means)+t.margins[i] <= t.slack[i]) {
			return false
		}
	}
	return true
}

// seemsInfeasible needs a constraint clearly broken at the best setting, and no setting whose own runs met them all.
func (s *searcher) seemsInfeasible(t *trustRegion) bool {
	return !slices.ContainsFunc(s.observations, func(o Observation) bool { return s.rateObserved(o).excess == 0 }) &&
		slices.ContainsFunc(s.Constraints, func(c Constraint) bool { return c.Excess(t.best.x, t.best.means)+t.doubt(c.Excess, t.best, -2) > 0 })
}

// flat reports that no setting which was run is clearly worse than the best, by its own runs or by the local or the global models.
func (s *searcher) flat(t *trustRegion) bool {
	differs := func(f *surrogate) bool {
		best := f.at(t.best.x)
		weights, _ := f.linearise(s.Cost, best)
		return slices.ContainsFunc(s.observations, func(o Observation) bool {
			p := f.at(o.X)
			return math.Abs(s.Cost(p.x, p.means)-s.Cost(best.x, best.means)) > float64(s.Rules.FlatErrors*f.differenceError(weights, p, best))+float64(leastStep*math.Abs(t.cost))
		})
	}
	standsOut := func(o Observation) bool { // whatever a fit has made of it
		return math.Abs(s.rateObserved(o).cost-t.cost) > float64(2*s.Rules.FlatErrors*t.noise(t.weights, t.best))+float64(leastStep*math.Abs(t.cost))
	}
	return !slices.ContainsFunc(s.observations, standsOut) && !differs(t.surrogate) && !differs(s.fitGlobal(true).surrogate)
}

func (s *searcher) otherBasins(answer *trustRegion) (others []Basin) {
	basins := lists.Keep(s.basins, func(t *trustRegion) bool {
		return t != answer && !t.merged && t.rounds > 0 && !s.sameBasin(t.best.x, answer)
	})
	slices.SortStableFunc(basins, func(a, b *trustRegion) int { return cmp.Compare(a.cost, b.cost) })
	for _, t := range basins {
		t.settle()
		lead := t.cost - answer.cost - t.gain
		rival := t.rating().excess == 0 && lead < 2*math.Sqrt(square(t.doubt(s.Cost, t.best, 1))+square(answer.doubt(s.Cost, answer.best, 1)))
		others = append(others, Basin{t.best.x, t.models, rival})
	}
	if !s.Explore {
		return others
	}
	g := s.fitGlobal(false)
	early := lists.Each(lists.First(s.observations, len(s.observations)/4+1), func(o Observation) float64 { return g.rate(o.X).cost })
	slices.Sort(early)
	typical := early[len(early)/2]      // the later runs crowd round the answer
	for _, x := range g.localOptima() { // those that were not worth a search
		p := g.at(x)
		near := func(b Basin) bool {
			return s.sameLevels(b.X, x) && (s.regionAbout(b.X).Reach(x) < 1 || s.joined(x, b.X))
		}
		if r := g.rateSafely(p); r.excess == 0 && r.cost+g.doubt(s.Cost, p, 2) < math.Max(typical, g.typical) && r.cost > answer.cost && !slices.ContainsFunc(others, near) && !s.sameBasin(x, answer) {
			others = append(others, Basin{x, g.models, false})
		}
	}
	return others
}
