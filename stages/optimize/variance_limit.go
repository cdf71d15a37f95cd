package optimize

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/search"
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
	leeway float64 // as in bayesopt.Constraint
}

// findUnderVarianceLimit is the strategy dual_response for a method that takes constraints as they come: a search for the
// best mean under a limit on the variance. Without max_sd, a first search finds the least variance, which sets the limit.
func (s *searcher) findUnderVarianceLimit() (finding, error) {
	mean, variance := s.meanOf(&s.Procedure.Response), s.statisticOf(spec.LogVariance)
	// Fitted as it is, the variance has none of the bias of a logarithm.
	q := &subproblem{quantity: mean, limit: &varianceCeiling{quantity: variance, most: s.MaxSD * s.MaxSD, strict: true}}
	var least finding
	if math.IsNaN(s.MaxSD) {
		variance.logged = true
		budget := s.budget
		s.budget = s.RunsMade + max(int(s.Study.Rules().Kriging.VarianceShare*float64(budget-s.RunsMade)), s.rows)
		var err error
		least, err = s.find(&subproblem{quantity: variance})
		if s.budget = budget; err != nil {
			return least, err
		} else if least.stop.Rule == "significance" {
			return s.findMeanAlone("no factor has a significant effect on it")
		}
		s.keepNear(least, q)
	}
	found, err := s.find(q)
	if err != nil {
		return found, err
	}
	if least.stop.Action == "give_up" && found.stop.Action != "give_up" {
		found.stop = least.stop
	}
	found.mean, found.sd, found.onePass = predictAt(found.fit, found.x), sdOf(found.variance, found.x), s.onePass()
	if found.sd > s.MaxSD {
		s.warnOfMaxSD(found.sd, "")
	}
	found.frontier = s.frontier(found, found.variance, mean)
	return found, nil
}

// keepNear limits a search for the mean to the least log variance, or to as much more as the study allows. The level of a fit
// is far less sure than its shape, so a limit on the level must be loose. The first fit's shape then holds the factors that move it.
func (s *searcher) keepNear(least finding, q *subproblem) {
	rules, allowance := &s.Study.Rules().Kriging, 2*portable.Log(1+s.SDAllowance)
	var activity *search.Activity
	for _, share := range rules.HoldingShares { // the search has shown that something moves the variance
		if activity = s.activity(readilyMoved{least.fit, share}, s.box); slices.Contains(activity.Moves, true) {
			break
		}
	}
	s.judgeFreedom(activity, s.allowsMore())
	s.startMeanFrom(least.x, activity.Moves)
	e := least.fit.estimate(s.box.Center)
	q.limit = &varianceCeiling{quantity: q.limit.quantity, most: e.Value + allowance}
	if level := e.Value + rules.LevelVariance + e.StdError; level > q.limit.most {
		q.limit.most, q.limit.leeway = level, rules.ConfidenceErrors
		most := activity.At(least.x) + math.Max(rules.LevelVariance, allowance)
		q.known = func(x, _ []float64) float64 { return activity.At(x) - most }
	}
}

// startMeanFrom makes a first region for the mean. A factor that does not move the variance near its least goes back to its range,
// since the fit is too low wherever luck took it. That also recalls one that had to go far to reach a level floor, and then
// only the limit on the variance keeps the mean away from the start. Nor may such a floor leave the region far too wide.
func (s *searcher) startMeanFrom(least []float64, moves []bool) {
	x, box := slices.Clone(least), s.box.Scaled(1)
	for _, j := range s.quantitative {
		center, half := s.start.Center[j], s.start.Half[j]
		if box.Half[j] = math.Min(box.Half[j], half); !moves[j] {
			x[j] = math.Max(center-half, math.Min(x[j], center+half))
		}
	}
	if x, ok := s.space.Repair(x, box); ok {
		box = box.At(x)
	}
	s.box = box
}

// readilyMoved is a fit of the variance whose differences count with a share of their errors.
type readilyMoved struct {
	fitted
	share float64
}

func (r readilyMoved) differenceError(a, b []float64) float64 {
	return r.share * r.fitted.differenceError(a, b)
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
	c := bayesopt.Constraint{Soft: !v.strict, Leeway: v.leeway, Excess: func(_, means []float64) float64 { return means[output] - v.most }}
	if v.strict {
		c.MostMargin = v.most / 2
	}
	return c
}
