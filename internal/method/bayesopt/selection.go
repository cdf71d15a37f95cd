package bayesopt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
)

// finalist is a setting in the selection.
type finalist struct {
	x     []float64
	basin *trustRegion
	costs []float64 // of its fresh runs, replicate by replicate
	rating
	rated, out, contradicted bool
}

// selectBest is the last stage. It replicates the leader's best setting beside those that may be better, and
// chooses by models that include those runs. Fresh runs that contradict the models overrule them.
func (s *searcher) selectBest() (*Answer, error) {
	leader := s.leader()
	if leader.on != len(s.observations) {
		s.update(leader)
	}
	s.lab.Begin(Selection)
	finalists := s.finalists(leader)
	for round := range 2 {
		running := lists.Keep(finalists, func(f *finalist) bool { return !f.out })
		room := min(s.Budget-s.made, s.reserve)
		if round == 0 && s.Batch == 0 && room >= 4*len(running) {
			room /= 2
		}
		if room < len(running) || round > 0 && s.halted && len(running) == 1 {
			break
		}
		if err := s.replicate(running, room); err != nil {
			return nil, err
		}
		s.reserve -= room
		finalists = s.withFallback(finalists, leader)
	}
	for _, f := range finalists {
		f.regainMargins()
	}
	return s.conclude(s.winner(finalists), finalists), nil
}

// finalists are the leader's best setting, and those that the search cannot rule out: another basin's best, the
// start, the run that a long last step left, and an earlier best or a run that seemed better than the leader now does.
func (s *searcher) finalists(leader *trustRegion) []*finalist {
	all := []*finalist{{x: leader.best.x, basin: leader}}
	add := func(x []float64, basin *trustRegion) {
		x, ok := s.Allowed(x, leader.box.Half)
		near := func(f *finalist) bool { return s.distance(x, f.x, leader.box) < s.Rules.FinalistSpacing }
		if ok && len(all) < min(s.Rules.Finalists, s.reserve) && !slices.ContainsFunc(all, near) {
			if basin == nil {
				basin = leader
			}
			all = append(all, &finalist{x: x, basin: basin})
		}
	}
	bar := leader.rating()
	bar.cost += leader.doubt(s.Cost, leader.best, 1)
	for _, t := range s.basins {
		if r := t.rating(); t != leader && !t.merged && (rating{r.excess, r.cost + t.doubt(s.Cost, t.best, -2)}).beats(bar) {
			add(t.best.x, t)
		}
	}
	if s.distance(leader.from, leader.best.x, leader.box) > s.Rules.UntriedStep {
		add(leader.from, nil)
	}
	earlier := slices.MinFunc(s.history, func(a, b incumbent) int {
		return cmp.Or(cmp.Compare(a.most.excess, b.most.excess), cmp.Compare(a.most.cost, b.most.cost))
	})
	if earlier.most.beats(leader.rating()) {
		add(earlier.x, nil)
	}
	if lucky, _ := s.luckyRun(leader, leader.rating()); lucky != nil {
		add(lucky, nil)
	}
	if !s.startIsWorse(leader) {
		add(s.Start.Center, nil)
	}
	return all
}

// luckyRun is the setting whose own runs beat a bar by most, after an allowance for luck, or nil.
func (s *searcher) luckyRun(leader *trustRegion, bar rating) (x []float64, r rating) {
	for _, o := range s.observations {
		r := s.rateObserved(o)
		if !r.beats(bar) {
			continue
		}
		if r.cost += s.Rules.LuckErrors * leader.noise(leader.weights, leader.at(o.X)) / math.Sqrt(float64(len(o.Y[0]))); r.beats(bar) {
			x, bar = o.X, r
		}
	}
	return x, bar
}

