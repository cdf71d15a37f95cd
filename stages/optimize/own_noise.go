package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// The rows of an outer design stand for the whole distribution of the noise variables, so their variance has the divisor n.
// Any other noise is the simulator's own, and is only sampled, so that divisor leaves out 1/n of it. Only repeats can tell
// the two apart.

const ownNoiseStage = "own_noise"

// mindingOwnNoise runs a search of the variance. If the simulator has noise of its own, each trial passes through the outer design twice.
func (s *searcher) mindingOwnNoise(find func() (finding, error)) (finding, error) {
	if s.outer == nil || s.room()/2 < s.Study.Rules().Kriging.TwoPassTrials*(len(s.factors)+1) {
		return find()
	}
	if noisy, err := s.probeOwnNoise(); err != nil {
		return finding{}, err
	} else if !noisy {
		return find()
	}
	whole, plan := s.searchPlan, *s.searchPlan
	plan.rows *= 2
	s.pairTrials()
	s.searchPlan = &plan
	defer func() { s.searchPlan = whole }()
	return find()
}

// probeOwnNoise runs the outer design twice at the region's centre.
func (s *searcher) probeOwnNoise() (noisy bool, err error) {
	st, x := s.Begin(ownNoiseStage), s.feasibleBox().Center
	st.Tentative = true // the search may yet find settings that work
	made, err := s.try(st, s.newBatch(), [][]float64{x, x}, []procedure.StreamSlot{{Alone: true}, {Alone: true}})
	if made == nil {
		return false, err
	}
	response := s.Procedure.Response.Index
	runs := slices.Concat(s.trials[made[0]].responses[response], s.trials[made[1]].responses[response])
	_, variance := robust.Moments(robust.Present(runs))
	own, least := robust.OwnVariance(runs, s.rows), s.Study.Rules().Kriging.LeastOwnShare
	share := procedure.OrZero(own / variance)
	if noisy = !(own <= least*variance); !noisy {
		st.Decide(procedure.Decided("one_pass", "repeats_agree", share, least, "Repeats of the outer design differ too little to matter, so each setting runs it once."))
		return false, nil
	}
	st.Decide(procedure.Decided("two_passes", "own_noise", share, least, fmt.Sprintf(
		"The simulator may have noise of its own, and one pass through the outer design would miss 1/%d of its variance, so each setting runs it twice.", s.rows)))
	return true, nil
}

// pairTrials joins trials of one pass that repeat a setting, two by two.
func (s *searcher) pairTrials() {
	var paired []trial
	waiting := map[string]int{}
	for _, t := range s.trials {
		key := fmt.Sprint(t.source, t.x)
		at, found := waiting[key]
		if !found {
			waiting[key], paired = len(paired), append(paired, t)
			continue
		}
		delete(waiting, key)
		for response, runs := range t.responses {
			paired[at].responses[response] = slices.Concat(paired[at].responses[response], runs)
		}
	}
	s.trials = paired
}

// ownVariances gives the variance of the simulator's own noise in each trial. One without a second pass takes the mean of
// those that have one, or 0.
func (s *searcher) ownVariances(response *spec.Response) []float64 {
	own := make([]float64, len(s.trials))
	for i, t := range s.trials {
		own[i] = robust.OwnVariance(t.responses[response.Index], len(s.outer.Settings))
	}
	usual, _ := robust.Moments(robust.Present(own))
	for i := range own {
		if math.IsNaN(own[i]) {
			own[i] = procedure.OrZero(usual)
		}
	}
	return own
}

func (s *searcher) onePass() bool { return s.outer != nil && s.rows == len(s.outer.Settings) }

// warnOfOwnNoise reports whether the validation's passes differ, and warns if the predicted sd has missed much of that.
func (s *searcher) warnOfOwnNoise(f finding, validation procedure.Observations) (noisy bool) {
	if s.outer == nil {
		return false
	}
	missed := robust.OwnVariance(validation.Y, s.rows) / float64(s.rows)
	if f.onePass && math.Hypot(f.sd, math.Sqrt(missed)) > (1+negligibleSDShare)*f.sd {
		remedy := `Go by the validation's sd, or use method = "kriging", which allows for that.`
		if s.tuning.modelsNoise {
			remedy = "Go by the validation's sd, or give the outer design more rows."
		}
		s.Warn("The predicted sd is too low: the simulator has noise of its own, and one pass through the outer design misses 1/%d of its variance. %s", s.rows, remedy)
	}
	return missed > s.Study.Rules().Kriging.LeastOwnShare*f.sd*f.sd
}
