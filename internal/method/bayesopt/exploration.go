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
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// globalFit is a surrogate over all that may be explored.
type globalFit struct {
	*surrogate
	box     search.Box
	best    []float64 // of the settings that have been run
	typical float64   // the cost that three in four of them beat
	tunedOn int
}

// wholeBox spans the bounds of a factor that has both, and otherwise its range and wherever a local search stands.
func (s *searcher) wholeBox() search.Box {
	box := search.Box{Center: slices.Clone(s.Start.Center), Half: slices.Clone(s.Start.Half)}
	for _, j := range s.quantitative {
		f := s.Factors[j]
		low, high := f.Min, f.Max
		if math.IsInf(high-low, 0) || !s.Explore {
			low, high = box.Center[j]-box.Half[j], box.Center[j]+box.Half[j]
			for _, b := range s.basins {
				low, high = math.Min(low, b.box.Center[j]), math.Max(high, b.box.Center[j])
			}
			low, high = math.Max(low, f.Min), math.Min(high, f.Max)
		}
		box.Center[j], box.Half[j] = (low+high)/2, (high-low)/2
	}
	return box
}

// inner leaves out a margin that grows with the number of factors, since most of a large cube is near its faces.
// A factor with few values keeps them all.
func (s *searcher) inner(box search.Box) search.Box {
	k := float64(len(s.quantitative))
	inner := box.Scaled(1 - s.Rules.Margin*k/(k+4))
	for _, j := range s.quantitative {
		inner.Half[j] = math.Min(inner.Half[j]+s.Factors[j].Step/2, box.Half[j])
	}
	return inner
}

// fitGlobal brings the global surrogate up to date.
func (s *searcher) fitGlobal(tune bool) *globalFit {
	g := &s.global
	if g.surrogate != nil && g.on == len(s.observations) {
		return g
	}
	var previous []*kriging.Model
	if g.surrogate != nil {
		previous = g.models
	}
	tune = tune || float64(len(s.observations)) >= s.Rules.RetuneGrowth*float64(g.tunedOn)
	if tune {
		g.tunedOn = len(s.observations)
	}
	g.box = s.wholeBox()
	g.surrogate = s.fit(g.box, previous, kriging.Options{Keep: !tune})
	g.best = s.Start.Center
	least, costs := worst, []float64{}
	for _, o := range s.observations {
		r := g.rate(o.X)
		if x, ok := s.Allowed(o.X, g.box.Half); ok && !failed(o) && r.beats(least) {
			g.best, least = x, r
		}
		costs = append(costs, r.cost)
	}
	slices.Sort(costs)
	if g.typical = costs[len(costs)*3/4]; math.IsNaN(s.origin) { // the start, unless most settings are better than it
		s.origin = math.Min(g.rate(s.Start.Center).cost, g.typical)
	}
	return g
}

// explore is the first stage: a space-filling design, and then batches of greatest expected improvement.
func (s *searcher) explore() error {
	k, replicates := len(s.Factors), s.mostReplicates()
	total := min(s.share(s.Rules.ExplorationShare), s.room())
	count := min(max(s.share(s.Rules.FillingShare)/replicates, k+3), s.room()) - len(s.observations)/2
	if s.Batch > 0 {
		count, replicates = s.shape(max(count, 1), replicates)
	}
	s.lab.Begin(Exploration)
	settings := [][]float64{s.Start.Center}
	if low, high := s.corners(s.Start); s.Start.Reach(s.wholeBox().Decode(slices.Repeat([]float64{1}, k))) > s.Rules.NearReach {
		settings = append(settings, s.Fill(max(count, 0)/s.Rules.PartsToStart, low, high, s.random.Uint64())...)
	}
	low, high := s.corners(s.inner(s.wholeBox()))
	wanted := max(count-len(settings), 0)
	filling := s.Fill(wanted+int(s.Rules.PlainFilling*float64(count)), low, high, s.random.Uint64())
	first := lists.First(filling, wanted)
	settings = distinct(append(settings, first...))
	s.lab.Decide(Decision{"explore", "space_filling", float64(len(settings)), math.NaN(),
		fmt.Sprintf("The factors have bounds, so the search starts with %s spread between them.", prose.Count(len(settings), "setting"))})
	parts := 1
	if s.shared && s.Batch == 0 { // several sets of streams, so that no one sample sets the scene
		parts = max(len(settings)/(2*k+s.Rules.LeastSharing), 1)
	}
	for part := range slices.Chunk(settings, (len(settings)+parts-1)/parts) {
		if _, err := s.run(part, replicates, max(s.room(), 1-s.made)); err != nil {
			return err
		}
	}
	if !s.usable() {
		return nil
	}
	if more := filling[len(first):]; len(more) > 0 && s.Batch == 0 && s.mostlyPlain() {
		s.lab.Decide(Decision{"explore", "mostly_plain", float64(len(more)), math.NaN(),
			fmt.Sprintf("Most settings are alike and a few are far better, so a basin may hide between them, and the design grows by %s.", prose.Count(len(more), "setting"))})
		if _, err := s.run(more, replicates, s.room()); err != nil {
			return err
		}
	}
	for before := -1; s.made < total && s.made > before; {
		before = s.made
		if err := s.exploreBatch(min(max(3, s.batchShare(s.Rules.GlobalRounds)), (total-s.made)/replicates+1), replicates); err != nil {
			return err
		}
	}
	return nil
}

