package kriging

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var unbounded = math.Inf(-1)

func line(center, half float64) []Axis { return []Axis{{Center: center, Half: half, Floor: unbounded}} }

// sampled has n settings evenly over an axis, each with some independent replicates.
func sampled(axes []Axis, n, replicates int, draw func(x float64) float64) (rows []Row) {
	for i := range n {
		row := Row{X: []float64{axes[0].Center + axes[0].Half*(2*float64(i)/float64(n-1)-1)}}
		for range replicates {
			row.Y = append(row.Y, draw(row.X[0]))
		}
		rows = append(rows, row)
	}
	return rows
}

func TestDerivativesMatchDifferences(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	axes := []Axis{{Center: 3, Half: 2, Floor: 0}, {Levels: 3, Floor: unbounded}, {Half: 1, Floor: unbounded}}
	var rows []Row
	for i := range 24 {
		x := []float64{0.5 + 6*r.Float64(), float64(r.IntN(3)), 3 * r.NormFloat64()}
		rows = append(rows, Row{X: x, Y: []float64{x[0]*x[2] + r.NormFloat64(), x[0]*x[2] + r.ExpFloat64(), x[1]}, Group: i / 6})
	}
	p := Fit(rows, axes, Options{Local: true, Worse: 1}).parts[0].process
	s := slices.Clone(p.hyper)
	for i := range s {
		s[i] = 0.5*r.NormFloat64() - 0.3
	}
	p.rows[3].worse = 2
	work := newWorkspace(len(rows))
	_, slopes := p.misfit(s, true, work)
	for i, slope := range slopes {
		at := func(step float64) float64 {
			moved := slices.Clone(s)
			moved[i] += step
			misfit, _ := p.misfit(moved, false, work)
			return misfit
		}
		if want := (at(1e-4) - at(-1e-4)) / 2e-4; math.Abs(slope-want) > 1e-4*(1+math.Abs(want)) {
			t.Errorf("hyperparameter %d: derivative %.6g, difference %.6g", i, slope, want)
		}
	}
}

func TestPredictionsAreOfTheMeanWithHonestErrors(t *testing.T) {
	chance := func(x float64) float64 { return 1 / (1 + math.Exp(2+1.5*x)) }
	for _, c := range []struct {
		name   string
		family Family
		mean   func(x float64) float64
		draw   func(r *rand.Rand, x float64) float64
	}{
		{"normal", Normal, math.Sin, func(r *rand.Rand, x float64) float64 { return math.Sin(x) + 0.3*r.NormFloat64() }},
		{"skewed and growing", Normal, math.Exp, func(r *rand.Rand, x float64) float64 { return math.Exp(x) * r.ExpFloat64() }},
		{"0/1", Bernoulli, chance, func(r *rand.Rand, x float64) float64 { return math.Floor(r.Float64() + chance(x)) }},
		{"count", Poisson, math.Exp, func(r *rand.Rand, x float64) (n float64) {
			for wait := r.ExpFloat64(); wait < math.Exp(x); wait += r.ExpFloat64() {
				n++
			}
			return n
		}},
		{"rare cost", TwoPart, func(x float64) float64 { return x + 50*chance(x) },
			func(r *rand.Rand, x float64) float64 { return x + 50*math.Floor(r.Float64()+chance(x)) }},
	} {
		const seeds = 60
		covered, bias := 0, 0.0
		for seed := range uint64(seeds) {
			r := rand.New(rand.NewPCG(seed, 0))
			m := Fit(sampled(line(0, 2), 20, 10, func(x float64) float64 { return c.draw(r, x) }), line(0, 2), Options{Local: true, Worse: 1})
			if m.Family != c.family {
				t.Fatalf("%s is fitted as %s", c.name, m.Family)
			}
			site := m.At([]float64{0.3})
			bias += (site.Mean - c.mean(0.3)) / m.StdError(site) / seeds
			if m.Bound(site, -1.96) < c.mean(0.3) && c.mean(0.3) < m.Bound(site, 1.96) {
				covered++
			}
		}
		if covered < seeds*85/100 || math.Abs(bias) > 0.7 {
			t.Errorf("%s: %d of %d intervals cover, and the bias is %.2f standard errors", c.name, covered, seeds, bias)
		}
	}
}

