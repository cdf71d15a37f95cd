package optimize

import (
	"strings"
	"testing"

	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// answerOf tells of a search whose response is cost in $.
func answerOf(goal spec.Goal, r *Result) string { return strings.Join(sectionOf(goal, r).Answer, " ") }

func sectionOf(goal spec.Goal, r *Result) view.Section {
	p := spec.Procedure{Kind: spec.OptimizeKind, Name: "p", Response: spec.Response{Name: "cost", Unit: "$", Goal: goal, Target: 10}}
	f := view.Findings{Present: Kind{}.Present, Study: &spec.Study{Procedures: []spec.Procedure{p}, Variables: []spec.Variable{
		{Name: "heat", Unit: "K", Low: 300, High: 400}, {Name: "oven", Levels: []string{"small", "big"}}}}}
	f.Results.Add(p.Address(), r)
	stored, _ := f.Stored(p.Address())
	return f.Section(stored)
}

func named[T any](pairs ...any) (n result.Named[T]) {
	for i := 0; i < len(pairs); i += 2 {
		n.Add(pairs[i].(string), pairs[i+1].(T))
	}
	return n
}

func TestAnswers(t *testing.T) {
	none := result.None()
	best := named[result.Value]("heat", result.Value{Number: 351.23456}, "oven", result.Value{Level: "big"})
	for _, c := range []struct {
		goal   spec.Goal
		result *Result
		want   string
	}{
		{spec.Minimize, &Result{Strategy: "mean", Best: best, Explanation: "It converged.",
			Validation: &result.Validation{Replicates: 20, Mean: 101.234, SD: 2, MeanLow: 100.3, MeanHigh: 102.17, DifferenceLow: -3, DifferenceHigh: -1}},
			"Best settings for low cost: heat = 351.2 K, oven = big. In 20 fresh replicates there, cost averaged 101.23 $ (95% interval 100.3 to 102.17), with sd 2. " +
				"The fit is off there, so trust the fresh runs: predicted minus simulated is -3 to -1. " +
				"20 replicates could have missed a rare event that comes in up to 14% of runs. It converged."},
		{spec.OnTarget, &Result{Strategy: "composite", Best: best, Predicted: 10.5, PredictedStdError: none,
			Constraints: named[Constraint]("safe", Constraint{Predicted: 3, Simulated: none})},
			"Best settings to hold cost at 10 $: heat = 351.2 K, oven = big. The fit predicts 10.5 $ there. No fresh runs have confirmed it. " +
				`The constraint "safe" does NOT hold, at 3.`},
		{spec.OnTarget, &Result{Strategy: "composite", Best: best,
			Validation: &result.Validation{Replicates: 5, Mean: 14, SD: 2, MeanLow: 13, MeanHigh: 15, DifferenceLow: -1e-9, DifferenceHigh: 1e-9}},
			"Best settings to hold cost at 10 $: heat = 351.2 K, oven = big. In 5 fresh replicates there over the noise, cost averaged 14 $ " +
				"(95% interval 13 to 15), with sd 2. That misses the target by 4 $."},
	} {
		if got := answerOf(c.goal, c.result); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestAShortSummaryKeepsALevelThatMayBeAsGood(t *testing.T) {
	for _, rival := range []bool{true, false} {
		other := Basin{Point: named[result.Value]("oven", result.Value{Level: "small"}), Predicted: 11, Rival: rival}
		brief := sectionOf(spec.Minimize, &Result{Strategy: "mean", Best: named[result.Value]("oven", result.Value{Level: "big"}), Basins: []Basin{other}}).Brief
		if text := strings.Join(brief, " "); strings.Contains(text, "oven = small") != rival {
			t.Errorf("with rival %v, it says %s", rival, text)
		}
	}
}
