package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/execute"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages"
)

// To finish early, a survey first finds where each search runs out of stored runs, and sees that it can conclude there.
// Those cuts then become part of the study, as its seed is, so every later walk of it takes the same path.

func (o Options) finishes() bool { return o.Finish || len(o.FinishOnly) > 0 }

// cutAt gives the study with some searches cut short.
func (s *Study) cutAt(cuts []artifacts.Cut) *Study {
	cut := *s
	cut.cuts = cuts
	return &cut
}

// concluders lists the procedures that can conclude from part of their runs.
func (s *Study) concluders() (addresses []string) {
	for _, p := range s.plan.Procedures {
		if (stages.Task{Procedure: &s.parsed.Procedures[p.Index]}).ConcludesEarly() {
			addresses = append(addresses, p.Address)
		}
	}
	return addresses
}

func (o Options) checkFinish(study *Study) error {
	switch {
	case o.finishes() && o.Fresh:
		return fault.Inputf("--fresh simulates every run again and --finish concludes from those in hand, so give only one.")
	case o.Finish && len(o.FinishOnly) > 0:
		return fault.Inputf("--finish ends the whole study and --finish-only some of its searches, so give only one.")
	}
	searches := study.concluders()
	for _, address := range o.FinishOnly {
		if len(searches) == 0 {
			return fault.Inputf("--finish-only takes an optimize, tradeoff or calibrate block, and the study has none.")
		} else if !slices.Contains(searches, address) {
			return fault.Inputf("--finish-only takes a search of the study, and %.80q is none. Choose %s.", address, prose.List(searches, "or"))
		}
	}
	return nil
}

// planFinish cuts the searches short where their stored runs end, or says why the study cannot end there. It makes no run.
func (r *running) planFinish(ctx context.Context) error {
	if err := r.takeFilledRows(ctx); err != nil {
		return err
	}
	s, toCut := r.session, r.FinishOnly
	if r.Finish {
		toCut = r.study.concluders()
	}
	w, err := walk.Survey(ctx, r.study.toWalk(s.Reporter.Busy), r.cache.Reusable(), toCut)
	if err != nil {
		return err
	}
	if err := r.obstacles(w.Pending(), w.Cuts()); err != nil {
		return err
	}
	for _, c := range w.Cuts() {
		s.Reporter.Notice("%s concludes from the %s in hand.", c.Procedure, prose.Count(c.After+len(c.Kept), "run"))
	}
	r.study, s.Explain = r.study.cutAt(w.Cuts()), nil
	s.FailuresStand = r.simulator != nil && r.study.parsed.Simulator.SkipFailed
	r.announce()
	return nil
}

// takeFilledRows stores the manual runs that have been filled in since the last command, for they are in hand too.
func (r *running) takeFilledRows(ctx context.Context) (err error) {
	if !r.study.manual() {
		return nil
	}
	taken := make([][]artifacts.Run, len(r.study.plan.Procedures))
	s := &execute.Session{Simulator: r.session.Simulator, Needed: r.session.Needed, Reporter: &execute.Reporter{}, Stored: r.cache.Reusable(), Journal: r.session.Journal,
		Made: func(b *walk.Batch, i int) error {
			taken[b.Track.Position] = append(taken[b.Track.Position], b.Runs[i])
			return nil
		}}
	if s.Executor, err = execute.NewManual(s, r.cache, r.workspace, r.study.Declarations(), false); err != nil {
		return err
	}
	if _, err := r.study.walk(ctx, s.Answer, r.session.Reporter.Busy); err != nil && !errors.Is(err, walk.ErrWaiting) && fault.StatusOf(err) != fault.Failure {
		return err
	}
	r.cache.Apply(artifacts.Entry{Simulator: s.Simulator, Runs: slices.Concat(taken...)})
	return nil
}

// validating reports that a procedure is in its validation, or in a further stage of that kind.
func validating(p *result.Pending) bool {
	kind, _, _ := strings.Cut(p.Stage, ".")
	return kind == stages.ValidationStage
}

// obstacles is an error if some procedure that is to finish would still need more than its validation.
func (r *running) obstacles(pending result.Named[*result.Pending], cuts []artifacts.Cut) error {
	var lines, ready []string
	searches, othersInWay := r.study.concluders(), false
	for _, e := range pending {
		p, isSearch := e.Value, slices.Contains(searches, e.Name)
		switch {
		case validating(p), p.MostRuns == 0, !r.Finish && !slices.Contains(r.FinishOnly, e.Name):
		case len(p.WaitsFor) > 0:
			lines = append(lines, fmt.Sprintf("%s cannot begin before %s has finished, and then takes up to %s.", e.Name, prose.List(p.WaitsFor, "and"), prose.Count(p.MostRuns, "run")))
		case p.Lacking == 0:
			lines = append(lines, r.study.unplaced(p.Error))
		case isSearch:
			lines = append(lines, fmt.Sprintf("%s is still in its stage %s, which lacks %s, and has too few to conclude from.", e.Name, p.Stage, prose.Count(p.Lacking, "run")))
		default:
			othersInWay = true
			lines = append(lines, fmt.Sprintf("%s has %d of up to %s, and its kind cannot conclude from part of them.", e.Name, p.Runs, prose.Count(p.MostRuns, "run")))
		}
	}
	if lines == nil {
		return nil
	}
	for _, c := range cuts {
		if p, unfinished := pending.Get(c.Procedure); !unfinished || validating(p) {
			ready = append(ready, c.Procedure)
		}
	}
	advice := "To go on, run it without --finish; show tells how far it is."
	if ready != nil {
		flags := strings.Join(lists.Each(ready, func(address string) string { return "--finish-only " + address }), " ")
		advice = fmt.Sprintf("To cut only %s short and run the rest in full, give %s.", prose.List(ready, "and"), flags)
	}
	if othersInWay {
		advice += " A block can also be made smaller, or taken out; its runs are kept."
	}
	return fault.Inputf("The study cannot finish from the runs in hand, and no run was made.\n  %s\n%s", strings.Join(lines, "\n  "), advice)
}

// noteUncut says that a plain run takes up the searches that the last one cut short.
func (r *running) noteUncut() {
	if r.previous == nil || r.finishes() || r.Fresh {
		return
	}
	for _, c := range r.previous.Manifest.Cuts {
		if slices.Contains(r.study.concluders(), c.Procedure) {
			r.session.Reporter.Notice("%s was cut short in the stored results, and now goes on. To keep it short, stop and give --finish-only %[1]s.", c.Procedure)
		}
	}
}
