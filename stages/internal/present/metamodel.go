package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Metamodel is a stored fit or kriging model, rebuilt so that it can be evaluated. Its points are in natural units,
// with a qualitative factor's level by its index.
type Metamodel struct {
	Fit
	model        term.Model // without the terms that have no estimate
	coefficients view.Rows  // of those terms
	estimates    []float64
	covariance   []covariance
	leastDF      float64 // of any coefficient; they differ only under shared streams
	coding       spec.Region
	scale        transform.Transform
	kriged       *procedure.Kriged // in place of the terms, if it is no polynomial
	inStudy      []int             // see indices
}

// covariance is a term's with itself or with an earlier one.
type covariance struct {
	i, j  int
	value float64
}

// Rebuild makes a metamodel of a row of the table fit.
func Rebuild(s view.Stored, r view.Row) *Metamodel {
	f := &Metamodel{Fit: Fit{s, r}, scale: transform.Transform{Name: r.Text("transform"),
		Lambda: r.Number("lambda"), Scale: r.Number("scale"), Offset: r.Number("offset")}}
	coding := f.Own("coding")
	for _, name := range coding.Distinct("variable") {
		own := coding.Where("variable", name)
		variable := term.Variable{Name: name, Noise: own[0].Flag("noise")}
		if own[0].Text("level") != "" {
			variable.Levels = own.Distinct("level")
		}
		f.model.Variables = append(f.model.Variables, variable)
		f.coding.Center, f.coding.Half = append(f.coding.Center, own[0].Number("center")), append(f.coding.Half, own[0].Number("half"))
		f.coding.Log = append(f.coding.Log, s.Variable(name).Log)
	}
	index := map[string]int{}
	for _, c := range f.Own("coefficients") {
		if terms, _ := term.Parse(c.Text("term"), f.model.Variables); len(terms) == 1 && !c.Flag("block") && chart.Finite(c.Number("estimate")) {
			index[c.Text("term")] = len(f.coefficients)
			f.model.Terms, f.coefficients = append(f.model.Terms, terms[0]), append(f.coefficients, c)
		}
	}
	for _, c := range f.Own("covariance") {
		i, hasTerm := index[c.Text("term")]
		if j, hasOther := index[c.Text("other")]; hasTerm && hasOther {
			f.covariance = append(f.covariance, covariance{i, j, c.Number("covariance")})
		}
	}
	f.estimates, f.leastDF = f.coefficients.Numbers("estimate"), chart.Over(f.coefficients.Numbers("df")...).With(r.Number("df")).Low
	return f
}

func (f *Metamodel) title() string { return f.QuantityTitle(f.Text("quantity")) }

// scaleTitle names the scale of the coefficients and the residuals.
func (f *Metamodel) scaleTitle() string {
	if f.scale.Identity() {
		return f.title()
	}
	return f.scale.Of(f.Text("quantity"))
}

func (f *Metamodel) name(variable int) string { return f.model.Variables[variable].Name }

func (f *Metamodel) levels(variable int) []string { return f.model.Variables[variable].Levels }

// indices has each variable's place in the study, or -1 in a folder whose study does not match.
func (f *Metamodel) indices() []int {
	if f.inStudy == nil {
		f.inStudy = lists.Each(f.model.Variables, func(v term.Variable) int {
			return slices.IndexFunc(f.Study.Variables, func(declared spec.Variable) bool {
				return declared.Name == v.Name && slices.Equal(declared.Levels, v.Levels)
			})
		})
	}
	return f.inStudy
}

// setting gives a point of the study as one of the model.
func (f *Metamodel) setting(p spec.Point) []float64 {
	return lists.Each(f.indices(), func(index int) float64 { return p[index] })
}

func (f *Metamodel) coded(x []float64) []float64 {
	coded := slices.Clone(x)
	for v := range x {
		if f.levels(v) == nil {
			coded[v] = f.coding.Coded(v, x[v])
		}
	}
	return coded
}

func (f *Metamodel) linear(terms []float64) (z float64) {
	for j, value := range terms {
		z += value * f.estimates[j]
	}
	return z
}

// At is the prediction at x, in natural units.
func (f *Metamodel) At(x []float64) float64 {
	if f.IsKriging() {
		return f.scale.Invert(f.kriged.Mean(f.warped(x)))
	}
	return f.scale.Invert(f.linear(f.model.Row(f.coded(x))))
}

// mean is At, corrected for a transform's bias.
func (f *Metamodel) mean(x []float64) float64 {
	if f.IsKriging() || f.hasLink() {
		return f.At(x)
	}
	return f.scale.Mean(f.linear(f.model.Row(f.coded(x))), procedure.OrZero(f.Number("root_mse")))
}

