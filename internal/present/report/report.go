// Package report lays a study's results out as one HTML page, with inline SVG and nothing to
// load. Its one script moves the profilers, and the page reads without it. Equal results give equal bytes.
package report

import (
	"bytes"
	_ "embed"
	"html/template"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
)

// Study is all that a report is made from.
type Study struct {
	view.Findings
	Source       string
	Stages       map[string][]Stage // by KIND.NAME
	Runs, Failed int
	Expects      []Expect
	Commands     []string // that reproduce the study
	Refresh      int      // the seconds after which the page loads itself again; 0 for never
}

// Stage is one stage of a procedure, as it ran.
type Stage struct {
	Name, Kind string
	Inputs     []string
	Runs       int
}

// Expect is how an expect block came out.
type Expect struct {
	Name, Condition string
	Holds           bool
	Detail          string
}

// Signature stands near the start of every report.
const Signature = `<meta name="generator" content="studyrun"/>`

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	styleSheet string
)

// page is what the template reads.
type page struct {
	*Study
	Name        string
	Facts       []string
	Sections    []section
	References  []string
	Held, Unmet []Expect
	Style       template.CSS

	Script       template.JS // empty without a profiler
	ScriptSource string
}

// HTML makes the report.
func HTML(study *Study) ([]byte, error) {
	layout, err := template.New("page").Funcs(template.FuncMap{"sample": sample, "join": strings.Join, "scriptData": scriptData,
		"last": func(stops []float64) int { return len(stops) - 1 }}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	p := page{Study: study, Name: study.Study.Name, Facts: study.facts(), Style: template.CSS(styleSheet)}
	for _, r := range study.Results {
		if stored, ok := study.Stored(r.Name); ok {
			s := study.section(stored)
			s.lighten()
			s.ID = "procedure-" + strconv.Itoa(len(p.Sections)+1)
			p.Sections, p.References = append(p.Sections, s), append(p.References, s.references...)
		}
	}
	if slices.ContainsFunc(p.Sections, section.needsScript) {
		p.Script, p.ScriptSource = template.JS(Script()), scriptSource()
	}
	slices.Sort(p.References)
	p.References = slices.Compact(p.References)
	p.Held = lists.Keep(study.Expects, func(e Expect) bool { return e.Holds })
	p.Unmet = lists.Keep(study.Expects, func(e Expect) bool { return !e.Holds })
	var text bytes.Buffer
	err = layout.Execute(&text, p)
	return bytes.Map(printable, text.Bytes()), err
}

// printable replaces the characters that HTML forbids, and those that would reorder the text about them.
func printable(r rune) rune {
	switch {
	case r == '\r':
		return -1
	case unicode.IsControl(r) && r != '\n' && r != '\t', unicode.Is(unicode.Bidi_Control, r), r == 0xfffe, r == 0xffff:
		return unicode.ReplacementChar
	}
	return r
}

// facts say what the study cost, and how far to trust it.
func (s *Study) facts() []string {
	facts := []string{"Recorded data, with no simulation"}
	if s.Runs > 0 || s.Unfinished != "" {
		facts = []string{prose.Count(s.Runs, "simulation run"), "seed " + strconv.FormatInt(s.Study.Seed, 10)}
	}
	if s.Failed > 0 {
		facts = append(facts, prose.Count(s.Failed, "failed run"))
	}
	return facts
}
