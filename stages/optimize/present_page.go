package optimize

import (
	"cmp"
	"math"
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
	return present.Page(p.Stored, view.Page{Tiles: p.tiles(), Groups: p.figures(), Methods: p.methods()})
}

func (p presenter) tiles() []view.Tile {
	tiles := present.SettingTiles(p.Stored, p.result.Best)
	for i, t := range tiles {
		low, hasLow := p.result.BestLow.Get(t.Label)
		if high, _ := p.result.BestHigh.Get(t.Label); hasLow && p.Setting(t.Label, low) != p.Setting(t.Label, high) {
			tiles[i].Note = "95% region " + p.Setting(t.Label, low) + " to " + p.Setting(t.Label, high)
		}
	}
	return append(tiles, present.OutcomeTiles(p.ResponseTitle(), p.result.Prediction, p.result.Validation)...)
}

func (p presenter) figures() []view.Group {
	groups, factors := []view.Group{p.everyResponse()}, p.Rows("regions").Distinct("factor")
	quantities := slices.Concat(p.Rows("fit"), p.Rows("kriging_models")).Distinct("quantity")
	sought := max(slices.Index(quantities, p.Rows("progress").Last().Text("quantity")), 0) // last, so its model gave the answer
	others := view.Group{Title: "The search's other models", Note: "Each is over the region that it was made for, with the rest held."}
	for i, quantity := range quantities {
		f, err := present.Final(p.Stored, quantity)
		switch {
		case err != nil:
		case i == sought:
			if leading := f.LeadingFactors(); len(leading) >= 2 && len(factors) > 2 {
				factors = slices.Concat(leading[:2], lists.Keep(factors, func(name string) bool { return !slices.Contains(leading[:2], name) }))
			}
			groups = append(groups, p.answering(f)...)
		case len(others.Figures) < view.MostPanels:
			others.Draw(f.AboutBest(p.result.Best, p.Runs(), nil).Glimpse())
		}
	}
	return slices.Concat(groups, []view.Group{others, p.tradeoffs(), p.search(factors), p.traces(factors)}, p.lastDesign())
}

// answering gives the views of the model that gave the answer.
func (p presenter) answering(f *present.Metamodel) []view.Group {
	surface := f.AboutBest(p.result.Best, p.Runs(), p.confidence(f.Text("quantity")))
	explored := surface.Explore(p.result.use())
	if len(explored) > 0 {
		explored[0].Note = prose.JoinKnown(" ", p.refutation(), explored[0].Note)
	}
	views := lists.Keep(surface.Groups(), func(g view.Group) bool { return len(g.Figures) > 0 })
	if len(views) == 0 {
		return explored
	}
	if f.IsKriging() {
		views[0].Note = prose.JoinKnown(" ", "This is the kriging model that gave the answer, over the search's last region.", views[0].Note)
	} else if len(f.Own("residuals")) == 0 {
		views[0].Note = prose.JoinKnown(" ", "This quadratic matches the search's model near the best settings, and less well far from them. Its coded units run from -1 to +1 over the search's last region.", views[0].Note)
	}
	if p.result.Strategy == spec.CompositeStrategy || p.result.Strategy == spec.DualResponseStrategy {
		views[0].Note = prose.JoinKnown(" ", views[0].Note, "The best settings also answer to the variance, so they need not be this surface's own best.")
	}
	return present.Beside(explored, views)
}

func (p presenter) everyResponse() view.Group {
	means := lists.Each(p.result.Responses, func(e result.Entry[Estimate]) present.Mean {
		if v := p.result.Validation; v != nil && e.Value.Simulated && e.Name == p.Procedure.Response.Name && v.Mean == e.Value.Mean {
			e.Value.Low, e.Value.High = v.MeanLow, v.MeanHigh // as in the answer, which allows for skew
		}
		return present.Mean{Response: e.Name, Value: float64(e.Value.Mean), Low: float64(e.Value.Low), High: float64(e.Value.High), Simulated: e.Value.Simulated}
	})
	if len(means) == 0 && p.result.Validation != nil { // an earlier release did not store them
		means = present.Validated(p.Stored, p.result.Validation.Replicates)
	}
	return present.EveryResponse(p.Stored, means)
}

func (p presenter) refutation() string {
	if p.result.NoRegion != refutedFit {
		return ""
	}
	return "Validation refutes this model, so do not trust it."
}

// confidence is nil where validation has withdrawn the region.
func (p presenter) confidence(quantity string) view.Rows {
	if p.result.NoRegion != "" {
		return nil
	}
	return p.Rows("best_region").Where("quantity", quantity)
}

// lastDesign analyses the last design that was fitted by ordinary regression, with an estimate of
// error if any has one. The adaptive search's own model has no residuals to show.
func (p presenter) lastDesign() []view.Group {
	fits := lists.Keep(p.Rows("fit"), func(fit view.Row) bool {
		return len(p.Rows("anova").Where("stage", fit.Text("stage")).Where("quantity", fit.Text("quantity"))) > 0
	})
	if tested := lists.Keep(fits, func(fit view.Row) bool { return fit.Number("df") > 0 }); len(tested) > 0 {
		fits = tested
	}
	if len(fits) == 0 {
		return nil
	}
	f := present.Rebuild(p.Stored, fits.Last())
	s := f.OverItsRuns(nil)
	groups := []view.Group{s.Effects(p.Procedure.Optimize.Significance), f.Diagnostics()}
	if final := p.Rows("fit").Where("quantity", f.Text("quantity")).Last(); final.Text("stage") != f.Text("stage") {
		groups = slices.Insert(groups, 0, s.ByLevel())
		for i := range groups {
			groups[i].Note = prose.JoinKnown(" ", "This is the regression of the stage "+f.Text("stage")+", over its own region, and not the final model.", groups[i].Note)
		}
	}
	return groups
}