// Interval is the fit's 95% interval at x, by Irizarry's equation 2; NaN if no covariance is stored.
func (f *Metamodel) Interval(x []float64) (low, high float64) {
	if f.IsKriging() {
		p := f.kriged.Predict(f.warped(x))
		return p.Low, p.High
	}
	z := f.estimate(x)
	half := regression.HalfWidth(z.StdError, z.DF)
	low, high = f.scale.Invert(z.Value-half), f.scale.Invert(z.Value+half)
	return min(low, high), max(low, high)
}

// estimate is a polynomial's value on its own scale.
func (f *Metamodel) estimate(x []float64) regression.Estimate {
	return f.combine(f.model.Row(f.coded(x)))
}

func (f *Metamodel) hasCovariance() bool { return f.covariance != nil || f.exact() && f.leastDF > 0 }

// combine estimates a weighted sum of the coefficients.
func (f *Metamodel) combine(terms []float64) regression.Estimate {
	variance := 0.0
	if !f.hasCovariance() {
		variance = math.NaN()
	}
	for _, c := range f.covariance {
		if variance += terms[c.i] * terms[c.j] * c.value; c.i != c.j {
			variance += terms[c.i] * terms[c.j] * c.value
		}
	}
	return regression.Estimate{Value: f.linear(terms), StdError: math.Sqrt(max(variance, 0)), DF: f.df()}
}

// df is that of the model's errors.
func (f *Metamodel) df() float64 {
	switch {
	case f.IsKriging():
		return f.kriged.ErrorDF
	case f.hasLink() && !chart.Finite(f.coefficients.Last().Number("df")): // the family fixes the variance
		return math.Inf(1)
	}
	return f.leastDF
}

// PointAt takes what settings it can from a named point, and the centre or the baseline for the rest.
func (f *Metamodel) PointAt(p result.Point) []float64 {
	x := make([]float64, len(f.model.Variables))
	for v := range x {
		x[v] = f.coding.Natural(v, 0)
		value, named := p.Get(f.name(v))
		if f.levels(v) != nil {
			x[v] = float64(max(slices.Index(f.levels(v), value.Level), 0))
		} else if named && value.Number.Known() {
			x[v] = float64(value.Number)
		}
	}
	return x
}

func with(x []float64, variable int, value float64) []float64 {
	x = slices.Clone(x)
	x[variable] = value
	return x
}

// read gives a variable's setting in a row of the runs or the residuals.
func (f *Metamodel) read(r view.Row, variable int) float64 {
	role := artifacts.Factor
	if f.model.Variables[variable].Noise {
		role = artifacts.Noise
	}
	value := r.Value(role, f.name(variable))
	if f.levels(variable) != nil {
		return float64(slices.Index(f.levels(variable), value.Level))
	}
	return float64(value.Number)
}

// spell names the settings of some variables.
func (f *Metamodel) spell(x []float64, variables ...int) string {
	var p result.Point
	for _, v := range variables {
		value := result.Value{Number: result.Number(x[v])}
		if f.levels(v) != nil {
			value.Level = f.levels(v)[int(x[v])]
		}
		p.Add(f.name(v), value)
	}
	return f.Point(p)
}

// ranked lists the variables that are in the model, those with the largest coefficients first.
func (f *Metamodel) ranked(wanted func(term.Variable) bool) []int {
	weight := make([]float64, len(f.model.Variables))
	if f.IsKriging() {
		weight = f.swings()
	}
	for j, t := range f.model.Terms {
		for _, p := range t {
			weight[p.Variable] += math.Abs(f.estimates[j])
		}
	}
	var variables []int
	for v, variable := range f.model.Variables {
		if weight[v] > 0 && wanted(variable) {
			variables = append(variables, v)
		}
	}
	slices.SortStableFunc(variables, func(a, b int) int { return cmp.Compare(float32(weight[b]), float32(weight[a])) })
	return variables
}

// LeadingFactors names the quantitative factors in the model, those with the largest coefficients first.
func (f *Metamodel) LeadingFactors() []string {
	return lists.Each(f.ranked(quantitativeFactor), f.name)
}

func quantitativeFactor(v term.Variable) bool { return !v.Qualitative() && !v.Noise }

// exact reports whether the fit's residuals are no more than rounding error.
func (f *Metamodel) exact() bool {
	size := chart.Over(f.estimates...)
	return f.Number("root_mse") <= 1e-11*max(-size.Low, size.High)
}
