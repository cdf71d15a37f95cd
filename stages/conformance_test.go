package stages_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/report"
	"github.com/studyrun/studyrun/internal/present/summary"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/planner"
	"github.com/studyrun/studyrun/sims"
	"github.com/studyrun/studyrun/stages"
)

// conformingStudy is what each kind's testdata/conformance.hcl adds its procedures to.
const conformingStudy = `study "conformance" { edition = %d }
simulator "builtin" { model = "conforming" }
factor "a" {
  range = [0, 10]
  min   = 0
  max   = 10
}
factor "b" {
  range = [0, 4]
  min   = 0
  max   = 4
}
noise "z" { distribution = normal(0, 1) }
response "cost" { goal = "minimize" }
response "wait" { goal = "minimize" }
`

// onRun is called at each run of the model.
var onRun atomic.Pointer[func()]

func init() {
	err := sims.Register(sims.Model{Name: "conforming", Inputs: []sims.Parameter{{Name: "a"}, {Name: "b"}, {Name: "z"}},
		Outputs: []sims.Quantity{{Name: "cost"}, {Name: "wait"}},
		Run: func(_ context.Context, r sims.Request) (sims.Outputs, error) {
			if call := onRun.Load(); call != nil {
				(*call)()
			}
			a, b, z, noise := r.Inputs.Number("a"), r.Inputs.Number("b"), r.Inputs.Number("z"), r.Stream("noise")
			return sims.Outputs{{Name: "cost", Value: 20 + (a-7)*(a-7) + 2*(b-3)*(b-3) + z*(a-5) + noise.Uniform()},
				{Name: "wait", Value: 1 + a + b + noise.Uniform()}}, nil
		}})
	if err != nil {
		panic(err)
	}
}

func TestEveryKindConforms(t *testing.T) {
	for _, kind := range stages.Kinds() {
		for edition := 1; edition <= spec.Edition; edition++ {
			t.Run(fmt.Sprintf("%s/edition_%d", kind.Name(), edition), func(t *testing.T) {
				study, err := load(t, edition, proceduresOf(t, kind))
				must(t, err)
				results, err := engine.Run(t.Context(), study, engine.Options{Out: t.TempDir(), Jobs: 1})
				must(t, err)
				keepsToItsPlan(t, study.Plan(), results)
				presentsItself(t, results)
				_, err = engine.Replay(t.Context(), results.Dir)
				must(t, err)
				parallel, err := engine.Run(t.Context(), study, engine.Options{Out: t.TempDir(), Jobs: 5})
				must(t, err)
				wantSameBytes(t, parallel.Dir, results.Dir)
				wantSameBytes(t, interruptAndResume(t, study, results), results.Dir)
			})
		}
	}
}

func TestAKindChecksItsOwnKeysAndResponses(t *testing.T) {
	for procedures, want := range map[string]string{
		`toy "t" { responses = ["wait"] }` + "\n" + `expect "e" { condition = toy.t.means.cost > 0 }`: `toy.t.means has no entry "cost"`,
		`toy "t" { responses = ["wait", response.wait] }`:                                             "wait stands twice in responses",
		`toy "t" { responses = ["weight"] }`:                                                          "weight",
		`toy "t" { response = "wait" }`:                                                               `has no attribute "response"`,
	} {
		if _, err := load(t, spec.Edition, procedures); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", procedures, err, want)
		}
	}
}

func proceduresOf(t *testing.T, kind stages.Kind) string {
	folder := strings.TrimPrefix(reflect.TypeOf(kind).PkgPath(), reflect.TypeFor[stages.Task]().PkgPath()+"/")
	text, err := os.ReadFile(filepath.Join(folder, "testdata", "conformance.hcl"))
	must(t, err)
	return string(text)
}

