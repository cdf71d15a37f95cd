package procedure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Job is a procedure under way. It hands out streams and collects what its stages produce.
type Job struct {
	Task
	plan          Outline
	runner        Runner
	Seeds         streamSource
	Stages        []*Stage
	record        Record
	RunsMade      int // asked for so far, failed ones included
	FailedRuns    int
	includedRuns  int
	krigingModels int // stored so far
	choice        *result.BestYet

	MayBeCut  bool // whether it can now take an ErrCutShort
	CutShort  bool
	runsAtCut int

	RunnerErr error // what the runner refused with
	defect    error // a stage outside the plan, or rows that do not fit their table
}

// NewJob starts a procedure that must keep to a plan.
func NewJob(t Task, plan Outline, runner Runner) *Job {
	j := &Job{Task: t, plan: plan, runner: runner, Seeds: newStreamSource(t.Study.Seed, t.Procedure.Address())}
	j.Seeds.taken, j.record.sheet = t.includedSeeds(), t.Data
	j.warnOfSheets()
	return j
}

// HeldPoint is the point that designs start from: every variable at its nominal or held value.
func (t Task) HeldPoint() spec.Point { return t.Study.Nominal().With(t.Procedure.Hold) }

// Warn adds a warning, once however often it arises.
func (j *Job) Warn(format string, args ...any) {
	text := j.Procedure.Address() + ": " + fmt.Sprintf(format, args...)
	if !slices.Contains(j.record.Warnings, text) {
		j.record.Warnings = append(j.record.Warnings, text)
	}
}

// Finish gives the record of a procedure that has ended.
func (j *Job) Finish(outcome result.Procedure) (Record, error) {
	base := outcome.Base()
	base.Response = j.Procedure.Response.Name
	base.IncludedRuns, base.CutShort = j.includedRuns, j.CutShort
	if j.Data == nil {
		base.Runs = j.RunsMade
	}
	if j.FailedRuns > 0 {
		j.Warn("%d of %d runs failed and were left out, so the fits have fewer degrees of freedom and wider intervals. "+
			"If failures depend on the settings, the fits are biased too.", j.FailedRuns, j.RunsMade)
	}
	for _, s := range j.Stages {
		j.record.Stages = append(j.record.Stages, s.StageRecord)
	}
	j.record.Result = outcome
	return j.record, j.defect
}

// Stage is a stage under way.
type Stage struct {
	StageRecord
	Job       *Job
	Tentative bool          // for Batch.Tentative
	Series    SeriesRequest // for Batch.Series
}

// Begin starts a stage that reads the one before it.
func (j *Job) Begin(kind string) *Stage {
	return j.BeginFrom(kind, j.Stages[max(len(j.Stages)-1, 0):]...)
}

// BeginFrom starts a stage that reads some earlier ones. If the plan lacks one of those edges, the
// stage gets no runs and the procedure fails.
func (j *Job) BeginFrom(kind string, inputs ...*Stage) *Stage {
	s := &Stage{StageRecord: StageRecord{Name: kind, Kind: kind}, Job: j}
	visit := 1
	for _, earlier := range j.Stages {
		if earlier.Kind == kind {
			visit++
			s.Name = fmt.Sprintf("%s.%d", kind, visit)
		}
	}
	if len(inputs) == 0 {
		j.needEdge(Start, kind)
	}
	for _, input := range inputs {
		j.needEdge(input.Kind, kind)
		s.Inputs = append(s.Inputs, input.Name)
	}
	j.Stages = append(j.Stages, s)
	return s
}

func (j *Job) needEdge(from, to string) {
	if j.defect == nil && !j.plan.HasEdge(from, to) {
		j.defect = fault.Failuref("The procedure met a bug: its plan has no way from %s to the stage %s. The runs so far are kept.", cmp.Or(from, "the start"), to)
	}
}

// Set records a resolved setting. Settings are compared as text on every platform, so a figure
// that comes from a fit belongs in a table.
func (s *Stage) Set(name, format string, args ...any) {
	s.Settings.Add(name, fmt.Sprintf(format, args...))
}

// Emit stores rows in the procedure's table of that name, which has the same columns in every stage.
func (s *Stage) Emit(table string, columns ...artifacts.Column) {
	j := s.Job
	stageColumn := artifacts.Texts("stage", slices.Repeat([]string{s.Name}, columns[0].Len())...)
	rows := artifacts.NewTable(j.Procedure.Address()+"."+table, append([]artifacts.Column{stageColumn}, columns...)...)
	at := slices.IndexFunc(j.record.Tables, func(t artifacts.Table) bool { return t.Name == rows.Name })
	if at < 0 {
		empty := artifacts.Table{Name: rows.Name}
		for _, c := range rows.Columns {
			empty.Columns = append(empty.Columns, artifacts.Column{Name: c.Name, Type: c.Type, Role: c.Role, Unit: c.Unit})
		}
		at, j.record.Tables = len(j.record.Tables), append(j.record.Tables, empty)
	}
	j.defect = cmp.Or(j.defect, j.record.Tables[at].Append(rows))
	if !slices.Contains(s.Tables, rows.Name) {
		s.Tables = append(s.Tables, rows.Name)
	}
}

