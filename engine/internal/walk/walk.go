// Package walk carries out a plan: it starts each procedure in its turn, and has its batches of runs answered.
package walk

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/planner"
	"github.com/studyrun/studyrun/stages"
)

// Answerer settles every run of a batch, or returns why it cannot. Running, checking and
// replaying differ only in this.
type Answerer func(ctx context.Context, b *Batch) error

// Study is what a walk needs of a study.
type Study struct {
	Declarations *spec.Study
	Plan         *planner.Plan
	// Task gives a procedure its data and the results that it reads, and outlines it with those.
	Task func(p planner.Procedure, needed result.Named[stages.Record]) (stages.Task, stages.Outline, error)
	// Busy, which may be nil, is told about once a second of each procedure that has long been computing.
	Busy func(text string)
	Cuts []artifacts.Cut
}

// ErrWaiting ends a procedure that needs runs which a person has yet to make.
var ErrWaiting = errors.New("waiting for manual runs")

// errAbandoned ends a procedure whose results are of no use, because of another one's error.
var errAbandoned = errors.New("abandoned")

// Walk carries out a plan. Each procedure starts as soon as those that it needs have finished.
//
// A failure stops the procedures that come later in the plan, while earlier ones go on. The error
// that is reported is thus the first in the plan's order, however the work was scheduled.
type Walk struct {
	study  Study
	answer Answerer
	survey *survey // in place of answer
	tracks []*Track

	runLimit    int
	asked       atomic.Int64 // runs, by all procedures
	mutex       sync.Mutex
	firstFailed atomic.Int64 // position in the plan
}

// Track is one procedure under way, and the runner of its stages.
type Track struct {
	planner.Procedure
	walk     *Walk
	ctx      context.Context
	Position int
	done     chan struct{}
	activity activity

	batches []*Batch
	Runs    int          // that its finished batches made
	Seen    ledger.Index // the runs that it has asked for

	record  stages.Record
	seconds float64
	err     error
	surveyed
}

// Run returns when every procedure has ended, or soon after ctx has.
func Run(ctx context.Context, study Study, answer Answerer) (*Walk, error) {
	w := newWalk(ctx, study)
	if w.answer = answer; !w.run() {
		return nil, ctx.Err()
	}
	return w, w.firstError()
}

func newWalk(ctx context.Context, study Study) *Walk {
	w := &Walk{study: study, runLimit: study.Declarations.RunLimit()}
	w.firstFailed.Store(int64(len(study.Plan.Procedures)))
	for i, p := range study.Plan.Procedures {
		w.tracks = append(w.tracks, &Track{Procedure: p, walk: w, ctx: ctx, Position: i, done: make(chan struct{})})
	}
	return w
}

// run reports whether every procedure has ended.
func (w *Walk) run() bool {
	for _, t := range w.tracks {
		go t.follow()
	}
	ticker := time.NewTicker(glance)
	defer ticker.Stop()
	ended := true
	for _, t := range w.tracks {
		ended = w.await(t, ticker.C) && ended
	}
	return ended
}

func (w *Walk) firstError() error {
	var waiting error
	for _, t := range w.tracks {
		switch {
		case errors.Is(t.err, ErrWaiting):
			waiting = t.err
		case t.err != nil && t.err != errAbandoned:
			return t.err
		}
	}
	return waiting
}

func (t *Track) follow() {
	defer close(t.done)
	var needed result.Named[stages.Record]
	for _, earlier := range t.walk.tracks[:t.Position] {
		if !slices.Contains(t.Needs, earlier.Address) {
			continue
		}
		select {
		case <-earlier.done:
		case <-t.ctx.Done():
			t.err = t.ctx.Err()
			return
		}
		if earlier.err != nil {
			t.err = errAbandoned
			return
		}
		needed.Add(earlier.Address, earlier.record)
	}
	start := time.Now()
	t.activity.setComputing(true)
	t.err = t.carryOut(needed)
	t.activity.setComputing(false)
	t.seconds = time.Since(start).Seconds()
	if t.err != nil && !errors.Is(t.err, ErrWaiting) {
		t.stopLater()
	}
}

func (t *Track) carryOut(needed result.Named[stages.Record]) (err error) {
	defer bug.Catch(&err, t.Address)
	task, plan, err := t.walk.study.Task(t.Procedure, needed)
	if err != nil {
		return err
	}
	runner := &recordingRunner{track: t}
	t.task = task
	t.record, err = task.RunWithin(plan, runner)
	if err != nil && !runner.refused {
		return t.blameSkipped(err)
	}
	return err
}

// recordingRunner tells the runner's errors from the stages' own.
type recordingRunner struct {
	track   *Track
	refused bool
}

func (r *recordingRunner) Run(request stages.Batch) ([][]float64, error) {
	r.track.activity.setComputing(false)
	defer r.track.activity.setComputing(true)
	responses, err := r.track.run(request)
	r.refused = r.refused || err != nil
	return responses, err
}

// stopping is the reason, if there is one, why the procedure should go no further.
func (t *Track) stopping() error {
	if t.ctx.Err() == nil && t.abandoned() {
		return errAbandoned
	}
	return t.ctx.Err()
}

func (t *Track) run(request stages.Batch) ([][]float64, error) {
	if err := t.stopping(); err != nil {
		return nil, err
	}
	if most := t.walk.runLimit; t.walk.asked.Add(int64(len(request.Points))) > int64(most) {
		return nil, fault.Inputf("%s takes the study past the limit of %d runs. Lower its replicates, samples or max_runs.", t.Address, most)
	}
	if t.walk.survey != nil {
		return t.runFromHand(request)
	}
	b := newBatch(t, request)
	if err := t.walk.answer(t.ctx, b); err != nil {
		return nil, err
	}
	if err := b.verdict(); err != nil {
		return nil, err
	}
	return t.take(b), nil
}

// take adds a batch that is done to the track's runs, and gives its responses.
func (t *Track) take(b *Batch) [][]float64 {
	t.batches, t.Runs = append(t.batches, b), t.Runs+len(b.Runs)
	return b.handOver()
}

func (t *Track) stopLater() {
	w := t.walk
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.firstFailed.Store(min(w.firstFailed.Load(), int64(t.Position)))
}

func (t *Track) abandoned() bool {
	return t.walk.survey == nil && t.walk.firstFailed.Load() < int64(t.Position)
}

// skipped counts the runs that failed and were left out, and gives the first of them.
func (t *Track) skipped() (count int, first *runFailure) {
	for _, b := range t.batches {
		if count += len(b.failures); first == nil {
			first = b.first
		}
	}
	return count, first
}

// blameSkipped puts a stage's error down to the simulator, if the stage had to do without runs.
func (t *Track) blameSkipped(err error) error {
	count, first := t.skipped()
	if count == 0 {
		return err
	}
	return fault.With(fault.Failure, fmt.Errorf("%w\n%d of its %d runs failed and were skipped. The first was this one.\n%w", err, count, t.Runs, first))
}