// withFallback adds the best run so far, where fresh runs of the best finalist fail, or show that the models flattered it.
func (s *searcher) withFallback(finalists []*finalist, leader *trustRegion) []*finalist {
	best := bestOf(finalists)
	if !best.contradicted {
		return finalists
	}
	x, r := s.luckyRun(leader, best.rating)
	if best.rating == worst { // it is over an edge, and the models know the runs on this side
		x = best.basin.anchor()
		r = best.basin.rateSafely(best.basin.at(x))
	}
	if x == nil {
		return finalists
	}
	x, ok := s.Allowed(x, leader.box.Half)
	if !ok || slices.ContainsFunc(finalists, func(f *finalist) bool { return slices.Equal(f.x, x) }) {
		return finalists
	}
	f := &finalist{x: x, basin: leader, rating: r, rated: true}
	f.refit()
	return append(finalists, f)
}

// startIsWorse judges by the start's own runs, which no faulty model can spoil, or without any by the leader's models.
func (s *searcher) startIsWorse(leader *trustRegion) bool {
	pooled := Observation{X: s.Start.Center, Y: make([][]float64, len(s.Worse))}
	for _, o := range s.observations {
		for output := range o.Y {
			if slices.Equal(o.X, pooled.X) {
				pooled.Y[output] = append(pooled.Y[output], o.Y[output]...)
			}
		}
	}
	start := leader.at(pooled.X)
	r, doubt := leader.rateMeans(start.x, start.means), leader.differenceError(leader.weights, start, leader.best)
	if n := len(pooled.Y[0]); n > 0 {
		r, doubt = s.rateObserved(pooled), leader.noise(leader.weights, leader.best)/math.Sqrt(float64(n))
		doubt = math.Sqrt(square(doubt) + square(leader.doubt(s.Cost, leader.best, 1)))
	}
	r.cost -= float64(s.Rules.LuckErrors * doubt)
	return !r.beats(leader.rating())
}

// replicate runs the finalists alike, fits again, and drops those that fresh runs show to be worse.
func (s *searcher) replicate(running []*finalist, room int) error {
	made, err := s.run(lists.Each(running, func(f *finalist) []float64 { return f.x }), room, room)
	if err != nil {
		return err
	}
	for i, f := range running {
		for replicate := range made[i].Y[0] {
			f.costs = append(f.costs, s.Cost(f.x, lists.Each(made[i].Y, func(y []float64) float64 { return y[replicate] })))
		}
		f.refit()
		f.rating, f.rated = f.basin.rateSafely(f.basin.at(f.x)), true
		f.trustOwnRuns()
		if worked := func(o Observation) bool { return slices.Equal(o.X, f.x) && !failed(o) }; failed(made[i]) && (len(f.costs) > 1 || !slices.ContainsFunc(s.observations, worked)) {
			f.rating, f.contradicted = worst, true
		}
	}
	for _, f := range running {
		f.out = slices.ContainsFunc(running, func(other *finalist) bool { return other.excess <= f.excess && s.clearlyBeats(other, f) })
	}
	return nil
}

// refit brings a finalist's models up to date. One outside its basin's region needs models of its own.
func (f *finalist) refit() {
	s := f.basin.searcher
	if f.basin.box.Reach(f.x) > 1 {
		own := *f.basin
		own.box, own.surrogate = s.regionAbout(f.x), &surrogate{searcher: s}
		f.basin = &own
	}
	if f.basin.on != len(s.observations) {
		s.refit(f.basin)
	}
}

// clearlyBeats is a paired test on the fresh runs. They may be few, or have missed a rare event, so the noise that the
// models expect and that they have not shown sets a floor on their scatter.
func (s *searcher) clearlyBeats(a, b *finalist) bool {
	n := min(len(a.costs), len(b.costs))
	differences := robust.Present(linalg.Moved(b.costs[:n], -1, a.costs[:n]))
	mean, variance := robust.Moments(differences)
	unseen := a.unseenVariance() + b.unseenVariance()
	if s.shared {
		unseen *= 1 - b.basin.models[0].Correlation()
	}
	variance = math.Max(orZero(variance), unseen)
	return mean > float64(s.Rules.SelectionErrors*math.Sqrt(variance/float64(len(differences))))+float64(leastStep*math.Abs(b.cost))
}

