package engine

import (
	"encoding/json"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine/internal/compare"
	"github.com/studyrun/studyrun/sims"
)

// Difference is the first place at which two sets of results differ, and why. Its exit status is 1.
type Difference = compare.Difference

// Cause is something that changed.
type Cause = compare.Cause

// side is the results as a comparison reads them.
func (r *Results) side() *compare.Side {
	s := &compare.Side{
		Manifest: r.manifest, Provenance: r.provenance, Data: r.data, Parse: r.parse,
		Study: r.Study, Total: r.Runs.Total, Failed: r.Runs.Failed, Reanalysed: r.reanalysed, Procedures: r.procedures, Tables: r.tables,
		Runs: r.runs, Table: r.table, Result: r.resultJSON,
	}
	for _, e := range r.Expects {
		s.Expects = append(s.Expects, compare.Expect{Name: e.Name, Condition: e.Condition, Holds: e.Holds})
	}
	return s
}

// resultJSON prefers the stored text, which lacks the results that a later build added.
func (r *Results) resultJSON(address string) ([]byte, error) {
	if text, stored := r.storedJSON.Get(address); stored {
		return text, nil
	}
	outcome, _ := r.Results.Get(address)
	return json.Marshal(outcome)
}

// unrun describes a study that has no results yet, for a list of changes.
func (s *Study) unrun(identity []sims.Trait) *compare.Side {
	r := &Results{manifest: s.manifest(identity)}
	r.hold(s, nil)
	return r.side()
}

const again = "Simulating again."

// whyAgain says why a study needs runs that its folder's last results do not have. It is "" if they were only cut short.
func whyAgain(previous *artifacts.Folder, study *Study, identity []sims.Trait) string {
	changes := compare.Changes(describe(previous).side(), study.cutAt(previous.Manifest.Cuts).unrun(identity))
	causes := slices.DeleteFunc(changes, func(c Cause) bool { return c.Kind == "data" })
	if len(causes) == 0 && previous.Manifest.Cuts != nil {
		return ""
	} else if len(causes) == 0 {
		return "Simulating the runs that failed before or are no longer stored."
	}
	text := again
	for _, c := range causes {
		if c.Kind == causes[0].Kind { // a new seed or simulator is reason enough
			text += " " + compare.Printable(c.Detail)
		}
	}
	return text
}
