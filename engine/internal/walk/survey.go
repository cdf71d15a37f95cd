package walk

import (
	"context"
	"errors"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages"
)

// survey is a walk on the runs in hand.
type survey struct {
	held   ledger.Index
	needed []string
	toCut  []string
}

// surveyed is what a track of a survey keeps.
type surveyed struct {
	task    stages.Task
	points  []spec.Point
	lacking int
	failure error // of a run that it lacks, when that was last tried
	cut     *artifacts.Cut
}

// Survey takes each procedure as far as some runs reach, and has none made. One's error does not stop the others.
// The searches that toCut names conclude at the first batch that lacks a run. The only error is that of ctx.
func Survey(ctx context.Context, study Study, held ledger.Index, toCut []string) (*Walk, error) {
	w := newWalk(ctx, study)
	w.survey = &survey{held, study.Declarations.NeededOutputs(), toCut}
	if !w.run() || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return w, nil
}

// inHand settles what it can of a batch, and lists the runs that count. One whose failure stops the study does not.
func (t *Track) inHand(request stages.Batch) (b *Batch, kept []int) {
	b = newBatch(t, request)
	var keys ledger.Keyer
	for i := range b.Runs {
		run := t.walk.survey.held[keys.Key(b.Request(i))]
		if run == nil || run.Failure == "" && !ledger.HasAll(run.Outputs, t.walk.survey.needed) {
			continue
		}
		if b.Settle(i, *run, nil); !b.Failed(i) || b.Study.Simulator.SkipFailed {
			kept = append(kept, i)
		}
	}
	return b, kept
}

// runFromHand answers a batch of a survey. If some runs are lacking, the others are kept for the table.
func (t *Track) runFromHand(request stages.Batch) ([][]float64, error) {
	b, kept := t.inHand(request)
	var err error
	if t.lacking = len(b.Runs) - len(kept); t.lacking == 0 {
		err = b.verdict()
	} else {
		if b.Stopped() {
			t.failure = b.first
		}
		part := stages.Batch{Stage: request.Stage}
		for _, i := range kept {
			part.Points, part.Streams = append(part.Points, request.Points[i]), append(part.Streams, request.Streams[i])
		}
		b, _ = t.inHand(part)
		err = ErrWaiting
	}
	t.points = append(t.points, b.Points...)
	responses := t.take(b)
	if err != nil {
		return nil, err
	}
	return responses, nil
}

// Cut implements procedure.Cutter. A survey finds the cuts, and other walks keep to those of their study.
func (r *recordingRunner) Cut(request stages.Batch) (kept []int, cut bool) {
	t := r.track
	if s := t.walk.survey; s != nil && slices.Contains(s.toCut, t.Address) {
		if _, kept = t.inHand(request); len(kept) < len(request.Points) {
			t.cut = &artifacts.Cut{Procedure: t.Address, After: t.Runs, Kept: append([]int{}, kept...)}
		}
		return kept, t.cut != nil
	}
	at := slices.IndexFunc(t.walk.study.Cuts, func(c artifacts.Cut) bool { return c.Procedure == t.Address })
	if at < 0 || t.Runs < t.walk.study.Cuts[at].After {
		return nil, false
	}
	// A changed study, or a folder from a stranger, may not have such a batch.
	kept = slices.Compact(slices.Sorted(slices.Values(t.walk.study.Cuts[at].Kept)))
	return slices.DeleteFunc(kept, func(i int) bool { return i < 0 || i >= len(request.Points) }), true
}

// Cuts lists where a survey cut its searches short.
func (w *Walk) Cuts() (cuts []artifacts.Cut) {
	for _, t := range w.tracks {
		if t.cut != nil {
			cuts = append(cuts, *t.cut)
		}
	}
	return cuts
}

// Pending describes the procedures that a survey could not finish. It comes before [Walk.Finish].
func (w *Walk) Pending() (all result.Named[*result.Pending]) {
	for _, t := range w.tracks {
		if t.err == nil {
			continue
		}
		p := &result.Pending{Runs: t.Runs, MostRuns: max(t.Procedure.Runs.Most, t.Runs), Lacking: t.lacking, WaitsFor: []string{}, BestYet: t.bestYet()}
		for _, need := range t.Needs {
			if _, pending := all.Get(need); pending {
				p.WaitsFor = append(p.WaitsFor, need)
			}
		}
		if n := len(t.record.Stages); n > 0 {
			p.Stage = t.record.Stages[n-1].Name
		}
		if t.failure != nil {
			p.Error = t.failure.Error()
		} else if !errors.Is(t.err, ErrWaiting) && t.err != errAbandoned {
			p.Error = t.err.Error()
		}
		all.Add(t.Address, p)
	}
	return all
}

func (t *Track) bestYet() []result.BestYet {
	switch {
	case t.record.Choice != nil:
		return []result.BestYet{*t.record.Choice}
	case t.Runs == 0:
		return []result.BestYet{}
	}
	responses := make([][]float64, len(t.walk.study.Declarations.Responses))
	for r := range responses {
		responses[r] = join(t.batches, func(b *Batch) []float64 { return b.responses[r] })
	}
	return append([]result.BestYet{}, t.task.BestSeen(t.points, responses)...)
}
