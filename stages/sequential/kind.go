// Package sequential is the sequential block: the three-stage design of Donohue, Houck and Myers.
package sequential

import (
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

// Name implements stages.Kind.
func (Kind) Name() string { return spec.SequentialKind }

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// Keys implements stages.Kind.
func (Kind) Keys(_ *spec.Study, _ *spec.Procedure, field string) block.Keys {
	return procedure.CoefficientKeys(field)
}

// Aim implements procedure.Seeker.
func (Kind) Aim(p *spec.Procedure) procedure.Aim {
	return procedure.Aim{Responses: []spec.Response{p.Response}}
}
