package calibrate

import (
	"fmt"
	"math"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/calibration"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

const (
	mostFactors   = 12
	mostMeans     = 100 // each has a model of its own
	mostNamed     = 5
	roundingError = 1e-9

	// Budgets are in replicates, each a run under every condition. With c conditions the usual one is divided by √c.
	usualReplicates, usualPerFactor = 100, 50
	leastReplicates, leastPerFactor = 10, 6
	usualValidation                 = 10
	validationParts                 = 10 // of a small budget, one goes to validation

	validationStage = procedure.ValidationStage
)

// plan is a block with its observations read and its budget shared out. Its procedure's factors are only those to be found.
type plan struct {
	procedure.Task
	*settings
	varied       []int // the variables that make up a condition
	conditions   []spec.Setting
	observations []observation

	replicates, validations int
	warnings                []string
}

func (p *plan) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

func newPlan(t procedure.Task) (*plan, error) {
	p := &plan{Task: t, settings: t.Procedure.Settings.(*settings)}
	if t.Data == nil {
		p.readObserved()
	} else if err := p.readData(); err != nil {
		return nil, err
	}
	k, conditions, known := len(p.Procedure.Factors), len(p.conditions), !t.Procedure.IsPending("factors")
	if k > mostFactors && known {
		return nil, fault.Inputf("A calibration finds at most %d factors, not %d. List the unknown ones in factors.", mostFactors, k)
	}
	least := leastReplicates + leastPerFactor*k
	total := max(int(float64(usualReplicates+usualPerFactor*k)/math.Sqrt(float64(conditions))), 2*least) + max(p.validate, 0)
	if p.maxRuns > 0 {
		total = p.maxRuns / conditions
	}
	if p.validations = p.validate; p.validate < 0 {
		p.validations = max(min(usualValidation, total/validationParts), 2)
	}
	if p.replicates = total - p.validations; p.replicates < least && known {
		return nil, fault.Inputf("max_runs = %d is too few to find %s under %s and validate the match. Raise it to at least %d.",
			p.maxRuns, prose.Count(k, "factor"), prose.Count(conditions, "condition"), conditions*max(least+p.validations, least+least/(validationParts-1)+1))
	}
	if err := t.CheckRunCount(float64(total)*float64(conditions), "Lower max_runs, or the replicates of validate."); err != nil {
		return nil, err
	}
	return p, t.CheckStreams()
}

// Outline implements stages.Kind.
func (Kind) Outline(t procedure.Task) (procedure.Outline, error) {
	p, err := newPlan(t)
	if err != nil {
		return procedure.Outline{}, err
	}
	conditions := len(p.conditions)
	from := procedure.KindsOf(procedure.Start, bayesopt.Exploration, bayesopt.FirstOrder, bayesopt.Descent, bayesopt.Refinement)
	o := procedure.Outline{Least: (1 + p.validations) * conditions, Most: (max(p.replicates, 1) + p.validations) * conditions, Warnings: p.warnings,
		Turns: t.Study.Rules().Kriging.MaxRegions, Steps: []procedure.Step{
			{Kind: bayesopt.Exploration, Loop: true, Optional: true, After: from, Detail: "runs all over the bounds"},
			{Kind: bayesopt.FirstOrder, Loop: true, Optional: true, After: from, Detail: "a step along each factor, where few runs are near"},
			{Kind: bayesopt.Descent, Loop: true, Optional: true, After: from, Detail: "steps that double, while the misfit falls"},
			{Kind: bayesopt.Refinement, Loop: true, Optional: true, After: from, Detail: "runs chosen to pin a rough match down"},
			{Kind: bayesopt.Selection, After: from, Detail: "replicates of the few best settings"},
			{Kind: calibration.Matching, After: procedure.KindsOf(bayesopt.Selection, calibration.Matching),
				Detail: fmt.Sprintf("rounds at the best match and the ends of its intervals, for %s", prose.Count(len(p.observations), "observed mean"))},
		}}
	if p.validations > 0 {
		o.Steps = append(o.Steps, procedure.Step{Kind: validationStage, Runs: p.validations * conditions, Detail: fmt.Sprintf("%d fresh replicates at the best match", p.validations)})
	}
	return o, nil
}
