package tradeoff

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/pareto"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// listedSettings is the length of the summary's table.
const listedSettings = 7

// presenter tells of a stored tradeoff.
type presenter struct {
	present.Balance
	result *Result
}

// Present implements stages.Kind.
func (Kind) Present(stored view.Stored) view.Section {
	r := stored.Result.(*Result)
	p := presenter{present.Balance{Stored: stored, At: r.AtCompromise, Checks: r.Validation}, r}
	return view.Section{Answer: slices.Concat([]string{p.choice(), p.Predictions()}, p.prices(), []string{p.Confirmation()}),
		Brief: []string{p.choice(), p.Predictions(), p.Confirmation()}, Beneath: p.along(listedSettings), Page: p.page,
		Details: func(int) []view.Table { return []view.Table{p.Desirabilities(), p.ChecksTable()} }}
}

func (p presenter) choice() string {
	r, where := p.result, p.Point(p.result.Compromise)
	switch {
	case !r.Feasible:
		return "No setting was shown to meet the constraints. The nearest is " + where + "."
	case r.ChosenBy == byDesirability:
		return p.MostDesirable()
	case !r.Conflict:
		return "The runs show no clear trade-off: one setting may be best in every response, or the noise hides the difference. The fits suggest " + where + "."
	case r.ChosenBy == byKnee:
		return "The compromise is the knee of the front, " + where + "."
	}
	return "The front has no knee, so the choice is yours. The setting that gives up the most even share of each response is " + where + "."
}

// prices says what a gain in each response costs in the others.
func (p presenter) prices() (sentences []string) {
	for _, e := range p.result.Exchanges {
		var gain string
		var others []string
		for _, r := range p.Procedure.Responses {
			change, low, high := present.Figure(e.Value.Change, r.Name), present.Figure(e.Value.Low, r.Name), present.Figure(e.Value.High, r.Name)
			verb, doing := "raises", "raising"
			if change < 0 {
				verb, doing, change, low, high = "lowers", "lowering", -change, -high, -low
			}
			amount := r.Name + " by " + view.WithUnit(view.Digits(change, 3), r.Unit)
			if r.Name == e.Name {
				gain = doing + " " + amount
			} else {
				others = append(others, verb+" "+amount+interval(low, high))
			}
		}
		sentences = append(sentences, fmt.Sprintf("From there, %s %s%s.", gain, prose.List(others, "and"), p.rate(e)))
	}
	return sentences
}

// interval is that of a change, unless its ends round alike.
func interval(low, high result.Number) string {
	if from, to := view.Digits(low, 3), view.Digits(high, 3); from != to {
		return " (" + from + " to " + to + ")"
	}
	return ""
}

// rate is the price of the second of two responses in the first, unless either change may be nil.
func (p presenter) rate(e result.Entry[Exchange]) string {
	responses := p.Procedure.Responses
	if len(responses) > 2 {
		return ""
	}
	for _, r := range responses {
		if present.Figure(e.Value.Low, r.Name)*present.Figure(e.Value.High, r.Name) <= 0 {
			return ", but the runs cannot tell the rate"
		}
	}
	rate := math.Abs(float64(present.Figure(e.Value.Change, responses[0].Name) / present.Figure(e.Value.Change, responses[1].Name)))
	return fmt.Sprintf(": about %s of %s for each unit of %s", view.WithUnit(view.Digits(rate, 2), responses[0].Unit), responses[0].Name, responses[1].Name)
}

// along lists a spread of the front, with the compromise among it.
func (p presenter) along(rows int) view.Table {
	front := p.result.Front
	if len(front) < 2 {
		return view.Table{}
	}
	compromise := max(slices.IndexFunc(front, func(o result.Outcome) bool { return slices.Equal(o.Point, p.result.Compromise) }), 0)
	shown := pareto.Spread(lists.Each(front, func(o result.Outcome) []float64 {
		return lists.Each(p.Procedure.Responses, func(r spec.Response) float64 { return pareto.Cost(r, float64(present.Figure(o.Predicted, r.Name))) })
	}), compromise, rows)
	slices.Sort(shown)
	columns := []view.Column[int]{view.ColumnOf("", view.Name, func(at int) string {
		if at == compromise {
			return "compromise"
		}
		return ""
	})}
	for _, r := range p.Procedure.Responses {
		columns = append(columns, view.ColumnOf(r.Name, view.Numeric, func(at int) string {
			low, high := present.Interval(front[at], r.Name)
			half := (high - low) / 2
			if !half.Known() {
				return view.Number(present.Figure(front[at].Predicted, r.Name))
			}
			return view.Within(present.Figure(front[at].Predicted, r.Name), half) + " ± " + view.Digits(half, 2)
		}))
	}
	columns = append(columns, view.ColumnOf("settings", view.Prose, func(at int) string { return p.Point(front[at].Point) }))
	return view.Tabulate(view.Table{Title: fmt.Sprintf("Along the front (%d of %d settings), with 95%% intervals:", len(shown), len(front))}, shown, columns...)
}
