package bayesopt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// trustRegion is the local search of one basin.
type trustRegion struct {
	*surrogate
	box    search.Box // centred on the best setting that the models support
	pinned int        // a qualitative factor that keeps its level, or -1
	merged bool       // whether it ran into another basin
	given  bool       // up, as a rival

	best      *point
	cost      float64
	weights   []float64 // of the outputs in the cost, at best
	outlook   *outlook
	gain      float64 // expected of more runs here
	relief    float64 // how much the cost changes across the region
	lastGain  float64 // of the last step
	calm      int     // rounds in a row with a gain under the floor
	rounds    int
	from      []float64 // the run from which the last step began
	step      []float64 // the last, coded
	sure      bool      // whether it gained more than its standard error
	heading   bool      // whether the last two steps went to the edge, the same way
	counted   search.Box
	tunedOn   int // observations, when the hyperparameters were last tuned
	tunedHere search.Box
	rescaled  bool // whether a ceiling has come or gone since
}

// incumbent is a setting that was once the best, with a cautious estimate of its cost then.
type incumbent struct {
	x    []float64
	most rating
}

func (t *trustRegion) rating() rating { return t.rateMeans(t.best.x, t.best.means) }

// startBasin begins a local search. Where few runs are near, it starts with a first-order design and a descent.
func (s *searcher) startBasin(box search.Box, pinned int) error {
	t := &trustRegion{box: box, pinned: pinned, counted: box, surrogate: &surrogate{searcher: s}}
	s.basins, s.regions = append(s.basins, t), s.regions+1
	near := 0
	for _, o := range s.observations {
		if box.Reach(o.X) <= s.Rules.NearReach && !failed(o) {
			near++
		}
	}
	if (near > 2*len(s.Factors)+4 && s.knowsMoreThanCorners() || near > 1 && s.global.surrogate != nil && s.Explore) && s.usable() {
		s.update(t)
		return nil
	}
	return s.firstOrder(t)
}

// update fits the region's models to all the runs, moves it to the best setting that they support, and weighs what is left to gain.
func (s *searcher) update(t *trustRegion) {
	s.refit(t)
	s.judgeStreams(t.models)
	before, from := t.cost, t.box
	if math.IsNaN(s.origin) {
		s.origin = t.rate(t.box.Center).cost
	}
	anchor := t.anchor()
	if from.Reach(anchor) > s.Rules.AnchorReach {
		t.box = t.box.At(anchor)
		s.refit(t)
	}
	t.box, t.from = t.box.At(t.stepFrom(anchor)), anchor
	t.settle()
	step := from.Code(t.box.Center)
	left := t.at(anchor)
	t.sure = t.Cost(anchor, left.means)-t.cost > t.differenceError(t.weights, left, t.best) || t.rateSafely(left).excess > t.rating().excess
	t.heading = t.sure && t.step != nil && from.Reach(t.box.Center) > s.Rules.EdgeReach && linalg.Dot(step, t.step) > s.Rules.EdgeReach*linalg.Norm(step)*linalg.Norm(t.step) &&
		linalg.Norm(t.step) > s.Rules.EdgeReach
	t.step, t.lastGain = step, math.Max(before-t.cost, 0)
	t.outlook = t.survey()
	t.gain = t.outlook.gain + math.Abs(t.rate(anchor).cost-t.cost)
	if t.calm++; !(t.gain <= s.floor(t)) || t.rating().excess > 0 {
		t.calm = 0
	}
	if t.counted.Reach(t.box.Center) > 1 {
		s.regions, t.counted = s.regions+1, t.box
	}
	s.history = append(s.history, incumbent{t.best.x, rating{t.rating().excess, t.cost + t.doubt(s.Cost, t.best, 1)}})
	s.lab.Stand(Position{t.box, s.regions, t.models})
	s.leader().tellLeader(s.leader().best)
	s.judgeEscape(t)
}

// refit tunes the hyperparameters only when the runs or the region have changed enough to move them.
func (s *searcher) refit(t *trustRegion) {
	previous := t.models
	if t.rescaled {
		previous, t.rescaled = nil, false
	}
	keep := previous != nil && float64(len(s.observations)) < s.Rules.RetuneGrowth*float64(t.tunedOn) &&
		t.tunedHere.Reach(t.box.Center) < 1 && !slices.ContainsFunc(s.quantitative, func(j int) bool { return t.box.Half[j] < t.tunedHere.Half[j]/3 })
	if !keep {
		t.tunedOn, t.tunedHere = len(s.observations), t.box
	}
	t.surrogate = s.fit(t.box, previous, kriging.Options{Local: true, Keep: keep})
	t.setMargins(t.at(t.box.Center))
}

// settle reads the models at the region's centre.
func (t *trustRegion) settle() {
	t.best = t.at(t.box.Center)
	t.setMargins(t.best)
	t.cost = t.Cost(t.best.x, t.best.means)
	t.weights, _ = t.linearise(t.Cost, t.best)
}

