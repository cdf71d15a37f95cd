package kriging

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestARestoredModelHasTheSameBits(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	axes := []Axis{{Center: 3, Half: 1, Floor: 0}, {Levels: 3, Floor: unbounded}}
	event := func(x float64) float64 { return math.Floor(r.Float64() + x/8) }
	for family, draw := range map[Family]func(float64) float64{
		Normal:    func(x float64) float64 { return math.Exp(2*x) + r.NormFloat64() },
		Bernoulli: event,
		Poisson:   func(x float64) float64 { return event(x) + event(x) + event(x) },
		Gamma:     func(x float64) float64 { return 1e12 * x * r.ExpFloat64() },
		TwoPart:   func(x float64) float64 { return x + 90*event(x) },
	} {
		var rows []Row
		for i := range 24 {
			x := 0.5 + 6*r.Float64()
			rows = append(rows, Row{X: []float64{x, float64(i % 3)}, Y: []float64{draw(x), draw(x), draw(x)}, Group: i / 6})
		}
		m := Fit(rows, axes, Options{Local: true, Worse: 1, Limited: family == Gamma})
		m = Fit(rows, axes, Options{Local: true, Worse: 1, Limited: family == Gamma, Previous: m})
		state := m.State()
		again, err := Restore(state)
		if err != nil || m.Family != family {
			t.Fatalf("%s is fitted as %s: %v", family, m.Family, err)
		}
		figures := func(m *Model) [5]float64 {
			x := []float64{4.4, 2}
			low, high := m.Interval(m.At(x), 2)
			return [5]float64{m.Mean(x), low, high, m.NoiseSD(x), m.DF()}
		}
		if figures(m) != figures(again) {
			t.Errorf("%s: %v, but restored %v", family, figures(m), figures(again))
		}
		state.Parameters = state.Parameters[1:]
		if _, err := Restore(state); err == nil {
			t.Errorf("%s: a state that lacks a parameter was restored", family)
		}
	}
}

// The output is 10 at the centre, as at a binding limit, and falls to 0 elsewhere.
func TestTheIntervalAtTheCentreHasNoMisfit(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(4, 0)), line(0, 1)
	m := Fit(sampled(line(-4, 6), 40, 3, func(x float64) float64 { return 10 + x + 0.01*r.NormFloat64() }), axes, Options{Local: true, Worse: 1})
	site := m.At([]float64{0})
	if low, high := m.Interval(site, 2); math.Abs((high-low)/4/m.StdError(site)-1) > 1e-6 || low > 10 || high < 10 {
		t.Errorf("the interval is %.5g to %.5g, with a standard error of %.2g", low, high, m.StdError(site))
	}
}
