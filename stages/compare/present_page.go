package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

func (p presenter) page() view.Page {
	methods := []view.Method{
		present.Panis.Cite("Each candidate was simulated afresh"),
		{Text: "Their variances were compared in pairs, one-sidedly (" + varianceTestNames[p.result.VarianceTest] + ")."},
		present.SkewMethod(p.Stored),
		{Text: "The intervals for differences of means allow for all pairs by Bonferroni's rule."},
	}
	if p.result.Stopped != "" {
		methods = append(methods, kimNelson.Cite("Candidates were eliminated one run at a time, with an indifference zone of "+
			view.Number(p.Procedure.Compare.Indifference)+" and the variances updated at each step"))
	}
	return present.Page(p.Stored, view.Page{Groups: []view.Group{p.figures()}, Methods: methods})
}

var kimNelson = view.Source{Short: "Kim and Nelson 2001",
	Full: "Kim, S.-H. and Nelson, B. L. (2001). A fully sequential procedure for indifference-zone selection in simulation. " +
		"ACM Transactions on Modeling and Computer Simulation 11(3), 251–273."}

type namedCandidate = result.Entry[Candidate]

// leading keeps the order declared, unless a chart has no room for all; then the least come first.
func leading[T any](all []T, measure func(T) float64) []T {
	if len(all) <= view.MostBars {
		return all
	}
	return slices.SortedStableFunc(slices.Values(all), func(a, b T) int { return cmp.Compare(-measure(b), -measure(a)) }) // NaN last
}

func (p presenter) figures() view.Group {
	g, observed := view.Group{Title: "The candidates"}, map[string][]float64{}
	best, _ := p.result.Candidates.Get(p.result.Best)
	byMean := leading(p.result.Candidates, func(c namedCandidate) float64 { return math.Abs(float64(c.Value.Mean - best.Mean)) })
	for _, c := range lists.First(byMean, view.MostBars) {
		observed[c.Name] = []float64{}
	}
	p.EachRow("observations", func(o view.Row) {
		if name := o.Text("candidate"); observed[name] != nil {
			observed[name] = append(observed[name], o.Number("value"))
		}
	})
	bySD := leading(p.result.Candidates, func(c namedCandidate) float64 { return float64(c.Value.SD) })
	rivals := leading(p.Rows("pairs").Where("other", p.result.Best), func(pair view.Row) float64 { return math.Abs(pair.Number("difference")) })
	g.Draw(view.SomeBars(chart.Intervals, lists.Each(byMean, func(c namedCandidate) chart.Row {
		return chart.Row{Name: c.Name, Class: view.Emphasis(c.Name == p.result.Best), Observations: observed[c.Name],
			Value: float64(c.Value.Mean), Low: float64(c.Value.MeanLow), High: float64(c.Value.MeanHigh)}
	}), view.Figure{Title: "Mean", X: p.ResponseTitle(), Caption: "Lines are 95% intervals, and small dots are runs. The best is in blue."}))
	g.Draw(view.SomeBars(chart.Bars, lists.Each(bySD, func(c namedCandidate) chart.Row {
		return chart.Row{Name: c.Name, Class: view.Emphasis(c.Name == p.result.Steadiest), Value: float64(c.Value.SD), Low: math.NaN(), High: math.NaN(),
			Text: view.Digits(c.Value.SD, 3)}
	}), view.Figure{Title: "Scatter", X: "sd of " + p.ResponseTitle(), Caption: "The steadiest is in blue."}))
	level := view.Digits(100*(1-p.Procedure.Compare.Significance), 3) + "%"
	g.Draw(view.SomeBars(chart.AboutZero, lists.Each(rivals, func(pair view.Row) chart.Row {
		return chart.Row{Name: pair.Text("candidate"), Class: view.Emphasis(pair.Number("p") < p.Procedure.Compare.Significance),
			Value: pair.Number("difference"), Low: pair.Number("low"), High: pair.Number("high")}
	}), view.Figure{Title: "Difference from " + p.result.Best, X: "difference in mean " + p.ResponseTitle(),
		Caption: "The intervals hold together with " + level + " confidence. Those clear of 0 are in blue."}))
	g.Add(p.candidates())
	g.Add(p.responses())
	g.Add(p.constraints())
	g.Add(view.Tabulate(view.Table{Title: "Every pair", Folded: true}, p.Rows("pairs"), view.NameColumn("candidate", "candidate"), view.NameColumn("less", "other"),
		view.NumberColumn("difference", "difference"), view.SpanColumn(level+" interval", "low", "high"), view.PColumn("p", "p"),
		view.NumberColumn("variance ratio", "variance_ratio"), view.PColumn("p for less variance", "variance_p")))
	return g
}
