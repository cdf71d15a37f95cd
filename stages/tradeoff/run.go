package tradeoff

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/pareto"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// finding is a front, as it is read.
type finding struct {
	*plan
	*lab.Lab
	*bayesopt.Front
	forecasts  []procedure.Forecast
	costs      [][]float64
	compromise int
}

// Run implements stages.Kind.
func (Kind) Run(j *procedure.Job) (result.Procedure, error) {
	p, err := newPlan(j.Task)
	if err != nil {
		return nil, err
	}
	f := &finding{plan: p, Lab: lab.New(j, lists.Each(j.Procedure.Responses, func(r spec.Response) int { return r.Index })...)}
	if err := f.search(); err != nil {
		return nil, err
	}
	r := f.report(j.Begin("front"))
	if f.validationRuns() == 0 {
		return r, nil
	}
	return r, f.validate(r)
}

func (f *finding) search() (err error) {
	p, responses := f.Problem(f.constraints...), f.Procedure.Responses
	p.Budget, p.Batch, p.MinImprovement = f.searchRuns(), f.batch, f.minImprovement
	p.Safety = lab.Safety(p.Rules, f.significance, f.constraints, 0)
	p.Worse = lab.WorseSides(p, len(f.Outputs))
	for i, r := range responses {
		p.Worse[i] = map[spec.Goal]float64{spec.Minimize: 1, spec.Maximize: -1}[r.Goal]
	}
	for output := range f.Outputs {
		p.Limited = append(p.Limited, output >= len(responses))
	}
	if err := f.Include(f.included); err != nil {
		return err
	}
	f.MayBeCut = true
	f.Front, err = bayesopt.SearchFront(bayesopt.Tradeoff{Problem: p, Responses: responses, Front: f.rules,
		Progress: func(done, total int) error { return f.Progress("tracing the front", done, total) }}, f.Lab, lab.Pool(f.Trials()))
	if errors.Is(err, bayesopt.ErrNothingToFit) {
		return fault.Failuref("No run gave a value of one of the responses, so there is nothing to fit.")
	} else if errors.Is(err, bayesopt.ErrCutShort) {
		return f.TooFewToConclude()
	}
	return err
}

// forecast predicts each response at a setting of the front. That was chosen for seeming good, so its error is widened.
func (f *finding) forecast(x []float64) procedure.Forecast {
	forecast := procedure.Forecast{Point: f.Point(x)}
	widening := f.Study.Rules().Kriging.ChosenErrors
	for i, m := range f.Models[:len(f.Procedure.Responses)] {
		site, t, least := m.At(x), regression.HalfWidth(widening, m.DF()), f.Floors[i]
		value, high := math.Max(site.Mean, least), m.Bound(site, t)+math.Max(least-site.Mean, 0)
		forecast.NoiseSDs = append(forecast.NoiseSDs, m.NoiseSD(x))
		forecast.Predictions = append(forecast.Predictions,
			transform.Prediction{Value: value, StdError: widening * m.StdError(site), DF: m.DF(), Low: math.Max(m.Bound(site, -t), least), High: high})
	}
	return forecast
}

// change is that of a response from one setting of the front to another.
func (f *finding) change(response, from, to int) (change, stdError float64) {
	m := f.Models[response]
	a, b := m.At(f.Settings[from]), m.At(f.Settings[to])
	return math.Max(b.Mean, f.Floors[response]) - math.Max(a.Mean, f.Floors[response]), math.Sqrt(m.DifferenceVariance(a, b))
}

func (f *finding) report(s *procedure.Stage) *Result {
	f.forecasts = lists.Each(f.Settings, f.forecast)
	for _, forecast := range f.forecasts {
		var costs []float64
		for i, r := range f.Procedure.Responses {
			costs = append(costs, pareto.Cost(r, forecast.Predictions[i].Value))
		}
		f.costs = append(f.costs, costs)
	}
	r := &Result{Front: lists.Each(f.forecasts, f.Outcome), Feasible: f.Assured, Conflict: f.conflicts(), ChosenBy: byDesirability}
	if f.compromise = f.Favourite; f.Favourite >= 0 {
		f.WarnOfLimits(f.forecasts[f.compromise])
	} else {
		var bulges bool
		if f.compromise, bulges = pareto.Knee(f.costs); bulges {
			r.ChosenBy = byKnee
		} else {
			r.ChosenBy = byBalance
		}
	}
	r.AtCompromise = r.Front[f.compromise]
	r.Compromise, r.Desirability = r.AtCompromise.Point, r.AtCompromise.Desirability
	if r.Conflict {
		r.Exchanges = f.exchanges()
	}
	stop := f.stop()
	r.Stopped = stop.Rule
	s.Decide(stop)
	f.warnOfEdges()
	f.emit(s)
	f.reportIncluded(s)
	return r
}

