package bayesopt

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// surrogate is a model of each output over one region.
type surrogate struct {
	*searcher
	on      int // observations
	models  []*kriging.Model
	margins []float64 // by constraint: what is added to its excess, for safety
	slack   []float64 // and the excess that is rounding error
}

// usable reports whether every output has a value to fit.
func (s *searcher) usable() bool {
	for output := range s.Worse {
		if len(rowsOf(s.observations, output)) == 0 {
			return false
		}
	}
	return true
}

// rowsOf gathers an output's values. A setting at which some runs failed leaves its group.
func rowsOf(observations []Observation, output int) (rows []kriging.Row) {
	for _, o := range observations {
		row := kriging.Row{X: o.X, Y: o.Y[output], Group: o.Group}
		if slices.ContainsFunc(row.Y, math.IsNaN) {
			row.Y, row.Group = robust.Present(row.Y), 0
		}
		if len(row.Y) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// Fit models one output about a box. It is nil if the output has no value.
func (p *Problem) Fit(observations []Observation, output int, box search.Box, o kriging.Options) *kriging.Model {
	axes := make([]kriging.Axis, len(p.Factors))
	for j, f := range p.Factors {
		axes[j] = kriging.Axis{Center: box.Center[j], Half: box.Half[j], Levels: f.Levels, Floor: f.Floor}
	}
	o.Limited = p.Limited != nil && p.Limited[output]
	if rows := rowsOf(observations, output); len(rows) > 0 {
		return kriging.Fit(rows, axes, o)
	}
	return nil
}

// fit models each output about a box, starting from earlier models if there are any.
func (s *searcher) fit(box search.Box, previous []*kriging.Model, o kriging.Options) *surrogate {
	fit := &surrogate{searcher: s, on: len(s.observations), margins: make([]float64, len(s.Constraints)), slack: make([]float64, len(s.Constraints))}
	for output, worse := range s.Worse {
		if o.Worse = worse; previous != nil {
			o.Previous = previous[output]
		}
		fit.models = append(fit.models, s.Fit(s.observations, output, box, o))
	}
	return fit
}

func (f *surrogate) means(x []float64) []float64 {
	return lists.Each(f.models, func(m *kriging.Model) float64 { return m.Mean(x) })
}

// point is a setting with what each model knows of it.
type point struct {
	x     []float64
	sites []*kriging.Site
	means []float64
}

func (f *surrogate) at(x []float64) *point {
	p := &point{x: x}
	for _, m := range f.models {
		site := m.At(x)
		p.sites, p.means = append(p.sites, site), append(p.means, site.Mean)
	}
	return p
}

// linearise gives a function's secant slope in each output's mean, over one standard error either way, and
// the loss that it can expect for each unit of variance in that mean, where it bends as it does at a target.
func (f *surrogate) linearise(fn Function, p *point) (slopes, bends []float64) {
	here := fn(p.x, p.means)
	for output, m := range f.models {
		step, means := m.StdError(p.sites[output])+float64(leastStep*math.Abs(p.means[output]))+tiny, slices.Clone(p.means)
		means[output] += step
		above := fn(p.x, means)
		means[output] = p.means[output] - step
		below := fn(p.x, means)
		bend := (above + below - 2*here) / 2
		if bend < leastStep*math.Abs(here) {
			bend = 0
		}
		slopes, bends = append(slopes, orZero((above-below)/(2*step))), append(bends, orZero(bend/square(step)))
	}
	return slopes, bends
}

const (
	leastStep = 1e-9 // as a share of a value; a smaller change may be lost to rounding
	tiny      = 1e-150
)

func orZero(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// doubt is how much worse a function is where each mean is z standard errors off, taking their errors as independent.
// For a negative z it is how much better, and negative.
func (f *surrogate) doubt(fn Function, p *point, z float64) float64 {
	here, squares := fn(p.x, p.means), 0.0
	for output, m := range f.models {
		most, means := 0.0, slices.Clone(p.means)
		for _, side := range []float64{-z, z} {
			means[output] = m.Bound(p.sites[output], side)
			most = math.Max(most, math.Copysign(1, z)*orZero(fn(p.x, means)-here))
		}
		squares += square(most)
	}
	return math.Copysign(math.Sqrt(squares), z)
}

// differenceError is the standard error of a weighted sum of the means at a, less the same at b.
func (f *surrogate) differenceError(weights []float64, a, b *point) float64 {
	variance := 0.0
	for output, m := range f.models {
		if weights[output] != 0 {
			variance += float64(square(weights[output]) * m.DifferenceVariance(a.sites[output], b.sites[output]))
		}
	}
	return math.Sqrt(variance)
}

// noise is the sd that one run's noise gives a weighted sum of the outputs.
func (f *surrogate) noise(weights []float64, p *point) float64 {
	variance := 0.0
	for output, m := range f.models {
		variance += float64(square(weights[output]) * m.NoiseCovariance(p.sites[output], p.sites[output]))
	}
	return math.Sqrt(variance)
}

// setMargins takes each constraint's margin from the doubt at one setting.
func (f *surrogate) setMargins(p *point) {
	z := f.Safety
	if f.room() > 0 && !f.halted { // a margin that is full from the start would keep the search from the limit
		z *= f.Rules.FirstSafety + (1-f.Rules.FirstSafety)*float64(f.made)/float64(f.Budget)
	}
	for i, c := range f.Constraints {
		f.margins[i] = math.Min(f.doubt(c.Excess, p, z), c.MostMargin)
		f.slack[i] = f.Rules.ConstraintSlack * (math.Abs(f.margins[i]) + f.doubt(c.Excess, p, 1))
		if c.Leeway > 0 {
			f.slack[i] += f.doubt(c.Excess, p, c.Leeway)
		}
		for _, mean := range p.means {
			f.slack[i] += float64(leastStep * math.Abs(mean))
		}
	}
}

// rating ranks a setting: by how far it breaks the constraints, and then by its cost.
type rating struct{ excess, cost float64 }

func (r rating) beats(other rating) bool {
	if r.excess != other.excess {
		return r.excess < other.excess
	}
	return r.cost < other.cost
}

var worst = rating{math.Inf(1), math.Inf(1)}

func (f *surrogate) rateMeans(x, means []float64) rating {
	r := rating{cost: f.Cost(x, means)}
	for i, c := range f.Constraints {
		r.excess += math.Max(c.Excess(x, means)+f.margins[i]-f.slack[i], 0)
	}
	if math.IsNaN(r.excess) || math.IsNaN(r.cost) {
		return worst
	}
	return r
}

// rateSafely takes each margin from the doubt at the setting itself, so that one far from the runs is not trusted to be feasible.
func (f *surrogate) rateSafely(p *point) rating {
	own := *f
	own.margins, own.slack = slices.Clone(f.margins), slices.Clone(f.slack)
	own.setMargins(p)
	return own.rateMeans(p.x, p.means)
}

func (f *surrogate) rate(x []float64) rating { return f.rateMeans(x, f.means(x)) }

// observedMeans has NaN for an output whose every run failed.
func observedMeans(o Observation) []float64 {
	return lists.Each(o.Y, func(y []float64) float64 {
		mean, _ := robust.Moments(robust.Present(y))
		return mean
	})
}

// rateObserved rates a setting by its own runs alone.
func (s *searcher) rateObserved(o Observation) rating { return s.rateBare(o.X, observedMeans(o)) }

// rateBare takes no margins.
func (s *searcher) rateBare(x, means []float64) rating {
	none := make([]float64, len(s.Constraints))
	return (&surrogate{searcher: s, margins: none, slack: none}).rateMeans(x, means)
}

func failed(o Observation) bool { return len(robust.Present(o.Y[0])) == 0 }

// barred reports whether the runs nearest to a setting failed. One failure alone may be chance.
func (s *searcher) barred(x []float64, box search.Box) bool {
	if !slices.ContainsFunc(s.observations, failed) {
		return false
	}
	toSuccess, failures := math.Inf(1), 0
	for _, o := range s.observations {
		if !failed(o) {
			toSuccess = math.Min(toSuccess, s.distance(x, o.X, box))
		}
	}
	for _, o := range s.observations {
		if failed(o) && s.distance(x, o.X, box) < toSuccess {
			failures += len(o.Y[0])
		}
	}
	return failures >= 2
}

// distance is Euclidean in a box's coded units, with 2 between levels.
func (s *searcher) distance(a, b []float64, box search.Box) float64 {
	sum := 0.0
	for j, f := range s.Factors {
		if box.Half[j] > 0 {
			sum += square((a[j] - b[j]) / box.Half[j])
		} else if f.Levels > 0 && a[j] != b[j] {
			sum += 4
		}
	}
	return math.Sqrt(sum)
}

func (s *searcher) sameLevels(a, b []float64) bool {
	for j, f := range s.Factors {
		if f.Levels > 0 && a[j] != b[j] {
			return false
		}
	}
	return true
}

// expectedImprovement is E max(0, gain + sd·Z), and slope its derivative by the variance.
func expectedImprovement(gain, sd float64) (improvement, slope float64) {
	if !(sd > 0) {
		return math.Max(gain, 0), 0
	}
	z := gain / sd
	density := portable.Exp(-square(z)/2) / math.Sqrt(2*math.Pi)
	if z < -2.3 { // the sum below would cancel; this is the first convergent of Mills's ratio
		return sd * density / (square(z) + 2), density / (2 * sd)
	}
	return float64(gain*normalShare(z)) + float64(sd*density), density / (2 * sd)
}

// normalShare is Φ(z) to 2·10⁻⁴, by Page's (1977) logistic form.
func normalShare(z float64) float64 {
	return 1 / (1 + portable.Exp(-2*math.Sqrt(2/math.Pi)*z*(1+float64(0.044715*square(z)))))
}