// mostlyPlain reports that the poorer half of the settings differ little, beside the best one's lead over them.
func (s *searcher) mostlyPlain() bool {
	costs := lists.Each(lists.Keep(s.observations, func(o Observation) bool { return !failed(o) }), func(o Observation) float64 { return s.rateObserved(o).cost })
	slices.Sort(costs)
	middle := costs[len(costs)/2]
	return costs[len(costs)*9/10]-middle < s.Rules.PlainSpread*(middle-costs[0])
}

// exploreFurther spends a batch on other basins, while the leader's own optimum is well enough known.
func (s *searcher) exploreFurther(leader *trustRegion) error {
	s.lab.Begin(Exploration)
	s.lab.Decide(Decision{"explore", "basin_settled", leader.gain, s.Rules.RoughGain * s.gained(leader), "Little is left to gain in the best basin, so the search looks elsewhere."})
	before := s.made
	if err := s.exploreBatch(max(len(s.Factors)+2, s.batchShare(s.Rules.GlobalRounds)), s.mostReplicates()); err != nil || s.made > before {
		return err
	}
	return s.refine(leader)
}

// prospect is a setting that exploration may run.
type prospect struct {
	*point
	gain, variance float64 // of its cost, against the best's
	feasible       float64 // the chance
	weights        []float64
	columns        []float64 // its covariance with each pick so far, as in Cholesky's method
}

// exploreBatch runs the best setting again, and those of greatest expected improvement. Each pick is taken to
// come out as predicted (Ginsbourger, Le Riche and Carraro 2010). Every other pick doubles the doubt, since a
// surrogate that has not met a narrow basin is too sure that there is none.
func (s *searcher) exploreBatch(count, replicates int) error {
	count, replicates = s.shape(count, replicates)
	g := s.fitGlobal(false)
	s.judgeStreams(g.models)
	if len(s.basins) == 0 {
		g.tellLeader(g.at(g.best))
	}
	prospects := g.prospects(count)
	var settings [][]float64
	if s.shared && count > 2 {
		settings = append(settings, g.best)
	}
	for len(settings) < count && len(prospects) > 0 {
		boldness := 1 + float64(float64(len(settings)%2)*(s.Rules.Boldness-1))
		pick, most := 0, -1.0
		for at, p := range prospects {
			if improvement, _ := expectedImprovement(p.gain, boldness*math.Sqrt(math.Max(p.variance, 0))); improvement*p.feasible > most {
				pick, most = at, improvement*p.feasible
			}
		}
		picked := prospects[pick]
		prospects = slices.Delete(prospects, pick, pick+1)
		g.believe(picked, prospects, replicates)
		settings = distinct(append(settings, picked.x))
	}
	_, err := s.run(settings, replicates, s.room())
	return err
}

func (g *globalFit) believe(picked *prospect, others []*prospect, replicates int) {
	sd := math.Sqrt(math.Max(picked.variance, 0) + square(g.noise(picked.weights, picked.point))/float64(replicates)/g.Rules.Repulsion + tiny)
	for _, p := range others {
		covariance := -linalg.Dot(p.columns, picked.columns)
		for output, m := range g.models {
			covariance += float64(p.weights[output] * picked.weights[output] * m.Covariance(p.sites[output], picked.sites[output]))
		}
		p.columns = append(p.columns, covariance/sd)
		p.variance -= square(covariance / sd)
		if p.gain > 0 && square(covariance) > p.variance*picked.variance { // its gain is as good as had
			p.gain = 0
		}
	}
}

