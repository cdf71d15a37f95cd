package present

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Mean is a response's mean at the best settings, with its 95% interval: by fresh runs, or else by a fit.
type Mean struct {
	Response         string
	Value, Low, High float64
	Simulated        bool
}

// Validated has every response's mean over the runs of validation. There is an interval only if each run is a replicate.
func Validated(s view.Stored, replicates int) (means []Mean) {
	const miss = 0.05
	if replicates == 0 || s.Result.Base().Runs > mostPooledRuns {
		return nil
	}
	runs := s.Runs().Where("stage", "validation")
	for _, r := range s.Study.Responses {
		values := robust.Present(lists.Each(runs, func(run view.Row) float64 { return run.Response(r.Name) }))
		if len(values) == 0 {
			continue
		}
		e := procedure.Task{Study: s.Study}.AsEditionTakes(robust.MeanOf(values))
		m := Mean{r.Name, e.Value, math.NaN(), math.NaN(), true}
		if len(runs) == replicates && len(values) > 1 {
			m.Low, m.High = e.Interval(miss)
		}
		means = append(means, m)
	}
	return means
}

// EveryResponse sets each response at the best settings against what the other settings gave. One response needs no such view.
func EveryResponse(s view.Stored, means []Mean) view.Group {
	g := view.Group{Title: "Every response at the best settings",
		Note: "Grey dots are the means at every setting that ran. A line is a 95% interval, and may be too short to see."}
	if len(means) < 2 {
		return g
	}
	limits := LimitsOf(s)
	trials, _ := limits.trials(s.Runs())
	nan := math.NaN()
	for _, m := range lists.First(means, view.MostSmall) {
		index := slices.IndexFunc(s.Study.Responses, func(r spec.Response) bool { return r.Name == m.Response })
		if index < 0 {
			continue
		}
		rows := []chart.Row{{Name: "best", Class: "c0", Value: m.Value, Low: m.Low, High: m.High, Text: view.Within(m.Value, (m.High-m.Low)/2)},
			{Name: "all runs", Value: nan, Low: nan, High: nan, Observations: lists.Each(trials, func(t *trial) float64 { return t.means[index] })}}
		for _, c := range limits.all {
			if c.Value.Source != "response."+m.Response {
				continue
			}
			for _, side := range []chart.Row{{Name: "min", Value: c.Min}, {Name: "max", Value: c.Max}} {
				if chart.Finite(side.Value) {
					side.Class, side.Low, side.High, side.Text = "c1", nan, nan, view.Digits(side.Value, 6)
					rows = append(rows, side)
				}
			}
		}
		g.Draw(view.Figure{Chart: chart.Rows(chart.Intervals, rows), Title: m.Response + " at the best settings", X: s.QuantityTitle(m.Response),
			Caption: prose.JoinKnown(", ", m.source(), prose.IfKnown("95% interval %s", view.Span(m.Low, m.High))) + "."})
	}
	if len(means) > view.MostSmall {
		g.Add(view.Tabulate(view.Table{Title: "All the responses"}, means,
			view.ColumnOf("response", view.Name, func(m Mean) string { return s.QuantityTitle(m.Response) }),
			view.ColumnOf("mean", view.Numeric, func(m Mean) string { return view.Number(m.Value) }),
			view.ColumnOf("95% interval", view.Numeric, func(m Mean) string { return view.Span(m.Low, m.High) }),
			view.ColumnOf("source", view.Name, Mean.source)))
	}
	return g
}

func (m Mean) source() string {
	if m.Simulated {
		return "Mean of fresh runs"
	}
	return "Predicted by a fit"
}
