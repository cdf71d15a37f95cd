// Package calibration finds the settings at which a noisy simulator's means match some observations.
//
// Each output has a kriging model, and the models' means are matched: the square of a noisy misfit would favour
// settings with little noise. The misfit is r'Σ⁻¹r, where Σ holds the errors of the observations and of the models.
// A factor's interval is the values at which its profile, the least misfit over the other factors, has risen by less than t².
//
// Results have the same bits on every platform, but for Answer.P.
package calibration

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// Matching is the stage that follows the search.
const Matching = "matching"

// A change to any of these changes a calibration's runs or its verdict. Lengths are in half-ranges, unless they say otherwise.
const (
	searchShare    = 0.45 // of the budget
	rounds         = 3    // of matching
	roughError     = 0.05 // of an observation's size: the search's stand-in for the error of a fit
	leastError     = 1e-4 // of its size, for an exact fit
	errorAllowance = 1.2  // on a fit's standard error, which takes its hyperparameters as known and its noise as normal
	leastScatter   = 2    // degrees of freedom from which to estimate the observations' errors
	keptShare      = 0.9  // of a correlation between outputs, since part of a fit's error is not noise
	narrowestSide  = 0.15 // of a basin's box
	boxOverSpan    = 1.5  // a box, over the reach of the intervals
	remoteGaps     = 4    // times the median gap from its target, its error and its noise: a run farther off is set aside
	mostBasins     = 4
	rivalStarts    = 12
	rivalRise      = 12  // a basin whose misfit is so far above the least gets no more runs
	looseWidth     = 1   // an interval this wide says little of its factor,
	tiedRatio      = 3   // and if holding the others narrows it so many times, it is tied to one of them
	sameBasin      = 0.1 // how far beyond a basin's intervals another's best setting may be

	// Significance is the level at which no setting fits. It is strict, since the intervals are then withheld.
	Significance = 0.01
)

// Target is what was observed of one output.
type Target struct {
	Value     float64
	StdError  float64 // NaN if none was stated
	Size      float64 // above 0, and typical of the values of its response
	Condition int     // the outputs of one condition come from the same runs
}

// Problem is a search whose outputs are to meet targets. Match sets its Cost and Worse.
type Problem struct {
	bayesopt.Problem
	Targets []Target // by output
	// Scattered says that targets without a standard error are measurements, whose error the misfit may tell.
	Scattered bool
}

// RoughMisfit is the cost that leads the search, before the fits' errors are known.
func (p *Problem) RoughMisfit(_, means []float64) (sum float64) {
	for output, t := range p.Targets {
		size := math.Max(math.Abs(t.Value), float64(roughError*t.Size))
		sum += square(means[output]-t.Value) / (square(orZero(t.StdError)) + square(roughError*size))
	}
	return sum
}

// matcher is a calibration under way. It is also the search's lab, so that it sees every run.
type matcher struct {
	Problem
	bayesopt.Lab
	random       *rand.Rand
	quantitative []int
	observations []bayesopt.Observation
	made         int
	cutShort     bool
	whole        *basin                   // the fits over all the runs
	relevant     [][]bayesopt.Observation // by output: the runs that a basin is fitted to
	basins       []*basin                 // the best first
	scatter      []float64                // by output: the variance of a target without a standard error
}

// Run implements bayesopt.Lab.
func (m *matcher) Run(settings [][]float64, replicates int, shared bool) ([]bayesopt.Observation, error) {
	made, err := m.Lab.Run(settings, replicates, shared)
	m.observations, m.made = append(m.observations, made...), m.made+len(settings)*replicates
	m.cutShort = err == bayesopt.ErrCutShort
	return made, err
}