func load(t *testing.T, edition int, procedures string) (*engine.Study, error) {
	path := filepath.Join(t.TempDir(), "study.hcl")
	must(t, os.WriteFile(path, fmt.Appendf(nil, conformingStudy+"%s", edition, procedures), 0o666))
	return engine.Load(path, engine.LoadOptions{})
}

// keepsToItsPlan holds the runs to their bounds, and the stored graph to being an unrolling of the planned one.
func keepsToItsPlan(t *testing.T, plan *planner.Plan, results *engine.Results) {
	for i, ran := range results.Procedures() {
		planned, runs, kindOf := plan.Procedures[i], 0, map[string]string{}
		for _, s := range ran.Stages {
			runs, kindOf[s.Name] = runs+s.Runs, s.Kind
			at := slices.IndexFunc(planned.Stages, func(p planner.Stage) bool { return p.ID == ran.Address+"."+s.Name })
			if at < 0 { // a later turn of a loop
				at = slices.IndexFunc(planned.Stages, func(p planner.Stage) bool { return p.Kind == s.Kind })
			}
			if at < 0 {
				t.Fatalf("%s ran the unplanned stage %s", ran.Address, s.Name)
			}
			for _, input := range s.Inputs {
				if edges := slices.Concat(planned.Stages[at].Inputs, planned.Stages[at].Returns); !slices.Contains(edges, ran.Address+"."+kindOf[input]) {
					t.Errorf("%s: %s reads %s, but the plan has only %v", ran.Address, s.Name, input, edges)
				}
			}
		}
		if runs == 0 || runs < planned.Runs.Least || runs > planned.Runs.Most {
			t.Errorf("%s made %d runs, where the plan gave %v", ran.Address, runs, planned.Runs)
		}
	}
}

func presentsItself(t *testing.T, results *engine.Results) {
	study, err := results.Declarations()
	must(t, err)
	findings := view.Findings{Study: study, Results: results.Results, Warnings: results.Warnings, Table: results.Table,
		Present: func(s view.Stored) view.Section { return stages.KindOf(s.Procedure.Kind).Present(s) }}
	if results.Unfinished != nil {
		findings.AddUnfinished(results.Unfinished, lists.Each(results.Procedures(), func(p engine.Procedure) string { return p.Address }))
	}
	text, _ := summary.Text(&findings, 0, true)
	page, err := report.HTML(&report.Study{Findings: findings})
	must(t, err)
	page = bytes.Replace(page, []byte(report.Script()), nil, 1)
	if strings.Contains(text+string(page), "NaN") || strings.Contains(text+string(page), "%!") {
		t.Errorf("a figure is misspelt in the report, or in:\n%s", text)
	}
	if unfinished := results.Unfinished != nil; strings.HasPrefix(text, "UNFINISHED") != unfinished || bytes.Contains(page, []byte(`id="unfinished"`)) != unfinished {
		t.Errorf("the mark of an unfinished study is wrong in the report, or in:\n%s", text)
	}
	for _, r := range findings.Results {
		stored, _ := findings.Stored(r.Name)
		answer := findings.Section(stored).Answer
		if len(answer) == 0 || !strings.Contains(strings.Join(strings.Fields(text), " "), answer[0]) || !strings.Contains(html.UnescapeString(string(page)), answer[0]) {
			t.Errorf("the answer of %s, %q, is not in both the report and:\n%s", r.Name, answer, text)
		}
	}
}

// interrupt stops a study at one of its runs. The count of runs goes on until the test ends.
func interrupt(t *testing.T, study *engine.Study, at int) (options engine.Options, calls *atomic.Int64) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls = new(atomic.Int64)
	onRun.Store(new(func() {
		if calls.Add(1) == int64(at) {
			cancel()
		}
	}))
	t.Cleanup(func() { onRun.Store(nil) })
	options = engine.Options{Out: t.TempDir(), Jobs: 1}
	if _, err := engine.Run(ctx, study, options); engine.ExitStatus(err) != 130 {
		t.Fatalf("the interrupted run gave %v", err)
	}
	return options, calls
}

