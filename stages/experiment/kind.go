// Package experiment is the experiment block: one design, or one file of recorded runs, and one fit.
package experiment

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

// Name implements stages.Kind.
func (Kind) Name() string { return spec.ExperimentKind }

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// DataFile implements stages.Kind.
func (Kind) DataFile(p *spec.Procedure) *spec.DataFile {
	e := p.Experiment
	if e.Data == "" {
		return nil
	}
	return &spec.DataFile{Path: e.Data, Sheet: e.Sheet, Decimal: e.Decimal, Columns: slices.Concat([]string{e.BlockBy, e.Weights}, e.MoreBlocks, e.GroupBy, e.Covariates)}
}

// Lacks implements stages.Kind.
func (Kind) Lacks(p *spec.Procedure, key string) string {
	switch several := len(p.Responses) > 1; {
	case p.Experiment.Kriging && !slices.Contains(krigingKeys, key):
		return fmt.Sprintf(`%s has model = "kriging", which has no terms to estimate or test. Fit a polynomial for those.`, p.Address())
	case !p.Experiment.Kriging && key == "kriging" && !p.IsPending("model"):
		return fmt.Sprintf(`%s fits a polynomial. Give it model = "kriging".`, p.Address())
	case !several && slices.Contains([]string{"compromise", "desirability", "at_compromise", "check"}, key):
		return fmt.Sprintf("%s fits one response, so it has no compromise. List several in responses.", p.Address())
	case several && key == "validation":
		return fmt.Sprintf("%s validates each of its responses at the compromise. Read check.responses.NAME.", p.Address())
	case (key == "validation" || key == "check") && p.Experiment.Validate == 0:
		return procedure.LacksValidation(p)
	case key == "predictions" && len(p.Experiment.Predict) == 0 && !p.IsPending("predict"):
		return fmt.Sprintf("%s predicts nothing. Give it some points in predict.", p.Address())
	}
	return ""
}

// Keys implements stages.Kind.
func (Kind) Keys(_ *spec.Study, _ *spec.Procedure, field string) block.Keys {
	return procedure.CoefficientKeys(field)
}

// DesignAsUsed gives the named design as it is made for the experiment's model, if the experiment runs it over those variables.
func (Kind) DesignAsUsed(t procedure.Task, name string, variables []int) *spec.Design {
	if d := t.Procedure.Experiment.Design; d == nil || d.Name != name {
		return nil
	}
	e, err := newExperiment(t)
	if err != nil || !slices.Equal(e.innerVariables(), variables) {
		return nil
	}
	return e.innerDesign()
}

// Aim implements procedure.Seeker.
func (Kind) Aim(p *spec.Procedure) procedure.Aim {
	if statistic := p.Experiment.Statistic; statistic != "" && statistic != spec.Mean {
		return procedure.Aim{}
	}
	return procedure.Aim{Responses: p.Responses}
}
