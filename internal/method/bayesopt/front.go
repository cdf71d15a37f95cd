package bayesopt

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/pareto"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// FrontStage is the stage of each batch that SearchFront runs after Exploration.
const FrontStage = "refinement"

// Tradeoff is a problem with several costs, in place of Cost. MinImprovement is a share of the hypervolume.
type Tradeoff struct {
	Problem
	Responses []spec.Response // the first outputs, each with its goal
	Front     *edition.Front
	Progress  func(done, total int) error // of the last search of the fits
}

// Front is the settings that no other beats in every response, by the fitted means.
type Front struct {
	Settings  [][]float64 // in order of the first response's cost
	Favourite int         // the most desirable of them; -1 if the responses declare no desirability
	Models    []*kriging.Model
	Floors    []float64  // by response: the least that its mean can be
	Box       search.Box // that was searched
	Assured   bool       // whether the constraints hold with their margins; if not, Settings is the one that comes nearest
	Converged bool
}

// frontSearch is a search for a front under way.
type frontSearch struct {
	*surrogate
	responses       []spec.Response
	rules           *edition.Front
	box             search.Box
	tunedOn, coldOn int // observations, when the models were last tuned, and last from the priors

	floors    []float64
	front     []*member
	favourite *member
}

// SearchFront fills the space, and then runs batches of greatest expected gain in hypervolume (Emmerich, Giannakoglou
// and Naujoks 2006). The gain is over the front of the fitted means, so a lucky run neither joins it nor hides a gap in it.
func SearchFront(t Tradeoff, lab Lab, earlier []Observation) (*Front, error) {
	t.Explore, t.Cost = true, func(_, _ []float64) float64 { return 0 } // so that a rating is of the constraints alone
	s := newSearcher(t.Problem, lab, earlier)
	s.reserve = 0
	f := &frontSearch{surrogate: &surrogate{searcher: s}, responses: t.Responses, rules: t.Front, box: s.wholeBox()}
	if err := f.trace(); err != nil && !(err == ErrCutShort && (f.models != nil || s.enoughToConclude())) {
		return nil, err
	}
	f.coldOn = 0
	f.refit(true)
	generations := f.rules.LastGenerations * (1 + min(len(s.Factors), s.Rules.JointFactors)/4)
	for g := range generations {
		if err := t.Progress(g, generations); err != nil {
			return nil, err
		}
		f.breed(2*f.rules.Offspring, f.rules.MostSettings)
	}
	return f.answer(), nil
}

// trace makes the runs.
func (f *frontSearch) trace() error {
	if err := f.fillSpace(); err != nil {
		return err
	}
	if !f.usable() {
		return ErrNothingToFit
	}
	for round, calm := 0, 0; f.room() > 0 && !f.halted; round++ {
		before := f.made
		gain, err := f.refineFront(round)
		if err != nil {
			return err
		}
		if calm++; !(gain < f.MinImprovement) {
			calm = 0
		}
		f.halted = calm >= 2 || f.made == before
	}
	return nil
}

func (f *frontSearch) answer() *Front {
	a := &Front{Favourite: -1, Models: f.models, Floors: f.floors, Box: f.box, Assured: f.front[0].excess == 0, Converged: f.halted && f.room() > 0}
	if f.favourite != nil {
		f.front = thinned(f.front, f.rules.MostSettings-1)
	}
	all := f.kept()
	fitted := func(m *member) []float64 { return m.fitted }
	all = lists.Each(pareto.Nondominated(lists.Each(all, fitted)), func(at int) *member { return all[at] })
	f.front = lists.Each(pareto.Proper(lists.Each(all, fitted), f.rules.LeastReturn), func(at int) *member { return all[at] })
	if f.favourite != nil && !slices.Contains(f.front, f.favourite) {
		f.front = append(f.front, f.favourite)
		slices.SortStableFunc(f.front, func(a, b *member) int { return slices.Compare(a.fitted, b.fitted) })
	}
	a.Settings, a.Favourite = lists.Each(f.front, func(m *member) []float64 { return m.x }), slices.Index(f.front, f.favourite)
	return a
}