// Match searches for a rough match, and then spends the rest of the budget where the intervals begin and end.
// Progress is called between fits, and its error ends the calibration.
func Match(p Problem, lab bayesopt.Lab, progress func() error) (*Answer, error) {
	p.Cost, p.Worse = p.RoughMisfit, make([]float64, len(p.Targets))
	m := &matcher{Problem: p, Lab: lab, random: rand.New(rand.NewPCG(p.Seed, 1)), scatter: make([]float64, len(p.Targets))}
	for j, f := range p.Factors {
		if f.Levels == 0 {
			m.quantitative = append(m.quantitative, j)
		}
	}
	rough := p.Problem
	rough.Budget, rough.Spend = int(searchShare*float64(p.Budget)), true
	found, err := bayesopt.Search(rough, m, nil)
	if err != nil {
		return nil, err
	}
	if m.cutShort {
		m.Begin(Matching)
	}
	m.basins = []*basin{m.basinAt(found.Box.Center)}
	for round := 0; ; round++ {
		if err := progress(); err != nil {
			return nil, err
		}
		m.refit(round == 0 || round == rounds-1)
		if best := m.basins[0]; m.Leading != nil {
			m.Leading(best.best, best.means(best.best), true)
		}
		if round == rounds || m.cutShort {
			m.basins = append(m.basins[:1], slices.DeleteFunc(m.basins[1:], m.beyondRuns)...)
			return m.answer(), nil
		}
		if err := m.runRound((p.Budget - m.made) / (rounds - round)); err != nil && !m.cutShort {
			return nil, err
		}
	}
}

// refit brings every basin up to date, and drops those that are clearly worse or have run into a better one.
func (m *matcher) refit(lookAround bool) {
	m.survey()
	m.basins[0].update(true)
	if lookAround {
		m.addRivals()
	}
	for _, b := range m.basins[1:] {
		b.update(false)
	}
	first := m.basins[0]
	slices.SortStableFunc(m.basins, func(a, b *basin) int { return cmp.Compare(a.deviance(a.best), b.deviance(b.best)) })
	if m.basins[0] != first && m.estimatesScatter() {
		for i, b := range m.basins {
			b.update(i == 0)
		}
	}
	kept := m.basins[:1]
	for _, b := range m.basins[1:] {
		if b.misfit < kept[0].misfit+rivalRise && !slices.ContainsFunc(kept, func(k *basin) bool { return k.holds(b.best) }) {
			kept = append(kept, b)
		}
	}
	m.basins = kept
}

// beyondRuns reports whether a rival has fled far past every run. The fits rule nothing out there, and show no match either.
func (m *matcher) beyondRuns(b *basin) bool {
	low, high := extent(m.settings())
	return slices.ContainsFunc(m.quantitative, func(j int) bool {
		return b.best[j] < low[j]-m.Start.Half[j] || b.best[j] > high[j]+m.Start.Half[j]
	})
}

// survey fits all the runs, and sets aside for each output those that are far from its target, such as an overloaded
// queue's. They would spoil a local fit. It judges by the fit, since judging by a run's own value would bias the rest.
func (m *matcher) survey() {
	if m.whole == nil {
		m.whole = m.basinAt(m.Start.Center)
	}
	low, high := extent(m.settings())
	for _, j := range m.quantitative {
		m.whole.box.Center[j], m.whole.box.Half[j] = (low[j]+high[j])/2, math.Max((high[j]-low[j])/2, m.Start.Half[j])
	}
	m.relevant = slices.Repeat([][]bayesopt.Observation{m.observations}, len(m.Targets))
	m.whole.fit(kriging.Options{})
	for output, t := range m.Targets {
		gap := func(x []float64) float64 { return math.Abs(m.whole.models[output].Mean(x) - t.Value) }
		gaps := lists.Each(lists.Keep(m.settings(), func(x []float64) bool { return !m.failedAt(x) }), gap)
		slices.Sort(gaps)
		if len(gaps) > 0 {
			most := max(t.Size, remoteGaps*gaps[len(gaps)/2], remoteGaps*orZero(t.StdError), remoteGaps*m.whole.models[output].NoiseSD(m.basins[0].best))
			m.relevant[output] = lists.Keep(m.observations, func(o bayesopt.Observation) bool { return !(gap(o.X) > most) })
		}
	}
}

func (m *matcher) settings() [][]float64 {
	return lists.Each(m.observations, func(o bayesopt.Observation) []float64 { return o.X })
}

