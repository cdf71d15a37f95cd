// Package summary lays a study's results out for a terminal: first the answers, then as much of the
// evidence as fits one screen.
package summary

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
)

const (
	screenLines = 36 // leaves room, on a screen of 40, for the lines that the command adds
	mostBlocks  = 6  // of one procedure's details, once they have to be cut
)

// answer is one procedure among the findings.
type answer struct {
	address string
	view.Section
}

// screen lays findings out at a width.
type screen struct {
	banner   string
	answers  []answer
	warnings []string
	columns  int
}

// Text gives every answer and warning, and as much evidence as fits one screen, or all of it if
// full. It reports whether it left any out. Columns is the width of a narrow terminal, or 0.
func Text(f *view.Findings, columns int, full bool) (text string, shortened bool) {
	s := screen{banner: prose.IfKnown("UNFINISHED. %s", f.Unfinished), warnings: f.Warnings, columns: min(cmp.Or(columns, screenColumns), screenColumns)}
	for _, r := range f.Results {
		a := answer{address: r.Name}
		if stored, declared := f.Stored(r.Name); declared {
			a.Section = f.Section(stored)
		}
		s.answers = append(s.answers, a)
	}
	fits := func(text string) bool { return strings.Count(text, "\n") <= screenLines }
	lead := s.lead(false)
	whole := render(slices.Concat(lead, s.evidence(math.MaxInt, math.MaxInt)))
	if full || fits(whole) {
		return whole, false
	}
	for blocks := mostBlocks; blocks >= 0; blocks-- {
		for _, rows := range []int{24, 20, 16, 13, 10} {
			if text := render(slices.Concat(lead, s.evidence(blocks, rows))); fits(text) {
				return text, true
			}
		}
	}
	text = render(s.lead(true))
	return text, text != whole
}

func (s screen) lead(brief bool) []block {
	blocks := []block{wrap(s.banner, "", "  ", s.columns)}
	for _, a := range s.answers {
		sentences := a.Answer
		if brief {
			sentences = a.Brief
		}
		blocks = append(blocks, slices.Concat(block{a.address}, notes(s.columns, sentences...), layOut(a.Beneath, s.columns)))
	}
	var warnings block
	for _, warning := range s.warnings {
		warnings = append(warnings, wrap("Warning: "+warning, "", "  ", s.columns)...)
	}
	return append(blocks, warnings)
}

// evidence gives the first few tables of each procedure.
func (s screen) evidence(each, rows int) []block {
	var blocks []block
	for _, a := range s.answers {
		if a.Details == nil {
			continue
		}
		details := lists.Each(a.Details(rows), func(t view.Table) block { return layOut(t, s.columns) })
		details = slices.DeleteFunc(details, func(b block) bool { return len(b) == 0 })
		if len(s.answers) > 1 && len(details) > 0 {
			details[0] = slices.Concat(block{a.address + " in detail"}, details[0])
		}
		blocks = append(blocks, lists.First(details, each)...)
	}
	return blocks
}