// Decision is a turn that a procedure took.
type Decision struct {
	Action string // what happens next, such as "descend"
	Rule   string // what decided it, such as "significant_slope"
	// Value is the figure that the rule tested against threshold; NaN where there is none.
	Value, Threshold float64
	Reason           string // one sentence for a reviewer, with at most four digits in any figure from a fit
}

// Decide stores a row of the decisions table.
func (s *Stage) Decide(d Decision) {
	s.Emit("decisions", artifacts.Texts("decision", d.Action), artifacts.Texts("rule", d.Rule),
		artifacts.Floats("value", d.Value), artifacts.Floats("threshold", d.Threshold),
		artifacts.Ints("runs", s.Job.RunsMade), artifacts.Texts("reason", d.Reason))
}

// Observations are finished runs.
type Observations struct {
	Points    []spec.Point // as they ran, with any sampled noise
	Streams   []Stream
	Responses [][]float64 // by response, then by run; NaN where a run failed
	Y         []float64   // the procedure's own response

	missing []bool // the runs that were never made, as the job was cut short; nil if there is none
}

// Run asks for a run of each point on its stream. Varied lists the noise variables that the
// points set; under noise = "sample" the others are drawn.
func (s *Stage) Run(points []spec.Point, streams []Stream, varied []int) (Observations, error) {
	j := s.Job
	if j.defect != nil {
		return Observations{}, j.defect
	}
	if _, how := j.FirstBreach(points...); how != "" {
		return Observations{}, fault.Inputf("The stage %s asks for a run that is not allowed: %s. Set the factors where the constraint is met.", s.Name, how)
	}
	if j.Procedure.SampleNoise {
		points = j.SampleNoise(points, streams, varied)
	}
	b := Batch{Stage: s.Name, Points: points, Streams: streams, Tentative: s.Tentative, Best: j.spellChoice(), Series: s.Series}
	if kept, cut := s.cut(b); cut {
		return s.runPart(b, kept)
	}
	return s.ask(b)
}

func (s *Stage) ask(b Batch) (Observations, error) {
	j := s.Job
	responses, err := j.runner.Run(b)
	if err != nil {
		j.RunnerErr = err
		return Observations{}, err
	}
	o := Observations{Points: b.Points, Streams: b.Streams, Responses: responses, Y: responses[j.Procedure.Response.Index]}
	j.keep(o)
	s.Runs += len(b.Points)
	j.RunsMade += len(b.Points)
	for _, y := range o.Y {
		if math.IsNaN(y) {
			j.FailedRuns++
		}
	}
	return o, nil
}

// PointColumns gives a column for each of some variables, in natural units.
func (t Task) PointColumns(points []spec.Point, variables []int) []artifacts.Column {
	columns := make([]artifacts.Column, len(variables))
	for i, index := range variables {
		columns[i] = VariableColumn(&t.Study.Variables[index], index, points)
	}
	return columns
}

// VariableColumn lists the values that the variable at an index of the study takes at the points.
func VariableColumn(v *spec.Variable, index int, points []spec.Point) artifacts.Column {
	role := artifacts.Factor
	if v.Noise {
		role = artifacts.Noise
	}
	if v.Qualitative() {
		levels := make([]string, len(points))
		for i, p := range points {
			levels[i] = v.Format(p[index])
		}
		return artifacts.Texts(v.Name, levels...).As(role, v.Unit)
	}
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = p[index]
	}
	return artifacts.Floats(v.Name, values...).As(role, v.Unit)
}

func (t Task) CheckRunCount(runs float64, fix string) error {
	if most := min(limit.Runs, limit.Cells/max(len(t.Study.Variables), 1)); runs > float64(most) {
		return fault.Inputf("It would take %.0f runs, past the limit of %d. %s", runs, most, fix)
	}
	return nil
}

// FreeNoise lists the noise variables that the procedure does not hold.
func (t Task) FreeNoise() []int {
	return slices.DeleteFunc(t.Study.Noise(), func(index int) bool {
		return t.Procedure.Hold.Sets(index)
	})
}

// PointAt puts a setting of some factors into a whole point.
func (t Task) PointAt(factors []int, x []float64) spec.Point {
	p := t.HeldPoint()
	for j, index := range factors {
		p[index] = x[j]
	}
	return p
}

// Decided makes a Decision of its fields, in their order.
func Decided(action, rule string, value, threshold float64, reason string) Decision {
	return Decision{action, rule, value, threshold, reason}
}