func TestNoiseThatGrowsIsMeasured(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	m := Fit(sampled(line(0, 2), 30, 10, func(x float64) float64 { return math.Exp(x) * r.NormFloat64() }), line(0, 2), Options{})
	for _, x := range []float64{-1.5, 0, 1.5} {
		if ratio := m.NoiseSD([]float64{x}) / math.Exp(x); ratio < 0.8 || ratio > 1.25 {
			t.Errorf("at %g the sd is %.2f times the truth", x, ratio)
		}
	}
}

// Each stream adds a level of its own. The difference of two settings is then known far better than either.
func TestSharedStreamsSharpenDifferences(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	var rows []Row
	for group := 1; group <= 12; group++ {
		level := 3 * r.NormFloat64()
		for range 5 {
			x := 2*r.Float64() - 1
			rows = append(rows, Row{X: []float64{x}, Y: []float64{x*x + level + 0.1*r.NormFloat64()}, Group: group})
		}
	}
	m := Fit(rows, line(0, 1), Options{Local: true})
	middle, edge := m.At([]float64{0}), m.At([]float64{1})
	if difference := edge.Mean - middle.Mean; math.Abs(difference-1) > 0.15 || m.DifferenceVariance(edge, middle) > 0.01 || m.StdError(middle) < 0.4 || m.Correlation() < 0.99 {
		t.Errorf("difference %.3f with variance %.3g, level ± %.3g, correlation %.4f", difference, m.DifferenceVariance(edge, middle), m.StdError(middle), m.Correlation())
	}
}

func TestAPowerStraightensAPole(t *testing.T) {
	axes := []Axis{{Center: 3, Half: 2.8, Floor: 0}}
	m := Fit(sampled(axes, 8, 1, func(x float64) float64 { return square(math.Log(x)) }), axes, Options{Local: true})
	if got := m.Mean([]float64{0.5}); math.Abs(got-square(math.Log(0.5))) > 0.05 {
		t.Errorf("the fit gives %.3f at 0.5", got)
	}
}

func TestAConstantIsFitted(t *testing.T) {
	for _, value := range []float64{0, 7.5, -1e80} {
		m := Fit(sampled(line(0, 1), 5, 2, func(float64) float64 { return value }), line(0, 1), Options{Local: true, Worse: 1})
		if site := m.At([]float64{0.2}); !(math.Abs(site.Mean-value) <= 0.1+1e-9*math.Abs(value)) || math.IsNaN(m.StdError(site)) {
			t.Errorf("%g is fitted as %g", value, site.Mean)
		}
	}
}

// The noise grows with the mean, and the centre is well above the lowest runs.
func TestRefitsThatKeepTheHyperparametersKeepTheNoise(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(2, 0)), line(0, 1)
	rows := sampled(axes, 15, 8, func(x float64) float64 { return (1.1 + x) * (1 + 0.2*r.NormFloat64()) })
	m := Fit(rows, axes, Options{Local: true, Worse: 1})
	for range 6 {
		m = Fit(rows, axes, Options{Local: true, Worse: 1, Previous: m, Keep: true})
	}
	if sd := m.NoiseSD([]float64{0}); math.Abs(sd-0.22) > 0.06 {
		t.Errorf("the sd at the centre is %.3g, want 0.22", sd)
	}
}

// The earlier fit met batches whose streams shifted them by hundreds. These replicates scatter by 1, so theirs do not.
func TestReplicatesBoundTheLevelOfAStream(t *testing.T) {
	r, axes := rand.New(rand.NewPCG(5, 0)), line(0, 1)
	var shifted []Row
	for group := 1; group <= 5; group++ {
		level := 200 * r.NormFloat64()
		for _, row := range sampled(axes, 5, 1, func(x float64) float64 { return level + 10*x + r.NormFloat64() }) {
			shifted = append(shifted, Row{row.X, row.Y, group})
		}
	}
	o := Options{Local: true, Keep: true}
	if o.Previous = Fit(shifted, axes, o); o.Previous.NoiseSD([]float64{0}) < 50 {
		t.Fatal("the first fit has little noise, which tests nothing")
	}
	rows := sampled(axes, 9, 3, func(x float64) float64 { return 10*x + r.NormFloat64() })
	for i := range rows {
		rows[i].Group = 1 + i%3
	}
	if sd := Fit(rows, axes, o).NoiseSD([]float64{0}); sd > 5 {
		t.Errorf("the sd is %.3g, where it is truly 1", sd)
	}
}
