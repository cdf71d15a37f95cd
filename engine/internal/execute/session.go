package execute

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/sims"
)

// Session answers a study's requests from the stored runs where it can, and else from an executor.
type Session struct {
	Executor  Executor
	Simulator artifacts.Key
	Needed    []string // the outputs that the responses read
	Reporter  *Reporter

	Stored ledger.Index // may be nil
	// FailuresStand keeps stored runs that failed from being tried again.
	FailuresStand bool
	Journal       *artifacts.Journal // nil if the runs are not kept
	Reference     *ledger.Reference  // nil unless a check has a tolerance
	// Explain is called before the first run is made, with whether a stored run lacked an output.
	Explain   func(lacking bool)
	explained sync.Once
	// Made, which may be nil, is told of each run that is made, once it is settled.
	Made func(b *walk.Batch, i int) error

	Earlier ledger.Index // runs with which any that are made again should agree; may be nil
	erratic atomic.Pointer[string]
}

// NoteErratic keeps the first sign that a repeated seed gave another value, and passes over "".
func (s *Session) NoteErratic(difference string) {
	if difference != "" {
		s.erratic.CompareAndSwap(nil, &difference)
	}
}

// Erratic says how a repeated seed gave another value, or is "" if none has.
func (s *Session) Erratic() string {
	if difference := s.erratic.Load(); difference != nil {
		return *difference
	}
	return ""
}

// repeat is a run that its procedure has asked for before, as under common random numbers.
type repeat struct {
	index int
	of    *artifacts.Run
}

// Answer is a [walk.Answerer].
func (s *Session) Answer(ctx context.Context, b *walk.Batch) error {
	tasks, repeats, lacking := s.sortOut(b)
	if len(tasks) > 0 && s.Explain != nil {
		s.explained.Do(func() { s.Explain(lacking) })
	}
	s.Reporter.begin(b, len(b.Runs)-len(tasks))
	if len(tasks) > 0 {
		var mutex sync.Mutex
		finish := func(outcomes []Outcome, took time.Duration) error { return s.finish(b, &mutex, outcomes, took) }
		if err := s.Executor.execute(ctx, &order{Batch: b, tasks: tasks, finish: finish}); err != nil {
			return err
		}
	}
	for _, r := range repeats {
		if b.Wanted(r.index) {
			b.Settle(r.index, *r.of, nil)
		}
	}
	return nil
}

// sortOut settles the runs that are stored, and lists those that are still to be made.
func (s *Session) sortOut(b *walk.Batch) (tasks []int, repeats []repeat, lacking bool) {
	t := b.Track
	if t.Seen == nil {
		t.Seen = make(ledger.Index, len(b.Runs))
	}
	var keys ledger.Keyer
	var request sims.Request
	tasks = make([]int, 0, len(b.Runs))
	for i := range b.Runs {
		request = b.RequestIn(request.Inputs, i)
		key := keys.Key(request)
		b.Runs[i].Key = key
		if earlier := t.Seen[key]; earlier != nil {
			repeats = append(repeats, repeat{i, earlier})
			continue
		}
		t.Seen[key] = &b.Runs[i]
		stored := s.Stored[key]
		if stored != nil && s.reusable(stored) {
			b.Settle(i, *stored, nil)
			continue
		}
		tasks = append(tasks, i)
		lacking = lacking || stored != nil && stored.Failure == "" && !ledger.HasAll(stored.Outputs, s.Needed)
	}
	return tasks, repeats, lacking
}

// reusable reports whether a stored run answers its request. One that failed is tried again,
// except that a person is not asked twice.
func (s *Session) reusable(run *artifacts.Run) bool {
	if m, manual := s.Executor.(*manual); manual {
		return m.stands(run)
	}
	if run.Failure != "" {
		return s.FailuresStand
	}
	return ledger.HasAll(run.Outputs, s.Needed)
}

func (s *Session) finish(b *walk.Batch, mutex *sync.Mutex, outcomes []Outcome, took time.Duration) (err error) {
	defer bug.Catch(&err, b.Track.Address)
	runs := make([]artifacts.Run, len(outcomes))
	for i, o := range outcomes {
		runs[i] = o.run(b.Runs[o.task].Key)
		if o.task >= b.Series.Runs && slices.ContainsFunc(runs[i].Outputs, ledger.IsElement) {
			runs[i].Outputs = slices.Clone(slices.DeleteFunc(runs[i].Outputs, ledger.IsElement)) // the copy frees their memory
		}
		if o.Failure == nil && s.Reference != nil {
			runs[i] = s.Reference.StandIn(runs[i])
		}
		if earlier := s.Earlier[runs[i].Key]; earlier != nil && o.Failure == nil && s.Erratic() == "" {
			s.NoteErratic(s.difference(earlier, &runs[i], b.Place(o.task)))
		}
	}
	if s.Journal != nil {
		if err := s.Journal.Append(artifacts.Entry{Simulator: s.Simulator, Runs: runs}, took); err != nil {
			return err
		}
	}
	mutex.Lock()
	defer mutex.Unlock()
	for i, o := range outcomes {
		if b.Settle(o.task, runs[i], o.Failure); b.Failed(o.task) && b.Study.Simulator.SkipFailed {
			s.Reporter.skipped(b, o)
		}
		if s.Made != nil && err == nil {
			err = s.Made(b, o.task)
		}
	}
	s.Reporter.advance(b, len(outcomes))
	return err
}
