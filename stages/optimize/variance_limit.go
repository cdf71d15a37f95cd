package optimize

import (
	"math"

	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// varianceCeiling is a constraint on the variance of the response.
type varianceCeiling struct {
	*quantity
	most float64 // on the quantity's scale
	// strict is for the study's own max_sd, which must hold with a margin. A limit that the search set itself is only a preference.
	strict bool
}

// findUnderVarianceLimit is the strategy dual_response for a method that takes constraints as they come: a search for the
// best mean under a limit on the variance. Without max_sd, a first search finds the least variance, which sets the limit.
func (s *searcher) findUnderVarianceLimit() (finding, error) {
	mean, variance := s.meanOf(&s.Procedure.Response), s.statisticOf(spec.LogVariance)
	limit := &varianceCeiling{variance, s.MaxSD * s.MaxSD, true} // fitted as it is, so it has none of the bias of a logarithm
	var least finding
	if math.IsNaN(s.MaxSD) {
		variance.logged = true
		budget, rules := s.budget, s.Study.Rules().Kriging
		s.budget = s.RunsMade + max(int(rules.VarianceShare*float64(budget-s.RunsMade)), s.rows)
		var err error
		least, err = s.find(&subproblem{quantity: variance})
		if s.budget = budget; err != nil {
			return least, err
		} else if least.stop.Rule == "significance" {
			return s.findMeanAlone("no factor has a significant effect on it")
		}
		s.judgeFreedom(least.fit, s.allowsMore())
		s.box = s.box.Scaled(1)
		for j, half := range s.start.Half { // a variance with a level floor has let the region grow far too wide for the mean
			s.box.Half[j] = math.Min(s.box.Half[j], half)
		}
		e := least.fit.estimate(least.x)
		limit = &varianceCeiling{quantity: variance, most: e.Value + math.Max(2*portable.Log(1+s.SDAllowance), rules.LevelVariance+e.StdError)}
	}
	found, err := s.find(&subproblem{quantity: mean, limit: limit})
	if err != nil {
		return found, err
	}
	if least.stop.Action == "give_up" && found.stop.Action != "give_up" {
		found.stop = least.stop
	}
	found.mean, found.sd = predictAt(found.fit, found.x), sdOf(found.variance, found.x)
	if found.sd > s.MaxSD {
		s.warnOfMaxSD(found.sd, "")
	}
	found.frontier = s.frontier(found, found.variance, mean)
	return found, nil
}

// findUnderCompositeVariance searches for the best mean where a composite fit's variance is at most a ceiling, or level with its least.
// That fit holds only near its arrays, so the search does not explore.
func (s *searcher) findUnderCompositeVariance(from finding, q *subproblem, v varianceModel, ceiling float64) (finding, error) {
	activity := s.activity(v, s.box)
	lowest, _ := s.space.Best(activity.At, s.box)
	most := math.Max(ceiling*ceiling, (1+s.Study.Rules().Kriging.LevelVariance)*v.scale().Invert(activity.At(lowest)))
	q.known = func(x, _ []float64) float64 { return v.scale().Invert(activity.At(x)) - most }
	found, err := s.find(q)
	if err == procedure.ErrCutShort {
		from.stop = s.cutDecision()
		s.current().Decide(from.stop)
		return from, nil
	} else if from.stop.Action == "give_up" {
		found.stop = from.stop
	}
	found.region, found.noRegion = nil, "it would leave out the doubt in the fit of the variance"
	return found, err
}

// constraint states the limit on one of the search's outputs.
func (v *varianceCeiling) constraint(output int) bayesopt.Constraint {
	c := bayesopt.Constraint{Soft: !v.strict, Excess: func(_, means []float64) float64 { return means[output] - v.most }}
	if v.strict {
		c.MostMargin = v.most / 2
	}
	return c
}
