package experiment

import (
	"cmp"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/present"
)

func (p presenter) page() view.Page {
	r, page := p.result, view.Page{Methods: p.methods()}
	var best result.Point
	if len(r.Significant) > 0 && r.Best != nil && r.AtBest.Doubt == "" { // or else it is only the best that noise or a wrong model suggests
		best = r.Best
		page.Tiles = append(present.SettingTiles(p.Stored, best), present.OutcomeTiles(p.QuantityTitle(p.fitted()), &r.AtBest, r.Validation)...)
	}
	page.Groups = slices.Concat([]view.Group{p.everyResponse()}, present.Regression(p.Stored, best, p.Procedure.Experiment.Significance, r.use()),
		[]view.Group{p.testsGroup(), p.predictionsGroup()})
	return present.Page(p.Stored, page)
}

func (p presenter) everyResponse() view.Group {
	return present.EveryResponse(p.Stored, present.Validated(p.Stored, p.Procedure.Experiment.Validate))
}

func (p presenter) fitted() string {
	if p.result.Statistic == "mean" {
		return p.Procedure.Response.Name
	}
	return cmp.Or(p.result.Statistic, p.Procedure.Response.Name)
}

func (p presenter) predictionsGroup() view.Group {
	g, title := view.Group{Title: "Predictions and replicates"}, p.QuantityTitle(p.fitted())
	g.Draw(present.ValidationPlot(title, &p.result.AtBest, p.result.Validation))
	if spread := p.Rows("statistics").Points("sd", "mean"); len(spread) > 1 {
		c := chart.Holding(chart.Wide, spread)
		c.Dots("large c0", spread...)
		g.Draw(view.Figure{Chart: c, Title: "Mean against sd at each point", X: "sd of " + p.ResponseTitle(), Y: "mean of " + p.ResponseTitle()})
	}
	type prediction = result.Prediction
	columns := []view.Column[prediction]{
		view.ColumnOf("settings", view.Prose, func(at prediction) string { return p.Point(at.Point) }),
		view.ColumnOf(title, view.Numeric, func(at prediction) string { return view.Number(at.Value) }),
		view.ColumnOf("95% interval", view.Numeric, func(at prediction) string { return view.Span(at.Low, at.High) }),
		view.ColumnOf("corrected mean", view.Numeric, func(at prediction) string { return view.Number(at.Mean) }),
		view.ColumnOf("its 95% interval", view.Numeric, func(at prediction) string { return view.Span(at.MeanLow, at.MeanHigh) }),
	}
	if !p.result.Lambda.Known() { // without a transform there is nothing to correct
		columns = columns[:3]
	}
	columns = append(columns, view.ColumnOf("block", view.Name, func(at prediction) string { return at.Block }),
		view.ColumnOf("doubt", view.Name, func(at prediction) string { return view.Words(at.Doubt) }))
	g.Add(view.Tabulate(view.Table{Title: "Predictions"}, p.result.Predictions, columns...))
	return g
}

func designName(d *spec.Design) string {
	kinds := map[string]string{"factorial": "full factorial", "fractional": "fractional factorial", "plackett_burman": "Plackett-Burman",
		"box_behnken": "Box-Behnken", "latin_hypercube": "Latin hypercube", "optimal": prose.JoinKnown("-", d.Criterion, "optimal"), "points": "listed"}
	return prose.JoinKnown(" ", cmp.Or(kinds[d.Type], view.Words(d.Type)), "design", prose.IfKnown("“%s”", d.Name))
}

// runsMethods says where the runs came from.
func (p presenter) runsMethods() []view.Method {
	e := p.Procedure.Experiment
	sentences := []view.Method{{Text: "The " + prose.Count(p.result.Runs, "observation") + " were read from " + e.Data + "."}}
	if e.Data == "" {
		sentences[0].Text = "The runs were those of " + sourceNames(p.Procedure) + "."
	}
	if d := e.Design; d != nil {
		sentence := "The runs followed the " + designName(d)
		if sentences[0].Text = sentence + "."; e.Outer != nil {
			sentences[0] = present.Ramberg.Cite(sentence + ", crossed with the " + designName(e.Outer) + " over the noise")
		}
		if d.Criterion == "EIMSE" {
			sentences = append(sentences, present.Chantarat.Cite("That design minimises the expected integrated mean squared error"))
		}
	}
	return sentences
}

func (p presenter) methods() []view.Method {
	e, sentences := p.Procedure.Experiment, p.runsMethods()
	model := "A model of listed terms"
	if e.Model.Terms == nil {
		model = prose.JoinKnown(" ", "The", strings.Replace(view.Words(e.Model.Name), " order", "-order", 1), "model")
	}
	if model += " was fitted to " + p.QuantityTitle(p.fitted()); e.NoIntercept {
		model += " through the origin"
	}
	if e.Family == "" {
		sentences = append(sentences, present.Panis.Cite(model+" by least squares, in coded units"))
	} else {
		sentences = append(sentences, view.Method{Text: model + " as a " + e.Family + " model on the " + p.result.Transform + " scale, in coded units."})
	}
	if strings.HasPrefix(e.Model.Name, "second_order") && slices.ContainsFunc(p.Rows("coding"), func(r view.Row) bool { return r.Text("level") != "" }) {
		sentences = append(sentences, present.Chantarat.Cite("Qualitative factors entered it as indicators of their levels"))
	}
	if e.Weights != "" {
		sentences = append(sentences, view.Method{Text: "Each row was weighted by its " + e.Weights + "."})
	}
	for _, text := range lists.Keep(append(p.errorMethods(), p.adjustment(), p.curvatureAside()), func(text string) bool { return text != "" }) {
		sentences = append(sentences, view.Method{Text: text})
	}
	if present.LastFit(p.Stored).IsScheffe() {
		sentences = append(sentences, view.Method{Text: "The parts of the mixture entered it as shares of their total, in Scheffé's form."})
	}
	if selectsDefinitively(e) {
		sentences = append(sentences, view.Method{Text: "Its terms are the most probable of the second-order ones; the p-values do not allow for that choice."})
	}
	if e.Select {
		sentences = append(sentences, view.Method{Text: "Terms that were not significant were dropped, keeping the hierarchy; the p-values do not allow for that choice."})
	}
	if p.result.Lambda.Known() {
		sentences = append(sentences, present.Irizarry.Cite("The fit is on a power scale with λ = "+view.Number(p.result.Lambda)+", and predictions are brought back to natural units"))
	}
	if p.result.MinimumVariance != nil {
		sentences = append(sentences, present.Panis.Cite("The variance that the noise transmits was derived from the same fit"))
	}
	return sentences
}
