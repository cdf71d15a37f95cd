package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/studyrun/studyrun/engine"
)

// haltedStudy gives the folder of a study that waits for manual runs, and a function that runs another to its end there.
func haltedStudy(t *testing.T) (dir string, finish func()) {
	const rest = `factor "a" { range = [0, 1] }
response "y" { goal = "minimize" }
design "d" {
  type   = "factorial"
  levels = 4
}
experiment "e" { design = design.d }
`
	dir = t.TempDir()
	run := func(simulator string, status int) {
		path := filepath.Join(t.TempDir(), "s.hcl")
		if err := os.WriteFile(path, []byte(simulator+"\n"+rest), 0o666); err != nil {
			t.Fatal(err)
		}
		study, err := engine.Load(path, engine.LoadOptions{})
		if err == nil {
			_, err = engine.Run(t.Context(), study, engine.Options{Out: dir})
		}
		if engine.ExitStatus(err) != status {
			t.Fatal(err)
		}
	}
	run(`simulator "manual" {}`, 4)
	return dir, func() { run(`simulator "formula" { outputs = { y = factor.a } }`, 0) }
}

func TestAStudyThatEndsDuringAReadIsReadAgain(t *testing.T) {
	dir, finish := haltedStudy(t)
	results, err := readFrom(t.Context(), source{dir: dir}, func(r *engine.Results) (*engine.Results, error) {
		if r.Unfinished != nil {
			finish()
		}
		return r, nil
	})
	if err != nil || results.Unfinished != nil || results.Runs.Total != 4 {
		t.Errorf("got %+v, %v", results, err)
	}
}

func TestAWatchEndsWithTheStudyOrAtCtrlC(t *testing.T) {
	const refresh = `http-equiv="refresh"`
	dir, finish := haltedStudy(t)
	for _, interrupted := range []bool{true, false} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		w := &watcher{source: source{dir, true}, console: &console{messages: io.Discard}, path: filepath.Join(t.TempDir(), "page.html")}
		var final *drawnReport
		ended := make(chan error, 1)
		go func() {
			var err error
			final, err = w.watch(ctx)
			ended <- err
		}()
		for page := []byte(nil); !strings.Contains(string(page), refresh); page, _ = os.ReadFile(w.path) {
			if time.Sleep(10 * time.Millisecond); len(ended) > 0 {
				t.Fatalf("the watch ended with no page that reloads: %v", <-ended)
			}
		}
		if interrupted {
			cancel()
			err := <-ended
			if page := readText(t, w.path); !errors.Is(err, context.Canceled) || strings.Contains(page, refresh) || !strings.Contains(page, "waits for manual runs") {
				t.Errorf("after Ctrl-C: %v, and the page\n%s", err, page)
			}
			continue
		}
		finish()
		if err := <-ended; err != nil || string(final.page) != string(mustReport(t, dir)) {
			t.Errorf("the last page is not the finished report: %v", err)
		}
	}
}
