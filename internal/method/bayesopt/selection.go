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
	flattered                bool // by models that took a rise for noise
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
		// A few lucky streams must not overrule the whole search, so its best stays in for the second round.
		running := lists.Keep(finalists, func(f *finalist) bool { return !f.out || f == finalists[0] && !f.contradicted })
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
	var x []float64
	var r rating
	switch {
	case best.rating == worst: // it is over an edge, and the models know the runs on this side
		x = best.basin.anchor()
		r = best.basin.rateSafely(best.basin.at(x))
	case best.flattered:
		x, r = leader.quietRun()
	default:
		x, r = s.luckyRun(leader, best.rating)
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
		f.trustNoisyRuns()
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

// trustNoisyRuns raises the models' cost where they have taken a steep rise for noise, as beside a queue's saturation.
// No one run then refutes them. But the runs that they hold to be as noisy, and about as good, lie to one side.
func (f *finalist) trustNoisyRuns() {
	t := f.basin
	if !t.linear() {
		return
	}
	sd := t.noise(t.weights, t.at(f.x))
	var misses, standardised []float64
	for _, o := range t.observations {
		if failed(o) || t.rate(o.X).cost > f.cost+sd {
			continue
		}
		p := t.at(o.X)
		if miss, noise := t.rateObserved(o).cost-t.Cost(p.x, p.means), t.noise(t.weights, p); noise > t.Rules.AsNoisy*sd {
			misses, standardised = append(misses, miss), append(standardised, miss/noise)
		}
	}
	bias, _ := robust.Moments(misses)
	lean, scatter := robust.Moments(standardised) // by their own scatter, since the model of the noise is in doubt too
	if lean > t.Rules.SelectionErrors*math.Sqrt(scatter/float64(len(misses))) && bias > t.Rules.FlatteredGain*t.gained(t) {
		f.cost, f.contradicted, f.flattered = f.cost+bias, true, true
	}
}

// quietRun is the setting that has run whose cost is least with the sd of a run added; nil if none beats where the search began.
// The models are in doubt, so a setting's own runs must bear them out.
func (t *trustRegion) quietRun() (x []float64, least rating) {
	least = worst
	for _, o := range t.observations {
		p := t.at(o.X)
		r := t.rateSafely(p)
		cost := math.Max(r.cost, t.rateObserved(o).cost)
		if r.cost = cost + t.noise(t.weights, p); cost < t.origin && r.beats(least) {
			x, least = o.X, r
		}
	}
	return x, least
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