func (f *frontSearch) fillSpace() error {
	replicates := f.mostReplicates()
	count := max(min(max(f.share(f.rules.FillingShare)/replicates, len(f.Factors)+3), f.room())-len(f.observations)/2, 0)
	if f.Batch > 0 && count > 0 {
		count, replicates = f.shape(count, replicates)
	}
	low, high := f.corners(f.box)
	settings := f.Fill(count, low, high, f.random.Uint64())
	if len(settings) == 0 && !f.usable() {
		settings = [][]float64{f.Start.Center}
	}
	f.lab.Begin(Exploration)
	f.lab.Decide(Decision{"explore", "space_filling", float64(len(settings)), math.NaN(),
		fmt.Sprintf("The search starts with %s spread over the factors.", prose.Count(len(settings), "new setting"))})
	_, err := f.run(settings, f.filling(len(settings), count*replicates), f.room())
	return err
}

// filling is the replicates that make up a batch of some runs, even where there are few settings to choose from.
func (f *frontSearch) filling(settings, runs int) int { return max(runs/max(settings, 1), 1) }

// refit brings the models up to date, and finds their front among the last one, the runs and a fresh sample.
func (f *frontSearch) refit(tune bool) (sample [][]float64) {
	previous := f.models
	if len(f.observations) >= 2*f.coldOn { // warm starts alone can stay where the first few runs left them
		f.coldOn, previous, tune = len(f.observations), f.fit(f.box, nil, kriging.Options{}).models, true
	}
	if tune = tune || float64(len(f.observations)) >= f.Rules.RetuneGrowth*float64(f.tunedOn); tune {
		f.tunedOn = len(f.observations)
	}
	f.surrogate = f.fit(f.box, previous, kriging.Options{Keep: !tune})
	f.floors = make([]float64, len(f.responses))
	for output := range f.floors {
		f.floors[output] = floorOf(rowsOf(f.observations, output))
	}
	low, high := f.corners(f.box)
	sample = f.Fill(f.rules.Prospects/2, low, high, f.random.Uint64())
	settings := slices.Concat(lists.Each(f.kept(), func(m *member) []float64 { return m.x }), sample)
	for _, o := range f.observations {
		if x, ok := f.within(o.X); ok {
			settings = append(settings, x)
		}
	}
	f.front, f.favourite = nil, nil
	f.admit(append(settings, f.Start.Center), f.rules.Parents)
	return sample
}

// floorOf is 0 for an output that reaches 0 and no lower, such as a wait, and otherwise -Inf. A smooth fit dips
// below such a floor, and would pay for the dip.
func floorOf(rows []kriging.Row) float64 {
	if slices.Min(lists.Each(rows, func(r kriging.Row) float64 { return slices.Min(r.Y) })) == 0 {
		return 0
	}
	return math.Inf(-1)
}

// refineFront runs one batch. It returns the most that one of its settings was expected to gain, as a share of the hypervolume.
func (f *frontSearch) refineFront(round int) (gain float64, err error) {
	sample := f.refit(false)
	for range f.rules.Generations {
		f.breed(f.rules.Offspring, f.rules.Parents)
	}
	f.lab.Begin(FrontStage)
	f.judgeStreams(f.models)
	count, replicates := f.shape(max(f.rules.LeastBatch, len(f.observations)/f.rules.RoundsPerDoubling), f.mostReplicates())
	b := f.newFrontBatch(sample, 1+float64(float64(round%2)*(f.rules.Boldness-1)))
	picker, settings := pareto.NewGreedy(len(b.options), b.worth), [][]float64(nil)
	if f.favourite != nil && f.made >= f.share(f.rules.FavourFrom) && count > 1 {
		settings = append(settings, f.favourite.x)
	}
	for len(settings) < count {
		at, worth := picker.Next()
		if at < 0 {
			break
		}
		b.believe(b.options[at], replicates)
		settings, gain = distinct(append(settings, b.options[at].x)), math.Max(gain, worth/b.gap.Volume)
	}
	if f.front[0].excess > 0 {
		gain = math.Inf(1)
	}
	f.lab.Decide(Decision{"refine", "expected_hypervolume", gain, f.MinImprovement,
		fmt.Sprintf("The next batch has %s, where the front is most in doubt.", prose.Count(len(settings), "setting"))})
	// Shared streams sharpen differences, but a front is also read for its levels, of which they say little.
	shared := f.shared && (f.Streams != Auto || f.made < f.share(f.rules.SharedUntil))
	_, err = f.runOn(shared, settings, f.filling(len(settings), count*replicates), f.room())
	return gain, err
}

