package engine

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/execute"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/sims"
)

// Options say where and how a study runs. None of them changes the result of a run.
type Options struct {
	Out   string // the results folder; default NAME.results for a study file NAME.hcl
	Jobs  int    // runs at once; default one for each processor, and on Slurm any number
	Slurm *Slurm // nil to make the runs on this machine
	Fresh bool   // simulate every run again
	// KeepRuns reuses the runs of a simulator that has changed, if one or two of them agree when they
	// are made again. It also takes back a fresh study that has not finished.
	KeepRuns bool
	Progress func(Progress) // may be nil; calls never overlap

	// Finish has every search conclude from the runs in hand, so that only validation is left to simulate.
	// If some procedure would need more, nothing is simulated and the error says so.
	Finish bool
	// FinishOnly does the same for some searches, each KIND.NAME, and runs the other procedures in full.
	FinishOnly []string
}

// Progress is the state of one stage's runs, or else a notice.
type Progress = execute.Progress

// Run runs or resumes a study, and stores its results. It reuses every run that the results folder
// holds for the same simulator, inputs and streams. However it ends, finished runs are kept.
// It returns soon after ctx ends, and a fit that was under way may then go on for a while unheeded.
//
// A false expect is no error here: see [Results.Unmet].
func Run(ctx context.Context, study *Study, options Options) (_ *Results, err error) {
	defer bug.Catch(&err, "Running "+study.path)
	if options.Fresh && options.KeepRuns {
		return nil, fault.Inputf("--fresh simulates every run again and --keep-runs reuses them, so give only one.")
	}
	options.Out = cmp.Or(options.Out, study.defaultOut())
	if options.Slurm == nil || options.Jobs != 0 {
		options.Jobs, err = jobsOr(options.Jobs)
	}
	if err := cmp.Or(err, options.Slurm.check(study), options.checkFinish(study), study.checkNotRead(options.Out)); err != nil {
		return nil, err
	}
	simulator, identity, err := study.openSimulator()
	if err != nil {
		return nil, err
	}
	reporter := &execute.Reporter{Callback: options.Progress}
	if simulator != nil {
		defer closeSimulator(simulator, reporter)
	}
	workspace, err := artifacts.Acquire(options.Out)
	if err != nil {
		return nil, err
	}
	defer workspace.Release()
	r := &running{Options: options, study: study, simulator: simulator, identity: identity, workspace: workspace, started: time.Now(),
		trials: map[artifacts.Key]bool{}}
	r.session = &execute.Session{Simulator: ledger.IdentityKey(identity), Needed: study.Declarations().NeededOutputs(), Reporter: reporter}
	defer r.closeJournal()
	if err := r.resume(ctx); err != nil {
		return nil, err
	}
	return r.toEnd(ctx)
}

// closeSimulator passes on any advice, which depends on timing and so is never stored.
func closeSimulator(simulator sims.Simulator, r *execute.Reporter) {
	simulator.Close()
	if adviser, ok := simulator.(interface{ Advice() []string }); ok {
		for _, line := range adviser.Advice() {
			r.Notice("%s", line)
		}
	}
}

func jobsOr(jobs int) (int, error) {
	if jobs < 0 || jobs > limit.Jobs {
		return 0, fault.Inputf("The number of jobs is %d, and must be from 1 to %d.", jobs, limit.Jobs)
	}
	return cmp.Or(jobs, runtime.GOMAXPROCS(0)), nil
}

// running is one call of Run.
type running struct {
	Options
	study     *Study
	simulator sims.Simulator
	identity  []sims.Trait
	workspace *artifacts.Workspace
	started   time.Time

	previous *artifacts.Folder // nil if the folder has no results yet
	cache    *ledger.Cache
	session  *execute.Session

	nearby   *surroundings          // nil unless the simulator is an outside program
	tried    bool                   // whether doubtful runs have had a trial
	trials   map[artifacts.Key]bool // the runs of failed trials, which the study may use
	warnings []string               // that hang on what the folder held, and so are not stored
}

