package main

import (
	"strings"
	"testing"
	"time"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/planner"
)

// progressOf shows a search of up to 12 runs. Four are reused, and each of the next takes 20 seconds.
func progressOf(columns func() int) string {
	var out strings.Builder
	var clock time.Time
	runs := planner.Bounds{Least: 6, Most: 12}
	m := newMeter(&out, &planner.Plan{Runs: runs, Procedures: []planner.Procedure{{Address: "y", Runs: runs}}}, func() time.Time { return clock })
	m.columns = columns
	m.update(engine.Progress{Procedure: "y", Stage: "pilot", Done: 4, Total: 4, Reused: 4})
	for done := range 4 {
		m.update(engine.Progress{Procedure: "y", Stage: "descent", Done: done, Total: 8, Simulated: done, Reused: 4, Best: strings.Repeat("\x1b", done/3)})
		if clock = clock.Add(20 * time.Second); done == 2 {
			m.update(engine.Progress{Notice: "Bell\a."})
		}
	}
	m.clear()
	return out.String()
}

func TestPipedProgressIsAFewPlainLines(t *testing.T) {
	const want = "y descent: 4 of up to 12 runs\ny descent: 6 of up to 12 runs, up to 2 min left\nBell\\u0007.\n"
	if got := progressOf(nil); got != want {
		t.Errorf("got %q", got)
	}
}

func TestTerminalProgressIsOneLineThatFits(t *testing.T) {
	blank := func(n int) string { return "\r" + strings.Repeat(" ", n) + "\r" }
	const sixth = "\ry descent: 6/12 runs, up to 2 min left"
	want := "\ry pilot: 4/12 runs\ry descent: 4/12 runs\ry descent: 5/12 runs, up to 2 min left" + sixth +
		blank(38) + "Bell\\u0007.\n" + sixth + "\ry descent: 7/12 runs, up to 2 min left; best \\u" + blank(47)
	if got := progressOf(func() int { return 48 }); got != want {
		t.Errorf("got %q", got)
	}
}

func TestControlCharactersAreEscaped(t *testing.T) {
	const want = "é\t\\u001b[2J\\u009b\\u000d\\u202e\ufffd\n"
	if got := string(escapeControls([]byte("é\t\x1b[2J\u009b\r\u202e\x9b\n"))); got != want {
		t.Errorf("got %q", got)
	}
}
