package report

import (
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
)

const (
	mostRows        = 120     // of a table
	mostFigureBytes = 850_000 // of a procedure's figures and models, which keeps its page under 1 MB
	markupBytes     = 70      // about a path or a label
)

// section is all that the page says of one procedure.
type section struct {
	ID, Address string
	Cost        string
	Answer      []string
	Tiles       []view.Tile
	Graph       lane
	Groups      []view.Group
	Methods     string

	references []string
}

func (s *Study) section(stored view.Stored) section {
	presented, address, runs := s.Section(stored), stored.Procedure.Address(), stored.Result.Base().Runs
	var page view.Page
	if presented.Page != nil {
		page = presented.Page()
	}
	laid := section{Address: address, Cost: prose.Count(runs, "run"), Answer: presented.Answer, Tiles: page.Tiles,
		Graph: laneOf(stored.Procedure, s.Stages[address])}
	if !stored.HasRuns() && runs > 0 {
		laid.Cost = prose.Count(runs, "observation")
	}
	for _, g := range page.Groups {
		g.Tables = lists.Keep(lists.Each(g.Tables, bounded), func(t view.Table) bool { return len(t.Head) > 0 })
		if len(g.Figures)+len(g.Tables) > 0 {
			laid.Groups = append(laid.Groups, g)
		}
	}
	for _, method := range page.Methods {
		laid.Methods = prose.JoinKnown(" ", laid.Methods, method.Text)
		if method.Reference != "" {
			laid.references = append(laid.references, method.Reference)
		}
	}
	if stored.Result.Base().CutShort {
		laid.Methods += " The search was cut short, and concluded from the runs in hand."
	}
	return laid
}

// lighten leaves out the figures of the last groups, if all would make the page too large.
func (s *section) lighten() {
	total := 0
	for i := range s.Groups {
		g := &s.Groups[i]
		if g.Profiler != nil && len(g.Profiler.Models) > 0 {
			data, _ := scriptData(g.Profiler) // the template reports any error
			total += len(data)
		}
		for _, f := range g.Figures {
			total += markupBytes * (len(f.Shapes) + len(f.Labels) + len(f.Key))
			for _, shape := range f.Shapes {
				total += len(shape.D)
			}
		}
		if total > mostFigureBytes && len(g.Figures) > 0 && g.Profiler == nil {
			g.Figures, g.Note = nil, "The page has no room for these figures. The command studyrun report --figures writes them."
		}
	}
}

// bounded cuts a table to what a page can hold, and leaves out what is empty.
func bounded(t view.Table) view.Table {
	t.Title = strings.TrimSuffix(t.Title, ":") // which suits a terminal
	t.Notes = slices.Concat([]string{prose.IfKnown("… and %s.", t.Omitted)}, t.Notes)
	if left := len(t.Rows) - mostRows; left > 0 {
		t = t.First(mostRows).Noting("The stored table has " + prose.Count(left, "more row") + ".")
	}
	t.Notes = lists.Keep(t.Notes, func(note string) bool { return note != "" })
	return t.Trimmed()
}

// sample is the path of a specimen of a mark.
func sample(k view.Key) string {
	switch kind, _, _ := strings.Cut(k.Class, " "); kind {
	case "dots":
		return "M10 7h0"
	case "line":
		return "M0 7h20"
	case "cross":
		return "M7.5 4.5l5 5m0-5l-5 5"
	case "hatch":
		return "M2 9l7-7M5 12l10-10M11 12l7-7"
	case "best":
		return "M10 1l6 6-6 6-6-6z"
	}
	return "M3 2h14v10H3z"
}
