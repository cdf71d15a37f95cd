package lab_test

import (
	"math"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
	"github.com/studyrun/studyrun/stages/internal/stagetest"
)

func TestSafetySharesSignificanceAmongTheLimitsOnResponses(t *testing.T) {
	rules, onFactors, onResponse := &edition.Of(2).Kriging, spec.Constraint{}, spec.Constraint{}
	onResponse.Value.Responses = []int{0}
	for _, c := range []struct {
		constraints []spec.Constraint
		others      int
		z           float64 // the normal quantiles for 0.1, 0.05 and 0.025
	}{
		{nil, 0, 1.2816},
		{[]spec.Constraint{onFactors, onResponse}, 0, 1.2816},
		{[]spec.Constraint{onResponse}, 1, 1.6449},
		{slices.Repeat([]spec.Constraint{onResponse}, 4), 0, 1.96},
	} {
		if z := lab.Safety(rules, 0.1, c.constraints, c.others) - rules.ExtraSafety; math.Abs(z-c.z) > 1e-4 {
			t.Errorf("%d constraints and %d other limits: %g errors, want %g", len(c.constraints), c.others, z, c.z)
		}
	}
}

func TestReplicatesShareStreamsAndConditionsDoNot(t *testing.T) {
	task := stagetest.ExperimentTask(spec.Experiment{})
	task.Procedure.Streams, task.Procedure.Factors = spec.Common, []int{0}
	model := stagetest.Exactly(func(x spec.Point) float64 { return x[0] + 10*x[1] })
	plan := procedure.Outline{Steps: []procedure.Step{{Kind: bayesopt.Exploration}}}
	l := lab.New(procedure.NewJob(procedure.Task{Study: task.Study, Procedure: task.Procedure}, plan, model))
	l.Conditions = []spec.Setting{{{Variable: 1, Value: 1}}, {{Variable: 1, Value: 2}}}
	l.Outputs = []lab.Output{{Condition: 0}, {Condition: 1}}
	l.Begin(bayesopt.Exploration)
	for _, shared := range []bool{true, false} {
		if made, err := l.Run([][]float64{{3}, {4}}, 2, shared); err != nil || !slices.Equal(made[1].Y[1], []float64{24, 24}) {
			t.Fatalf("made %v, %v", made, err)
		}
	}
	for batch, want := range [][]int{{1, 2, 3, 4, 1, 2, 3, 4}, {1, 2, 3, 4, 5, 6, 7, 8}} {
		if got := stagetest.NumberStreams(model.Batches[batch].Streams); !slices.Equal(got, want) {
			t.Errorf("batch %d has the streams %v, want %v", batch, got, want)
		}
	}
	if pooled := lab.Pool(l.Trials()); len(pooled) != 4 || pooled[0].Group == 0 || pooled[1].Group != pooled[0].Group || pooled[2].Group != 0 {
		t.Errorf("pooled %v", pooled)
	}
}
