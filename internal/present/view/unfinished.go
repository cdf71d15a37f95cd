package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// pending stands in for the result of a procedure that has not finished. No kind sees it.
type pending struct {
	result.Common
	progress *result.Pending
}

// AddUnfinished marks the findings as those of an unfinished study, and gives each procedure that has no result a
// section. Order lists the addresses of all procedures.
func (f *Findings) AddUnfinished(u *result.Unfinished, order []string) {
	var all result.Named[result.Procedure]
	for _, address := range order {
		if p, unfinished := u.Procedures.Get(address); unfinished {
			all.Add(address, &pending{result.Common{Runs: p.Runs}, p})
		} else if found, _ := f.Results.Get(address); found != nil {
			all.Add(address, found)
		}
	}
	f.Results, f.Unfinished = all, State(u)
}

// State says in a sentence or two where an unfinished study stands.
func State(u *result.Unfinished) string {
	switch {
	case u.State == result.Running:
		return "The study is still running."
	case u.State == result.Waiting:
		return "The study waits for manual runs. Rows of pending.csv count once studyrun run has read them."
	case len(u.Procedures) == 0:
		return "The study stopped with all its runs made. Run it again to store its results."
	}
	return "The study has stopped. Run it again to go on."
}

func (p *pending) section(s Stored) Section {
	answer := slices.Concat([]string{p.standing()}, lists.Each(p.progress.BestYet, s.bestYet))
	if len(p.progress.BestYet) > 0 {
		answer = append(answer, "That is not validated, and a setting picked for looking best tends to be worse than it looks.")
	} else if p.Runs > 0 && (s.Procedure.Searches || s.Procedure.Kind == spec.CompareKind) {
		answer = append(answer, "No setting can be called the best yet: there is no fit to go by, or none has met the constraints.")
	}
	cause, _, _ := strings.Cut(p.progress.Error, "\n")
	answer = append(answer, prose.IfKnown("Its last try ended in an error: %s", cause))
	return Section{Answer: answer, Page: func() Page {
		return Page{Groups: []Group{s.runsSoFar()}, Methods: []Method{{Text: "It has not finished."}}}
	}}
}

func (p *pending) standing() string {
	switch at := p.progress; {
	case len(at.WaitsFor) > 0:
		return "Not begun: it waits for " + prose.List(at.WaitsFor, "and") + "."
	case at.Stage == "":
		return "Not begun."
	case at.Lacking == 0:
		return fmt.Sprintf("Unfinished, in stage %s, with %d of up to %s.", at.Stage, at.Runs, prose.Count(at.MostRuns, "run"))
	default:
		return fmt.Sprintf("Unfinished, in stage %s, with %d of up to %s. The present batch lacks %d.", at.Stage, at.Runs, prose.Count(at.MostRuns, "run"), at.Lacking)
	}
}

func (s Stored) bestYet(b result.BestYet) string {
	const digits = 4
	value := Digits(b.Value, digits)
	if at := slices.IndexFunc(s.Procedure.Responses, func(r spec.Response) bool { return r.Name == b.Quantity }); at >= 0 {
		value = WithUnit(value, s.Procedure.Responses[at].Unit)
	}
	if b.Basis == result.ByFit {
		return fmt.Sprintf("Best yet, as the search's present choice: %s.%s", s.Point(b.Point),
			prose.IfKnown(fmt.Sprintf(" Its fit to %s puts %s there at about %%s.", prose.Count(b.Runs, "run"), b.Quantity), value))
	}
	evidence := fmt.Sprintf("Over %d runs there, it was", b.Runs)
	if b.Runs == 1 {
		evidence = "In a single run there, it was"
	}
	return fmt.Sprintf("Best yet in %s, by the runs alone: %s. %s %s.", b.Quantity, s.Point(b.Point), evidence, value)
}

func (s Stored) runsSoFar() Group {
	g, runs := Group{Title: "The runs so far"}, s.Runs()
	for _, r := range lists.First(s.Procedure.Responses, MostPanels) {
		points := make([]chart.Point, len(runs))
		for i, run := range runs {
			points[i] = chart.Point{X: float64(i + 1), Y: run.Response(r.Name)}
		}
		x, y := chart.Extent(points)
		x.Whole = true
		f := Figure{Title: r.Name + " so far (unfinished)", X: "run, in the order asked for", Y: s.QuantityTitle(r.Name)}
		if y = y.LogIfWide(); y.Log {
			f.Y += ", on a log scale"
		}
		f.Chart = chart.New(chart.Wide, x.With(0).Padded(), y.Padded())
		f.Dots("run", points...)
		g.Draw(f)
	}
	return g
}
