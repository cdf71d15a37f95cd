package optimize

import (
	"math"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// strategies gives each strategy's use of the one search.
var strategies = map[string]func(*searcher) (finding, error){
	spec.MeanStrategy:          (*searcher).findMean,
	spec.SignalToNoiseStrategy: (*searcher).findSignalToNoise,
	spec.DualResponseStrategy:  (*searcher).findDualResponse,
	spec.CompositeStrategy:     (*searcher).findComposite,
}

// Run implements stages.Kind.
func (Kind) Run(j *procedure.Job) (result.Procedure, error) {
	plan, err := planSearch(j.Task)
	if err != nil {
		return nil, err
	}
	s := newSearcher(j, plan)
	s.takeIncluded()
	if err := s.runPilot(); err != nil {
		return nil, err
	}
	s.MayBeCut = true
	found, err := strategies[s.Strategy](s)
	if err == procedure.ErrCutShort {
		return nil, s.TooFewToConclude()
	} else if err != nil {
		return nil, err
	}
	if s.CutShort {
		s.ownUpToCut(&found)
	}
	s.seeking = s.Procedure.Response.Name
	s.choose(found.x, found.mean.Value, s.meetsConstraints(found))
	s.reportIncluded(found.x)
	s.modelOtherResponses(&found)
	r := s.report(found)
	return r, s.confirm(found, r)
}

func (s *searcher) findMean() (finding, error) {
	mean := s.meanOf(&s.Procedure.Response)
	found, err := s.find(&subproblem{quantity: mean})
	if err != nil {
		return found, err
	}
	found.mean = predictAt(found.fit, found.x)
	found.sd = found.fit.noise() * math.Abs(found.fit.scale().Stretch(found.mean.Value))
	if s.rows > 1 {
		err = s.predictSD(&found, found.fit)
	}
	return found, err
}

// findSignalToNoise is Panis 3.5: the search for the mean, on the signal-to-noise ratio of each point.
func (s *searcher) findSignalToNoise() (finding, error) {
	found, err := s.find(&subproblem{quantity: s.statisticOf(spec.SignalToNoise)})
	if err != nil {
		return found, err
	}
	found.signalToNoise = found.fit.at(found.x)
	mean, err := s.fit(s.meanOf(&s.Procedure.Response))
	if err != nil {
		return found, err
	}
	emitFitted(s.current(), s, mean, true)
	found.mean = predictAt(mean, found.x)
	err = s.predictSD(&found, mean)
	return found, err
}

func (s *searcher) report(f finding) *Result {
	r := &Result{
		Strategy: s.Strategy, Best: s.named(f.x), Predicted: procedure.Known(f.mean.Value), PredictedSD: procedure.Known(f.sd),
		PredictedStdError: procedure.Known(f.mean.StdError), Stopped: f.stop.Rule, Explanation: f.stop.Reason, Regions: s.regions,
		SignalToNoise: result.None(), Frontier: f.frontier, Basins: f.basins, NoRegion: f.noRegion,
	}
	prediction := procedure.ReportPrediction(r.Best, f.mean)
	r.Prediction = &prediction
	if s.Strategy == spec.SignalToNoiseStrategy {
		r.SignalToNoise = procedure.Known(f.signalToNoise)
	}
	if len(f.region) > 0 {
		low, high := extent(f.region)
		r.BestLow, r.BestHigh = s.namedSome(low, s.quantitative), s.namedSome(high, s.quantitative)
	}
	r.IndependentRuns = s.independentRuns()
	if f.stop.Action == "give_up" {
		s.Warn("%s", f.stop.Reason)
	}
	if f.strayed != nil {
		names := lists.Each(f.strayed, func(j int) string { return s.space.Factors[j].Name })
		s.Warn("The search took %s far outside the declared range, but the runs do not show that this is better than the start, "+
			"and luck can carry a factor with no effect that far. Give it a min and a max, or hold it.", prose.List(names, "and"))
	}
	response := s.Procedure.Response
	tolerance := bindingErrors*procedure.OrZero(f.mean.StdError) + negligibleError*math.Max(math.Abs(response.Target), procedure.OrZero(f.sd)) + roundingError
	if response.Goal == spec.OnTarget && s.Strategy != spec.SignalToNoiseStrategy && math.Abs(f.mean.Value-response.Target) > tolerance {
		s.Warn("The target is missed: the nearest that the search came to %s = %s is %s.", response.Name, procedure.SpellFigure(response.Target, 5), procedure.SpellFigure(f.mean.Value, 4))
	}
	return r
}

// confirm validates the best setting, and checks the constraints there.
func (s *searcher) confirm(f finding, r *Result) (err error) {
	var o procedure.Observations
	if s.validations > 0 {
		runs := s.replicate([][]float64{f.x})
		plan := procedure.ValidationPlan{Runs: runs, Varied: s.outerVariables(), Replicates: s.validations, Prediction: f.mean}
		if r.Validation, o, err = s.RunValidation(plan); err != nil {
			return err
		}
	}
	if r.Validation != nil && len(o.Y) > s.validations {
		// Users of a robust design want the scatter of the runs, not that of the replicates' means.
		_, variance := robust.Moments(robust.Present(o.Y))
		r.Validation.SD = procedure.Known(math.Sqrt(variance))
	}
	r.Constraints, r.Responses = s.checkConstraints(f, o), s.everyResponse(f, o)
	s.judgeValidation(f, r, o)
	s.warnOfLimits(f, r, o)
	if s.centerRows > 0 && r.Validation != nil {
		return s.checkCurvedNoise(f, o)
	}
	return nil
}
