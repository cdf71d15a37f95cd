// Package stages carries out a study's procedures. Each kind of procedure is a folder below this one.
// Its stages share the procedure's state in memory, and store tables as a record of what they did.
// They touch no disk, clock or global, so what a procedure does depends only on its [Task] and on the
// answers of its [Runner]: running, resuming and replaying differ only in that.
//
// It is plumbing for package engine, which is where a Go program starts.
package stages

import (
	"fmt"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

type (
	// Runner answers a stage's requests for runs.
	Runner = procedure.Runner
	// Batch is some runs that do not depend on one another.
	Batch = procedure.Batch
	// Stream says which random numbers a run uses.
	Stream = procedure.Stream
	// Outline is the graph of stages that a procedure must keep to.
	Outline = procedure.Outline
	// Step is a kind of stage in an Outline.
	Step = procedure.Step
	// Record is what a procedure did.
	Record = procedure.Record
	// Stage is one stage as it ran.
	Stage = procedure.StageRecord
	// DesignReport is a design block laid out over a study's factors, and judged.
	DesignReport = procedure.DesignReport
)

// ValidationStage is the kind of stage that a search still runs after it has been cut short.
const ValidationStage = procedure.ValidationStage

// Task is one procedure with all that it reads.
type Task procedure.Task

// Outline checks all that can be checked without a run, and lists the steps.
func (t Task) Outline() (Outline, error) {
	if err := procedure.Task(t).CheckRoom(); err != nil && t.variesFactors() {
		return Outline{}, t.locate(err)
	}
	outline, err := KindOf(t.Procedure.Kind).Outline(procedure.Task(t))
	outline.Warnings = slices.Concat(t.stepWarnings(), outline.Warnings)
	return outline, t.locate(err)
}

func (t Task) variesFactors() bool {
	return KindOf(t.Procedure.Kind).Schema().Factors != block.HoldsFactors
}

func (t Task) stepWarnings() []string {
	if !t.variesFactors() {
		return nil
	}
	return procedure.Task(t).StepWarnings()
}

// Run plans the procedure and carries it out. The runner's errors are returned as they are.
func (t Task) Run(runner Runner) (Record, error) {
	outline, err := t.Outline()
	if err != nil {
		return Record{}, err
	}
	return t.RunWithin(outline, runner)
}

// RunWithin is Run for a procedure that is planned already. It fails if a stage leaves the plan.
// With an error comes the record so far, which has no result.
func (t Task) RunWithin(plan Outline, runner Runner) (Record, error) {
	j := procedure.NewJob(procedure.Task(t), plan, runner)
	for _, warning := range t.stepWarnings() {
		j.Warn("%s", warning)
	}
	outcome, err := KindOf(t.Procedure.Kind).Run(j)
	if j.RunnerErr != nil {
		return j.Unfinished(), j.RunnerErr
	}
	if err != nil {
		return j.Unfinished(), t.locate(err)
	}
	record, err := j.Finish(outcome)
	return record, t.locate(err)
}

func (t Task) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %s: %w", t.Procedure.Place, t.Procedure.Address(), err)
}

// Including gives the task what its attribute include may name: files by [spec.Source.Key], and finished procedures by address.
func (t Task) Including(sheets map[string]*tabular.Sheet, records result.Named[Record]) Task {
	return Task(procedure.Including(procedure.Task(t), sheets, records))
}

// DataFile is the file of recorded runs that the procedure reads, or nil.
func (t Task) DataFile() *spec.DataFile { return KindOf(t.Procedure.Kind).DataFile(t.Procedure) }

// DataColumns names every column that the procedure may read from its recorded runs.
func (t Task) DataColumns() []string {
	var names []string
	for _, v := range t.Study.Variables {
		names = append(names, v.Name)
	}
	for _, r := range t.Study.Responses {
		names = append(append(names, r.Name), r.Value.Outputs...)
	}
	if file := t.DataFile(); file != nil {
		names = append(names, file.Columns...)
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// ReportDesign lays out a design over the study's factors, or over its noise if it has no factors.
// If a procedure fits a model to the design, it is made and judged for that model.
func ReportDesign(study *spec.Study, d *spec.Design) (DesignReport, error) {
	variables := study.Factors()
	if len(variables) == 0 {
		variables = study.Noise()
	}
	for i := range study.Procedures {
		p := &study.Procedures[i]
		if user, ok := KindOf(p.Kind).(procedure.DesignUser); ok {
			if made := user.DesignAsUsed(procedure.Task{Study: study, Procedure: p}, d.Name, variables); made != nil {
				return procedure.ReportDesign(study, made, variables)
			}
		}
	}
	return procedure.ReportDesign(study, d, variables)
}

// VariableColumn lists the values that the variable at an index of the study takes at the points.
func VariableColumn(v *spec.Variable, index int, points []spec.Point) artifacts.Column {
	return procedure.VariableColumn(v, index, points)
}

// BestSeen gives the settings whose runs have the best means, for a procedure that has not finished and goes by those.
// Responses are by response and then by point, with NaN for a run that failed.
func (t Task) BestSeen(points []spec.Point, responses [][]float64) []result.BestYet {
	seeker, seeks := KindOf(t.Procedure.Kind).(procedure.Seeker)
	if !seeks {
		return nil
	}
	return procedure.Task(t).BestSeen(seeker.Aim(t.Procedure), points, responses)
}

// ConcludesEarly reports whether the procedure is a search that can conclude from part of its runs.
func (t Task) ConcludesEarly() bool {
	_, can := KindOf(t.Procedure.Kind).(procedure.Concluder)
	return can
}