// prospects are settings from all over, and the better runs with some of their factors changed. None lies in a basin that is being searched.
func (g *globalFit) prospects(count int) (prospects []*prospect) {
	low, high := g.corners(g.box)
	innerLow, innerHigh := g.corners(g.inner(g.box))
	total := g.Rules.Prospects + 2*count + g.Rules.ProspectsPerFactor*min(len(g.Factors), g.Rules.JointFactors)
	settings, parents := g.Fill(total/2, innerLow, innerHigh, g.random.Uint64()), g.clusterHeads()
	for i := range total / 2 {
		x, size := slices.Clone(parents[i%min(len(parents), g.Rules.Parents)]), g.Rules.Mutations[i%len(g.Rules.Mutations)]
		for j, f := range g.Factors {
			switch {
			case g.random.IntN(len(x)) > g.Rules.MutatedFactors:
			case f.Levels == 0:
				x[j] += float64(size * g.box.Half[j] * portable.FastNormal(g.random.Uint64()))
			case g.random.IntN(len(x)) == 0:
				x[j] = float64(g.random.IntN(f.Levels))
			}
		}
		for _, j := range g.quantitative {
			edge := clamp(x[j], low[j], high[j]) // reflected, since a run on a bound tells of half as much
			x[j] = clamp(2*edge-x[j], low[j], high[j])
		}
		if x, ok := g.Allowed(x, g.box.Half); ok {
			settings = append(settings, x)
		}
	}
	best := g.rate(g.best)
	for _, x := range settings {
		if g.barred(x, g.box) || slices.ContainsFunc(g.basins, func(b *trustRegion) bool { return b.holds(x) }) {
			continue
		}
		p := &prospect{point: g.at(x), feasible: 1}
		p.weights, _ = g.linearise(g.Cost, p.point)
		p.gain, p.variance = orZero(best.cost-g.Cost(x, p.means)), square(g.doubt(g.Cost, p.point, 1))
		for _, c := range g.Constraints {
			p.feasible *= normalShare(-orZero(c.Excess(x, p.means) / (g.doubt(c.Excess, p.point, 1) + tiny)))
		}
		if best.excess > 0 { // any feasible setting is a gain
			p.gain = math.Sqrt(p.variance) + 1
		}
		prospects = append(prospects, p)
	}
	return prospects
}

func (t *trustRegion) holds(x []float64) bool {
	return t.sameLevels(x, t.box.Center) && t.box.Reach(x) < 1
}

// clusterHeads lists the runs that have no better one nearby, the best first (nearest-better clustering; Preuss 2010).
func (g *globalFit) clusterHeads() (heads [][]float64) {
	type rated struct {
		x []float64
		rating
	}
	var runs []rated
	for _, o := range g.observations {
		if !failed(o) {
			runs = append(runs, rated{o.X, g.rate(o.X)})
		}
	}
	slices.SortStableFunc(runs, func(a, b rated) int { return cmp.Or(cmp.Compare(a.excess, b.excess), cmp.Compare(a.cost, b.cost)) })
	near := g.Rules.ClusterRadius * math.Sqrt(float64(max(len(g.quantitative), 1)))
	for i, run := range runs {
		if !slices.ContainsFunc(runs[:i], func(better rated) bool { return g.distance(run.x, better.x, g.box) < near }) {
			heads = append(heads, run.x)
		}
	}
	return heads
}

// regionAbout is a first trust region. Near the start it is no wider than the declared ranges.
func (s *searcher) regionAbout(x []float64) search.Box {
	box := search.Box{Center: x, Half: slices.Clone(s.Start.Half)}
	if !s.Explore {
		return box
	}
	whole, away := s.wholeBox(), math.Max(s.Start.Reach(x), 1)
	for _, j := range s.quantitative {
		box.Half[j] = math.Min(away*box.Half[j], s.Rules.FirstSide*whole.Half[j])
		box.Half[j] = max(box.Half[j], s.gap(x, j, -1, s.Start), s.gap(x, j, 1, s.Start))
	}
	return box
}
