package kriging

import (
	"math"
	"math/rand/v2"
	"testing"
)

// refitted fits twice, as a search does, since tails are judged against an earlier fit.
func refitted(rows []Row, axes []Axis) *Model {
	return Fit(rows, axes, Options{Local: true, Previous: Fit(rows, axes, Options{Local: true})})
}

// Lognormal noise has the mean e^(σ²/2) = 2.33, and the median 1.
func TestHeavyTailsSharpenTheShapeAndKeepTheMean(t *testing.T) {
	const seeds = 30
	var split, level, errors, plainErrors float64
	for seed := range uint64(seeds) {
		r, axes := rand.New(rand.NewPCG(seed, 0)), line(0, 1)
		rows := sampled(axes, 40, 3, func(x float64) float64 { return x + math.Exp(1.3*r.NormFloat64()) })
		miss := func(m *Model) float64 { return square(m.Mean([]float64{0.7}) - m.Mean([]float64{-0.7}) - 1.4) }
		m := refitted(rows, axes)
		if m.Family == HeavyTailed {
			split++
		}
		level, errors, plainErrors = level+m.Mean([]float64{0})/seeds, errors+miss(m), plainErrors+miss(Fit(rows, axes, Options{Local: true}))
	}
	if split < seeds/2 || math.Abs(level-2.33) > 0.3 || errors > 0.8*plainErrors {
		t.Errorf("%v of %d split, with the mean %.3g and squared errors %.3g against %.3g", split, seeds, level, errors, plainErrors)
	}
}

func TestLightTailsAndGrowingNoiseAreNotSplit(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	for name, draw := range map[string]func(x float64) float64{
		"normal":  func(x float64) float64 { return x + r.NormFloat64() },
		"growing": func(x float64) float64 { return math.Exp(2*x + r.NormFloat64()) },
	} {
		if m := refitted(sampled(axes, 40, 3, draw), axes); m.Family != Normal {
			t.Errorf("%s noise is fitted as %s", name, m.Family)
		}
	}
}

func TestAmountsWithLoudNoiseKeepTheirMean(t *testing.T) {
	const seeds = 20
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	for _, c := range []struct {
		family Family
		draw   func(x float64) float64
		mean   float64 // at 0.5
	}{
		{Gamma, func(x float64) float64 { return 1e15 * math.Exp(4*x) * r.ExpFloat64() }, 1e15 * math.Exp(2)},
		{Poisson, func(x float64) float64 { return math.Max(0, 2*x-1+r.NormFloat64()) }, 1 / math.Sqrt(2*math.Pi)},
		{Normal, func(x float64) float64 { return 10 + x + 0.2*r.NormFloat64() }, 10.5},
		{Normal, func(x float64) float64 { return 2*x + 0.5*r.NormFloat64() }, 1},
	} {
		ratio := 0.0
		for range seeds {
			m := Fit(sampled(axes, 30, 4, c.draw), axes, Options{Local: true, Worse: 1, Limited: true})
			if ratio += m.Mean([]float64{0.5}) / c.mean / seeds; m.Family != c.family {
				t.Errorf("%s is fitted as %s", c.family, m.Family)
			}
		}
		if math.Abs(ratio-1) > 0.1 {
			t.Errorf("%s: the fitted mean is %.3g times the true one", c.family, ratio)
		}
	}
}

func TestAnAmountWithoutNoiseLeavesTheLogarithmicLink(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	o := Options{Local: true, Worse: 1, Limited: true, Keep: true}
	if o.Previous = Fit(sampled(axes, 30, 4, func(float64) float64 { return r.ExpFloat64() }), axes, o); o.Previous.Family != Gamma {
		t.Fatalf("the first fit is %s, which tests nothing", o.Previous.Family)
	}
	m := Fit(sampled(axes, 15, 2, func(x float64) float64 { return square(x + 1) }), axes, o)
	if got := m.Mean([]float64{0.5}); m.Family != Normal || math.Abs(got-2.25) > 1e-3 {
		t.Errorf("the fit is %s, with a mean of %.5g for 2.25", m.Family, got)
	}
}

