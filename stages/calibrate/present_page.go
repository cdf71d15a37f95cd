package calibrate

import (
	"math"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/present"
)

func (p presenter) page() view.Page {
	tiles := present.SettingTiles(p.Stored, p.result.Best)
	for i, e := range p.result.Best {
		tiles[i].Note = prose.IfKnown("95% interval %s", p.interval(e.Name))
	}
	methods := []view.Method{
		present.Ankenman.Cite("The mean of each response under each condition was fitted by stochastic kriging"),
		{Text: "The fitted means were matched to the observations by generalised least squares, with the errors of both."},
	}
	if !p.result.CutShort {
		methods = append(methods, view.Method{Text: "Each factor's 95% interval is from the profile of the misfit."})
	}
	return present.PageOnStreams(p.Stored, view.Page{Tiles: tiles, Groups: []view.Group{p.match(), p.profiles()}, Methods: methods}, spec.Independent)
}

func (p presenter) match() view.Group {
	const twoErrors = 2
	g := view.Group{Title: "The match"}
	g.Draw(view.SomeBars(chart.AboutZero, lists.Each(p.worstFirst(), func(o Observation) chart.Row {
		return chart.Row{Name: prose.JoinKnown(" at ", o.Response, p.Point(o.Condition)), Class: view.Emphasis(math.Abs(o.errors()) > twoErrors),
			Value: o.errors(), Low: o.errors() - twoErrors, High: o.errors() + twoErrors}
	}), view.Figure{Title: "Misfit", X: "fitted less observed, in standard errors", Caption: "Lines reach two standard errors each way. Those clear of 0 are in blue."}))
	g.Draw(p.pair())
	g.Add(p.factors())
	g.Add(p.misfits())
	return g
}

// pair draws the runs and the plausible settings in two factors: those that cannot be told apart, or else the first.
func (p presenter) pair() view.Figure {
	names := p.Rows("profiles").Distinct("profiled")
	if len(p.result.Confounded) > 0 {
		names = p.result.Confounded[0]
	}
	if len(names) < 2 || !p.result.matched() {
		return view.Figure{}
	}
	x, y := names[0], names[1]
	runs := p.Runs().Settings(x, y)
	plausible := lists.Keep(p.Rows("profiles"), func(r view.Row) bool { return r.Number("rise") <= r.Number("threshold") }).Settings(x, y)
	c := chart.Holding(chart.Square, runs, plausible)
	c.Dots("run", runs...)
	c.Dots("ink", plausible...)
	bestX, _ := p.result.Best.Get(x)
	bestY, _ := p.result.Best.Get(y)
	c.Diamond(chart.Point{X: float64(bestX.Number), Y: float64(bestY.Number)})
	return view.Figure{Chart: c, Title: "Settings that match", X: p.VariableTitle(x), Y: p.VariableTitle(y),
		Key:     []view.Key{view.RunsKey, {Class: "dots ink", Text: "settings that match"}, view.BestKey},
		Caption: "The settings that match are those on the profiles, as far as the intervals go. A long trail means that one factor can make up for the other."}
}

func (p presenter) profiles() view.Group {
	const shown = 4 // thresholds
	g := view.Group{Title: "How well each factor is known", Small: true,
		Note: "The rise in misfit at each value of a factor, with the others matched anew. The 95% interval is where the curve is under the line."}
	if !p.result.matched() {
		return g
	}
	for _, name := range p.Rows("profiles").Distinct("profiled") {
		rows := lists.Keep(p.Rows("profiles").Where("profiled", name), func(r view.Row) bool { return r.Number("rise") <= shown*r.Number("threshold") })
		curve := lists.Each(rows, func(r view.Row) chart.Point { return chart.Point{X: r.Factor(name), Y: r.Number("rise")} })
		x, _ := chart.Extent(curve)
		rule := []chart.Point{{X: x.Low, Y: rows.Last().Number("threshold")}, {X: x.High, Y: rows.Last().Number("threshold")}}
		c := chart.Holding(chart.Small, curve, rule)
		c.Rule(rule[0], rule[1])
		c.Line("c0", curve...)
		g.Draw(view.Figure{Chart: c, X: p.VariableTitle(name), Y: "rise in misfit"})
	}
	return g
}
