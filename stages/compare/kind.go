// Package compare is the compare block: confirmation runs of several settings.
package compare

import (
	"slices"

	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

// Name implements stages.Kind.
func (Kind) Name() string { return spec.CompareKind }

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// Keys implements stages.Kind.
func (Kind) Keys(_ *spec.Study, p *spec.Procedure, field string) block.Keys {
	var names []string
	for _, c := range p.Compare.Candidates {
		names = append(names, c.Name)
	}
	if slices.Contains(names, "") || !slices.Contains([]string{"candidates", "variance_p", "differences"}, field) {
		return block.Keys{}
	}
	return block.Only(names)
}

// Aim implements procedure.Seeker.
func (Kind) Aim(p *spec.Procedure) procedure.Aim {
	return procedure.Aim{Responses: []spec.Response{p.Response}, Constraints: p.Compare.Constraints, OfEachRun: true}
}
