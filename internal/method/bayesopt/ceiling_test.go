package bayesopt

import (
	"math"
	"math/rand/v2"
	"testing"
)

// searchSquare explores ±1 in two factors.
func searchSquare(t *testing.T, seed uint64, lab *bench) *Answer {
	p := cube(2, 1)
	p.Explore, p.Budget, p.Streams, p.Seed = true, 120, Independent, seed
	a, err := Search(p, lab, nil)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestValuesOffTheScaleDoNotHideTheOptimum(t *testing.T) {
	for name, mean := range map[string]func(x []float64) float64{
		"penalty": func(x []float64) float64 { return bowl(x) + 1e6*math.Max(x[0]-0.45, 0) },
		"decades": func(x []float64) float64 { return math.Exp(12 * bowl(x)) },
	} {
		for seed := range uint64(3) {
			a := searchSquare(t, seed, noisy(mean, 0.01))
			if x := a.Box.Center; bowl(x) > 0.005 || math.IsNaN(a.Ceiling) || math.Abs(a.Models[0].Mean(x)-mean(x)) > 0.03 {
				t.Errorf("%s, seed %d: at %.3g the fit is %.3g, under a ceiling of %.3g", name, seed, x, a.Models[0].Mean(x), a.Ceiling)
			}
		}
	}
}

func TestARareLargeCostIsNeverDrawnIn(t *testing.T) {
	for seed := range uint64(3) {
		a := searchSquare(t, seed, &bench{streams: 1000 * seed, outputs: func(x []float64, stream *rand.Rand) []float64 {
			return []float64{bowl(x) + 1e6*math.Floor(stream.Float64()+0.1)}
		}})
		if !math.IsNaN(a.Ceiling) {
			t.Errorf("seed %d: there is a ceiling of %.3g", seed, a.Ceiling)
		}
	}
}

func TestTheCeilingGoesOnceAGoodSettingPassesIt(t *testing.T) {
	lab := &bench{}
	s := newSearcher(cube(1, 1), lab, nil)
	s.ceiling = &ceiling{}
	after := func(x float64, y ...float64) float64 {
		s.observations = append(s.observations, Observation{X: []float64{x}, Y: [][]float64{y}})
		if err := s.watchCeiling(0); err != nil {
			t.Fatal(err)
		}
		return s.observations[len(s.observations)-1].Y[0][0]
	}
	for i, y := range []float64{10, 11, 12} { // the base is 12, and the spread 2
		after(float64(i), y)
	}
	if once, twice := after(9, 1e4), after(9, 1e4); once != 1e4 || !math.IsNaN(twice) {
		t.Errorf("one run off the scale is fitted as %v, and two as %v", once, twice)
	}
	// The ceiling is at 14, and 34 is 10 spreads above it: 14 + 2 · 0.5 ln(1 + 10/0.5).
	wantNear(t, []float64{after(5, 34), after(0, 1e4), s.observations[3].Y[0][0]}, 1e-9, 14+math.Log(21), 1e4, 1e4)
	if !lab.decided("off_the_scale") || !lab.decided("off_by_chance") {
		t.Errorf("the decisions are %v", lab.decisions)
	}
}

func TestAnOptimumOnThePenaltysEdgeIsFoundOrDoubted(t *testing.T) {
	for seed := range uint64(8) {
		a := searchSquare(t, seed, noisy(func(x []float64) float64 { return bowl(x) + 1e9*math.Max(x[0]-0.1, 0) }, 0.01))
		if x := a.Box.Center; x[0] > 0.1 || bowl(x) > 0.17 || bowl(x) > 0.053 && !a.Unsettled { // from 0.17 at the start to 0.04
			t.Errorf("seed %d ends at %.3g, and unsettled is %v", seed, x, a.Unsettled)
		}
	}
}

// The first runs span 2 in cost, and the constraint is met from 300.
func TestADearConstraintIsStillMet(t *testing.T) {
	p := cube(1, 1000)
	p.Budget, p.Streams, p.Fraction = 150, Independent, [][]float64{{-1}, {1}}
	p.Worse, p.Constraints = []float64{1, 1}, []Constraint{{Excess: func(_, means []float64) float64 { return means[1] }, MostMargin: math.Inf(1)}}
	a, err := Search(p, &bench{outputs: func(x []float64, stream *rand.Rand) []float64 {
		return []float64{x[0] + 0.1*stream.NormFloat64(), 300 - x[0] + 0.1*stream.NormFloat64()}
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, a.Box.Center, 1, 300)
}