func TestAPlateauDoesNotDistortTheNoiseBesideIt(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	m := refitted(sampled(axes, 30, 6, func(x float64) float64 {
		if x < 0 {
			return 0
		}
		return x + r.NormFloat64()
	}), axes)
	for _, x := range []float64{0.3, 1} {
		if sd := m.NoiseSD([]float64{x}); sd < 0.6 || sd > 1.6 {
			t.Errorf("the sd at %v is %.3g, and truly 1", x, sd)
		}
	}
}

// A batch on one stream meets the event at all of its settings, or at none.
func TestAChanceEventIsSeenOnSharedStreams(t *testing.T) {
	var rows []Row
	for group := 1; group <= 12; group++ {
		center, jump := float64(group)/12, 100*float64(group%4/3)
		for _, offset := range []float64{-0.001, 0, 0.001} {
			rows = append(rows, Row{X: []float64{center + offset}, Y: []float64{center + offset + jump}, Group: group})
		}
	}
	if m := Fit(rows, line(0.5, 0.5), Options{}); m.Family != TwoPart {
		t.Errorf("the family is %s", m.Family)
	}
}

func TestAFitThatLeavesTheRangeOfTheRunsStrays(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	var rows []Row
	for group := 1; group <= 10; group++ {
		shared := r.ExpFloat64()
		for range 4 {
			x := 2*r.Float64() - 1
			rows = append(rows, Row{X: []float64{x}, Y: []float64{(1 + 5*x*x) * shared}, Group: group})
		}
	}
	p := Fit(rows, line(0, 1), Options{Local: true}).parts[0].process
	if p.strays() {
		t.Error("a sound fit strays")
	}
	if p.level -= 3 + p.scale; !p.strays() {
		t.Error("a negative mean of positive runs does not stray")
	}
}

// The fit starts from one that took a ripple for noise.
func TestRunsThatRepeatExactlyShowNoNoise(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	ripple := func(x float64) float64 { return x*x + 0.1*math.Sin(14*x) }
	noisy := Fit(sampled(axes, 30, 3, func(x float64) float64 { return x*x + 0.07*r.NormFloat64() }), axes, Options{Local: true})
	rows := sampled(axes, 25, 1, ripple)
	m := Fit(append(rows, rows[12]), axes, Options{Local: true, Previous: noisy})
	if x := []float64{0.13}; m.NoiseSD(x) > 1e-3 || math.Abs(m.Mean(x)-ripple(x[0])) > 0.01 {
		t.Errorf("the sd is %.3g, and the mean %.3g for %.3g", m.NoiseSD(x), m.Mean(x), ripple(x[0]))
	}
}

func TestAFarWorseRunAtTheCentreIsNotPassedOver(t *testing.T) {
	r, gentle := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	rows := sampled(gentle, 8, 1, func(x float64) float64 { return -x + 0.01*r.NormFloat64() })
	o := Options{Local: true, Worse: 1}
	o.Previous = Fit(rows, gentle, o)
	m := Fit(append(rows, Row{X: []float64{3}, Y: []float64{4000}}), line(3, 2), o)
	if got := m.Mean([]float64{3}); got < 1 {
		t.Errorf("a run gave 4000 where the fit has %.3g, which is better than the other runs", got)
	}
}

// The fit starts from one whose runs were all but 0, and met no noise.
func TestNoiseIsFoundAfterAQuietStart(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(1, 0)), line(0, 1)
	quiet := Fit(sampled(axes, 20, 1, func(x float64) float64 { return 1e-9 * math.Exp(x) }), axes, Options{Local: true})
	m := Fit(sampled(axes, 40, 1, func(x float64) float64 { return 1 - x*x + 0.1*r.NormFloat64() }), axes, Options{Local: true, Previous: quiet})
	if sd := m.NoiseSD([]float64{0}); sd < 0.05 || sd > 0.2 {
		t.Errorf("the sd is %.3g, and truly 0.1", sd)
	}
}
