package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/fault"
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

// Use says how a kind of procedure reads its model.
type Use struct {
	Base result.Point // where a variable is unless a point sets it; the centre for one that is not named
	// Local says that the model was made for its own region, as a search's is, and not for all its runs.
	Local bool
	// Lacking says that the runs contradict the model.
	Lacking bool
}

// localReach is how far a search's model is trusted, in half-widths of its last region.
const localReach = 2

// Predictor makes a [view.Predictor] of the final model of a quantity: by default the response, or else what was fitted last.
func Predictor(s view.Stored, quantity string, use Use) (view.Predictor, error) {
	stored := slices.Concat(s.Rows("fit"), s.Rows("kriging_models")).Distinct("quantity")
	switch own := s.Procedure.Response.Name; {
	case len(stored) == 0:
		return view.Predictor{}, fault.Inputf("%s stored no model to predict from. Fit one to its runs, in an experiment with include.", s.Procedure.Address())
	case quantity != "":
	case slices.Contains(stored, own):
		quantity = own
	default:
		quantity = stored[len(stored)-1]
	}
	f, err := Final(s, quantity)
	if f == nil {
		return view.Predictor{}, cmp.Or(err, fault.Inputf("%s has no model of %.80q. %s", s.Procedure.Address(), quantity, fault.Suggest(quantity, stored)))
	}
	p, err := f.predictor(use)
	if err != nil {
		return view.Predictor{}, err
	}
	return view.Predictor{Quantity: p.Text("quantity"), Variables: p.variables, Base: p.base, At: p.forecast,
		Corrected: !p.scale.Identity() && !p.IsKriging() && !p.hasLink() && !p.choseLogarithm()}, nil
}

// predictor is a model with what it takes to say how far each prediction can be trusted.
type predictor struct {
	*Metamodel
	Use
	task      procedure.Task
	variables []int
	base      spec.Point
	runs      [][]float64
	extent    []chart.Range
	ties      []storedTie
	aliased   *regression.Fit // of all the terms, if some have no estimate
	unsigned  bool            // whether no run's value is below 0
}

func (f *Metamodel) predictor(use Use) (*predictor, error) {
	p := &predictor{Metamodel: f, Use: use, task: procedure.Task{Study: f.Study, Procedure: f.Procedure}, variables: f.indices(),
		base: PointOf(f.Stored, use.Base)} // a search's quadratic is at the best levels, and does not read them
	for v, x := range p.PointAt(p.Base) {
		index := p.variables[v]
		if index < 0 {
			return nil, fault.Failuref("The stored fit of %s does not match the stored study in %q. Run the study again.", p.Procedure.Address(), p.name(v))
		}
		if math.IsNaN(p.base[index]) {
			p.base[index] = x
		}
	}
	rows := p.fitted()
	p.unsigned = len(rows) > 0 && !p.isStatistic() && slices.Min(rows.Numbers("value")) >= 0
	if len(rows) == 0 {
		rows = p.Runs()
	}
	p.runs = lists.Each(rows, p.readAll)
	for v := range p.variables {
		p.extent = append(p.extent, chart.Over(lists.Each(p.runs, func(x []float64) float64 { return x[v] })...))
	}
	p.ties, p.aliased = p.storedTies(), p.aliasedFit()
	return p, nil
}

// PointOf takes what settings it can from a named point, and leaves the rest where the procedure holds them.
func PointOf(s view.Stored, named result.Point) spec.Point {
	p := procedure.Task{Study: s.Study, Procedure: s.Procedure}.HeldPoint()
	for index, v := range s.Study.Variables {
		if value, isNamed := named.Get(v.Name); isNamed && v.Qualitative() {
			p[index] = float64(max(slices.Index(v.Levels, value.Level), 0))
		} else if isNamed && value.Number.Known() {
			p[index] = float64(value.Number)
		}
	}
	return p
}

// isStatistic reports whether the model is of something other than a response.
func (f *Metamodel) isStatistic() bool {
	return !slices.ContainsFunc(f.Study.Responses, func(r spec.Response) bool { return r.Name == f.Text("quantity") })
}

func (f *Metamodel) hasLink() bool {
	return f.Procedure.Experiment != nil && f.Procedure.Experiment.Family != ""
}

// choseLogarithm reports whether a search took a scale that the study did not ask for, and so answers with the mean.
func (p *predictor) choseLogarithm() bool {
	return p.Local && p.Text("quantity") == p.Procedure.Response.Name && p.Procedure.Response.Transform.Name == ""
}

