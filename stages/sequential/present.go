package sequential

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/present"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// presenter tells of a stored sequential design.
type presenter struct {
	view.Stored
	result *Result
}

// Present puts a stored sequential design into sentences, tables and figures.
func (Kind) Present(stored view.Stored) view.Section {
	p := presenter{stored, stored.Result.(*Result)}
	return view.Section{Answer: p.answer(), Details: p.details, Page: p.page}
}

func (p presenter) answer() []string {
	shape := fmt.Sprintf("No curvature was found in %s over this region, so a first-order model is fitted", p.Procedure.Response.Name)
	if p.result.Order == 2 {
		shape = fmt.Sprintf("The surface of %s is curved over this region, so a second-order model is fitted", p.Procedure.Response.Name)
	}
	correlations := prose.JoinKnown(" and ", prose.IfKnown("%s under common random numbers", view.Digits(p.result.RhoPlus, 3)),
		prose.IfKnown("%s under antithetic ones", view.Digits(-p.result.RhoMinus, 3)))
	optimum := p.optimum()
	return []string{shape + prose.IfKnown(" to %s runs", view.Number(present.LastFit(p.Stored).Number("observations"))) + ".",
		optimum.BestSentence(), optimum.StationarySentence(),
		prose.IfKnown("The correlation between runs is %s.", correlations)}
}

// optimum names the best point only if some term but the intercept is significant, with Bonferroni's correction.
func (p presenter) optimum() present.Optimum {
	r := p.result
	significant := len(r.PValues) > 0 && slices.ContainsFunc(r.PValues[1:], func(e result.Entry[result.Number]) bool {
		return float64(e.Value)*float64(len(r.PValues)-1) < p.Procedure.Sequential.Significance
	})
	return present.Optimum{Stored: p.Stored, Quantity: present.Response(p.Stored), Goal: p.Procedure.Response.Goal,
		Best: r.Best, AtBest: r.AtBest, Supported: significant && r.Predicted.Known(), Stationary: r.Stationary}
}

func (p presenter) details(rows int) []view.Table {
	levels := prose.JoinKnown("; ", prose.IfKnown("second fraction at g = %s", view.Number(p.result.G)),
		prose.IfKnown("axial runs at alpha = %s", view.Number(p.result.Alpha)))
	fit, optimum := present.LastFit(p.Stored), p.optimum()
	return []view.Table{fit.Coefficients(rows).Noting(prose.IfKnown("In coded units: %s", levels)), fit.ANOVA(),
		optimum.Canonical(), optimum.Direction(), present.LastDecisions(p.Stored, rows)}
}

func (p presenter) page() view.Page {
	how := present.Donohue.Cite("The design was built in stages: a fraction with centre runs, the other fraction at the level " +
		"that balances variance against bias, a test for curvature, and axial runs only if it was found")
	methods := []view.Method{how}
	if streams := spec.Streams(p.result.Streams); streams != spec.Independent {
		if n := replicatesUnder(procedure.Task{Study: p.Study, Procedure: p.Procedure}, streams); n > 1 {
			methods = append(methods, view.Method{Text: fmt.Sprintf("It was run on %d separate seeds, and the standard errors are those of the jackknife over them.", n)})
		}
	}
	groups := present.Regression(p.Stored, p.result.Best, p.Procedure.Sequential.Significance, present.Use{})
	return present.PageOnStreams(p.Stored, view.Page{Groups: groups, Methods: methods}, spec.Streams(p.result.Streams))
}