func (f *finding) stop() procedure.Decision {
	switch {
	case f.CutShort:
		d := f.CutDecision("better settings may lie beyond this front")
		f.Warn("%s", d.Reason)
		return d
	case !f.Assured:
		reason := fmt.Sprintf("The runs cannot show that any setting meets the constraints with %g%% confidence, so there is no front. "+
			"The setting reported comes nearest. Loosen them, or raise max_runs.", 100*(1-f.significance))
		f.Warn("%s", reason)
		return procedure.Decided("give_up", "infeasible", math.NaN(), math.NaN(), reason)
	case f.Converged:
		return procedure.Decided("stop", "min_improvement", math.NaN(), f.minImprovement, "In two batches on end, no run was expected to add min_improvement of the hypervolume.")
	}
	return procedure.Decided("stop", "max_runs", float64(f.maxRuns), float64(f.maxRuns), fmt.Sprintf("The search spent its budget, max_runs = %d.", f.maxRuns))
}

// conflicts reports whether two responses are each clearly worse at another's best than at their own.
func (f *finding) conflicts() bool {
	const rounding = 1e-9
	changing := 0
	for i := range f.Procedure.Responses {
		best := pareto.Least(f.costs, func(costs []float64) float64 { return costs[i] })
		if slices.ContainsFunc(pareto.Ends(f.costs), func(end int) bool {
			change, stdError := f.change(i, best, end)
			return math.Abs(change) > float64(f.rules.ConflictErrors*stdError)+float64(rounding*math.Abs(f.costs[best][i]))
		}) {
			changing++
		}
	}
	return changing >= 2
}

// exchanges finds, for each response, the nearest setting of the front that is better in it by a share of its span,
// or by as much as any is.
func (f *finding) exchanges() (all result.Named[Exchange]) {
	scaled := pareto.Scaled(f.costs)
	here := scaled[f.compromise]
	for i, gainer := range f.Procedure.Responses {
		if here[i] == 0 {
			continue
		}
		to := pareto.Least(scaled, func(p []float64) float64 {
			if p[i] > math.Max(here[i]-f.rules.ExchangeShare, here[i]/2) {
				return math.Inf(1)
			}
			return pareto.SquaredDistance(p, here)
		})
		e := Exchange{Point: f.Named(f.Settings[to])}
		for response, r := range f.Procedure.Responses {
			change, stdError := f.change(response, f.compromise, to)
			half := regression.HalfWidth(stdError, f.Models[response].DF())
			e.Change.Add(r.Name, procedure.Known(change))
			e.Low.Add(r.Name, procedure.Known(change-half))
			e.High.Add(r.Name, procedure.Known(change+half))
		}
		all.Add(gainer.Name, e)
	}
	return all
}

// warnOfEdges names the factors whose range, and no bound, cuts the front short.
func (f *finding) warnOfEdges() {
	const near = 0.999 // half-widths
	var cut []string
	for j, index := range f.Procedure.Factors {
		v, center, half := &f.Study.Variables[index], f.Box.Center[j], f.Box.Half[j]
		if open := !v.Qualitative() && math.IsInf(v.Warp(v.Max)-v.Warp(v.Min), 0); open && slices.ContainsFunc(f.Settings, func(x []float64) bool {
			return x[j]-center >= near*half && v.Max > v.High || center-x[j] >= near*half && v.Min < v.Low
		}) {
			cut = append(cut, v.Name)
		}
	}
	if len(cut) > 0 {
		f.Warn("The front reaches the end of the range of %s, and may go on beyond it. Give a min and a max to say how far to look.", prose.List(cut, "and"))
	}
}

// emit stores the front, with a row for each setting and response.
func (f *finding) emit(s *procedure.Stage) {
	points := lists.Each(f.forecasts, func(at procedure.Forecast) spec.Point { return at.Point })
	for i, r := range f.Procedure.Responses {
		predictions := lists.Each(f.forecasts, func(at procedure.Forecast) transform.Prediction { return at.Predictions[i] })
		s.Emit("front", append(f.PointColumns(points, f.Procedure.Factors), artifacts.Ints("setting", procedure.UpTo(len(points))...),
			artifacts.Texts("quantity", slices.Repeat([]string{r.Name}, len(points))...),
			procedure.FloatsOf("predicted", predictions, func(p transform.Prediction) float64 { return p.Value }),
			procedure.FloatsOf("low", predictions, func(p transform.Prediction) float64 { return p.Low }),
			procedure.FloatsOf("high", predictions, func(p transform.Prediction) float64 { return p.High }))...)
	}
}

// validate runs the compromise and a spread of the front afresh, and holds the constraints to those runs.
func (f *finding) validate(r *Result) error {
	chosen := lists.Each(pareto.Spread(f.costs, f.compromise, f.checked), func(at int) procedure.Forecast { return f.forecasts[at] })
	checks, o, err := f.RunChecks(chosen, f.replicates)
	if r.Validation = checks; err != nil {
		return err
	}
	const miss = 0.05
	for _, c := range f.constraints {
		for at, forecast := range chosen {
			var values []float64
			for run := at * f.replicates; run < (at+1)*f.replicates && c.ReadsResponses(); run++ {
				values = append(values, c.Value.Number(&spec.Scope{Point: forecast.Point, Responses: lists.Each(o.Responses, func(y []float64) float64 { return y[run] })}))
			}
			if values = robust.Present(values); len(values) < 2 {
				continue
			}
			if low, high := robust.MeanOf(values).Interval(miss); low > c.Max || high < c.Min {
				f.Warn("Fresh runs break the constraint %q at %s.", c.Name, f.SpellPoint(forecast.Point, f.Procedure.Factors))
			}
		}
	}
	return nil
}
