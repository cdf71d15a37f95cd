package engine

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
	"github.com/studyrun/studyrun/stages/calibrate"
	comparekind "github.com/studyrun/studyrun/stages/compare"
	"github.com/studyrun/studyrun/stages/estimate"
	"github.com/studyrun/studyrun/stages/experiment"
	"github.com/studyrun/studyrun/stages/optimize"
	"github.com/studyrun/studyrun/stages/sensitivity"
	"github.com/studyrun/studyrun/stages/sequential"
	"github.com/studyrun/studyrun/stages/tolerance"
	"github.com/studyrun/studyrun/stages/tradeoff"
)

// The result of each kind of procedure. A figure that does not apply is NaN here and null in JSON.
type (
	// Result is a pointer to one of the types below.
	Result = result.Procedure

	Experiment  = experiment.Result
	Optimize    = optimize.Result
	Sequential  = sequential.Result
	Tolerance   = tolerance.Result
	Compare     = comparekind.Result
	Estimate    = estimate.Result
	Sensitivity = sensitivity.Result
	Tradeoff    = tradeoff.Result
	Calibrate   = calibrate.Result
)

// Results is what a study found. Its JSON form is what the command prints with --json.
type Results struct {
	Study string `json:"study"`
	// Unfinished is nil unless [OpenLatest] has read a study that has not finished.
	Unfinished *result.Unfinished   `json:"unfinished,omitempty"`
	Runs       Runs                 `json:"runs"`
	Warnings   []string             `json:"warnings"`
	Results    result.Named[Result] `json:"results"` // by KIND.NAME, in the order of the plan
	Expects    []Expect             `json:"expects"`

	// Dir is the results folder, or "" if the results are not stored.
	Dir string `json:"-"`

	folder     *artifacts.Folder             // nil unless the results were read from one
	storedJSON result.Named[json.RawMessage] // likewise
	manifest   artifacts.Manifest
	provenance *artifacts.Provenance
	procedures []Procedure
	tables     []string
	data       map[string]string // hashes, by the path in the study
	table      func(name string) (artifacts.Table, error)
	reanalysed bool         // whether the runs are another folder's, and not the simulator's
	runsRead   *ledger.Runs // kept, since a replay reads them twice
	parse      func() (*dsl.Study, error)
}

// Runs counts a study's runs. Total is Simulated plus Reused; Failed of them were skipped.
type Runs struct {
	Total     int `json:"total"`
	Simulated int `json:"simulated"`
	Reused    int `json:"reused"`
	Failed    int `json:"failed"`
}

// Expect is how an expect block came out.
type Expect struct {
	Name      string `json:"name"`
	Condition string `json:"condition"`
	Holds     bool   `json:"holds"`
	Detail    string `json:"detail"` // the values that the condition read
}

// Unmet returns an error with exit status 1 that lists the false expects, or nil if all hold.
func (r *Results) Unmet() error {
	var lines []string
	for _, e := range r.Expects {
		if !e.Holds {
			lines = append(lines, strings.TrimSpace(fmt.Sprintf("expect %q is false: %s\n  %s", e.Name, e.Condition, e.Detail)))
		}
	}
	if lines == nil {
		return nil
	}
	return fault.With(fault.Difference, fmt.Errorf("%s", strings.Join(lines, "\n")))
}

// Procedure is one procedure's part of the stage graph, as it ran: its Address, its Needs and its Stages.
type Procedure = walk.Procedure

// Procedures is the stage graph, in the order of the plan.
func (r *Results) Procedures() []Procedure { return r.procedures }

// Origin gives the study's file name, its seed and the variables that were set from outside it.
func (r *Results) Origin() artifacts.Origin { return r.manifest.Study }

// Simulator is the identity of the simulator that made the runs.
func (r *Results) Simulator() []sims.Trait { return r.manifest.Simulator }

// Provenance says when and where the results were made. It is nil for a golden.
func (r *Results) Provenance() *artifacts.Provenance { return r.provenance }

// Tables names the tables: "runs", then KIND.NAME.TABLE for each procedure.
func (r *Results) Tables() []string { return r.tables }

// Table reads a table. The start of its name may be left off where the rest is unique.
func (r *Results) Table(name string) (artifacts.Table, error) {
	name = strings.TrimSuffix(name, ".arrow")
	if slices.Contains(r.tables, name) {
		return r.table(name)
	}
	matches := slices.DeleteFunc(slices.Clone(r.tables), func(t string) bool { return !strings.HasSuffix(t, "."+name) })
	switch len(matches) {
	case 0:
		return artifacts.Table{}, fault.Inputf("There is no table %.80q. %s", name, r.suggestTable(name))
	case 1:
		return r.table(matches[0])
	}
	return artifacts.Table{}, fault.Inputf("Several tables are called %q. Choose from %s.", name, strings.Join(matches, ", "))
}

func (r *Results) suggestTable(name string) string {
	known := slices.Clone(r.tables)
	for _, table := range r.tables {
		known = append(known, table[strings.LastIndexByte(table, '.')+1:])
	}
	if nearest := fault.Nearest(name, known); nearest != "" {
		return fmt.Sprintf("Did you mean %q?", nearest)
	}
	return "The tables are:\n  " + strings.Join(r.tables, "\n  ")
}

// Source is the text of the study.
func (r *Results) Source() ([]byte, error) {
	parsed, err := r.parse()
	if err != nil {
		return nil, err
	}
	return parsed.Source(), nil
}

// Declarations decodes the stored copy of the study, with every reference between finished procedures resolved.
func (r *Results) Declarations() (_ *spec.Study, err error) {
	defer bug.Catch(&err, "Reading the stored study")
	parsed, err := r.parse()
	if err != nil {
		return nil, err
	}
	study := parsed.Study
	study.Procedures = slices.Clone(study.Procedures)
	for i, p := range study.Procedures {
		if _, finished := r.Results.Get(p.Address()); len(p.Needs) == 0 || !finished {
			continue
		}
		resolved, err := parsed.Resolve(p.Address(), r.Results)
		if err != nil {
			return nil, err
		}
		study.Procedures[i] = *resolved
	}
	return &study, nil
}
