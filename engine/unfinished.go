package engine

import (
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/result"
)

// OpenLatest is [Open] for the study that was last begun in a folder. If that has not finished, it is
// replayed as far as its runs reach: [Results.Unfinished] then says how far that is, Results has only the
// procedures that have finished, and Expects only those that read no others.
//
// It takes no lock, changes nothing and starts no simulator, so the study may be running. It can
// fail in the moment in which that study stores its results.
func OpenLatest(ctx context.Context, dir string) (_ *Results, err error) {
	defer bug.Catch(&err, "Reading "+dir)
	if !artifacts.IsUnfinished(dir) {
		return Open(dir)
	}
	u, err := artifacts.OpenUnfinished(dir)
	if err != nil {
		return nil, err
	}
	study, err := begunStudy(u)
	if err != nil {
		return nil, fault.Failuref("The unfinished study in %s cannot be read: %v", dir, err)
	}
	cache, err := heldBy(u)
	if err != nil {
		return nil, err
	}
	w, err := walk.Survey(ctx, study.toWalk(nil), cache.Reusable(), nil)
	if err != nil {
		return nil, err
	}
	state := &result.Unfinished{State: result.Stopped, Procedures: w.Pending()}
	lacks := func(e result.Entry[*result.Pending]) bool { return e.Value.Lacking > 0 && e.Value.Error == "" }
	if u.Running {
		state.State = result.Running
	} else if study.manual() && slices.ContainsFunc(state.Procedures, lacks) {
		state.State = result.Waiting
	}
	r, _, err := study.gather(w, u.Manifest.Simulator, 0)
	if err != nil {
		return nil, err
	}
	r.Dir, r.Unfinished = dir, state
	return r, r.countSimulated(u.Journal)
}

// begunStudy loads an unfinished study from its copy, and from nowhere else.
func begunStudy(u *artifacts.Unfinished) (*Study, error) {
	origin := u.Manifest.Study
	parsed, problems := dsl.Parse(origin.File, u.Study, dsl.Options{Variables: origin.Variables, Seed: &origin.Seed})
	if err := problems.Err(); err != nil {
		return nil, err
	}
	s := &Study{path: origin.File, variables: origin.Variables, parsed: parsed, cuts: u.Manifest.Cuts}
	return s, s.complete(nil, func(source string) ([]byte, error) {
		at := slices.IndexFunc(u.Data, func(d artifacts.Data) bool { return d.Source == source })
		if at < 0 {
			return nil, fmt.Errorf("it was too large to copy, or its copy %w", fs.ErrNotExist)
		}
		return u.Data[at].Content, nil
	})
}

// heldBy gathers the runs as the study's own process does. A fresh study does without the earlier results.
func heldBy(u *artifacts.Unfinished) (*ledger.Cache, error) {
	simulator := ledger.IdentityKey(u.Manifest.Simulator)
	cache, err := ledger.NewCache(u.Unused, u.Previous, u.Journal, simulator)
	if err != nil {
		if fresh, _ := ledger.NewCache(nil, nil, u.Journal, simulator); fresh.Refresh {
			return fresh, nil
		}
	}
	return cache, err
}

// countSimulated takes the journal's runs as the simulated ones, and the rest as reused.
func (r *Results) countSimulated(journal []artifacts.Entry) error {
	runs, err := r.runs()
	if err != nil {
		return err
	}
	made := ledger.Index{}
	for _, e := range journal {
		made.Add(e.Runs)
	}
	for _, text := range runs.Keys {
		if key, _ := artifacts.ParseKey(text); made[key] != nil {
			delete(made, key)
			r.Runs.Simulated++
		}
	}
	r.Runs.Reused = r.Runs.Total - r.Runs.Simulated
	return nil
}

// announce stores the study, so that others can read it before it has finished. One that makes no runs is not worth it.
func (r *running) announce() {
	if r.study.parsed.Simulator == nil {
		return
	}
	if err := r.workspace.Begin(artifacts.Contents{Manifest: r.study.manifest(r.identity), Study: r.study.parsed.Source(), Data: r.study.data}); err != nil {
		r.session.Reporter.Notice("The study cannot be read until it has finished, since its copy could not be stored: %v.", fault.Bare(err))
	}
}
