package procedure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/prose"
)

// ValidationStage is the kind of stage that is still run after a search has been cut short.
const ValidationStage = "validation"

// CutShortRule is the rule by which such a search stops.
const CutShortRule = "cut_short"

// Cutter is a [Runner] that may have a search conclude from the runs in hand.
type Cutter interface {
	// Cut reports whether the search ends with this batch, and lists the runs of it that are in hand, in order.
	Cut(Batch) (kept []int, cut bool)
}

// ErrCutShort comes from [Stage.Run] once a job that set MayBeCut has been cut short, with the observations that
// are in hand. The job must then conclude, and can get no more runs but those of its validation.
var ErrCutShort = errors.New("the search is cut short")

// Concluder is a Kind that sets MayBeCut.
type Concluder interface{ ConcludesEarly() }

// Whole reports whether n runs from one on were all made.
func (o Observations) Whole(first, n int) bool {
	return o.missing == nil || !slices.Contains(o.missing[first:first+n], true)
}

func (s *Stage) cut(b Batch) (kept []int, cut bool) {
	j := s.Job
	cutter, cuts := j.runner.(Cutter)
	switch {
	case !cuts || !j.MayBeCut || s.Kind == ValidationStage:
		return nil, false
	case j.CutShort:
		return nil, true
	}
	return cutter.Cut(b)
}

// runPart takes the runs of a batch that are in hand. The others have NaN for every response.
func (s *Stage) runPart(b Batch, kept []int) (Observations, error) {
	j, n := s.Job, len(b.Points)
	o := Observations{Points: b.Points, Streams: b.Streams, missing: slices.Repeat([]bool{true}, n)}
	for range j.Study.Responses {
		o.Responses = append(o.Responses, slices.Repeat([]float64{math.NaN()}, n))
	}
	o.Y = o.Responses[j.Procedure.Response.Index]
	if len(kept) > 0 {
		part, err := s.ask(Batch{Stage: b.Stage, Points: Pick(b.Points, kept), Streams: Pick(b.Streams, kept), Tentative: true, Best: b.Best})
		if err != nil {
			return Observations{}, err
		}
		for at, i := range kept {
			o.missing[i] = false
			for r := range o.Responses {
				o.Responses[r][i] = part.Responses[r][at]
			}
		}
	}
	j.CutShort, j.runsAtCut = true, j.RunsMade
	s.Decide(Decided("conclude", CutShortRule, float64(len(kept)), float64(n),
		fmt.Sprintf("The search is cut short, with %d of the %s that it asked for here.", len(kept), prose.Count(n, "run"))))
	return o, ErrCutShort
}

// CutDecision is why a search that was cut short stops. Doubt ends its sentence.
func (j *Job) CutDecision(doubt string) Decision {
	return Decided("give_up", CutShortRule, float64(j.runsAtCut), float64(j.plan.Most), fmt.Sprintf(
		"The search was cut short by --finish after %s, so %s. To go on with it, run the study again without --finish.", prose.Count(j.runsAtCut, "run"), doubt))
}

// TooFewToConclude is the error of a search that was cut short before it could fit anything.
func (j *Job) TooFewToConclude() error {
	return fault.Inputf("The %s in hand are too few to conclude from.", prose.Count(j.RunsMade, "run"))
}