func (p presenter) tradeoffs() view.Group {
	g := view.Group{Title: "Trade-offs"}
	frontier := lists.Each(p.result.Frontier, func(t Tradeoff) chart.Point { return chart.Point{X: float64(t.SD), Y: float64(t.Mean)} })
	if chosen := (chart.Point{X: float64(p.result.PredictedSD), Y: float64(p.result.Predicted)}); len(frontier) > 1 {
		c := chart.Holding(chart.Wide, frontier, []chart.Point{chosen})
		c.Line("c0", frontier...)
		c.Dots("large c0", frontier...)
		c.Diamond(chosen)
		g.Draw(view.Figure{Chart: c, Title: "Mean against sd", X: "sd of " + p.ResponseTitle(), Y: "mean of " + p.ResponseTitle(),
			Key:     []view.Key{{Class: "line c0", Text: "frontier"}, {Class: "best", Text: "chosen"}},
			Caption: prose.JoinKnown(" ", "The best mean that the fits predict for each sd. No fresh runs check the settings that were not chosen.", p.refutation())})
	}
	g.Add(view.Tabulate(view.Table{Title: "Settings on the frontier", Folded: len(frontier) > 1, Stacked: true}, p.result.Frontier,
		view.ColumnOf("sd", view.Numeric, func(t Tradeoff) string { return view.Number(t.SD) }),
		view.ColumnOf("mean", view.Numeric, func(t Tradeoff) string { return view.Number(t.Mean) }),
		view.ColumnOf("settings", view.Prose, func(t Tradeoff) string { return p.Point(t.Point) })))
	g.Add(view.Tabulate(view.Table{Title: "Other basins and levels", Stacked: true}, p.result.Basins,
		view.ColumnOf("predicted", view.Numeric, func(b Basin) string { return view.Number(b.Predicted) }),
		view.ColumnOf("standard error", view.Numeric, func(b Basin) string { return view.Digits(b.StdError, 2) }),
		view.ColumnOf("settings", view.Prose, func(b Basin) string { return p.Point(b.Point) })))
	g.Add(view.Tabulate(view.Table{Title: "Constraints"}, p.Rows("constraints"), view.NameColumn("constraint", "constraint"), view.NumberColumn("min", "min"),
		view.NumberColumn("max", "max"), view.NumberColumn("predicted", "predicted"), view.NumberColumn("simulated", "simulated"),
		view.ColumnOf("state", view.Name, constraintState)))
	return g
}

func constraintState(r view.Row) string {
	switch {
	case !r.Flag("holds"):
		return "does not hold"
	case r.Flag("binding"):
		return "binds"
	}
	return "holds"
}

func (p presenter) bestOf(factor string) float64 {
	if value, ok := p.result.Best.Get(factor); ok {
		return float64(value.Number)
	}
	return math.NaN()
}

func (p presenter) methods() []view.Method {
	response := p.Procedure.Response.Name
	steps, kriged := "by first-order designs, paths of steepest improvement and central composite designs", len(p.Rows("kriging_fits")) > 0
	if kriged {
		steps = "by a sequential response-surface search"
	}
	strategy := p.result.Strategy
	if strategy == spec.CompositeStrategy && len(p.Rows("outer")) > 0 {
		strategy = spec.DualResponseStrategy // it took over
	}
	sentences := []view.Method{present.Panis.Cite(cmp.Or(map[string]string{
		spec.SignalToNoiseStrategy: "The signal-to-noise ratio of " + response + " over the noise was maximised " + steps,
		spec.DualResponseStrategy:  "The variance of " + response + " over the noise was minimised " + steps + ", and then the mean was optimised subject to it",
		spec.CompositeStrategy:     "Models of the mean and the variance of " + response + " were derived from one fit to an array over both factors and noise",
	}[strategy], "The mean of "+response+" was optimised "+steps))}
	if kriged {
		sentences = append(sentences,
			present.Ankenman.Cite("Its surrogate was stochastic kriging with a quadratic trend and a fitted model of the noise, in a trust region about each promising basin"))
		if !p.result.CutShort {
			sentences = append(sentences, present.Boesel.Cite("The answer was chosen by replicating the few best settings"))
		}
	} else if len(p.Rows("local_fits")) > 0 && !p.Procedure.Optimize.Textbook {
		sentences = append(sentences, view.Method{Text: "Departing from that source, the second-order stage fitted a Gaussian process with a quadratic trend " +
			"to all nearby runs, by marginal likelihood, and did so again after each small batch of further runs."})
	}
	if fits := p.Rows("local_fits"); len(fits) > 0 {
		if last := fits[len(fits)-1]; last.Text("scale") != last.Text("quantity") {
			sentences = append(sentences, view.Method{Text: "The final fit was of " + last.Text("scale") + "."})
		}
	}
	if len(p.Rows("poles")) > 0 {
		sentences = append(sentences, present.BoxTidwell.Cite("Where the runs called for it, a factor entered the fit by the logarithm of its distance from an estimated pole"))
	}
	if p.result.BestLow != nil && kriged && !slices.ContainsFunc(p.Rows("best_region"), func(r view.Row) bool { return !strings.HasPrefix(r.Text("stage"), "selection") }) {
		sentences = append(sentences, view.Method{Text: "The optimum's confidence region holds the settings that may be feasible and are not significantly worse than the best."})
	} else if p.result.BestLow != nil {
		sentences = append(sentences, view.Method{Text: "The optimum's 95% confidence region is from a parametric bootstrap of the final fit."})
	}
	return sentences
}
