// Package kriging is stochastic kriging (Ankenman, Nelson and Staum 2010): a Gaussian process for the
// mean of a simulator's output, fitted to the means of replicates.
//
//	y(x, stream) = quadratic(x) + δ(x) + level(stream) + σ(x) (shared(x, stream) + own)
//
// δ is a smooth departure from the quadratic. The noise's log variance changes over the region, and the
// replicates' scatter counts towards it, as in hetGP (Binois, Gramacy and Ludkovski 2018). Runs on one
// stream share a part of the noise that is itself a smooth function of x (Pearce, Poloczek and Branke 2022).
// A 0/1 output, a count, a rare large cost and heavy tails each have their own form. No transform is fitted,
// so a prediction is always of the mean.
//
// Results have the same bits on every platform.
package kriging

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
)

// Row is the replicates of one setting.
type Row struct {
	X, Y []float64
	// Rows of one Group above 0 have as many replicates, and the i-th of each ran on the same stream.
	Group int
}

// Axis says how a factor is coded.
type Axis struct {
	Center, Half float64 // the region of interest; Half is 0 for a factor that is held or qualitative
	Levels       int     // of a qualitative factor, whose setting is the index of a level
	// Floor is a value that every setting is above, or -Inf. With one, the factor may be fitted by a power
	// of its distance from it, or by the logarithm (Box and Tidwell 1962).
	Floor float64
}

// Options adapt a fit to its use. The zero value fits all the rows alike, from the priors.
type Options struct {
	Previous *Model // an earlier fit, whose hyperparameters are a start
	Keep     bool   // keep those hyperparameters, in place of tuning them
	// Local trusts the model only about the region, so that a remote row counts for less.
	Local bool
	// Worse is +1 if high values are of no interest, -1 if low ones are, or 0. A row that is far worse
	// than the others, and by more than noise explains, then need not be fitted closely.
	Worse float64
	// Rows and TuningRows, unless 0, replace the most rows in the fit and in the choice of its hyperparameters.
	Rows, TuningRows int
	// Limited says that the output's level matters as much as its shape, as under a limit. Amounts then get a logarithmic link.
	Limited bool

	even bool // fit only a quadratic, with even noise
}

// Family is the likelihood of an output.
type Family string

// The families.
const (
	Normal    Family = "normal"
	Bernoulli Family = "bernoulli"
	Poisson   Family = "poisson"
	// Gamma is for a positive output whose noise is in proportion to its mean, such as a wait or a sample variance.
	Gamma Family = "gamma"
	// TwoPart is a normal bulk plus a jump of fixed size that happens with some probability.
	TwoPart Family = "two_part"
	// HeavyTailed is a normal bulk plus the outliers' excess, each with its own process.
	HeavyTailed Family = "heavy_tailed"
)

// Model is a fit of one output's mean.
type Model struct {
	Family Family
	parts  []part
}

// part is one term of the mean: weight · link⁻¹(process).
type part struct {
	*process
	weight float64
}

// Fit fits a model to at least one row. Beyond mostRows, it leaves out those farthest from the region.
func Fit(rows []Row, axes []Axis, o Options) *Model {
	family := familyOf(rows)
	rows = nearestFirst(rows, axes)
	rows = rows[:min(len(rows), cmp.Or(o.Rows, mostRows))]
	m := &Model{Family: family}
	add := func(rows []Row, l link, weight float64) {
		var previous *process
		if o.Previous != nil && o.Previous.Family == m.Family {
			previous = o.Previous.parts[len(m.parts)].process
		}
		p := fitProcess(rows, axes, l, previous, o)
		if previous != nil && (p.strays() || p.ignoresCentre()) {
			p = fitProcess(rows, axes, l, nil, o)
		}
		if p.strays() {
			p = fitProcess(lists.Each(rows, func(r Row) Row { return Row{X: r.X, Y: r.Y} }), axes, l, nil, o)
		}
		if plain := o; p.ignoresCentre() {
			plain.Worse = 0
			p = fitProcess(rows, axes, l, nil, plain)
		}
		m.parts = append(m.parts, part{p, weight})
	}
	if family == Normal {
		if bulk, events, jump, ok := splitJumps(rows, axes); ok {
			m.Family = TwoPart
			add(bulk, identity, 1)
			add(events, logit, jump)
			return m
		}
	}
	if plain := o; family == Normal && o.Limited {
		earlier := o.Previous
		if plain.Limited = false; earlier == nil {
			earlier = Fit(rows, axes, plain)
		}
		if m.Family = familyOfAmounts(rows, axes, earlier); m.Family != Normal {
			scaled, unit := inTypicalUnits(rows, m.Family, o.Previous)
			add(scaled, links[m.Family][0], unit)
			return m
		} else if o.Previous == nil {
			return earlier
		}
	}
	if family == Normal && o.Local && o.Previous != nil {
		if bulk, tails, ok := splitTails(rows, o.Previous); ok {
			m.Family = HeavyTailed
			add(bulk, identity, 1)
			o.Worse, o.even = 0, true
			add(tails, identity, 1)
			return m
		}
	}
	add(rows, links[family][0], 1)
	return m
}

func nearestFirst(rows []Row, axes []Axis) []Row {
	center := centerOf(axes)
	distances, order := make([]float64, len(rows)), make([]int, len(rows))
	for i, r := range rows {
		distances[i], order[i] = squaredDistance(r.X, center, axes), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return lists.Each(order, func(i int) Row { return rows[i] })
}

func centerOf(axes []Axis) []float64 {
	return lists.Each(axes, func(a Axis) float64 { return a.Center })
}

// squaredDistance is in coded units, with 1 for each change of level.
func squaredDistance(a, b []float64, axes []Axis) (sum float64) {
	for j, axis := range axes {
		if axis.Half > 0 {
			sum += square((a[j] - b[j]) / axis.Half)
		} else if axis.Levels > 0 && a[j] != b[j] {
			sum++
		}
	}
	return sum
}

// Mean predicts the output's mean at x.
func (m *Model) Mean(x []float64) (mean float64) {
	for _, p := range m.parts {
		mean += float64(p.weight * p.link.inverse(p.latent(x)))
	}
	return mean
}

// NoiseSD is the sd of one run at x.
func (m *Model) NoiseSD(x []float64) float64 {
	site := m.At(x)
	return math.Sqrt(m.NoiseCovariance(site, site))
}

// Correlation is that of two runs on one stream, a half-width apart. It is 0 if no runs have shared one.
func (m *Model) Correlation() float64 {
	n := m.parts[0].noise
	return (n.level + n.sharing(1)) / (n.level + n.shared + n.own)
}

// Power is the one by which a factor with a floor is fitted: 1 for the factor itself, and 0 for its logarithm.
func (m *Model) Power(factor int) float64 { return m.parts[0].coding.power[factor] }

// DF is a rough count of the degrees of freedom left for the noise: half the rows, and all their replicates.
func (m *Model) DF() (df float64) {
	for _, r := range m.parts[0].rows {
		df += float64(len(r.Y)) - 0.5
	}
	return math.Max(df, 1)
}

// Rows is how many rows the fit rests on.
func (m *Model) Rows() int { return len(m.parts[0].rows) }

func square(x float64) float64 { return float64(x * x) }

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}