// anchor is the best of the settings that have been run, by the models. One outside the region must be better beyond
// its doubt, and is then a way back for a search that has gone astray. A rival has no way back: it would join the leader.
func (t *trustRegion) anchor() []float64 {
	best, least := t.box.Center, worst
	here := t.rateBare(best, t.means(best))
	for _, o := range t.observations {
		outside := t.box.Reach(o.X) > t.Rules.AnchorReach
		if failed(o) || outside && t != t.basins[0] || t.pinned >= 0 && o.X[t.pinned] != t.box.Center[t.pinned] {
			continue
		}
		r := t.rate(o.X)
		if outside && here.excess == 0 && r.cost > here.cost { // a centre that lacks only its margin needs a short step, and no retreat
			continue
		}
		if outside && r.beats(least) || len(t.Constraints) > 0 && (least.excess > 0 || r.cost < least.cost) {
			p := t.at(o.X)
			if r = t.rateSafely(p); outside {
				r.cost += t.doubt(t.Cost, p, t.Rules.ReturnErrors)
			}
		}
		if !r.beats(least) {
			continue
		}
		if x, ok := t.Allowed(o.X, t.box.Half); ok { // an included run may not be allowed
			best, least = x, r
		}
	}
	return best
}

// stepFrom takes the whole step to the models' optimum near the anchor, or the part of it whose gain most outweighs its doubt.
func (t *trustRegion) stepFrom(anchor []float64) []float64 {
	box, from := t.box.At(anchor), t.at(anchor)
	weights, _ := t.linearise(t.Cost, from)
	best, least := from, t.rateSafely(from)
	for range 1 + 2*min(len(t.Constraints), 1) { // the margins change with where it lands
		t.setMargins(best)
		target, start := t.minimizeOverLevels(box), box.Code(best.x)
		for _, share := range t.Rules.StepShares {
			x, ok := t.Allowed(box.At(target).Scaled(share-1).Decode(linalg.Moved(box.Code(target), -1, start)), box.Half)
			if !ok || t.barred(x, box) {
				continue
			}
			p := t.at(x)
			r := t.rateSafely(p)
			if r.cost += float64(t.Rules.StepCaution * t.differenceError(weights, p, from)); r.beats(least) {
				best, least = p, r
			}
		}
	}
	return best.x
}

func (s *searcher) withLevelsOf(x, other []float64) []float64 {
	x = slices.Clone(x)
	for j, f := range s.Factors {
		if f.Levels > 0 {
			x[j] = other[j]
		}
	}
	if allowed, ok := s.Allowed(x, s.Start.Half); ok {
		return allowed
	}
	return other
}

// minimizeOverLevels also tries the few other levels that look best, each at its own optimum.
func (t *trustRegion) minimizeOverLevels(box search.Box) []float64 {
	best, others := t.minimize(box), t.otherLevels(box.Center, t.pinned)
	slices.SortStableFunc(others, func(a, b []float64) int { return cmp.Compare(t.rate(a).cost, t.rate(b).cost) })
	for _, other := range lists.First(others, t.Rules.LevelsTried) {
		if x := t.minimize(box.At(other)); t.rate(x).beats(t.rate(best)) {
			best = x
		}
	}
	return best
}

// boundless is the distance, in half-ranges, at which a cost that still falls has no least.
const boundless = 1e6

func (s *searcher) judgeEscape(t *trustRegion) {
	switch {
	case s.escaped(t.box.Center, boundless) != nil:
		s.stop, s.halted = Unbounded, true
	case s.regions > s.MaxRegions:
		s.stop, s.halted, s.regions = OutOfRegions, true, s.MaxRegions
	}
}

// escaped lists the factors that are farther than some half-ranges towards a side with no bound.
func (s *searcher) escaped(x []float64, far float64) (factors []int) {
	for j, u := range s.Start.Code(x) {
		if u > far && math.IsInf(s.Factors[j].Max, 1) || u < -far && math.IsInf(s.Factors[j].Min, -1) {
			factors = append(factors, j)
		}
	}
	return factors
}

// refine is one round of the second-order stage: the batch that says most about where the optimum lies, and a new fit.
func (s *searcher) refine(t *trustRegion) error {
	t.rounds++
	if t.heading && s.Batch == 0 && t.rounds%3 == 0 {
		return s.descend(t)
	}
	k := len(s.quantitative)
	count := max(k/2+2, s.batchShare(s.Rules.LocalRounds))
	if t.outlook.shared { // one setting of a batch goes to measuring its streams
		count = max(k+2, min(count, 2*k+4))
	}
	count, replicates := s.shape(count, min(t.outlook.replicates, s.mostReplicates()))
	batch := t.outlook.choose(count, replicates)
	replicates = max(replicates, count*replicates/len(batch)) // a small lattice may have too few settings
	s.lab.Begin(Refinement)
	s.lab.Decide(Decision{"augment", "expected_gain", t.gain, s.floor(t), fmt.Sprintf(
		"Knowing this basin's optimum exactly is expected to gain %.2g, so %s run round it, %s.", t.gain, prose.Count(len(batch), "setting"), times(replicates))})
	made, err := s.runOn(t.outlook.shared, lists.Each(batch, func(p *point) []float64 { return p.x }), replicates, s.room())
	if err != nil {
		return err
	}
	t.resize(batch, made)
	s.update(t)
	return nil
}