// resume reads what the folder holds. Damage stops all but a fresh run, which saves what it can.
func (r *running) resume(ctx context.Context) (err error) {
	s := r.session
	if r.previous, err = r.workspace.Previous(); r.previous != nil {
		err = r.workspace.Verify(r.previous)
	}
	if err != nil && !r.Fresh {
		return fmt.Errorf("%w With --fresh, every run is simulated again and the folder is rebuilt.", err)
	}
	if r.previous != nil && err != nil {
		if _, err := ledger.Read(r.previous); err != nil {
			r.previous = nil
		}
	}
	r.announce()
	var entries []artifacts.Entry
	if s.Journal, entries, err = r.workspace.OpenJournal(); err != nil {
		return err
	}
	if r.survey(); r.Slurm == nil || r.Fresh || r.finishes() || r.nearby.unsettled() {
		entries, err = s.LeaveSlurm(ctx, r.Out, r.Fresh || r.Slurm != nil && !r.finishes(), entries)
		if r.finishes() && fault.StatusOf(err) == fault.BadInput {
			return fmt.Errorf("%w\nA study cannot be cut short while its jobs are at work, and only a run without --finish picks them up.", err)
		} else if err != nil {
			return err
		}
	}
	if r.cache, err = ledger.LoadCache(r.workspace, r.previous, entries, s.Simulator); err != nil {
		return err
	}
	if r.KeepRuns && r.cache.Refresh {
		s.Reporter.Notice("The unfinished fresh study is taken back, so the earlier runs count again.")
		err = r.enter(artifacts.Entry{Simulator: s.Simulator, MoveTo: s.Simulator})
	}
	if err := cmp.Or(err, r.setAsideStale()); err != nil {
		return err
	}
	if r.noteUncut(); !r.Fresh {
		s.Explain = r.explain
		return nil
	}
	if len(r.cache.All) > 0 {
		s.Reporter.Notice("Every run is made again. Until that has finished you can take it back: stop, and give --keep-runs in place of --fresh.")
	}
	return r.enter(artifacts.Entry{Simulator: s.Simulator, Fresh: true}) // the mark keeps old runs out if this study is cut short and resumed
}

func (r *running) closeJournal() {
	if r.session.Journal != nil {
		r.session.Journal.Close()
	}
}

// executor is the one place that chooses who makes the runs.
func (r *running) executor(ctx context.Context) (execute.Executor, error) {
	r.noteOneAtATime()
	switch {
	case r.study.manual():
		return execute.NewManual(r.session, r.cache, r.workspace, r.study.Declarations(), r.Fresh)
	case r.simulator == nil:
		return &execute.Local{}, nil
	case r.Slurm != nil:
		return r.cluster(ctx)
	}
	return execute.NewLocal(r.simulator, r.study.parsed.Simulator, r.Out, r.Jobs)
}

func (r *running) toEnd(ctx context.Context) (*Results, error) {
	s := r.session
	var err error
	if s.Executor, err = r.executor(ctx); err != nil {
		return nil, err
	}
	w, err := r.walk(ctx)
	if err := cmp.Or(s.Executor.Close(r.closeSurroundings(ctx, err)), s.Journal.Close()); err != nil {
		return nil, r.stopped(err)
	}
	simulated := s.Reporter.Simulated()
	for key := range r.trials {
		if w.Holds(key) {
			simulated++
		}
	}
	if erratic := s.Erratic(); erratic != "" {
		r.warnErratic(erratic)
	}
	unused := r.cache.Unused(s.Simulator, w.Holds)
	r.cache, s.Stored, s.Earlier, s.Executor = nil, nil, nil, nil // their memory is needed for the tables
	results, contents, err := r.study.results(w, r.identity, simulated)
	if err != nil {
		return nil, err
	}
	contents.Unused, contents.Provenance = unused, r.provenance(w, simulated)
	if err := r.workspace.Store(contents); err != nil {
		return nil, err
	}
	results.Dir, results.provenance = r.Out, contents.Provenance
	results.Warnings = append(results.Warnings, r.warnings...)
	return results, nil
}

