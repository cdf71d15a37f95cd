package tradeoff

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

var emmerich = view.Source{Short: "Emmerich, Giannakoglou and Naujoks 2006",
	Full: "Emmerich, M. T. M., Giannakoglou, K. C. and Naujoks, B. (2006). Single- and multiobjective evolutionary optimization assisted by " +
		"Gaussian random field metamodels. IEEE Transactions on Evolutionary Computation 10(4), 421–439."}

func (p presenter) page() view.Page {
	page := view.Page{Groups: []view.Group{p.front(), p.factors()}, Methods: []view.Method{
		present.Ankenman.Cite("Each response was fitted by stochastic kriging"),
		emmerich.Cite("Runs went where they were expected to add most to the hypervolume of the fitted front"),
	}}
	if p.result.Feasible {
		page.Tiles = p.Tiles()
	}
	if p.result.ChosenBy == byDesirability {
		page.Methods = append(page.Methods, present.Derringer.Cite("The compromise has the greatest desirability"))
	}
	return present.Page(p.Stored, page)
}

func (p presenter) limits() *present.Limits {
	declared, _ := p.Procedure.Settings.(settings)
	return present.LimitsOf(p.Stored, declared.constraints...)
}

func (p presenter) front() view.Group {
	g, responses := view.Group{Title: "The front"}, p.Procedure.Responses
	for i, across := range responses {
		for _, up := range responses[i+1:] {
			g.Draw(p.plane(across.Name, up.Name))
		}
	}
	g.Draw(p.limits().Parallel(p.Runs(), p.Procedure.Factors, p.At.Point, "compromise"))
	all := p.along(len(p.result.Front))
	all.Title, all.Folded, all.Stacked = "Every setting of the front", true, true
	some := p.along(listedSettings)
	some.Stacked = true
	for _, t := range []view.Table{some, p.Desirabilities(), p.ChecksTable(), all} {
		g.Add(t)
	}
	return g
}

// plane draws the front in two responses, with a box of doubt about each setting.
func (p presenter) plane(across, up string) view.Figure {
	place := func(figures result.Named[result.Number]) chart.Point {
		return chart.Point{X: float64(present.Figure(figures, across)), Y: float64(present.Figure(figures, up))}
	}
	boxes := lists.Each(p.result.Front, func(o result.Outcome) []chart.Point {
		low, high := place(o.Low), place(o.High)
		return chart.Box(chart.Over(low.X, high.X), chart.Over(low.Y, high.Y))
	})
	fresh := lists.Each(p.Checks, func(c result.Check) chart.Point {
		a, ran := c.Responses.Get(across)
		if b, too := c.Responses.Get(up); ran && too {
			return chart.Point{X: float64(a.Mean), Y: float64(b.Mean)}
		}
		return chart.Point{X: math.NaN(), Y: math.NaN()}
	})
	front := lists.Each(p.result.Front, func(o result.Outcome) chart.Point { return place(o.Predicted) })
	project := func(r view.Row) chart.Point { return chart.Point{X: r.Response(across), Y: r.Response(up)} }
	runs := lists.Each(p.Runs(), project)
	x, y := chart.Extent(slices.Concat(boxes...), front, fresh)
	const beyond = 0.4 // of the front's extent
	near := lists.Keep(runs, func(at chart.Point) bool {
		return x.At(-beyond) <= at.X && at.X <= x.At(1+beyond) && y.At(-beyond) <= at.Y && at.Y <= y.At(1+beyond)
	})
	f := view.Figure{Title: up + " against " + across, X: p.QuantityTitle(across), Y: p.QuantityTitle(up),
		Chart: chart.Holding(chart.Square, slices.Concat(boxes...), front, fresh, near),
		Key:   []view.Key{{Class: "dots c0", Text: "front"}, {Class: "region", Text: "95% intervals"}, {Class: "best", Text: "compromise"}, view.RunsKey}}
	if len(near) < len(runs) {
		f.Caption = "The plot leaves out " + prose.Count(len(runs)-len(near), "run") + " far from the front."
	}
	for _, box := range boxes {
		f.Area("region doubt", box...)
	}
	meeting, breaking := p.limits().Split(p.Runs())
	f.Dots("run", lists.Each(meeting, project)...)
	present.MarkBreaking(&f, lists.Each(breaking, project))
	f.Dots("c0", front...)
	if f.Dots("large c1", fresh...); len(fresh) > 0 {
		f.Key = append(f.Key, view.Key{Class: "dots large c1", Text: "mean of fresh runs"})
	}
	f.Diamond(place(p.At.Predicted))
	return f
}

// factors draws each factor against the first response. Levels have a row each.
func (p presenter) factors() view.Group {
	g := view.Group{Title: "Each factor along the front", Small: true, Note: "Dots are the settings of the front, and the diamond is the compromise."}
	first := p.Procedure.Response.Name
	for _, setting := range lists.First(p.result.Compromise, view.MostSmall) {
		v := p.Variable(setting.Name)
		if v.Qualitative() {
			g.Draw(p.levels(v.Name, v.Levels))
			continue
		}
		place := func(o result.Outcome) chart.Point {
			value, _ := o.Point.Get(v.Name)
			return chart.Point{X: float64(present.Figure(o.Predicted, first)), Y: float64(value.Number)}
		}
		points := lists.Each(p.result.Front, place)
		x, y := chart.Extent(points)
		y.Log, y.Whole = v.Log, p.IsWhole(v.Name)
		c := chart.New(chart.Small, x.Padded(), y.With(v.Low, v.High).Padded())
		c.Dots("c0", points...)
		c.Diamond(place(p.At))
		g.Draw(view.Figure{Chart: c, X: p.QuantityTitle(first), Y: p.VariableTitle(v.Name)})
	}
	return g
}

// levels shows the stretch of the front on which each level of a factor is used.
func (p presenter) levels(factor string, levels []string) view.Figure {
	var rows []chart.Row
	first := p.Procedure.Response.Name
	for _, level := range levels {
		row := chart.Row{Name: level, Class: "c0", Value: math.NaN()}
		for _, o := range p.result.Front {
			if value, _ := o.Point.Get(factor); value.Level == level {
				row.Observations = append(row.Observations, float64(present.Figure(o.Predicted, first)))
			}
		}
		if n := len(row.Observations); n > 0 {
			row.Value, row.Low, row.High = row.Observations[n/2], slices.Min(row.Observations), slices.Max(row.Observations)
			rows = append(rows, row)
		}
	}
	return view.SomeBars(chart.Intervals, rows, view.Figure{Title: factor, X: p.QuantityTitle(first), Double: true})
}
