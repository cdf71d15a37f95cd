package bayesopt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/search"
)

// bench is a Lab on a formula. Its outputs draw their noise from the stream that they are given.
type bench struct {
	outputs   func(x []float64, stream *rand.Rand) []float64
	streams   uint64
	batches   [][][]float64
	decisions []Decision
}

func (b *bench) Begin(string)      {}
func (b *bench) Stand(Position)    {}
func (b *bench) Decide(d Decision) { b.decisions = append(b.decisions, d) }

func (b *bench) Run(settings [][]float64, replicates int, shared bool) (made []Observation, _ error) {
	b.batches = append(b.batches, settings)
	first := b.streams
	for _, x := range settings {
		o := Observation{X: x}
		if shared {
			o.Group, b.streams = len(b.batches), first
		}
		for range replicates {
			b.streams++
			for output, y := range b.outputs(x, rand.New(rand.NewPCG(b.streams, 7))) {
				if output == len(o.Y) {
					o.Y = append(o.Y, nil)
				}
				o.Y[output] = append(o.Y[output], y)
			}
		}
		made = append(made, o)
	}
	return made, nil
}

func (b *bench) decided(rule string) bool {
	return slices.ContainsFunc(b.decisions, func(d Decision) bool { return d.Rule == rule })
}

// noisy adds normal noise to a mean.
func noisy(mean func(x []float64) float64, sd float64) *bench {
	return &bench{outputs: func(x []float64, stream *rand.Rand) []float64 { return []float64{mean(x) + sd*stream.NormFloat64()} }}
}

// cube minimises the first output over k factors within ±bound, from the region ±1.
func cube(k int, bound float64) Problem {
	p := Problem{Factors: slices.Repeat([]Factor{{Min: -bound, Max: bound, Floor: math.Inf(-1)}}, k),
		Start: search.Box{Center: make([]float64, k), Half: slices.Repeat([]float64{1}, k)},
		Cost:  func(_, means []float64) float64 { return means[0] }, Worse: []float64{1},
		Safety: 2, Budget: 400, Spend: true, MinImprovement: math.NaN(), MaxRegions: 100, Rules: &edition.Of(2).Kriging}
	p.Allowed = func(x, _ []float64) ([]float64, bool) {
		x = slices.Clone(x)
		for j := range x {
			x[j] = math.Round(clamp(x[j], -bound, bound)*1e6) / 1e6
		}
		return x, true
	}
	p.Fill = func(n int, low, high []float64, seed uint64) [][]float64 {
		random, settings := rand.New(rand.NewPCG(seed, 0)), make([][]float64, n)
		for i := range settings {
			for j := range low {
				settings[i] = append(settings[i], low[j]+(high[j]-low[j])*random.Float64())
			}
		}
		return settings
	}
	return p
}

// grid has n values of each of k factors within ±reach.
func grid(k, n int, reach float64) [][]float64 {
	if k == 0 {
		return [][]float64{nil}
	}
	var settings [][]float64
	for _, rest := range grid(k-1, n, reach) {
		for i := range n {
			settings = append(settings, append(slices.Clone(rest), reach*(2*float64(i)/float64(n-1)-1)))
		}
	}
	return settings
}

// fitted is a trust region after one fit to some settings.
func fitted(p Problem, lab *bench, settings [][]float64, replicates int) *trustRegion {
	earlier, _ := lab.Run(settings, replicates, false)
	s := newSearcher(p, lab, earlier)
	t := &trustRegion{box: p.Start, pinned: -1, counted: p.Start, surrogate: &surrogate{searcher: s}}
	s.basins = []*trustRegion{t}
	s.update(t)
	return t
}

func wantNear(t *testing.T, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("got %.5g, want %.5g ± %g", got, want, tolerance)
	}
}

// bowl is least at (0.3, -0.2).
func bowl(x []float64) float64 { return square(x[0]-0.3) + 2*square(x[1]+0.2) }