// walk settles which stored runs count, and carries the study out.
func (r *running) walk(ctx context.Context) (*walk.Walk, error) {
	s := r.session
	if err := r.recordSurroundings(true); err != nil {
		return nil, err
	}
	if err := r.reclaim(ctx); err != nil {
		return nil, err
	}
	if r.finishes() {
		if err := r.planFinish(ctx); err != nil {
			return nil, err
		}
	}
	if s.Stored = r.cache.Reusable(); r.simulator != nil {
		s.Earlier = r.cache.All[s.Simulator]
	}
	return r.study.walk(ctx, s.Answer, s.Reporter.Busy)
}

// warnErratic also bars the runs that a fresh study has not replaced, since they may be another model's.
func (r *running) warnErratic(difference string) {
	r.warnings = append(r.warnings, fmt.Sprintf("A repeated seed gave another value: %s. Either the simulator does not take all its random numbers from the seed, "+
		"or it reads something that has changed, such as the environment. These results may not be reproducible.", difference))
	if r.Fresh {
		r.cache.Apply(r.cache.SetAside(r.session.Simulator, true))
	}
}

// stopped says how to go on after an interruption.
func (r *running) stopped(err error) error {
	if fault.StatusOf(err) != fault.Interrupted {
		return err
	}
	command, back := "the same command", ""
	if r.Fresh {
		command, back = command+" without --fresh", " To go back to the earlier runs, give --keep-runs in its place."
	}
	return interruption(fmt.Sprintf("Interrupted. Every finished run is kept in %s; give %s to go on.%s", r.Out, command, back))
}

type interruption string

func (i interruption) Error() string { return string(i) }
func (i interruption) Unwrap() error { return context.Canceled }

// explain says why runs are made although the folder holds some.
func (r *running) explain(lacking bool) {
	notice := r.session.Reporter.Notice
	switch {
	case r.study.manual() && r.cache.Journal > 0:
	case r.cache.Refresh:
		notice("Resuming a fresh study, with the %s that it had finished. To go back to the earlier runs, give --keep-runs.", prose.Count(r.cache.Journal, "run"))
	case r.cache.Journal > 0:
		notice("Resuming, with the %s that had finished.", prose.Count(r.cache.Journal, "run"))
	case lacking:
		notice("Simulating again, because the responses read an output that the stored runs lack.")
	case r.previous != nil:
		text := whyAgain(r.previous, r.study, r.identity)
		if text == "" {
			return
		}
		if r.simulator != nil && !r.KeepRuns && ledger.IdentityKey(r.previous.Manifest.Simulator) != r.session.Simulator {
			text += " If that leaves the model as it was, --keep-runs reuses the stored runs after a test."
		} else if r.simulator != nil && r.study.searches() {
			text += ` To have a search learn from old runs, keep a copy of their folder, and give it include = ["THAT_FOLDER"].`
		}
		notice("%s", text)
	case len(r.cache.All) > 0:
		notice("Simulating again, because the simulator has changed since the stored runs were made.")
	}
}

func (r *running) provenance(w *walk.Walk, simulated int) *artifacts.Provenance {
	host, _ := os.Hostname()
	p := &artifacts.Provenance{
		Started: r.started.UTC().Format(time.RFC3339), Host: host, Platform: runtime.GOOS + "/" + runtime.GOARCH, Build: build(),
		Jobs: r.Jobs, Simulated: simulated, Seconds: w.Seconds(),
	}
	p.Seconds["total"] = time.Since(r.started).Seconds()
	return p
}

func build() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return runtime.Version()
	}
	return fmt.Sprintf("%s %s %s", info.Main.Path, info.Main.Version, info.GoVersion)
}
