package calibrate

import (
	"errors"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/calibration"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// calibrator is a calibration under way.
type calibrator struct {
	*lab.Lab
	plan    *plan
	targets []calibration.Target
}

// Run implements stages.Kind.
func (Kind) Run(j *procedure.Job) (result.Procedure, error) {
	p, err := newPlan(j.Task)
	if err != nil {
		return nil, err
	}
	j.Procedure = p.Procedure
	j.DataAreNoRuns()
	for _, warning := range p.warnings {
		j.Warn("%s", warning)
	}
	c := calibrator{lab.New(j), p, p.targets()}
	c.Conditions, c.Outputs = p.conditions, lists.Each(p.observations, func(o observation) lab.Output { return o.Output })
	problem := calibration.Problem{Problem: c.Problem(), Targets: c.targets, Scattered: p.Data != nil}
	problem.Budget, problem.Fraction = p.replicates, c.axialDesign()
	c.Quantity, c.Cost = "rough misfit", problem.RoughMisfit
	problem.Leading = func(x, means []float64, _ bool) { j.Choose(c.Point(x), c.Quantity, c.Cost(x, means)) }
	j.MayBeCut = true
	answer, err := calibration.Match(problem, c, func() error { return j.Progress("matching the fits", 0, 0) })
	if errors.Is(err, bayesopt.ErrNothingToFit) {
		return nil, fault.Failuref("No run gave a value of every observed response, so there is nothing to fit.")
	} else if errors.Is(err, bayesopt.ErrCutShort) {
		return nil, j.TooFewToConclude()
	} else if err != nil {
		return nil, err
	}
	r := c.report(answer)
	if j.CutShort {
		d := j.CutDecision("it gives no intervals, and does not say whether the model fits")
		c.Stage().Decide(d)
		j.Warn("%s", d.Reason)
	} else {
		c.emitProfiles(answer)
	}
	if err := c.validate(answer, r); err != nil {
		return nil, err
	}
	c.emitObservations(r)
	for _, doubt := range doubts(r) {
		j.Warn("%s", doubt)
	}
	return r, nil
}

// axialDesign steps each factor both ways, or to each of its levels, in coded units.
func (c calibrator) axialDesign() (points [][]float64) {
	for j, index := range c.Procedure.Factors {
		values := []float64{-1, 1}
		if v := c.Study.Variables[index]; v.Qualitative() {
			values = lists.Each(procedure.UpTo(len(v.Levels)), func(level int) float64 { return float64(level) })
		}
		for _, value := range values {
			points = append(points, make([]float64, len(c.Procedure.Factors)))
			points[len(points)-1][j] = value
		}
	}
	return points
}

func (c calibrator) factor(j int) *spec.Variable { return &c.Study.Variables[c.Procedure.Factors[j]] }

func (c calibrator) report(a *calibration.Answer) *Result {
	name := func(j int) string { return c.factor(j).Name }
	r := &Result{Best: c.Named(a.Best), Fits: fits, MisfitP: procedure.Known(a.P), MisfitDF: a.DF, Others: []result.Point{}, Confounded: [][]string{}, Undetermined: []string{}}
	switch r.CutShort = c.CutShort; {
	case r.CutShort:
		r.Fits, r.MisfitP = undecided, result.None()
	case math.IsNaN(a.P), a.P < calibration.Significance && a.Unsettled:
		r.Fits = undecided
	case a.P < calibration.Significance:
		r.Fits = fitsNot
	}
	if r.matched() {
		r.Others, r.Undetermined = append(r.Others, lists.Each(a.Others, c.Named)...), append(r.Undetermined, lists.Each(a.Loose, name)...)
		r.Confounded = append(r.Confounded, lists.Each(a.Tied, func(pair [2]int) []string { return lists.Each(pair[:], name) })...)
	}
	for j := range a.Best {
		if v := c.factor(j); !v.Qualitative() {
			low, high := intervalEnd(v, a.Low[j], 1), intervalEnd(v, a.High[j], -1)
			if !r.matched() {
				low, high = result.None(), result.None()
			}
			r.BestLow.Add(v.Name, result.Value{Number: low})
			r.BestHigh.Add(v.Name, result.Value{Number: high})
		}
	}
	for output, fit := range a.Fits {
		o, t := c.Outputs[output], c.targets[output]
		r.Observations = append(r.Observations, Observation{Response: c.Study.Responses[o.Response].Name,
			Condition: result.PointOf(c.Study, c.HeldPoint().With(c.Conditions[o.Condition]), c.plan.varied),
			Observed:  procedure.Known(t.Value), StdError: procedure.Known(t.StdError), Predicted: procedure.Known(fit.Mean), Misfit: procedure.Known(fit.Mean - t.Value),
			MisfitStdError: procedure.Known(math.Hypot(fit.StdError, fit.TargetError)), Simulated: result.None()})
	}
	for _, response := range c.Procedure.Responses {
		if own := lists.Keep(r.Observations, func(o Observation) bool { return o.Response == response.Name }); len(own) > 0 {
			r.Misfit.Add(response.Name, worst(own).Misfit)
		}
	}
	return r
}

// intervalEnd is in natural units. For a factor with steps it is the next of them inwards.
func intervalEnd(v *spec.Variable, end float64, inwards int) result.Number {
	if math.IsInf(end, 0) {
		return result.None()
	}
	x := v.Unwarp(end)
	if nearest := v.Allowed(x); !v.Discrete() || math.Abs(nearest-x) <= roundingError*math.Abs(x) {
		return procedure.Known(nearest)
	}
	return procedure.Known(v.Neighbour(x, inwards))
}

// errors is the misfit in its own standard errors.
func (o Observation) errors() float64 { return float64(o.Misfit / o.MisfitStdError) }

// worst is the observation whose misfit is most standard errors.
func worst(observations []Observation) Observation {
	return observations[max(procedure.FirstLeast(lists.Each(observations, func(o Observation) float64 { return -math.Abs(o.errors()) })), 0)]
}

// validate sets fresh runs at the best setting against the fits.
func (c calibrator) validate(a *calibration.Answer, r *Result) error {
	if c.plan.validations == 0 {
		return nil
	}
	c.Begin(validationStage)
	c.Stage().Set("replicates", "%d", c.plan.validations)
	made, err := c.Run([][]float64{a.Best}, c.plan.validations, false)
	if err != nil {
		return err
	}
	const negligible = 1e-3 // of an observation's size
	most := -portable.NormalQuantile(calibration.Significance / float64(2*len(a.Fits)))
	for output, fit := range a.Fits {
		values, o := robust.Present(made[0].Y[output]), &r.Observations[output]
		if len(values) == 0 {
			c.Warn("Every validation run failed, so the match is untested and the best setting may not run at all.")
			continue
		}
		mean, variance := robust.Moments(values)
		o.Simulated = procedure.Known(mean)
		stdError := math.Hypot(fit.StdError, math.Max(fit.NoiseSD, math.Sqrt(procedure.OrZero(variance)))/math.Sqrt(float64(len(values))))
		if math.Abs(mean-fit.Mean) > float64(most*stdError)+float64(negligible*c.targets[output].Size) {
			c.Warn("Fresh runs at the best setting contradict the fit of %s, so the match and its intervals are in doubt. Raise max_runs, or narrow the factors' ranges.", o.Response)
		}
	}
	return nil
}

func (c calibrator) emitProfiles(a *calibration.Answer) {
	for j, steps := range a.Profiles {
		if len(steps) == 0 {
			continue
		}
		points := lists.Each(steps, func(s calibration.Step) spec.Point { return c.Point(s.X) })
		c.Stage().Emit("profiles", append(c.PointColumns(points, c.Procedure.Factors), artifacts.Texts("profiled", slices.Repeat([]string{c.factor(j).Name}, len(steps))...),
			procedure.FloatsOf("rise", steps, func(s calibration.Step) float64 { return procedure.Finite(s.Rise) }),
			artifacts.Floats("threshold", slices.Repeat([]float64{a.Threshold}, len(steps))...))...)
	}
}

func (c calibrator) emitObservations(r *Result) {
	for output, o := range r.Observations {
		condition := c.HeldPoint().With(c.Conditions[c.Outputs[output].Condition])
		c.Stage().Emit("misfits", append(c.PointColumns([]spec.Point{condition}, c.plan.varied), artifacts.Texts("response", o.Response),
			procedure.NumberColumn("observed", o.Observed), procedure.NumberColumn("std_error", o.StdError), procedure.NumberColumn("predicted", o.Predicted),
			procedure.NumberColumn("misfit", o.Misfit), procedure.NumberColumn("misfit_std_error", o.MisfitStdError), procedure.NumberColumn("simulated", o.Simulated))...)
	}
}
