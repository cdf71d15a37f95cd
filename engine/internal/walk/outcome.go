package walk

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages"
)

// Procedure is one procedure's part of the stage graph, as it ran.
type Procedure struct {
	Address string         `json:"address"` // KIND.NAME
	Needs   []string       `json:"needs"`   // the procedures whose results it read
	Stages  []stages.Stage `json:"stages"`
}

// Outcome is what a walk found. That of a survey has results only for the procedures that finished.
type Outcome struct {
	Procedures []Procedure
	Results    result.Named[result.Procedure]
	Tables     []artifacts.Table // the runs first
	Warnings   []string
	Failed     int // runs that were skipped
}

// Finish gathers the outcome, and lets go of the runs.
func (w *Walk) Finish() (Outcome, error) {
	for _, t := range w.tracks {
		t.Seen = nil // its memory is needed for the table
	}
	runs, err := w.runsTable()
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{Procedures: []Procedure{}, Tables: []artifacts.Table{runs}, Warnings: w.warnings()}
	for _, t := range w.tracks {
		failed, _ := t.skipped()
		o.Failed += failed
		t.batches = nil
		if t.err == nil {
			o.Results.Add(t.Address, t.record.Result)
		}
		o.Procedures = append(o.Procedures, t.procedure())
		o.Tables = append(o.Tables, t.record.Tables...)
	}
	return o, nil
}

// Seconds is how long each procedure took.
func (w *Walk) Seconds() map[string]float64 {
	seconds := map[string]float64{}
	for _, t := range w.tracks {
		seconds[t.Address] = t.seconds
	}
	return seconds
}

// procedure has empty lists in place of nil ones, so that none is null in the manifest.
func (t *Track) procedure() Procedure {
	p := Procedure{Address: t.Address, Needs: append([]string{}, t.Needs...), Stages: []stages.Stage{}}
	uncounted := t.Runs
	for i, s := range t.record.Stages {
		if uncounted -= s.Runs; t.err != nil && i == len(t.record.Stages)-1 { // the stage has not seen its last batch
			s.Runs += uncounted
		}
		s.Inputs, s.Tables = append([]string{}, s.Inputs...), append([]string{}, s.Tables...)
		p.Stages = append(p.Stages, s)
	}
	return p
}

func (w *Walk) warnings() []string {
	warnings := []string{}
	for _, t := range w.tracks {
		warnings = append(warnings, t.record.Warnings...)
		if warning := t.identicalReplicates(); warning != "" {
			warnings = append(warnings, warning)
		}
		if count, first := t.skipped(); count > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: the first run that failed was at %s: %s.", t.Address, first.place, first.Cause))
		}
	}
	return warnings
}

// Holds reports whether the walk has a good run with the key.
func (w *Walk) Holds(key artifacts.Key) bool {
	return slices.ContainsFunc(w.tracks, func(t *Track) bool { return t.Seen[key] != nil && t.Seen[key].Failure == "" })
}
