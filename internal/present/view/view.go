// Package view is the language in which a procedure presents itself. A kind of procedure reads a
// [Stored] and gives a [Section] of sentences, tables and figures. Package summary lays sections out
// for a terminal and package report for a browser, and neither knows any kind.
package view

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Section is all that one procedure has to say. Any part may be left out, and whatever is empty (a
// sentence, a column, a table, a figure or a group) is not shown.
type Section struct {
	// Answer is a few plain sentences, the most wanted first.
	Answer []string
	// Brief is only the conclusion and any doubt about it, for a crowded screen. Without it, Answer serves.
	Brief []string
	// Beneath is a short table that a terminal always shows under the answer.
	Beneath Table
	// Details is a terminal's evidence, the most wanted first, with at most so many rows in a long table.
	Details func(rows int) []Table
	// Page is a report's evidence. Only a report calls it, so a terminal draws no figure.
	Page func() Page
}

// Page is what a report shows of a procedure, beyond its answer.
type Page struct {
	Tiles   []Tile
	Groups  []Group
	Methods []Method // a paragraph that a paper could take over
}

// Tile is one figure of an answer, set large.
type Tile struct {
	Label, Value, Unit, Note string
	Outcome                  bool // as against a setting
}

// Method is a sentence on how a result was reached.
type Method struct {
	Text      string
	Reference string // the entry, if it cites one, in the list of references
}

// Source is a paper: how the text cites it, and its entry in the references.
type Source struct{ Short, Full string }

// Cite ends a sentence, given without its full stop, with the source.
func (s Source) Cite(sentence string) Method {
	return Method{Text: sentence + " (" + s.Short + ").", Reference: s.Full}
}

// Findings is what a study declared and what it found.
type Findings struct {
	Study    *spec.Study // with every reference between procedures resolved
	Results  result.Named[result.Procedure]
	Warnings []string
	Table    func(name string) (artifacts.Table, error)
	Present  func(Stored) Section // by the procedure's kind
	// Unfinished says where the study stands, and is "" once it has finished.
	Unfinished string

	// These spare the reading of a long table whole. Either may be nil.
	Scan      func(name string, visit func(artifacts.Table)) error
	Simulated map[string]bool // whether each procedure made runs

	read map[string]Rows
}

// Stored finds the procedure KIND.NAME, if the study declares it and it has a result.
func (f *Findings) Stored(address string) (Stored, bool) {
	at := slices.IndexFunc(f.Study.Procedures, func(p spec.Procedure) bool { return p.Address() == address })
	found, _ := f.Results.Get(address)
	if at < 0 || found == nil {
		return Stored{}, false
	}
	return Stored{Study: f.Study, Procedure: &f.Study.Procedures[at], Result: found, findings: f}, true
}

// Section presents a procedure, ready to be laid out: no sentence is empty or repeats a warning.
func (f *Findings) Section(stored Stored) Section {
	present := f.Present
	if p, unfinished := stored.Result.(*pending); unfinished {
		present = p.section
	}
	s := present(stored)
	if s.Brief == nil {
		s.Brief = s.Answer
	}
	news := func(sentence string) bool {
		return sentence != "" && !slices.Contains(f.Warnings, stored.Procedure.Address()+": "+sentence)
	}
	s.Brief = lists.Keep(s.Brief, news)
	s.Answer = lists.Keep(slices.Concat(s.Answer, []string{included(stored), saving(stored.Result.Base())}), news)
	return s
}

// included says which earlier runs a procedure used.
func included(s Stored) string {
	if s.Result.Base().IncludedRuns == 0 {
		return ""
	}
	var parts []string
	for _, row := range s.Rows("included") {
		parts = append(parts, prose.Count(int(row.Number("runs")), "run")+" of "+row.Text("source"))
	}
	return prose.IfKnown("This includes %s.", prose.List(parts, "and"))
}

// saving says what shared random numbers were worth.
func saving(r *result.Common) string {
	if r.IndependentRuns <= 0 {
		return ""
	}
	return fmt.Sprintf("With independent random numbers, the same precision would have cost about %s in place of %d.",
		prose.Count(r.IndependentRuns, "run"), r.Runs)
}

// once keeps the rows that have been read under a name.
func (f *Findings) once(name string, read func() artifacts.Table) Rows {
	if _, known := f.read[name]; !known {
		if f.read == nil {
			f.read = map[string]Rows{}
		}
		f.read[name] = rowsOf(new(read()))
	}
	return f.read[name]
}

// scan visits a table in batches. As elsewhere, one that cannot be read has no rows.
func (f *Findings) scan(name string, visit func(artifacts.Table)) {
	if f.Scan != nil {
		_ = f.Scan(name, visit)
	} else if table, err := f.Table(name); err == nil {
		visit(table)
	}
}
