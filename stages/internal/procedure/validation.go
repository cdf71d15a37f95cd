package procedure

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/transform"
)

// ValidationPlan says how to put a prediction to the test.
type ValidationPlan struct {
	// Runs make up one replicate: the point, or the point under each row of an outer design.
	Runs       []spec.Point
	Varied     []int          // the noise variables that they set
	Statistic  spec.Statistic // what sums up a replicate; "" for the mean
	Replicates int
	Prediction transform.Prediction // only Value, StdError and DF are read
}

// RunValidation is the validation stage. Its runs have streams that no other stage has seen. The result
// is nil if every one failed.
func (j *Job) RunValidation(plan ValidationPlan) (*result.Validation, Observations, error) {
	s := j.Begin(ValidationStage)
	s.Set("replicates", "%d", plan.Replicates)
	points := slices.Repeat(plan.Runs, plan.Replicates)
	o, err := s.Run(points, j.Seeds.Fresh(ValidationLane, len(points)), plan.Varied)
	if err != nil {
		return nil, o, err
	}
	summary := robust.Summarise(plan.Statistic, j.Procedure.Response, slices.Collect(slices.Chunk(o.Y, len(plan.Runs))))
	if summary.Warning != "" {
		j.Warn("In validation: %s", summary.Warning)
	}
	values := slices.DeleteFunc(summary.Values, math.IsNaN)
	if len(values) == 0 {
		j.Warn("Every validation run failed, so the prediction is untested and the best settings may not run at all.")
		return nil, o, nil
	}
	v, df := j.validationOf(plan.Prediction, values)
	j.WarnOfCarriers("the validation runs", values)
	if robust.MeanOf(values).PlainlySkewed() {
		j.WarnOfSkew("the validation's mean")
	}
	s.Emit("validation", append(j.PointColumns(plan.Runs[:1], j.Procedure.Factors),
		NumberColumn("predicted", Known(plan.Prediction.Value)), NumberColumn("std_error", Known(plan.Prediction.StdError)),
		artifacts.Ints("replicates", v.Replicates), NumberColumn("mean", v.Mean), NumberColumn("sd", v.SD),
		NumberColumn("mean_low", v.MeanLow), NumberColumn("mean_high", v.MeanHigh), NumberColumn("difference", v.Difference),
		NumberColumn("difference_low", v.DifferenceLow), NumberColumn("difference_high", v.DifferenceHigh),
		NumberColumn("df", Known(df)), NumberColumn("percent", v.Percent))...)
	return v, o, nil
}

// validationOf sets a prediction against fresh values, and gives the interval's degrees of freedom.
func (t Task) validationOf(p transform.Prediction, values []float64) (*result.Validation, float64) {
	mean, variance := robust.Moments(values)
	if math.Abs(p.Value-mean) <= 1e-12*math.Abs(mean) { // an exact fit, give or take rounding
		p.Value = mean
	}
	n, sd := len(values), math.Sqrt(variance)
	d, half := p.Against(mean, sd, n), regression.HalfWidth(sd/math.Sqrt(float64(n)), float64(n-1))
	low, high := mean-half, mean+half
	if simulated := t.AsEditionTakes(robust.MeanOf(values)); simulated.Skewness != 0 {
		const miss = 0.05
		low, high = simulated.Interval(miss)
		stdError := math.Hypot(p.StdError, simulated.StdError)
		share := simulated.StdError / stdError
		d.Low, d.High = robust.Estimate{Estimate: regression.Estimate{Value: d.Value, StdError: stdError, DF: math.Max(d.DF, 1)},
			Skewness: -simulated.Skewness * share * share * share}.Interval(miss)
	}
	return &result.Validation{
		Replicates: n, Mean: Known(mean), SD: Known(sd), MeanLow: Known(low), MeanHigh: Known(high),
		Difference: Known(d.Value), DifferenceLow: Known(d.Low), DifferenceHigh: Known(d.High),
		Percent: Known(100 * d.Value / math.Abs(mean)),
	}, d.DF
}