// addRivals looks for other matches on the fits over all the runs, starting from runs spread from the best to the worst and from other levels.
func (m *matcher) addRivals() {
	leader, whole, starts := m.basins[0], m.whole, m.settings()
	starts = slices.DeleteFunc(starts, func(x []float64) bool { return leader.holds(x) || m.failedAt(x) })
	slices.SortStableFunc(starts, func(a, b []float64) int { return cmp.Compare(m.Cost(a, whole.means(a)), m.Cost(b, whole.means(b))) })
	var tries [][]float64
	for i := 0; i < len(starts); i += 1 + i/(rivalStarts/2) {
		tries = append(tries, starts[i])
	}
	for j, f := range m.Factors {
		for level := range f.Levels {
			tries = append(tries, with(leader.best, j, float64(level)))
		}
	}
	for i, x := range tries {
		tries[i] = whole.descend(x, nil)
	}
	slices.SortStableFunc(tries, func(a, b []float64) int { return cmp.Compare(whole.misfitAt(a), whole.misfitAt(b)) })
	for _, x := range tries {
		x, ok := m.Allowed(x, m.Start.Half)
		if ok && len(m.basins) < mostBasins && whole.misfitAt(x) < leader.misfit+rivalRise && !m.failedAt(x) &&
			!slices.ContainsFunc(m.basins, func(b *basin) bool { return b.holds(x) }) {
			m.basins = append(m.basins, m.basinAt(x))
		}
	}
}

// failedAt reports whether every run failed at the nearest setting that was tried.
func (m *matcher) failedAt(x []float64) bool {
	distance := func(o bayesopt.Observation) float64 { return linalg.Norm(m.Start.At(x).Code(o.X)) }
	nearest := slices.MinFunc(m.observations, func(a, b bayesopt.Observation) int { return cmp.Compare(distance(a), distance(b)) })
	return slices.ContainsFunc(nearest.Y, func(y []float64) bool {
		return !slices.ContainsFunc(y, func(v float64) bool { return !math.IsNaN(v) })
	})
}

// runRound replicates each basin's best setting and the ends of its intervals. The streams are independent,
// since a shared one would shift all the means together.
func (m *matcher) runRound(room int) error {
	var settings [][]float64
	for _, b := range m.basins {
		settings = append(settings, b.best)
	}
	for _, b := range m.basins {
		for _, x := range b.design() {
			if x, ok := m.Allowed(x, b.box.Half); ok && !m.failedAt(x) {
				settings = append(settings, x)
			}
		}
	}
	if room < 1 {
		return nil
	}
	replicates := max(room/len(settings), 1)
	if room >= 2*(len(m.basins)+2*len(m.quantitative)) { // replicates show how the outputs' noise is correlated
		replicates = max(replicates, 2)
	}
	settings = slices.Concat(settings, settings)[:room/replicates]
	m.Begin(Matching)
	m.Decide(bayesopt.Decision{Action: "augment", Rule: "interval_ends", Value: m.basins[0].misfit, Threshold: math.NaN(), Reason: fmt.Sprintf(
		"The fits leave %s, so %s run at the best and about the ends of the intervals.",
		prose.Count(len(m.basins), "basin"), prose.Count(len(settings), "setting"))})
	_, err := m.Run(settings, replicates, false)
	return err
}

func (m *matcher) basinAt(x []float64) *basin {
	box := search.Box{Center: slices.Clone(x), Half: linalg.Scaled(m.Start.Half, 0.5)}
	return &basin{matcher: m, box: box, best: x, low: x, high: x}
}

func extent(settings [][]float64) (low, high []float64) {
	low, high = slices.Clone(settings[0]), slices.Clone(settings[0])
	for _, x := range settings {
		for j := range x {
			low[j], high[j] = math.Min(low[j], x[j]), math.Max(high[j], x[j])
		}
	}
	return low, high
}

// with gives x with one factor changed.
func with(x []float64, j int, value float64) []float64 {
	x = slices.Clone(x)
	x[j] = value
	return x
}

func square(x float64) float64 { return float64(x * x) }

func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}
