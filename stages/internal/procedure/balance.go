package procedure

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/pareto"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/transform"
)

// Forecast is a prediction of each of a procedure's responses at one point.
type Forecast struct {
	Point       spec.Point
	Predictions []transform.Prediction
	NoiseSDs    []float64 // of one run, if the fits know them; a few replicates can look far steadier than they are
}

// CheckDesires refuses responses that do not all have a sound desirability.
func (t Task) CheckDesires() error {
	for _, r := range t.Procedure.Responses {
		if !r.Desire.Declared() {
			return fault.Inputf("The responses are weighed by desirability, and %s has none. Add acceptable and ideal to response %[1]q, or leave it out of responses.", r.Name)
		}
		if r.Goal == spec.OnTarget && !t.Procedure.IsPending("target") && !(r.Desire.Low < r.Target && r.Target < r.Desire.High) {
			return fault.Inputf("The target of %s, %g, is not between its acceptable values. Widen them.", r.Name, r.Target)
		}
	}
	return nil
}

// Outcome reports a forecast.
func (t Task) Outcome(f Forecast) result.Outcome {
	o, responses := result.Outcome{Point: t.FactorsOf(f.Point), Desirability: result.None()}, t.Procedure.Responses
	for i, r := range responses {
		o.Predicted.Add(r.Name, Known(f.Predictions[i].Value))
		o.Low.Add(r.Name, Known(f.Predictions[i].Low))
		o.High.Add(r.Name, Known(f.Predictions[i].High))
		if r.Desire.Declared() {
			o.Desirabilities.Add(r.Name, Known(pareto.Desirability(r, f.Predictions[i].Value)))
		}
	}
	if len(o.Desirabilities) == len(responses) {
		o.Desirability = Known(pareto.Overall(responses, lists.Each(f.Predictions, func(p transform.Prediction) float64 { return p.Value })))
	}
	return o
}

// WarnOfLimits names the responses that are not acceptable at the most desirable point, or may not be.
func (j *Job) WarnOfLimits(f Forecast) {
	var unacceptable, doubtful []string
	for i, r := range j.Procedure.Responses {
		if p := f.Predictions[i]; pareto.Desirability(r, p.Value) == 0 {
			unacceptable = append(unacceptable, r.Name)
		} else if p.Low < r.Desire.Low || p.High > r.Desire.High {
			doubtful = append(doubtful, r.Name)
		}
	}
	if len(unacceptable) > 0 {
		j.Warn("No setting was found at which every response is acceptable. The compromise comes nearest, and fails on %s. Loosen acceptable, or widen the factors.",
			ListSome(unacceptable, " and ", len(unacceptable)))
	} else if len(doubtful) > 0 {
		j.Warn("At the compromise, the interval passes what is acceptable for %s.", ListSome(doubtful, " and ", len(doubtful)))
	}
}

// RunChecks is the validation stage for several responses at several points. The runs are point by point.
func (j *Job) RunChecks(forecasts []Forecast, replicates int) ([]result.Check, Observations, error) {
	const miss = 0.05
	s := j.Begin(ValidationStage)
	s.Set("replicates", "%d", replicates)
	var points []spec.Point
	for _, f := range forecasts {
		points = append(points, slices.Repeat([]spec.Point{f.Point}, replicates)...)
	}
	s.Tentative = len(forecasts) > 1
	o, err := s.Run(points, j.Seeds.Fresh(ValidationLane, len(points)), nil)
	if err != nil {
		return nil, o, err
	}
	var checks []result.Check
	var off []string
	for at, f := range forecasts {
		check, where := result.Check{Point: j.FactorsOf(f.Point), Agrees: true}, j.SpellPoint(f.Point, j.Procedure.Factors)
		for i, r := range j.Procedure.Responses {
			values, p := robust.Present(o.Responses[r.Index][at*replicates:(at+1)*replicates]), f.Predictions[i]
			if len(values) == 0 {
				j.Warn("Every validation run failed at %s, so that setting may not run at all.", where)
				check.Agrees = false
				continue
			}
			v, df := j.validationOf(p, values)
			sd := float64(v.SD)
			if f.NoiseSDs != nil {
				sd = math.Max(sd, f.NoiseSDs[i])
			}
			difference := regression.Estimate{Value: float64(v.Difference), StdError: math.Hypot(p.StdError, sd/math.Sqrt(float64(len(values)))), DF: math.Max(df, 1)}
			if (robust.Estimate{Estimate: difference}).P()*float64(len(forecasts)*len(f.Predictions)) < miss && math.Abs(difference.Value) > negligible(forecasts, i) {
				check.Agrees = false
				off = append(off, r.Name+" averaged "+SpellFigure(float64(v.Mean), 4)+" where "+SpellFigure(p.Value, 4)+" was predicted")
			}
			check.Responses.Add(r.Name, *v)
			s.Emit("checks", append(j.PointColumns([]spec.Point{f.Point}, j.Procedure.Factors), artifacts.Texts("quantity", r.Name),
				NumberColumn("predicted", Known(p.Value)), artifacts.Ints("replicates", v.Replicates), NumberColumn("mean", v.Mean),
				NumberColumn("mean_low", v.MeanLow), NumberColumn("mean_high", v.MeanHigh))...)
		}
		checks = append(checks, check)
	}
	if len(off) > 0 {
		j.Warn("The fits are off, so trust the fresh runs: %s.", ListSome(off, "; ", 3))
	}
	return checks, o, nil
}

// negligible is an error too small to speak of, beside a response's size and its span over some forecasts. A simulator
// without noise shows any fit to be slightly off.
func negligible(forecasts []Forecast, response int) float64 {
	const ofSize, ofSpan = 1e-6, 0.002
	values := lists.Each(forecasts, func(f Forecast) float64 { return f.Predictions[response].Value })
	return math.Max(ofSize*math.Abs(values[0]), ofSpan*(slices.Max(values)-slices.Min(values)))
}
