package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
)

// presenter tells of a stored calibration.
type presenter struct {
	view.Stored
	result *Result
}

// Present puts a stored calibration into sentences, tables and figures.
func (Kind) Present(stored view.Stored) view.Section {
	p := presenter{stored, stored.Result.(*Result)}
	if len(p.result.Observations) == 0 {
		return view.Section{}
	}
	return view.Section{Answer: p.answer(), Beneath: p.factors(), Page: p.page, Details: func(rows int) []view.Table {
		return []view.Table{p.misfits().First(rows)}
	}}
}

// doubts are the reasons not to take the best setting for the true one. They are the procedure's warnings.
func doubts(r *Result) (sentences []string) {
	if r.Fits == fitsNot {
		o, advice := worst(r.Observations), "Check the model and the factors' min and max"
		if exact(r) {
			advice += ", or give the observations a std_error"
		}
		sentences = append(sentences, fmt.Sprintf("No setting fits the observations, of all that the search could find. At the nearest, %s is %s where %s was observed. "+
			"There are no intervals. %s.", o.Response, view.Digits(o.Predicted, 3), view.Number(o.Observed), advice))
	}
	if r.Fits == undecided && !r.matched() && !r.CutShort {
		sentences = append(sentences, "The runs found no setting that matches the observations, but cannot rule one out. There are no intervals. "+
			"Raise max_runs, or give the factors a min and a max.")
	}
	for _, pair := range r.Confounded {
		sentences = append(sentences, fmt.Sprintf("The observations cannot tell %s apart: as far as the runs show, a change in one makes up for a change in the other. "+
			"Hold one of them, observe another response or condition, or raise max_runs.", prose.List(pair, "and")))
	}
	if len(r.Undetermined) > 0 {
		sentences = append(sentences, fmt.Sprintf("The observations and these runs say little about %s: half of the range or more matches. "+
			"Observe a response that it moves, or raise max_runs.", prose.List(r.Undetermined, "or")))
	}
	if len(r.Others) > 0 {
		sentences = append(sentences, "The match is not the only one: a separate setting cannot be ruled out, and the intervals span both. "+
			"Observe another response or condition, narrow the factors' min and max, or raise max_runs.")
	}
	return sentences
}

// exact reports whether some observation was taken to have no error.
func exact(r *Result) bool {
	return r.Fits != undecided && slices.ContainsFunc(r.Observations, func(o Observation) bool { return !o.StdError.Known() })
}

func (p presenter) answer() []string {
	r := p.result
	best := p.Point(r.Best)
	if r.Fits == fitsNot {
		return []string{fmt.Sprintf("No setting fits the observations (%s). The nearest is %s.", view.PEquals(r.MisfitP), best)}
	}
	if r.CutShort {
		return []string{fmt.Sprintf("The setting that comes nearest to the observations so far is %s.", best)}
	}
	if !r.matched() {
		return []string{fmt.Sprintf("No match was found yet. The nearest setting so far is %s.", best)}
	}
	sentences := []string{fmt.Sprintf("The model matches the observations best at %s.", best)}
	if len(r.Confounded)+len(r.Undetermined)+len(r.Others) > 0 {
		sentences[0] = fmt.Sprintf("The observations do not fix the factors. One setting that matches them is %s.", best)
	}
	for _, other := range r.Others {
		sentences = append(sentences, fmt.Sprintf("Another is %s.", p.Point(other)))
	}
	switch {
	case r.Fits == undecided:
		sentences = append(sentences, "Some observations have no standard error, so the misfit that is left was taken as their error. "+
			"The intervals allow for it, but it could also be a fault of the model.")
	case r.MisfitDF == 0:
		sentences = append(sentences, "It takes all the observations to fix the factors, so a match is no test of the model.")
	default:
		sentences = append(sentences, fmt.Sprintf("The misfit that is left is no more than chance can explain (%s).", view.PEquals(r.MisfitP)))
	}
	if exact(r) {
		sentences = append(sentences, "An observation without a std_error was taken as exact, so the intervals leave its error out.")
	}
	return sentences
}

// interval spells a factor's interval, of which an end may be open.
func (p presenter) interval(name string) string {
	low, quantitative := p.result.BestLow.Get(name)
	high, _ := p.result.BestHigh.Get(name)
	end := func(v result.Value) string {
		if !v.Number.Known() {
			return "no limit"
		}
		return p.Setting(name, v)
	}
	if !quantitative || !p.result.matched() {
		return ""
	}
	return end(low) + " to " + end(high)
}

func (p presenter) factors() view.Table {
	table := view.NewTable("factor", "best", "95% interval")
	for _, e := range p.result.Best {
		table.Add(p.VariableTitle(e.Name), p.Setting(e.Name, e.Value), p.interval(e.Name))
	}
	return table
}

// misfits lists the observations, the worst matched first.
func (p presenter) misfits() view.Table {
	table := view.NewTable("response", "observed", "fitted", "misfit", "in errors", "fresh runs").AndProse("condition")
	for _, o := range p.worstFirst() {
		table.Add(o.Response, view.Number(o.Observed)+prose.IfKnown(" ± %s", view.Digits(o.StdError, 2)), view.Within(o.Predicted, o.MisfitStdError),
			view.Digits(o.roundedMisfit(), 2), fmt.Sprintf("%.1f", math.Abs(o.errors())), view.Within(o.Simulated, o.MisfitStdError), p.Point(o.Condition))
	}
	return table
}

// roundedMisfit is 0 for a misfit that is only what the minimisation left.
func (o Observation) roundedMisfit() result.Number {
	const negligibleErrors = 0.05
	if math.Abs(o.errors()) < negligibleErrors {
		return 0
	}
	return o.Misfit
}

func (p presenter) worstFirst() []Observation {
	return slices.SortedStableFunc(slices.Values(p.result.Observations), func(a, b Observation) int { return cmp.Compare(math.Abs(b.errors()), math.Abs(a.errors())) })
}
