package engine

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/compare"
	"github.com/studyrun/studyrun/engine/internal/execute"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/sims"
)

// CheckOptions say how a study is held to its golden.
type CheckOptions struct {
	Update bool // record the golden in place of comparing with it
	// Tolerance is for a simulator that is not exact to the bit: how far an output may be from the
	// recorded one, relative to its size. The analysis then goes on from the recorded outputs.
	Tolerance float64
	Jobs      int            // runs at once; default one for each processor
	Progress  func(Progress) // may be nil; calls never overlap
}

// Check simulates a study afresh and compares with a golden, which is any results folder. The error
// is a [*Difference] if they differ. Manual runs cannot be repeated, so the golden's own are used.
// A search that is cut short in the golden is cut at the same run.
// What a later release adds to the recorded results is no difference.
//
// A false expect is no error here: see [Results.Unmet].
func Check(ctx context.Context, study *Study, golden string, options CheckOptions) (_ *Results, err error) {
	defer bug.Catch(&err, "Checking "+study.path)
	if options.Jobs, err = jobsOr(options.Jobs); err != nil {
		return nil, err
	}
	if !(options.Tolerance >= 0 && options.Tolerance < 1) {
		return nil, fault.Inputf("The tolerance is relative, so it must be at least 0 and below 1, such as 1e-6.")
	}
	if options.Update {
		return record(ctx, study, golden, options)
	}
	if _, err := os.Stat(golden); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("There is no golden at %s. Record it with --update.", golden)
	}
	recorded, err := Open(golden)
	if err != nil {
		return nil, err
	}
	fresh, _, err := repeatStudy(ctx, study, recorded, options)
	if err != nil {
		return nil, err
	}
	if compare.Results(recorded.side(), fresh.side(), compare.NoAdditions) == nil {
		return fresh, nil
	}
	if err := onlyTheToolAdds(ctx, recorded, fresh); err != nil {
		return nil, err
	}
	(&execute.Reporter{Callback: options.Progress}).Notice("This studyrun stores more than %s holds. Update the golden to have that checked too.", golden)
	return fresh, nil
}

// onlyTheToolAdds accepts fresh results that have all that is recorded, and besides it only what
// this release adds. A replay of the golden shows what that is, so an addition that comes from a
// change to the study or the simulator is still a difference.
func onlyTheToolAdds(ctx context.Context, recorded, fresh *Results) error {
	if err := compare.Results(recorded.side(), fresh.side(), compare.AnyAdditions); err != nil {
		return err
	}
	study, err := recorded.storedStudy()
	if err != nil {
		return err
	}
	replayed, _, err := reanalyse(ctx, study, recorded)
	if err != nil {
		return err
	}
	if compare.HasShippedModel(recorded.side()) && compare.HasShippedModel(fresh.side()) { // whose outputs are the release's too
		return compare.Results(replayed.side(), fresh.side(), compare.AddedOutputs)
	}
	return compare.Results(replayed.side(), fresh.side(), compare.NoAdditions)
}

// record replaces a golden. Where that is a working results folder, its runs are kept aside.
func record(ctx context.Context, study *Study, golden string, options CheckOptions) (*Results, error) {
	var recorded *Results
	if study.manual() {
		var err error
		if recorded, err = Open(golden); err != nil {
			return nil, fault.Inputf("Manual runs cannot be made afresh. Run the study, and copy its results folder to %s.", golden)
		}
	}
	workspace, err := artifacts.Acquire(golden)
	if err != nil {
		return nil, err
	}
	defer workspace.Release()
	options.Tolerance = 0
	fresh, contents, err := repeatStudy(ctx, study, recorded, options)
	if err != nil {
		return nil, err
	}
	if workspace.HasWork() {
		if contents.Unused, err = keptBeside(workspace, fresh); err != nil {
			return nil, err
		}
	}
	fresh.Dir = golden
	return fresh, workspace.Store(contents)
}

// keptBeside lists the runs of a folder that new results do not hold.
func keptBeside(workspace *artifacts.Workspace, fresh *Results) ([]artifacts.Entry, error) {
	previous, _ := workspace.Previous()
	_, journal, err := workspace.OpenJournal()
	if err != nil {
		return nil, err
	}
	simulator := ledger.IdentityKey(fresh.manifest.Simulator)
	c, err := ledger.LoadCache(workspace, previous, journal, simulator)
	if err != nil {
		return nil, err
	}
	runs, err := fresh.runs()
	if err != nil {
		return nil, err
	}
	held := ledger.Index{}
	held.Add(runs.All())
	return c.Unused(simulator, func(key artifacts.Key) bool { return held[key] != nil }), nil
}

// repeatStudy carries a study out with no stored run, and stores nothing.
func repeatStudy(ctx context.Context, study *Study, recorded *Results, options CheckOptions) (_ *Results, none artifacts.Contents, err error) {
	if recorded != nil {
		study = study.cutAt(recorded.manifest.Cuts)
	}
	s := &execute.Session{Reporter: &execute.Reporter{Callback: options.Progress}}
	if study.manual() {
		s.Reporter.Notice("Manual runs cannot be made afresh, so only their analysis is repeated.")
		return reanalyse(ctx, study, recorded)
	}
	if options.Tolerance > 0 {
		runs, err := recorded.runs()
		if err != nil {
			return nil, none, err
		}
		s.Reference = ledger.NewReference(runs, options.Tolerance)
	}
	simulator, identity, err := study.openSimulator()
	if err != nil {
		return nil, none, err
	}
	if simulator != nil {
		scratch, scratchErr := os.MkdirTemp("", "studyrun-check-")
		if scratchErr != nil {
			return nil, none, scratchErr
		}
		defer func() {
			closeSimulator(simulator, s.Reporter)
			if failure, failed := errors.AsType[*sims.Failure](err); !failed || failure.Log == "" {
				os.RemoveAll(scratch)
			}
		}()
		if s.Executor, err = execute.NewLocal(simulator, study.parsed.Simulator, scratch, options.Jobs); err != nil {
			return nil, none, err
		}
	}
	w, err := study.walk(ctx, s.Answer, s.Reporter.Busy)
	if fault.StatusOf(err) == fault.Interrupted {
		return nil, none, interruption("Interrupted.")
	} else if err != nil {
		return nil, none, err
	}
	return study.results(w, identity, s.Reporter.Simulated())
}

// Diff compares two results folders. The error is a [*Difference] if they differ.
func Diff(old, new string) (err error) {
	defer bug.Catch(&err, "The comparison")
	before, err := Open(old)
	if err != nil {
		return err
	}
	after, err := Open(new)
	if err != nil {
		return err
	}
	return compare.Results(before.side(), after.side(), compare.NoAdditions)
}
