package optimize

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/internal/design"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// augmentation chooses the next batch. It grows with the runs so far, so that a large budget needs few fits.
// While the response seems flat, half of it looks into the gaps between the runs.
func (s *searcher) augmentation(o surrogate, acquisition *search.Acquisition, r refinement) (settings [][]float64) {
	k := len(s.factors)
	n := max(k/2+2, len(s.trials)/batchDivisor)
	if float64(s.room()) < lastBatchStretch*float64(n) {
		n = s.room()
	}
	if r.flat && len(s.quantitative) > 0 {
		settings = o.fit.FillSpace((n+1)/2, s.random)
	}
	if r.outlier != nil && len(settings) < n {
		settings = append(settings, r.outlier)
	}
	// A run at the best setting says little of the slope there, but it is the check on the fit.
	withBest := s.box.Reach(o.incumbent) > shortStep || r.round%checkEvery == checkEvery-1
	return append(settings, acquisition.Augment(n-len(settings), 2*k+3, withBest, s.random)...)
}

func (s *searcher) nextRound(q *subproblem, o surrogate, settings int, gain, floor float64) procedure.Decision {
	if reach := s.box.Reach(o.incumbent); reach > longStep {
		return procedure.Decided("move", "predicted_gain", gain, floor,
			fmt.Sprintf("The fit's best point is %.2g half-widths from the best run, so the region moves there, with %d more points.", reach, settings))
	}
	return procedure.Decided("augment", "expected_gain", gain, floor,
		fmt.Sprintf("Knowing the optimum exactly is expected to improve %s, so %d more points are added round it.", q.spellGain(gain), settings))
}

// augment runs a batch, and fits the region to it.
func (s *searcher) augment(st *procedure.Stage, o surrogate, r *refinement) error {
	settings := r.added
	l := procedure.Layout{Kind: "augmentation", Varied: s.factors, Settings: s.points(settings)}
	l.Part, l.Block, l.Replicate = slices.Repeat([]design.Part{design.Main}, len(settings)), make([]int, len(settings)), make([]int, len(settings))
	st.EmitLayout("design", l)
	// A simulator that has failed for several batches on end has broken, wherever it is run.
	recent := s.values(o.fit.quantity)[max(len(s.trials)-lab.FailedBatches*len(settings), 0):]
	st.Tentative = len(robust.Present(recent)) > 0
	trials, err := s.try(st, s.newBatch(), settings, together(settings))
	if err != nil || s.CutShort {
		return err
	}
	s.resize(o, r, trials)
	return nil
}
