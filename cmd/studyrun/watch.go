package main

import (
	"context"
	"fmt"
	"time"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/present/report"
)

const (
	// watchPoll is how often the folder is looked at, which costs next to nothing.
	watchPoll = 250 * time.Millisecond
	// After each page the watch rests at least leastRest, and restRatio times as long as the page took. A search is
	// replayed for every page, and the study should have the processors.
	leastRest = 2 * time.Second
	restRatio = 9
	// refreshSeconds is how often the open page loads itself again.
	refreshSeconds = 5
	// startGrace is for a run that was started in the same breath, and has yet to write anything.
	startGrace = 2 * time.Second
)

// watcher keeps a report current.
type watcher struct {
	source
	console *console
	path    string

	shown *report.Study // on the page
	stamp artifacts.Stamp
	due   time.Time
}

// watch returns the finished study. However it ends, it leaves no page that goes on loading itself.
func (w *watcher) watch(ctx context.Context) (_ *drawnReport, err error) {
	defer func() {
		if err != nil && w.shown != nil {
			w.shown.Refresh = 0
			if page, unmade := report.HTML(w.shown); unmade == nil {
				_ = saveReport(w.path, page) // the first error matters more
			}
		}
	}()
	for start := time.Now(); ; {
		stamp := artifacts.StampOf(w.dir)
		starting := w.shown == nil && time.Since(start) < startGrace && !artifacts.IsUnfinished(w.dir)
		if !starting && w.isDue(stamp) {
			began := time.Now()
			drawn, err := readFrom(ctx, w.source, drawing(refreshSeconds))
			if err != nil || drawn.study.Unfinished == "" {
				return drawn, err
			}
			if err := w.show(drawn); err != nil {
				return nil, err
			}
			w.stamp, w.due = stamp, time.Now().Add(max(leastRest, restRatio*time.Since(began)))
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(watchPoll):
		}
	}
}

// isDue lets new runs wait for the end of the rest, but not a study that begins, stops or ends.
func (w *watcher) isDue(now artifacts.Stamp) bool {
	return w.shown == nil || now.Study != w.stamp.Study || now.Running != w.stamp.Running || now != w.stamp && time.Now().After(w.due)
}

func (w *watcher) show(drawn *drawnReport) error {
	if err := saveReport(w.path, drawn.page); err != nil {
		return err
	}
	if w.shown == nil || w.shown.Unfinished != drawn.study.Unfinished {
		fmt.Fprintf(w.console.messages, "%s Keeping %s current until it finishes; Ctrl-C ends only this watch.\n", drawn.study.Unfinished, w.path)
	}
	w.shown = drawn.study
	return nil
}

// watchEnded is Ctrl-C in a watch, which leaves the study alone.
type watchEnded struct{}

func (watchEnded) Error() string { return "The watch has ended. The study is not affected." }
func (watchEnded) Unwrap() error { return context.Canceled }
