package optimize

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// presenter tells of a stored search.
type presenter struct {
	view.Stored
	result *Result
}

// Present puts a stored search into sentences, tables and figures.
func (Kind) Present(stored view.Stored) view.Section {
	p := presenter{stored, stored.Result.(*Result)}
	return view.Section{Answer: p.answer(), Brief: p.brief(), Details: p.details, Page: p.page}
}

func (p presenter) brief() []string {
	confirmed, _ := p.confirmation()
	sentences := append([]string{p.best(), confirmed, p.miss()}, p.constraints()...)
	if len(p.result.Basins) > 0 && p.result.Basins[0].Rival { // without it, the first sentence would claim too much
		sentences = append(sentences, p.otherBasins())
	}
	return sentences
}

func (p presenter) answer() []string {
	confirmed, agreement := p.confirmation()
	return slices.Concat([]string{p.best(), confirmed, p.miss(), agreement}, p.constraints(), []string{p.otherResponses(), p.otherBasins(), p.result.Explanation, p.scope()})
}

func (p presenter) otherResponses() string {
	const most = 6
	var parts []string
	for _, r := range p.Study.Responses {
		if e, known := p.result.Responses.Get(r.Name); known && r.Name != p.Procedure.Response.Name {
			parts = append(parts, prose.IfKnown(strings.ReplaceAll(r.Name, "%", "%%")+" %s", present.Quantity{Unit: r.Unit}.Estimate(e.Mean, e.Low, e.High)))
		}
	}
	return prose.IfKnown("The other means there: %s.", prose.JoinKnown("; ", lists.First(parts, most)...))
}

func (p presenter) otherBasins() string {
	if len(p.result.Basins) == 0 {
		return ""
	}
	next, verdict := p.result.Basins[0], "is worse"
	if next.Rival {
		verdict = "may be as good"
	}
	return fmt.Sprintf("The next best basin or level %s: about %s at %s.", verdict, view.Digits(next.Predicted, 4), p.Point(next.Point))
}

// scope is for the methods whose own explanation does not say how far they looked.
func (p presenter) scope() string {
	if p.result.BestLow == nil || p.Procedure.Optimize == nil || p.Procedure.Optimize.Method == krigingName {
		return ""
	}
	return "That is of this basin only: the method does not look for others."
}

func (p presenter) best() string {
	if p.result.Stopped == "infeasible" {
		return "No settings were found that meet every constraint. The nearest: " + p.Point(p.result.Best) + "."
	}
	if p.result.CutShort {
		return fmt.Sprintf("Best settings so far %s: %s.", p.aim(), p.Point(p.result.Best))
	}
	return fmt.Sprintf("Best settings %s: %s.", p.aim(), p.Point(p.result.Best))
}

// confirmation tells what fresh runs gave, or failing that what the fit predicts.
func (p presenter) confirmation() (outcome, agreement string) {
	over := ""
	if p.result.Strategy != spec.MeanStrategy || p.Procedure.Optimize != nil && p.Procedure.Optimize.Outer != nil {
		over = " over the noise"
	}
	outcome, agreement = present.Response(p.Stored).Confirmation(p.result.Validation, over)
	return cmp.Or(outcome, prose.IfKnown("The fit predicts %s there. No fresh runs have confirmed it.", p.prediction())), agreement
}

// miss says so if the fresh runs are off the target by more than their own spread.
func (p presenter) miss() string {
	v, target := p.result.Validation, result.Number(p.Procedure.Response.Target)
	if v == nil || p.Procedure.Response.Goal != spec.OnTarget {
		return ""
	}
	off := max(v.Mean-target, target-v.Mean)
	if off > max(v.SD, v.MeanHigh-v.Mean, 1e-3*max(target, -target)) {
		return "That misses the target by " + present.Response(p.Stored).Amount(view.Digits(off, 3)) + "."
	}
	return ""
}

func (p presenter) constraints() []string {
	var sentences []string
	for _, c := range p.result.Constraints {
		state := "holds"
		if !c.Value.Holds {
			state = "does NOT hold"
		} else if c.Value.Binding {
			state = "binds"
		}
		value := cmp.Or(prose.IfKnown("%s in the fresh runs", present.Quantity{}.Estimate(c.Value.Simulated, c.Value.Low, c.Value.High)), view.Number(c.Value.Predicted))
		sentences = append(sentences, fmt.Sprintf("The constraint %q %s%s.", c.Name, state, prose.IfKnown(", at %s", value)))
	}
	return sentences
}

func (p presenter) aim() string {
	steady := ""
	if p.result.Strategy != spec.MeanStrategy {
		steady = ", steady"
	}
	switch response := p.Procedure.Response; response.Goal {
	case spec.Maximize:
		return "for high" + steady + " " + response.Name
	case spec.OnTarget:
		return "to hold " + response.Name + " at " + present.Response(p.Stored).Amount(view.Digits(response.Target, 6))
	}
	return "for low" + steady + " " + p.Procedure.Response.Name
}

func (p presenter) prediction() string {
	return present.Response(p.Stored).Amount(view.Within(p.result.Predicted, p.result.PredictedStdError))
}

func (p presenter) details(rows int) []view.Table {
	factors := view.NewTable("factor", "best", "95% confidence region", "first range")
	for _, e := range p.result.Best {
		region, variable := "", p.Variable(e.Name)
		low, hasLow := p.result.BestLow.Get(e.Name)
		high, hasHigh := p.result.BestHigh.Get(e.Name)
		if hasLow && hasHigh && !variable.Qualitative() {
			region = prose.JoinKnown(" to ", slices.Compact([]string{p.Setting(e.Name, low), p.Setting(e.Name, high)})...)
		}
		factors.Add(e.Name, p.Setting(e.Name, e.Value), region, p.declaredRange(e.Name))
	}
	predicted := prose.JoinKnown("; ", prose.IfKnown("Predicted %s", p.prediction()),
		prose.IfKnown("standard error %s", view.Digits(p.result.PredictedStdError, 3)), prose.IfKnown("sd of one run %s", view.Digits(p.result.PredictedSD, 3)),
		prose.IfKnown("signal-to-noise %s dB", view.Number(p.result.SignalToNoise)))
	stopped := fmt.Sprintf("Stopped by the rule %s after %s in %s", p.result.Stopped, prose.Count(p.result.Runs, "run"), prose.Count(p.result.Regions, "region"))
	fit := present.LastFit(p.Stored)
	return []view.Table{factors.Noting(prose.IfKnown("There is no confidence region, since %s.", p.result.NoRegion), predicted, stopped), p.frontier(rows), fit.Coefficients(rows), fit.ANOVA(), present.LastDecisions(p.Stored, rows)}
}

func (p presenter) frontier(most int) view.Table {
	table := view.NewTable("sd allowed", "best mean").AndProse("at")
	for _, t := range p.result.Frontier {
		table.Add(view.Number(t.SD), view.Digits(t.Mean, 5), p.Point(t.Point))
	}
	return table.First(most)
}

func (p presenter) declaredRange(name string) string {
	variable := p.Variable(name)
	if variable.Qualitative() {
		return ""
	}
	return prose.JoinKnown(" to ", view.Digits(variable.Low, 8), view.Digits(variable.High, 8))
}
