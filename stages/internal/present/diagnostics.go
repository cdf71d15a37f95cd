package present

import (
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
)

// Diagnostics shows how well a regression fits.
func (f *Metamodel) Diagnostics() view.Group {
	g := view.Group{Title: "Checks on the fit of " + f.scaleTitle(), Note: f.quality()}
	if residuals := f.Own("residuals"); f.Number("df") > 0 && !f.exact() {
		if float64(len(residuals)) < f.Number("observations") {
			g.Note += " The plots show an even sample of the observations, and every outlier."
		}
		if f.Procedure.Streams != spec.Independent && f.HasRuns() {
			g.Note += " Runs that share random numbers have residuals that move together."
		}
		g.Draw(residualPlot(residuals.Points("fitted", "residual"), "Residuals against the fit", "fitted "+f.scaleTitle(),
			"A curve calls for more terms, and a funnel for a transform."))
		g.Draw(normalPlot(residuals.Numbers("studentized")))
		g.Draw(residualPlot(residuals.Points("observation", "residual"), "Residuals in order", "observation",
			"A trend or a step points to something that the model leaves out."))
	}
	g.Draw(f.boxCox())
	g.Add(view.Tabulate(view.Table{Title: "Analysis of variance"}, f.Own("anova"), view.WordsColumn("source", "source"), view.NumberColumn("df", "df"),
		view.NumberColumn(f.Squares(), "sum_of_squares"), view.NumberColumn("mean square", "mean_square"), view.NumberColumn("F", "f"), view.PColumn("p", "p")))
	f.coefficientTable(&g)
	return g
}

func (f *Metamodel) coefficientTable(g *view.Group) {
	coefficients := f.Own("coefficients")
	if f.Number("df") == 0 {
		g.Add(view.Tabulate(view.Table{Title: "Coefficients, in coded units", Folded: true}, coefficients, view.NameColumn("term", "term"),
			view.NumberColumn("estimate", "estimate"), view.PColumn("Lenth's p", "lenth_p"), view.NameColumn("aliased to", "aliased_to")))
		return
	}
	g.Add(view.Tabulate(view.Table{Title: "Coefficients, in coded units", Folded: true}, coefficients, view.NameColumn("term", "term"), view.NumberColumn("estimate", "estimate"),
		view.NumberColumn("std error", "std_error"), view.SpanColumn("95% interval", "low", "high"), view.PColumn("p", "p"), view.NameColumn("aliased to", "aliased_to")))
}

func (f *Metamodel) quality() string {
	told := func(phrase, column string) string { return prose.IfKnown(phrase, view.Digits(f.Number(column), 4)) }
	spread := told("root mean square error %s", "root_mse")
	if f.exact() {
		spread = "the fit is exact"
	}
	return prose.JoinKnown("; ", told("%s observations", "observations"), told("R² %s", "r_squared"), told("adjusted %s", "adjusted_r_squared"),
		told("predicted %s", "predicted_r_squared"), spread, prose.IfKnown("p for lack of fit %s", view.Probability(f.Number("lack_of_fit_p")))) + "."
}

func residualPlot(residuals []chart.Point, title, xTitle, caption string) view.Figure {
	x, y := chart.Extent(residuals)
	x, y = x.Padded(), y.With(-y.Low, -y.High).Padded()
	c := chart.New(chart.Wide, x, y)
	c.Rule(chart.Point{X: x.Low}, chart.Point{X: x.High})
	c.Dots("c0", residuals...)
	return view.Figure{Chart: c, Title: title, X: xTitle, Y: "residual", Caption: caption}
}

// normalPlot sets the i-th least of n residuals against Φ⁻¹((i - ½)/n).
func normalPlot(residuals []float64) view.Figure {
	residuals = lists.Keep(residuals, func(r float64) bool { return chart.Finite(r) })
	slices.Sort(residuals)
	var all []chart.Point
	for i, r := range residuals {
		all = append(all, chart.Point{X: portable.NormalQuantile((float64(i) + 0.5) / float64(len(residuals))), Y: r})
	}
	x, _ := chart.Extent(all)
	diagonal := []chart.Point{{X: x.Low, Y: x.Low}, {X: x.High, Y: x.High}}
	c := chart.Holding(chart.Wide, all, diagonal)
	c.Rule(diagonal[0], diagonal[1])
	c.Dots("c0", all...)
	return view.Figure{Chart: c, Title: "Normal plot of the residuals", X: "normal quantile", Y: "studentized residual",
		Caption: "Normal errors lie near the dashed line."}
}

func (f *Metamodel) boxCox() view.Figure {
	const halfChiSquared = 1.920729 // χ²(1, 0.95)/2
	profile := f.Own("box_cox").Points("lambda", "log_likelihood")
	_, whole := chart.Extent(profile)
	if peak := lists.Keep(profile, func(p chart.Point) bool { return p.Y > whole.High-15*halfChiSquared }); len(peak) >= 9 {
		profile = peak
	}
	x, y := chart.Extent(profile)
	cut := y.High - halfChiSquared
	x, y = x.Padded(), y.With(cut).Padded()
	c := chart.New(chart.Wide, x, y)
	c.Rule(chart.Point{X: x.Low, Y: cut}, chart.Point{X: x.High, Y: cut})
	c.Rule(chart.Point{X: f.scale.Lambda, Y: y.Low}, chart.Point{X: f.scale.Lambda, Y: y.High})
	c.Line("c0", profile...)
	return view.Figure{Chart: c, Title: "Box-Cox profile", X: "power λ", Y: "log likelihood",
		Caption: "The fit uses λ = " + view.Digits(f.scale.Lambda, 3) + ". The powers above the level line make up the 95% interval."}
}
