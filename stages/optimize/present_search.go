package optimize

import (
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// search shows where a search went and what it gained. The factors that matter most come first.
func (p presenter) search(factors []string) view.Group {
	g := view.Group{Title: "The search"}
	if len(factors) >= 2 {
		g.Draw(p.path(factors[0], factors[1]))
	}
	for _, quantity := range lists.First(p.Rows("progress").Distinct("quantity"), view.MostPanels) {
		g.Draw(p.progress(quantity))
	}
	g.Draw(present.ValidationPlot(p.ResponseTitle(), p.result.Prediction, p.result.Validation))
	return g
}

// boxes gives each region over two factors: its first box, and the very last.
func (p presenter) boxes(a, b string) (boxes [][]chart.Point) {
	across, up := p.Rows("regions").Where("factor", a), p.Rows("regions").Where("factor", b)
	side := func(r view.Row) chart.Range { return chart.Over(r.Number("low"), r.Number("high")) }
	for i, r := range lists.First(across, len(up)) {
		if i == 0 || i == len(across)-1 || r.Number("region") != across[i-1].Number("region") {
			boxes = append(boxes, chart.Box(side(r), side(up[i])))
		}
	}
	return boxes
}

// extent is the ranges of some points over two factors, each on its own scale.
func (p presenter) extent(a, b string, sets ...[]chart.Point) (x, y chart.Range) {
	x, y = chart.Extent(sets...)
	x.Log, y.Log = p.Variable(a).Log, p.Variable(b).Log
	x.Whole, y.Whole = p.IsWhole(a), p.IsWhole(b)
	return x, y
}

func (p presenter) path(a, b string) view.Figure {
	meeting, breaking := present.LimitsOf(p.Stored).Split(p.Runs())
	runs, boxes := p.Runs().Settings(a, b), p.boxes(a, b)
	if len(boxes) == 0 {
		return view.Figure{}
	}
	x, y := p.extent(a, b, boxes[0])
	start, best := chart.Point{X: x.At(0.5), Y: y.At(0.5)}, chart.Point{X: p.bestOf(a), Y: p.bestOf(b)}
	way := slices.Concat([]chart.Point{start}, p.Rows("progress").Settings(a, b), []chart.Point{best})
	x, y = p.extent(a, b, slices.Concat(boxes...), way) // a step that overshot would leave little room for the rest
	near := lists.Keep(runs, func(at chart.Point) bool {
		return x.At(-0.3) <= at.X && at.X <= x.At(1.3) && y.At(-0.3) <= at.Y && at.Y <= y.At(1.3)
	})
	x, y = p.extent(a, b, slices.Concat(boxes...), near, way)
	c, caption := chart.New(chart.Square, x.Padded(), y.Padded()), ""
	if len(near) < len(runs) {
		caption = "The plot leaves out " + prose.Count(len(runs)-len(near), "distant run") + "."
	}
	for _, box := range boxes {
		c.Area("region", box...)
	}
	f := view.Figure{Chart: c, Title: "Path through " + prose.Count(p.result.Regions, "region"),
		X: p.VariableTitle(a), Y: p.VariableTitle(b), Caption: caption,
		Key: []view.Key{{Class: "dots large ink", Text: "start of the path"}, {Class: "line c0", Text: "path"}, view.BestKey, {Class: "region", Text: "regions"}, view.RunsKey}}
	c.Dots("run", meeting.Settings(a, b)...)
	present.MarkBreaking(&f, breaking.Settings(a, b))
	c.Line("c0", way...)
	c.Dots("large ink", start)
	c.Diamond(best)
	return f
}

// numbered sets a figure of each of the procedure's runs against the run's number.
func (p presenter) numbered(height func(view.Row) float64) []chart.Point {
	runs := p.Runs()
	all := make([]chart.Point, len(runs))
	for i, r := range runs {
		all[i] = chart.Point{X: float64(i + 1), Y: height(r)}
	}
	return all
}

func (p presenter) progress(quantity string) view.Figure {
	estimates := p.Rows("progress").Where("quantity", quantity).Points("runs", "value")
	runs := p.numbered(func(r view.Row) float64 { return r.Response(quantity) })
	x, y := chart.Extent(estimates, runs)
	f := view.Figure{Title: "Progress", X: "runs", Y: p.QuantityTitle(quantity), Key: []view.Key{{Class: "line c0", Text: "estimate at the best point so far"}}}
	if y = y.LogIfWide(); y.Log {
		f.Y += ", on a log scale"
	}
	f.Chart = chart.New(chart.Square, x.With(0).Padded(), y.Padded())
	var dots, crosses []chart.Point
	for i, breaks := range present.LimitsOf(p.Stored).Breaking(p.Runs()) {
		if breaks {
			crosses = append(crosses, runs[i])
		} else {
			dots = append(dots, runs[i])
		}
	}
	if f.Dots("run", dots...); !f.Empty() {
		f.Key = append(f.Key, view.RunsKey)
	}
	present.MarkBreaking(&f, crosses)
	f.Line("c0", estimates...)
	f.Dots("c0", estimates...)
	return f
}

// traces shows each factor against the runs, where one plane cannot hold the path.
func (p presenter) traces(factors []string) view.Group {
	g := view.Group{Title: "Each factor along the search", Small: true,
		Note: "Dots are the settings that ran, the line is the best point so far, and the diamond is the answer."}
	if len(factors) == 2 {
		return g
	}
	for _, factor := range lists.First(factors, view.MostSmall) {
		runs := p.numbered(func(r view.Row) float64 { return r.Factor(factor) })
		way := lists.Each(p.Rows("progress"), func(r view.Row) chart.Point { return chart.Point{X: r.Number("runs"), Y: r.Factor(factor)} })
		best := chart.Point{X: float64(len(runs)), Y: p.bestOf(factor)}
		x, y := p.extent("", factor, runs, way, []chart.Point{best})
		c := chart.New(chart.Small, x.Padded(), y.Padded())
		c.Dots("faint small", runs...)
		c.Line("c0", way...)
		c.Diamond(best)
		g.Draw(view.Figure{Chart: c, X: "runs", Y: p.VariableTitle(factor)})
	}
	return g
}
