package tradeoff

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// plan is all that is settled before a run.
type plan struct {
	settings
	rules    *edition.Front
	checked  int // the most settings in validation
	included procedure.Included
}

func (p *plan) validationRuns() int { return p.checked * p.replicates }
func (p *plan) searchRuns() int     { return p.maxRuns - p.validationRuns() }

func newPlan(t procedure.Task) (*plan, error) {
	p := &plan{settings: t.Procedure.Settings.(settings), rules: &t.Study.Rules().Front}
	if slices.ContainsFunc(t.Procedure.Responses, func(r spec.Response) bool { return r.Desire.Declared() }) {
		if err := t.CheckDesires(); err != nil {
			return nil, err
		}
	}
	if err := p.readIncluded(t); err != nil {
		return nil, err
	}
	return p, cmp.Or(t.CheckStreams(), p.checkFactors(t), p.shareBudget(t))
}

func (p *plan) checkFactors(t procedure.Task) error {
	if at := slices.IndexFunc(p.constraints, func(c spec.Constraint) bool { return c.Equation() && c.ReadsResponses() }); at >= 0 {
		return fault.Inputf("The constraint %q (%s) holds a response to one value, which no fit can promise. Give it a min and a max.", p.constraints[at].Name, p.constraints[at].Place)
	}
	if len(t.Procedure.Pending) > 0 {
		return nil
	}
	if k, most := len(t.Procedure.Factors), t.Study.Rules().Kriging.MaxFactors; k > most {
		return fault.Inputf("There are %d factors, past the limit of %d. Screen them first.", k, most)
	}
	if clash := t.Allowed(t.Procedure.Factors, p.constraints...).Clash(); clash != nil {
		return fault.Inputf("The problem is infeasible: %s. Loosen the constraints, or widen the factors.", clash)
	}
	return nil
}

// shareBudget gives validation its runs. By default it gives way in a small budget: first in replicates, then in settings.
func (p *plan) shareBudget(t procedure.Task) error {
	const leastReplicates = 3
	k, search := len(t.Procedure.Factors), &t.Study.Rules().Kriging
	if p.checked = p.rules.Checked; p.replicates < 0 {
		p.replicates = max(p.rules.Replicates, p.batch/p.checked)
		if room := p.maxRuns / p.rules.ValidationParts; p.maxRuns > 0 {
			p.replicates = max(min(p.replicates, room/p.checked), leastReplicates)
			p.checked = min(p.checked, room/p.replicates)
		}
	}
	if p.maxRuns == 0 {
		p.maxRuns = min(max(search.Runs+search.RunsPerFactor*k, search.LeastBatches*p.batch)+p.validationRuns(), limit.Runs)
	}
	least := max(k+3-p.included.Len(), 0)
	if p.included.Waiting || t.Procedure.IsPending("factors") {
		least = 0
	}
	if p.searchRuns() < least {
		return fault.Inputf("max_runs = %d is less than the %d runs of the first design and the %d of validation. Raise it, or validate with fewer replicates.",
			p.maxRuns, least, p.validationRuns())
	}
	return nil
}

// Outline implements stages.Kind.
func (Kind) Outline(t procedure.Task) (procedure.Outline, error) {
	p, err := newPlan(t)
	if err != nil {
		return procedure.Outline{}, err
	}
	searched := procedure.KindsOf(bayesopt.Exploration, bayesopt.FrontStage)
	o := procedure.Outline{Least: min(p.searchRuns(), 1), Most: p.maxRuns, Turns: p.searchRuns(), Warnings: p.included.Warnings, Steps: []procedure.Step{
		{Kind: bayesopt.Exploration, Runs: int(p.rules.FillingShare * float64(p.searchRuns())), Detail: "runs spread over the factors"},
		{Kind: bayesopt.FrontStage, Loop: true, Optional: true, After: searched, Runs: cmp.Or(p.batch, p.rules.LeastBatch), Detail: "runs where the front is most in doubt"},
		{Kind: "front", After: searched, Detail: fmt.Sprintf("up to %d settings by the fitted means, and a compromise", p.rules.MostSettings)},
	}}
	if p.validationRuns() > 0 {
		o.Steps = append(o.Steps, procedure.Step{Kind: "validation", Runs: p.validationRuns(),
			Detail: fmt.Sprintf("%d fresh replicates at up to %d settings along the front", p.replicates, p.checked)})
	}
	return o, nil
}
