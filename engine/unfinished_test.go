package engine

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/sims"
)

var lowest = grid[:strings.Index(grid, "design ")] + "optimize \"best\" {\nstop { max_runs = 40 }\n}\n"

func latest(t *testing.T, dir, state string, runs int) *Results {
	t.Helper()
	r, err := OpenLatest(t.Context(), dir)
	must(t, err)
	if r.Unfinished == nil || r.Unfinished.State != state || r.Runs.Total != runs {
		t.Fatalf("got %+v with %+v, want %s with %d runs", r.Unfinished, r.Runs, state, runs)
	}
	return r
}

func TestAReaderAtEveryRunChangesNothing(t *testing.T) {
	alone, _ := run(t, load(t, grid+more), Options{Jobs: 1})
	out, last := t.TempDir(), 0
	behave(t, func(ctx context.Context, _ sims.Request, cost float64) (float64, error) {
		before, made := stored(t, out), calls.Load()
		r, err := OpenLatest(ctx, out)
		if err != nil || r.Unfinished == nil || r.Unfinished.State != result.Running || r.Runs.Total < last {
			t.Errorf("after %d runs: %+v, %v", last, r, err)
			return cost, nil
		}
		if last = r.Runs.Total; calls.Load() != made || !maps.Equal(stored(t, out), before) {
			t.Error("the reader ran the model or changed the folder")
		}
		return cost, nil
	})
	run(t, load(t, grid+more), Options{Out: out, Jobs: 1})
	if wantSameBytes(t, out, alone.Dir); last < alone.Runs.Total/2 {
		t.Errorf("the readers saw only %d of %d runs", last, alone.Runs.Total)
	}
}

func TestATornRecordIsLeftOutAndLeftAlone(t *testing.T) {
	out := t.TempDir()
	wantError(t, interrupt(t, Options{Out: out}, 0), 130)
	path := filepath.Join(out, "runs.journal")
	sound, err := os.ReadFile(path)
	must(t, err)
	torn := string(sound) + string(sound[:30])
	write(t, path, torn)
	latest(t, out, result.Stopped, 6)
	if stored(t, out)["runs.journal"] != torn {
		t.Error("the reader changed the journal")
	}
}

func TestAReaderOfAFreshStudyCountsNoOldRun(t *testing.T) {
	old, _ := run(t, load(t, grid), Options{})
	wantError(t, interrupt(t, Options{Out: old.Dir, Fresh: true}, 100), 130)
	if best := latest(t, old.Dir, result.Stopped, 6).Unfinished.Procedures[0].Value.BestYet[0]; best.Value < 100 {
		t.Errorf("the best yet is an old run: %+v", best)
	}
}

func TestManualRunsAreReadAndFinishedFrom(t *testing.T) {
	study, out := load(t, withSimulator(lowest, `simulator "manual" {}`)), t.TempDir()
	sheet := pending(t, study, out)
	latest(t, out, result.Waiting, 0)
	_, err := Run(t.Context(), study, Options{Out: out, Finish: true})
	wantError(t, err, 2, "too few to conclude")

	filled := len(sheet.rows) - 2 // one row stays empty
	sheet.fill(1, 1+filled).save(',')
	_, err = Run(t.Context(), study, Options{Out: out, Finish: true})
	wantError(t, err, 4)
	if p := latest(t, out, result.Waiting, filled).Unfinished.Procedures[0].Value; p.Stage != "validation" || p.BestYet[0].Basis != result.ByFit {
		t.Errorf("got %+v", p)
	}
	sheet = openSheet(t, out)
	sheet.fill(1, len(sheet.rows)).save(',')
	results, _ := run(t, study, Options{Out: out, Finish: true})
	if best := results.Results[0].Value.(*Optimize); best.Stopped != "cut_short" || best.Runs != filled+best.Validation.Replicates {
		t.Errorf("got %+v", best)
	}
	_, err = Check(t.Context(), study, out, CheckOptions{})
	must(t, err)
}

func TestFinishingTriesNoFailedRunAgain(t *testing.T) {
	for onFailure, failed := range map[string]int{"stop": 0, "skip": 1} {
		ctx, cancel := context.WithCancel(t.Context())
		var n atomic.Int64
		behave(t, func(_ context.Context, _ sims.Request, cost float64) (float64, error) {
			switch n.Add(1) {
			case 14:
				return 0, os.ErrClosed
			case 17:
				cancel()
			}
			return cost, nil
		})
		study, out := load(t, edit(lowest, `model  = "probe"`, "model = \"probe\"\non_failure = \""+onFailure+"\"")), t.TempDir()
		if _, err := Run(ctx, study, Options{Out: out, Jobs: 1}); err == nil {
			t.Fatal("the study finished")
		}
		cancel()
		results, _ := run(t, study, Options{Out: out, Finish: true})
		if best := results.Results[0].Value.(*Optimize); !best.CutShort || results.Runs.Simulated != best.Validation.Replicates || results.Runs.Failed != failed {
			t.Errorf("under %s: %+v", onFailure, results.Runs)
		}
		_, err := Replay(t.Context(), out)
		must(t, err)
	}
}

func TestFinishingGoesOnFromAValidationsSecondStage(t *testing.T) {
	robust := edit(withSimulator(lowest, `simulator "manual" {}`), "seed = 5", "edition = 2", "stop {", "strategy = \"signal_to_noise\"\nstop {", "= 40", "= 80")
	study, out := load(t, robust+`noise "z" { distribution = normal(0, 1) }`), t.TempDir()
	sheet := pending(t, study, out)
	for range 2 { // the search's first batch, and its validation
		sheet.fill(1, len(sheet.rows)).save(',')
		_, err := Run(t.Context(), study, Options{Out: out, Finish: true})
		wantError(t, err, 4)
		sheet = openSheet(t, out)
	}
	waiting, err := OpenLatest(t.Context(), out)
	must(t, err)
	if stage := waiting.Unfinished.Procedures[0].Value.Stage; stage != "validation.2" {
		t.Fatalf("it waits in %s", stage)
	}
	sheet.fill(1, len(sheet.rows)).save(',')
	run(t, study, Options{Out: out, Finish: true})
}
