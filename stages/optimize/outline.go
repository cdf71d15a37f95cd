package optimize

import (
	"fmt"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Outline implements stages.Kind.
func (Kind) Outline(t procedure.Task) (procedure.Outline, error) {
	p, err := planSearch(t)
	if err != nil {
		return procedure.Outline{}, err
	}
	o := procedure.Outline{Turns: p.MaxRegions, Warnings: p.warnings, Most: p.maxRuns,
		Least: max(p.pilotRuns(), p.firstRuns()) + p.validationRuns()} // the first design may reuse the pilot's runs
	if p.tuning.modelsNoise { // it fits whatever runs there are, and needs no whole design
		o.Least = max(p.pilotRuns(), 1) + p.validationRuns()
	}
	first := procedure.Start
	if p.pilotRuns() > 0 {
		first = "pilot"
		o.Steps = append(o.Steps, procedure.Step{Kind: "pilot", Runs: p.pilotRuns(),
			Detail: fmt.Sprintf("%d replicates of %d points", p.pilotReplicates, p.pilotPoints)})
	}
	if p.Strategy == spec.CompositeStrategy {
		o.Steps = append(o.Steps, procedure.Step{Kind: "composite", Loop: true, Runs: p.firstRuns(), After: procedure.KindsOf(first, "composite"),
			Detail: "one array over factors and noise; axial runs if the mean is curved"})
		first = "composite"
	}
	o.Steps = append(o.Steps, p.method.outline(p, first)...)
	if p.dual() {
		o.Steps = append(o.Steps,
			procedure.Step{Kind: "dispersion", Optional: true, Detail: "which factors move the variance", After: procedure.KindsOf("composite", "central_composite", "best_so_far", "selection")},
			procedure.Step{Kind: "frontier", Optional: true, Detail: "mean against sd", After: procedure.KindsOf("dispersion", "central_composite", "selection")})
	}
	if p.validationRuns() > 0 {
		o.Steps = append(o.Steps, procedure.Step{Kind: "validation", Runs: p.validations * p.rows, After: procedure.KindsOf("central_composite", "best_so_far", "selection", "frontier"),
			Detail: fmt.Sprintf("%d fresh replicates at the best point", p.validations)})
	}
	if p.validations*p.centerRows > 0 {
		o.Steps = append(o.Steps, procedure.Step{Kind: "validation", Runs: p.validations, Optional: true, Detail: "as many with the noise at its mean, to test for curvature"})
	}
	return o, nil
}
