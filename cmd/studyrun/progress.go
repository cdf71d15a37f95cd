package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/planner"
)

// plainInterval is how often a long stage adds a line to a log.
const plainInterval = 30 * time.Second

// patience is how long work goes on before the user is told of it.
const patience = 2 * time.Second

// meter shows progress: one line that is redrawn on a terminal, and plain lines anywhere else.
type meter struct {
	out     io.Writer
	columns func() int // of the terminal; nil if there is none
	now     func() time.Time

	plan *planner.Plan

	finished         map[string]int // runs in each procedure's finished batches
	started, printed time.Time
	busy             time.Time       // when a long computation was last told of in a plain line
	announced        map[string]bool // kinds of stage
	shown            string          // on the terminal, before it was cut to fit
	drawn            int             // characters on the terminal's line
}

// meter returns the callback for the engine, and a function to call when the runs are over.
func (c *console) meter(plan *planner.Plan) (update func(engine.Progress), clear func()) {
	if c.quiet {
		return nil, func() {}
	}
	m := newMeter(c.stderr, plan, time.Now)
	if isTerminal(c.stderr) {
		m.columns = func() int { return columnsOf(c.stderr) }
	}
	return m.update, m.clear
}

// patiently does work that reports no progress of its own, and says what it is once it has taken
// long. It gives the work up when ctx ends, so the work must write no file.
func patiently[T any](ctx context.Context, c *console, what string, work func() (T, error)) (none T, _ error) {
	update, clear := c.meter(nil)
	defer clear()
	var value T
	done := make(chan error, 1)
	go func() {
		done <- guarded(func() (err error) {
			value, err = work()
			return err
		})
	}()
	for start, wait := time.Now(), patience; ; wait = time.Second {
		select {
		case err := <-done:
			return value, err
		case <-ctx.Done():
			return none, ctx.Err()
		case <-time.After(wait):
		}
		if update != nil {
			update(engine.Progress{Busy: true, Notice: fmt.Sprintf("%s (%.0f s so far)", what, time.Since(start).Seconds())})
		}
	}
}

func newMeter(out io.Writer, plan *planner.Plan, now func() time.Time) *meter {
	return &meter{out: out, plan: plan, now: now, started: now(), finished: map[string]int{}, announced: map[string]bool{}}
}

func (m *meter) update(p engine.Progress) {
	if p.Busy {
		m.showBusy(p.Notice)
		return
	}
	if p.Notice != "" {
		m.clear()
		m.print(p.Notice)
		if m.shown != "" { // the next run may be an hour away
			m.draw(m.shown)
		}
		return
	}
	kind, _, _ := strings.Cut(p.Stage, ".") // a search may visit one kind of stage dozens of times
	kind = p.Procedure + " " + kind
	switch {
	case m.columns != nil:
		done, runs := m.count(p)
		m.draw(fmt.Sprintf("%s: %d/%d runs%s", kind, done, runs.Most, m.outlook(p)))
	case !m.announced[kind] && p.Done < p.Total || m.now().Sub(m.printed) >= plainInterval:
		m.announced[kind] = true
		m.print(p.Procedure + " " + p.Stage + ": " + m.countInWords(p) + m.outlook(p))
	}
	if p.Done == p.Total {
		m.finished[p.Procedure] += p.Total
	}
}

func (m *meter) showBusy(text string) {
	switch {
	case m.columns != nil:
		m.draw(text)
	case m.now().Sub(m.busy) >= plainInterval:
		m.busy = m.now()
		m.print(text)
	}
}

// count sets the procedure's runs against its plan, since a batch may be only two runs of a long search.
func (m *meter) count(p engine.Progress) (done int, runs planner.Bounds) {
	for _, planned := range m.plan.Procedures {
		if planned.Address == p.Procedure {
			runs = planned.Runs
		}
	}
	done = m.finished[p.Procedure] + p.Done
	runs.Most = max(runs.Most, done)
	return done, runs
}

func (m *meter) countInWords(p engine.Progress) string {
	done, runs := m.count(p)
	all := prose.Count(runs.Most, "run")
	if runs.Least < runs.Most {
		all = "up to " + all
	}
	if done == 0 {
		return "starting, " + all + " to make"
	}
	return fmt.Sprintf("%d of %s", done, all)
}

// outlook gives the time left if the study takes all the runs that it may, and the best result so far.
func (m *meter) outlook(p engine.Progress) (text string) {
	if elapsed := m.now().Sub(m.started); p.Simulated > 0 && elapsed >= time.Second {
		runsLeft := m.plan.Runs.Most - p.Simulated - p.Reused
		if left := elapsed.Seconds() / float64(p.Simulated) * float64(runsLeft); left >= 1 {
			if text = ", "; m.plan.Runs.Least < m.plan.Runs.Most {
				text = ", up to "
			}
			text += roughly(left) + " left"
		}
	}
	if p.Best != "" {
		text += "; best " + p.Best
	}
	return text
}

func roughly(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case seconds < 90:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 90*minute:
		return fmt.Sprintf("%.0f min", seconds/minute)
	case seconds < 2*day:
		return fmt.Sprintf("%.1f h", seconds/hour)
	}
	return fmt.Sprintf("%.0f days", seconds/day)
}

func (m *meter) print(line string) {
	fmt.Fprintln(escaper{m.out}, line)
	m.printed = m.now()
}

// draw overwrites with spaces and not with an escape code, which every terminal understands.
func (m *meter) draw(text string) {
	line := []rune(strings.Join(strings.Fields(string(escapeControls([]byte(text)))), " "))
	line = line[:min(len(line), m.columns()-1)]
	fmt.Fprintf(m.out, "\r%-*s", m.drawn, string(line))
	m.shown, m.drawn = text, len(line)
}

func (m *meter) clear() {
	if m.drawn > 0 {
		fmt.Fprintf(m.out, "\r%*s\r", m.drawn, "")
		m.drawn = 0
	}
}
