package view

import (
	"fmt"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
)

// What a report has room for.
const (
	MostBars   = 16 // rows in one chart
	MostPanels = 6  // like charts in one group
	MostSmall  = 12 // small charts in one group
)

// Group is figures and tables under one heading.
type Group struct {
	Title, Note string
	Y           string // what its charts have on y, if they leave that to the note
	Small       bool   // whether its charts are
	Figures     []Figure
	Profiler    *Profiler // which lays the figures out, if it is set
	Tables      []Table
}

// Draw adds a figure unless it would be empty.
func (g *Group) Draw(f Figure) {
	if !f.Empty() {
		g.Figures = append(g.Figures, f)
	}
}

// Add adds a table.
func (g *Group) Add(t Table) { g.Tables = append(g.Tables, t) }

// Figure is a chart with the text about it, which stands outside the drawing so that it wraps.
type Figure struct {
	*chart.Chart
	Double               bool // whether it takes the room of two small charts
	Title, X, Y, Caption string
	Scale                string       // what the shades of a contour plot stand for
	Legend               *chart.Chart // and the key to them
	Key                  []Key
}

// Key explains a mark by its class.
type Key struct{ Class, Text string }

// The keys to the marks that many figures have.
var (
	RunsKey = Key{"dots run", "runs"}
	BestKey = Key{"best", "best"}

	BreakingKey = Key{"cross", "runs that break a constraint"}
)

// SomeBars gives a figure a chart of the first rows, and says so if there are more. Its axis also
// holds the shared values.
func SomeBars(style chart.Style, rows []chart.Row, f Figure, shared ...float64) Figure {
	if len(rows) > MostBars {
		f.Caption = prose.JoinKnown(" ", f.Caption, fmt.Sprintf("The first %d of %d are shown.", MostBars, len(rows)))
	}
	f.Chart = chart.Rows(style, lists.First(rows, MostBars), shared...)
	return f
}

// Emphasis is the colour of a mark that matters, or of one that does not.
func Emphasis(matters bool) string {
	if matters {
		return "c0"
	}
	return "muted"
}