// frontBatch rates settings for one batch, in costs that are scaled to the front.
type frontBatch struct {
	*frontSearch
	extent   pareto.Extent
	gap      *pareto.Gap
	boldness float64
	options  []*option
}

// option is a setting that a batch may run.
type option struct {
	*point
	costs     []float64
	had       float64     // the hypervolume that it adds as it is known now
	feasible  float64     // the chance
	assured   bool        // whether it keeps the constraints with their margins
	variances []float64   // by output, once the picks so far have run
	columns   [][]float64 // by output, its covariance with each of those, as in Cholesky's method
}

func (f *frontSearch) newFrontBatch(sample [][]float64, boldness float64) *frontBatch {
	b := &frontBatch{frontSearch: f, extent: pareto.ExtentOf(costsOf(f.front)), boldness: boldness}
	center := f.at(f.front[len(f.front)/2].x)
	for i, span := range b.extent.Span { // a front of one point still has a scale
		b.extent.Span[i] = math.Max(span, float64(f.rules.ConflictErrors*f.models[i].StdError(center.sites[i]))+float64(leastStep*math.Abs(center.means[i]))+tiny)
	}
	b.gap = pareto.NewGap(slices.Repeat([]float64{1 + pareto.Margin}, len(f.responses)), lists.Each(costsOf(f.front), b.extent.Scale)...)
	for _, x := range distinct(slices.Concat(lists.Each(f.front, func(m *member) []float64 { return m.x }), sample, f.offspring(f.rules.Prospects/2, f.rules.Halvings/2))) {
		if f.barred(x, f.box) {
			continue
		}
		o := &option{point: f.at(x), feasible: 1, columns: make([][]float64, len(f.models))}
		o.costs, o.assured = b.extent.Scale(f.costs(o.means)), f.rateSafely(o.point).excess == 0
		o.had = b.gap.Gain(b.extent.Scale(f.costs(f.cautious(o.point))))
		for output, m := range f.models {
			o.variances = append(o.variances, square(m.StdError(o.sites[output])))
		}
		for _, c := range f.Constraints {
			o.feasible *= normalShare(-orZero(c.Excess(x, o.means) / (float64(boldness*f.doubt(c.Excess, o.point, 1)) + tiny)))
		}
		b.options = append(b.options, o)
	}
	return b
}

// negligibleErrors is how far below its mean a cost has no chance to speak of.
const negligibleErrors = 6

// worth is the hypervolume that knowing a setting's means is expected to add. What it adds already is no gain,
// since the front can have that without a run.
func (b *frontBatch) worth(at int) float64 {
	o := b.options[at]
	if b.front[0].excess > 0 {
		return o.feasible
	}
	sds := make([]float64, len(o.costs))
	for i := range sds {
		sds[i] = b.boldness * math.Sqrt(math.Max(o.variances[i], 0)) / b.extent.Span[i]
	}
	gain := b.gap.ExpectedGain(func(i int, level float64) float64 {
		if level-o.costs[i] < -negligibleErrors*sds[i] {
			return 0
		}
		shortfall, _ := expectedImprovement(level-o.costs[i], sds[i])
		return shortfall
	})
	if o.assured {
		gain -= o.had
	}
	return math.Max(orZero(gain*o.feasible), 0)
}

// believe takes a pick to come out as predicted, which lessens the doubt about its neighbours.
func (b *frontBatch) believe(picked *option, replicates int) {
	for output, m := range b.models {
		site, own := picked.sites[output], slices.Clone(picked.columns[output])
		sd := math.Sqrt(math.Max(picked.variances[output], 0) + m.NoiseCovariance(site, site)/float64(replicates)/b.Rules.Repulsion + tiny)
		for _, o := range b.options {
			column := (m.Covariance(o.sites[output], site) - linalg.Dot(o.columns[output], own)) / sd
			o.columns[output] = append(o.columns[output], column)
			o.variances[output] -= square(column)
		}
	}
	if !picked.assured && b.front[0].excess == 0 && picked.feasible > 0.5 {
		b.gap.Add(picked.costs)
	}
}