// trustOwnRuns keeps the models' cost within what the fresh runs allow. A fit may pass off a run that is far worse than it expected as a misfit.
func (f *finalist) trustOwnRuns() {
	costs := robust.Present(f.costs)
	mean, variance := robust.Moments(costs)
	least := mean - float64(f.basin.Rules.LuckErrors*math.Sqrt((orZero(variance)+f.unseenVariance())/float64(len(costs)))) - float64(leastStep*math.Abs(mean))
	if f.basin.linear() && least > f.cost {
		f.cost, f.contradicted = least, true
	}
}

func (f *finalist) unseenVariance() float64 {
	_, seen := robust.Moments(robust.Present(f.costs))
	modelled := square(f.basin.noise(f.basin.weights, f.basin.at(f.x)))
	return math.Max(modelled-2*orZero(seen), modelled*math.Min(4/float64(len(f.costs)), 1))
}

// regainMargins moves a finalist that fresh runs have left just short of its margins, or any safe setting would beat it.
func (f *finalist) regainMargins() {
	if f.out || f.contradicted || !(f.excess > 0) || f.rating == worst {
		return
	}
	t, fit := *f.basin, *f.basin.surrogate
	fit.margins, fit.slack = slices.Clone(fit.margins), slices.Clone(fit.slack)
	t.surrogate = &fit
	if t.stepShort(f.x); t.rateSafely(t.best).excess == 0 {
		f.x, f.basin, f.rating = t.best.x, &t, t.rateSafely(t.best)
	}
}

// stepShort settles on the best setting within half a region of another.
func (t *trustRegion) stepShort(from []float64) {
	t.box = t.box.At(from).Scaled(0.5)
	t.box = t.box.At(t.stepFrom(from)).Scaled(2)
	t.settle()
}

func bestOf(finalists []*finalist) *finalist {
	best := finalists[0]
	for _, f := range finalists[1:] {
		if f.rated && !f.out && (best.out || f.beats(best.rating)) {
			best = f
		}
	}
	return best
}

func (s *searcher) winner(finalists []*finalist) *finalist {
	best := bestOf(finalists)
	d := Decision{"keep", "best_of_finalists", float64(len(finalists)), math.NaN(), "No other setting that was tried can be as good as the fit's best."}
	if best != finalists[0] {
		d.Action, d.Reason = "switch", fmt.Sprintf("Of %d finalists, fresh runs favour another than the fit's best.", len(finalists))
	} else if len(finalists) > 1 {
		d.Reason = fmt.Sprintf("Of %d finalists, none did better than the fit's best.", len(finalists))
	}
	s.lab.Decide(d)
	return best
}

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
	case s.escapes(t.best.x, math.Sqrt(boundless)) && s.stop != Converged && t.box.Reach(t.minimize(t.box)) > s.Rules.EdgeReach:
		a.Stop = Unbounded
	case a.Assured && len(s.Constraints) == 0 && s.flat(t):
		a.Stop = Flat
		t.box = t.box.At(s.Start.Center)
		t.settle()
	case s.stop == Converged && (winner != finalists[0] || edge > a.Floor):
		a.Stop = OutOfRuns
	}
	a.NoGain = a.Stop == OutOfRuns && a.Gain > s.Rules.SlightGain*s.gained(t) && s.levelWithStart(t)
	a.Unsettled = a.Gain > s.Rules.UnsettledGain*s.gained(t) || a.NoGain || finalists[0].out || finalists[0].contradicted || winner.contradicted || s.offScale(t) || t.collapsed()
	a.Position = Position{t.box, s.regions, t.models}
	s.lab.Stand(a.Position)
	a.Others, a.Unsearched = s.otherBasins(t), s.unsearchedLevels(t.best.x)
	a.Confidence, a.Doubt = s.confidence(t, a)
	return a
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

// levelWithStart reports that the global models cannot tell the cost at a region's best setting from that at the start.
func (s *searcher) levelWithStart(t *trustRegion) bool {
	g := s.fitGlobal(false)
	start, best := g.at(s.Start.Center), g.at(t.best.x)
	weights, _ := g.linearise(s.Cost, best)
	return g.rateMeans(start.x, start.means).excess == 0 &&
		s.Cost(start.x, start.means)-s.Cost(best.x, best.means) <= s.Rules.ConfidenceErrors*g.differenceError(weights, start, best)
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
