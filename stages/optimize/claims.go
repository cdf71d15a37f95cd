package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// refutedFit is a reason for having no confidence region.
const refutedFit = "validation refutes the fit"

// A validation refutes a fit only on strong evidence, since the fit's claims then go.
const (
	refutingWidths = 1.5   // of the 95% interval's half-width: about one false alarm in 200
	refutingRatio  = 2     // of the simulated sd to the predicted
	refutingLevel  = 0.005 // of the test of that ratio
)

// judgeValidation tests the mean and the sd of the fresh runs against the fit. If either refutes it, the search warns.
// A method that models the noise also withdraws what rests on the fit; the others keep their released results.
func (s *searcher) judgeValidation(f finding, r *Result, o procedure.Observations) {
	why := refutation(f, r.Validation, len(robust.Present(o.Y)))
	if why == "" {
		return
	}
	claim := "Do not rely on the prediction or the confidence region, and best may not be the optimum. Raise max_runs."
	if s.CutShort {
		claim = "Do not rely on the prediction."
	} else if s.tuning.modelsNoise {
		claim = "The confidence region is withdrawn, and best may not be the optimum. Raise max_runs."
		r.BestLow, r.BestHigh, r.NoRegion = nil, nil, refutedFit
		r.Stopped, r.Explanation = "refuted", "Validation refutes the search's fit: "+why+". "+claim
		s.current().Decide(procedure.Decided("give_up", r.Stopped, math.NaN(), math.NaN(), r.Explanation))
	}
	s.Warn("Validation refutes the search's fit: %s. %s", why, claim)
}

// refutation says how the fresh runs contradict a fit; "" if they do not.
func refutation(f finding, v *result.Validation, runs int) string {
	if v == nil {
		return ""
	}
	difference, toward := math.Abs(float64(v.Difference)), float64(v.Difference-v.DifferenceLow)
	if v.Difference < 0 {
		toward = float64(v.DifferenceHigh - v.Difference)
	}
	mean, sd := float64(v.Mean), float64(v.SD)
	rounding := negligibleError * math.Abs(mean)
	// Under skewed noise a low mean comes with a low sd, so the interval is at least as wide as the predicted sd makes it.
	toward = math.Max(toward, -portable.NormalQuantile(0.025)*procedure.OrZero(f.sd)/math.Sqrt(float64(runs)))
	if kriged, ok := f.fit.(*krigingFit); ok && kriged.Family != kriging.Normal { // so few runs may miss an event, or meet two
		sd = 0
	}
	const infinite = 1e9
	switch {
	case difference > float64(refutingWidths*toward)+rounding:
		return fmt.Sprintf("the fresh runs' mean is %s, where it predicts %s", procedure.SpellFigure(mean, 4), procedure.SpellFigure(f.mean.Value, 4))
	case sd > float64(refutingRatio*f.sd)+rounding && !(regression.FTest(sd*sd, f.sd*f.sd, float64(runs-1), infinite).P > refutingLevel):
		return fmt.Sprintf("the fresh runs' sd is %s, where it predicts %s", procedure.SpellFigure(sd, 3), procedure.SpellFigure(f.sd, 3))
	}
	return ""
}

// everyResponse gives each response's mean at the best setting: by the validation runs, or without them by a fit if the method has one.
func (s *searcher) everyResponse(f finding, o procedure.Observations) (all result.Named[Estimate]) {
	for i := range s.Study.Responses {
		response := &s.Study.Responses[i]
		if s.validations > 1 {
			means := robust.Present(robust.Summarise(spec.Mean, *response, slices.Collect(slices.Chunk(o.Responses[i], s.rows))).Values)
			mean, variance := robust.Moments(means)
			half := regression.HalfWidth(math.Sqrt(variance/float64(len(means))), float64(len(means)-1))
			all.Add(response.Name, Estimate{procedure.Known(mean), procedure.Known(mean - half), procedure.Known(mean + half), true})
		} else if p, ok := s.predictResponse(f, response); ok {
			all.Add(response.Name, Estimate{procedure.Known(p.Value), procedure.Known(p.Low), procedure.Known(p.High), false})
		}
	}
	return all
}

func (s *searcher) predictResponse(f finding, response *spec.Response) (transform.Prediction, bool) {
	switch {
	case response.Index == s.Procedure.Response.Index:
		return f.mean, true
	case f.bounds != nil && f.bounds[response.Index] != nil:
		return predictAt(f.bounds[response.Index], f.x), true
	case !s.tuning.modelsNoise:
		return transform.Prediction{}, false
	}
	fit, err := s.fit(s.meanOf(response))
	if err != nil { // a response that is only reported is no reason to lose the search
		return transform.Prediction{}, false
	}
	return predictAt(fit, f.x), true
}

// warnOfLimits says where a method that takes the noise to be normal, and the region to be smooth, has met a case that it gets wrong.
func (s *searcher) warnOfLimits(f finding, r *Result, validation procedure.Observations) {
	ownNoise := s.warnOfOwnNoise(f, validation)
	if s.tuning.modelsNoise && (f.variance != nil || s.Strategy != spec.CompositeStrategy || math.IsNaN(s.MaxSD)) {
		return
	}
	const better = `method = "kriging" allows for that.`
	if f.stop.Rule == "infeasible" && slices.ContainsFunc(s.trials, func(t trial) bool { return s.observedExcess(t) == 0 }) {
		s.Warn("Some runs did meet every constraint, so the problem may well be feasible: the noise may have misled the fits. %s", better)
	}
	binding := 0
	for _, c := range s.Constraints {
		if check, _ := r.Constraints.Get(c.Name); c.ReadsResponses() && check.Binding {
			binding++
		}
	}
	if binding > 0 && r.BestLow != nil {
		s.Warn("The confidence region leaves out the doubt in a binding constraint, so it is likely to miss the optimum. %s", better)
	}
	if binding > 1 && !s.tuning.modelsNoise {
		s.Warn("%d constraints on responses bind, and each has a margin for itself alone, so the chance that best breaks one is above significance = %g. %s",
			binding, s.Significance, better)
	}
	if !math.IsNaN(s.MaxSD) && (s.outer == nil || ownNoise || s.tuning.modelsNoise) && f.sd > (1-negligibleSDShare)*s.MaxSD {
		s.Warn(`The true sd is likely to be somewhat above max_sd, since the limit has no margin for the fit's bias or doubt. With strategy = "dual_response", %s`, better)
	}
	values := robust.Present(s.values(s.meanOf(&s.Procedure.Response)))
	if slices.Equal(slices.Compact(slices.Sorted(slices.Values(values))), []float64{0, 1}) && !s.tuning.modelsNoise {
		s.Warn("%s is only ever 0 or 1, which this method fits as if it were normal, so it may miss a real effect. %s", s.Procedure.Response.Name, better)
	}
}

// negligibleSDShare is how near to max_sd the sd must be for the limit to bind.
const negligibleSDShare = 0.05