func (p *predictor) predict(x []float64) transform.Prediction {
	switch {
	case p.IsKriging():
		return p.kriged.Predict(p.warped(x))
	case p.hasLink():
		return p.scale.FromLink(p.estimate(x))
	}
	at := p.scale.Back(p.estimate(x), p.Number("root_mse"), p.Number("df"))
	if p.choseLogarithm() {
		at.Value, at.Low, at.High = at.Mean, at.MeanLow, at.MeanHigh
	}
	return at
}

func (p *predictor) forecast(point spec.Point) view.Forecast {
	x, far := p.setting(point), false
	var f view.Forecast
	for v, u := range p.coded(x) {
		if p.levels(v) == nil {
			slack := 1e-9 * max(math.Abs(p.extent[v].Low), math.Abs(p.extent[v].High))
			f.Outside = f.Outside || !(x[v] >= p.extent[v].Low-slack && x[v] <= p.extent[v].High+slack)
			far = far || math.Abs(u) > localReach && !p.model.Variables[v].Noise
		} else if !slices.ContainsFunc(p.runs, func(run []float64) bool { return run[v] == x[v] }) {
			return withheld()
		}
	}
	if slices.ContainsFunc(p.ties, func(t storedTie) bool { return math.Abs(t.miss(x)) > t.slack }) {
		return withheld()
	}
	f.Prediction = procedure.ReportPrediction(nil, p.predict(x))
	_, breach := p.task.FirstBreach(point)
	switch {
	case p.Local && far:
		f.Doubt = result.FarFromBest
	case p.unsigned && float64(f.Value) < -1e-9*float64(f.High-f.Low)-1e-12:
		f.Doubt = result.Impossible
	case p.aliased != nil && !p.aliased.Estimable(p.coded(x)):
		f.Doubt = result.Aliased
	case p.Lacking:
		f.Doubt = result.LackOfFit
	case breach != "":
		f.Doubt = result.NotAllowed
	}
	return f
}

func withheld() view.Forecast {
	none := result.None()
	return view.Forecast{Outside: true, Prediction: result.Prediction{Value: none, Low: none, High: none, StdError: none,
		Mean: none, MeanLow: none, MeanHigh: none, Doubt: result.NeverRun}}
}

// storedTie is a linear equation that every run meets, to within slack.
type storedTie struct {
	weights      []float64 // by variable
	value, slack float64
}

func (t storedTie) miss(x []float64) float64 {
	sum := -t.value
	for v, weight := range t.weights {
		sum += weight * x[v]
	}
	return sum
}

func (p *predictor) storedTies() (ties []storedTie) {
	const rounding = 1e-6 // of the size of the terms
	last := math.NaN()
	for _, r := range p.Own("ties") {
		if r.Number("tie") != last {
			last, ties = r.Number("tie"), append(ties, storedTie{weights: make([]float64, len(p.variables)), value: r.Number("value")})
		}
		if v := slices.IndexFunc(p.model.Variables, func(v term.Variable) bool { return v.Name == r.Text("variable") }); v >= 0 {
			t := &ties[len(ties)-1]
			t.weights[v] = r.Number("weight")
			t.slack += rounding * math.Abs(t.weights[v]) * max(math.Abs(p.extent[v].Low), math.Abs(p.extent[v].High))
		}
	}
	for i, t := range ties {
		misses := chart.Over(lists.Each(p.runs, t.miss)...).With(0)
		ties[i].slack += max(-misses.Low, misses.High)
	}
	return ties
}

// aliasedFit fits all the terms to nothing at the runs, which shows where the runs can estimate the model.
func (p *predictor) aliasedFit() *regression.Fit {
	if p.IsKriging() { // the stored coefficients are those of its expansion
		return nil
	}
	whole := term.Model{Variables: p.model.Variables}
	for _, c := range p.Own("coefficients") {
		if terms, _ := term.Parse(c.Text("term"), whole.Variables); len(terms) == 1 && !c.Flag("block") {
			whole.Terms = append(whole.Terms, terms[0])
		}
	}
	if len(whole.Terms) == len(p.model.Terms) || len(p.fitted()) == 0 {
		return nil
	}
	return regression.New(whole, regression.Data{X: lists.Each(p.runs, p.coded), Y: make([]float64, len(p.runs))})
}