func times(replicates int) string {
	if replicates == 1 {
		return "once each"
	}
	return fmt.Sprintf("%d times each", replicates)
}

// resize fits the region to where its runs were wanted. It grows only while the models foretell those runs. Its
// sides then tend to the lengths over which the cost changes alike. One that reaches over a cliff shrinks, since the runs
// down there are easy to foretell and say nothing of the edge.
func (t *trustRegion) resize(batch []*point, made []Observation) {
	reaches := lists.Each(batch[1:], func(p *point) float64 { return t.box.Reach(p.x) })
	slices.Sort(reaches)
	size, most := 1.0, t.Rules.MostGrowth
	if len(reaches) > 0 {
		size = reaches[len(reaches)*3/4] / t.Rules.UsualReach
	}
	if miss := t.miss(batch, made); miss > t.Rules.BadMiss {
		most = t.Rules.GrowthAfterBadMiss
	} else if miss > t.Rules.TolerableMiss {
		most = 1
	}
	size = clamp(size, t.Rules.MostShrinkage, most)
	if len(made) > 0 && t.outlook.drowned(len(made[0].Y[0])) {
		size = math.Max(size, math.Sqrt(t.Rules.MostGrowth))
	}
	rises, usual, half := t.outlook.rises, 0.0, slices.Clone(t.box.Half)
	for _, rise := range rises {
		usual += rise
	}
	usual = linalg.Dot(rises, rises) / (usual + tiny)
	steepest := math.Max(t.Rules.SteepestGains*t.gained(t), t.Rules.SteepestNoises*t.noise(t.outlook.prices, t.best))
	for _, j := range t.quantitative {
		factor := size * clamp(math.Sqrt(math.Sqrt(usual/(rises[j]+tiny))), 1/t.Rules.MostReshaping, t.Rules.MostReshaping)
		if math.Abs(t.step[j]) > t.Rules.EdgeReach && t.sure {
			factor = math.Max(factor, most)
		}
		if t.outlook.changes[j] > steepest {
			factor = math.Min(factor, t.Rules.GrowthAfterBadMiss)
		}
		half[j] = math.Min(half[j]*factor, math.Max(t.widest(j), half[j]))
		if t.logarithmic(j) {
			half[j] = math.Min(half[j], math.Max(t.box.Center[j]-t.Factors[j].Floor, t.box.Half[j]*t.Rules.MostShrinkage))
		}
		half[j] = max(half[j], t.gap(t.box.Center, j, -1, t.box), t.gap(t.box.Center, j, 1, t.box), t.Rules.NarrowestSide*t.Start.Half[j])
	}
	t.box.Half = half
}

// miss is how badly the models foretold a batch: the errors beyond its noise, over the changes from its first run.
// A run that did better than foretold counts for less, since it is no reason to hold back.
func (t *trustRegion) miss(batch []*point, made []Observation) float64 {
	if len(made) < 2 || slices.ContainsFunc(made, func(o Observation) bool { return t.barred(o.X, t.box) }) {
		return math.Inf(1)
	}
	errors, changes, base := 0.0, tiny, t.rateObserved(made[0]).cost
	for i, o := range made[1:] {
		p := batch[i+1]
		foretold, observed := t.Cost(p.x, p.means)-t.cost, orZero(t.rateObserved(o).cost-base)
		noise := t.noise(t.weights, t.best) / math.Sqrt(float64(len(o.Y[0])))
		missed := math.Max(math.Abs(observed-foretold)-float64(t.Rules.MissAllowance*noise), 0)
		if observed < math.Min(foretold, 0) {
			missed *= t.Rules.TolerableMiss
		}
		errors, changes = errors+square(missed), changes+square(math.Max(math.Abs(foretold), math.Abs(observed))+float64(t.Rules.MissAllowance*noise))
	}
	return math.Sqrt(errors / changes)
}

// widest keeps a side within the bounds, or else in proportion to the way that the search has come. A wider one may
// span a valley from plain to plain, and a fit would smooth it away. Only a factor whose effect stays hidden gets more room.
func (t *trustRegion) widest(j int) float64 {
	f, times := t.Factors[j], t.Rules.WidestSide
	if t.signal[j] <= t.Rules.SignalErrors && t.made >= t.share(t.Rules.WideningFrom) {
		times = t.Rules.WidestWithoutSignal
	}
	return math.Min((f.Max-f.Min)/2, math.Max(times*t.Start.Half[j], t.Rules.SidePerWay*math.Abs(t.box.Center[j]-t.Start.Center[j])))
}