// interruptAndResume stops a study halfway, reads it, and runs it again in the same folder.
func interruptAndResume(t *testing.T, study *engine.Study, whole *engine.Results) string {
	total := whole.Runs.Total
	options, calls := interrupt(t, study, total/2)
	readsUnfinished(t, options.Out, int(calls.Load()), whole)
	if !slices.ContainsFunc(study.Declarations().Procedures, func(p spec.Procedure) bool { return stages.Task{Procedure: &p}.ConcludesEarly() }) {
		_, err := engine.Run(t.Context(), study, engine.Options{Out: options.Out, Finish: true})
		if engine.ExitStatus(err) != 2 || !strings.Contains(err.Error(), "cannot conclude from part") {
			t.Errorf("finishing early gave %v", err)
		}
	}
	_, err := engine.Run(t.Context(), study, options)
	must(t, err)
	if made := int(calls.Load()); made > total+1 { // the run under way may be lost
		t.Errorf("%d runs were made for a study of %d", made, total)
	}
	return options.Out
}

// readsUnfinished holds what is read of an interrupted study to the whole one.
func readsUnfinished(t *testing.T, dir string, made int, whole *engine.Results) {
	part, err := engine.OpenLatest(t.Context(), dir)
	must(t, err)
	u := part.Unfinished
	if u == nil || u.State != result.Stopped || len(u.Procedures) == 0 || len(u.Procedures)+len(part.Results) != len(whole.Results) || part.Runs.Total < made {
		t.Fatalf("after %d runs, got %+v and %+v", made, part.Runs, u)
	}
	for _, finished := range part.Results {
		want, _ := whole.Results.Get(finished.Name)
		if got, want := asJSON(t, finished.Value), asJSON(t, want); got != want {
			t.Errorf("%s is not whole:\n%s\n%s", finished.Name, got, want)
		}
	}
	all, runs := runsByKey(t, whole), 0
	for key, run := range runsByKey(t, part) {
		if all[key] != run {
			t.Errorf("the run %s is %s in the whole study", run, all[key])
		}
	}
	for i, p := range part.Procedures() {
		for at, s := range p.Stages {
			if runs += s.Runs; s.Name != whole.Procedures()[i].Stages[at].Name {
				t.Errorf("%s has the stage %s out of turn", p.Address, s.Name)
			}
		}
		if pending, ok := u.Procedures.Get(p.Address); ok && (pending.Error != "" || pending.Lacking == 0 && len(pending.WaitsFor) == 0) {
			t.Errorf("%s lacks no run: %+v", p.Address, pending)
		}
	}
	if runs != part.Runs.Total {
		t.Errorf("the stages have %d of the %d runs", runs, part.Runs.Total)
	}
	presentsItself(t, part)
}

func runsByKey(t *testing.T, results *engine.Results) map[string]string {
	table, err := results.Table("runs")
	must(t, err)
	runs := map[string]string{}
	for i, key := range table.Column("", "key").Texts {
		runs[key] = fmt.Sprint(table.Column("", "procedure").Texts[i], " ", table.Column(artifacts.Factor, "a").Floats[i], table.Column(artifacts.Response, "cost").Floats[i])
	}
	return runs
}

func asJSON(t *testing.T, value any) string {
	text, err := json.Marshal(value)
	must(t, err)
	return string(text)
}

// wantSameBytes compares the manifests, which hold the hash of every other file that may not vary.
func wantSameBytes(t *testing.T, dir, twin string) {
	t.Helper()
	got, err := os.ReadFile(filepath.Join(dir, artifacts.ManifestFile))
	must(t, err)
	want, err := os.ReadFile(filepath.Join(twin, artifacts.ManifestFile))
	must(t, err)
	if !bytes.Equal(got, want) {
		t.Errorf("the folders differ:\n%s\n%s", got, want)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
