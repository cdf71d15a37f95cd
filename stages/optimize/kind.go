// Package optimize is the optimize block: a search for the best settings.
package optimize

import (
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

// Name implements stages.Kind.
func (Kind) Name() string { return spec.OptimizeKind }

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// Lacks implements stages.Kind.
func (Kind) Lacks(p *spec.Procedure, key string) string {
	if key == "validation" && p.Optimize.Validate == 0 {
		return procedure.LacksValidation(p)
	}
	return ""
}

// ConcludesEarly implements procedure.Concluder.
func (Kind) ConcludesEarly() {}

// Aim implements procedure.Seeker.
func (Kind) Aim(p *spec.Procedure) procedure.Aim {
	if p.Optimize.Strategy != spec.MeanStrategy {
		return procedure.Aim{}
	}
	return procedure.Aim{Responses: []spec.Response{p.Response}, Constraints: p.Optimize.Constraints}
}
