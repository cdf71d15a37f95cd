package dsl

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/experiment"
	"github.com/studyrun/studyrun/stages/optimize"
)

func wholeSource(t testing.TB) []byte {
	source, err := os.ReadFile("testdata/whole.hcl")
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func mustParse(t *testing.T, source string, variables ...string) *Study {
	t.Helper()
	s, problems := Parse("study.hcl", []byte(withParts(t, source)), Options{Variables: variables})
	if problems != nil {
		t.Fatal(problems)
	}
	return s
}

// check compares the printed form of a value, in which NaN equals NaN.
func check(t *testing.T, subject string, got any, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("%s = %s, want %s", subject, text, want)
	}
}

func TestDeclarations(t *testing.T) {
	s := mustParse(t, string(wholeSource(t)))
	check(t, "header", []any{s.Name, s.Seed, s.Edition}, "[whole 7 1]")
	var variables []string
	for _, v := range s.Variables {
		variables = append(variables, fmt.Sprintf("%s %.4g %.4g %g %g %g %v", v.Name, v.Low, v.High, v.Min, v.Max, v.Step, v.Control))
	}
	check(t, "variables", strings.Join(variables, "; "), "a 0 1000 0 +Inf 5 <nil>; b -1 1 -1 1 0 <nil>; policy 0 1 -Inf +Inf 0 <nil>; "+
		"z 80 120 -Inf +Inf 0 <nil>; a_error -0.3464 0.3464 -Inf +Inf 0 &{0}")
	cost, service := s.Responses[0], s.Responses[1]
	check(t, "cost", []any{cost.Goal, cost.Transform, cost.Loss, cost.Value.Outputs}, "[minimize {box_cox 0.3} 2 [cost]]")
	check(t, "service", []any{service.Goal, service.Loss, service.Value.Source}, "[target NaN (output.fill / 100)]")
	output := s.Simulator.Outputs[0]
	check(t, "output", []any{output.Name, output.Variables, output.Random}, "[cost [0 2] true]")
	check(t, "its value", output.Number(&spec.Scope{Point: spec.Point{10, 0, 1}, Uniform: func(string) float64 { return 0.5 }}), "32")
	check(t, "design", []any{s.Designs[0].Place, s.Designs[0].Resolution, *s.Designs[0].Center}, "[study.hcl:57 3 2]")
}

func TestProcedures(t *testing.T) {
	s := mustParse(t, string(wholeSource(t)))
	var edges []string
	for _, p := range s.Procedures {
		edges = append(edges, fmt.Sprint(p.Address(), " ", p.Streams, " ", p.Factors, p.Needs, p.Pending))
	}
	check(t, "procedures", strings.Join(edges, "\n"), `experiment.screen common [0 1 2] [] []
optimize.mean common [0 1 2] [{experiment.screen study.hcl:78}] [factors hold]
experiment.confirm common [0 1 2] [{optimize.mean study.hcl:54}] [target design]
sequential.surface blocked [0 1] [] []
tolerance.parts common [0 1 2] [{optimize.mean study.hcl:15}] [at]
compare.trial common [0 1 2] [{optimize.mean study.hcl:114}] [candidates]`)
	e, o := s.Procedures[0].Experiment, s.Procedures[1].Optimize
	check(t, "experiment", []any{e.Model.Terms, e.Predict, e.Validate, e.Significance}, "[[a b policy a*b] [[{0 1} {1 0.5}]] 4 0.05]")
	check(t, "optimize", []any{o.Strategy, o.Pilot, o.Validate, o.MaxRuns, o.MaxRegions, o.MinImprovement, o.Significance, o.MaxSD}, "[mean 0 -1 50 20 NaN 0.1 NaN]")
	c := o.Constraints[0]
	check(t, "constraint", []any{c.Value.Variables, c.Value.Responses, c.Min, c.Max}, "[[1] [1] 0.98 +Inf]")
	check(t, "sequential", []any{*s.Procedures[3].Sequential, s.Procedures[3].Hold}, "[{true false 3 -1 0 0.05} [{2 1}]]")
	tolerance := s.Procedures[4].Tolerance
	check(t, "tolerance", []any{tolerance.Methods, tolerance.Samples, tolerance.Upgrades}, "[[taylor monte_carlo designed] 1000 [{steadier 4 0.1 1}]]")
}

func TestCommandAndRecordedData(t *testing.T) {
	s := mustParse(t, `factor "x" {}
simulator "command" {
  command   = ["model"]
  timeout   = "10m"
  templates = { "z.txt" = "z.tmpl", "a.txt" = "a.tmpl" }
  workdir   = "run"
  retries   = null
  output "cost" { column = "total" }
}
experiment "old" {
  data     = "runs.csv"
  group_by = "point"
}
# with: response`)
	c := s.Simulator.Command
	check(t, "command", []any{c.Timeout, c.Protocol, c.Templates, c.InRunDir, c.Outputs[0].Row}, "[10m0s json [{a.txt a.tmpl} {z.txt z.tmpl}] true -1]")
	check(t, "data", []any{math.IsNaN(s.Variables[0].Low), s.Procedures[0].Experiment.GroupBy}, "[true [point]]")
}

func wholeResults(significant ...string) result.Named[result.Procedure] {
	point := func(a, b result.Number, policy string) result.Point {
		return result.Point{{Name: "a", Value: result.Value{Number: a}}, {Name: "b", Value: result.Value{Number: b}}, {Name: "policy", Value: result.Value{Level: policy}}}
	}
	return result.Named[result.Procedure]{
		{Name: "experiment.screen", Value: &experiment.Result{Significant: significant, BetterLevels: point(1000, -1, "shortest")}},
		{Name: "optimize.mean", Value: &optimize.Result{Best: point(35, 0.123456789012, "shared"), Predicted: 11, Validation: &result.Validation{Mean: 12.3456789}}},
	}
}

func TestResolve(t *testing.T) {
	s := mustParse(t, string(wholeSource(t)))
	resolved := make([]*spec.Procedure, len(s.Procedures))
	var group sync.WaitGroup
	for i, p := range s.Procedures {
		group.Go(func() {
			var err error
			if resolved[i], err = s.Resolve(p.Address(), wholeResults("b", "z")); err != nil || len(resolved[i].Pending) > 0 {
				t.Errorf("%s: %v", p.Address(), err)
			}
		})
	}
	if group.Wait(); t.Failed() {
		return
	}
	check(t, "screened", []any{resolved[1].Factors, resolved[1].Hold}, "[[1] [{0 1000} {2 1}]]")
	check(t, "confirm", []any{resolved[2].Response.Target, resolved[2].Experiment.Design.Points}, "[11 [[{0 35} {1 0.123457} {2 0}] [{0 10} {2 1}]]]")
	check(t, "candidates", resolved[5].Compare.Candidates, "[{today [{0 10}]} {found [{0 35} {1 0.123457} {2 0}]}]")
	check(t, "the first pass", s.Procedures[1].Factors, "[0 1 2]")
}

func TestHoldOverridesAScreen(t *testing.T) {
	s := mustParse(t, `experiment "screen" { design = design.cube }
locals { kept = [for name in experiment.screen.significant : factor[name]] }
optimize "next" {
  factors = concat(local.kept, [factor.b])
  hold    = { a = 3 }
}
# with: factors simulator response design`)
	p, err := s.Resolve("optimize.next", wholeResults("b"))
	if err != nil {
		t.Fatal(err)
	}
	check(t, "next", []any{p.Factors, p.Hold}, "[[1] [{0 3} {2 1}]]")
}

func TestResolveExplainsWhatIsMissing(t *testing.T) {
	s := mustParse(t, string(wholeSource(t)))
	none := wholeResults()
	none[1].Value = &optimize.Result{Predicted: result.None()}
	for address, want := range map[string]string{
		"optimize.mean":      "experiment.screen found no significant factor",
		"experiment.confirm": "optimize.mean.predicted has no value in these results",
		"tolerance.parts":    "optimize.mean.best has no value in these results",
	} {
		if _, err := s.Resolve(address, none); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", address, err, want)
		}
	}
}

func TestExpect(t *testing.T) {
	for condition, want := range map[string]Verdict{
		`optimize.mean.validation.mean < 12`:                                      {false, "optimize.mean.validation.mean = 12.3457"},
		`local.o.predicted < 12 && local.o.best.policy == "shared"`:               {true, `optimize.mean.predicted = 11, optimize.mean.best.policy = "shared"`},
		`contains(experiment.screen.significant, "b")`:                            {true, `experiment.screen.significant = ["b"]`},
		`experiment.screen.stationary == null || experiment.screen.r_squared > 2`: {true, "experiment.screen.stationary = null"},
		`experiment.screen.stationary.predicted > 0`: {false, "The operator > needs a number, " +
			"but experiment.screen.stationary has no value in these results. Read another result, or test it with != null first."},
	} {
		s := mustParse(t, `experiment "screen" { design = design.cube }
optimize "mean" {}
locals { o = optimize.mean }
expect "e" { condition = `+condition+` }
# with: factors simulator response design`)
		if got, err := s.Expect("e", wholeResults("b")); err != nil || got != want {
			t.Errorf("%s: %v, %v; want %v", condition, got, err, want)
		}
	}
}

func TestNeedsSurviveProblems(t *testing.T) {
	s, problems := Parse("study.hcl", []byte(`optimize "a" { start = optimize.b.best }
optimize "b" { start = optimize.a.bets }`), Options{})
	check(t, "needs", []any{problems != nil, s.Procedures[0].Needs, s.Procedures[1].Needs}, "[true [{optimize.b study.hcl:1}] [{optimize.a study.hcl:2}]]")
}

func TestOverrides(t *testing.T) {
	const source = `variable "n" { default = 1 }
variable "on" { default = false }
variable "word" { default = "a" }
variable "list" { default = [1] }
variable "open" {}
simulator "manual" { inputs = { all = [var.n, var.on, var.word, var.list, var.open] } }`
	s := mustParse(t, source, "n=2", "n=2e3", "on=true", "word=1=2", "list=[1, 2]", "open=x y")
	check(t, "all", s.Simulator.Inputs[0].Text(nil), `[2000,true,"1=2",[1,2],"x y"]`)
	for override, want := range map[string]string{
		"n=many": "takes a number", "n=NaN": "takes a number", "on=1": "takes true or false", "list=3": "takes a list",
		"list=[var.n]": "takes a list", "wrd=a": `Did you mean "word"?`, "n": "Write --var NAME=VALUE",
	} {
		if _, problems := Parse("study.hcl", []byte(source), Options{Variables: []string{"open=1", override}}); len(problems) != 1 || !strings.Contains(problems[0].Message, want) {
			t.Errorf("%s: %v, want %q", override, problems, want)
		}
	}
	s, _ = Parse("study.hcl", wholeSource(t), Options{Seed: new(int64(9))})
	check(t, "seed", []any{s.Seed, s.Attributes()[1]}, "[9 {study.seed 9}]")
}

func TestAttributes(t *testing.T) {
	source := string(wholeSource(t))
	before := mustParse(t, source).Attributes()
	relaid := strings.NewReplacer("{ a = 10 }\n   ", "{ a=10 },", "[0, local.half]", "[0.0, 1e3, /* same */]").Replace(source)
	if after := mustParse(t, relaid).Attributes(); relaid == source || !reflect.DeepEqual(before, after) {
		t.Errorf("layout changed the attributes:\n%v\n%v", before, after)
	}
	changed := slices.DeleteFunc(mustParse(t, source, "days=100").Attributes(), func(a Attribute) bool { return slices.Contains(before, a) })
	check(t, "changed", changed, "[{var.days 100} {factor.a.range [0, 50]}]")
	if want := (Attribute{"compare.trial.candidates", "{today = {a = 10}, found = optimize.mean.best}"}); !slices.Contains(before, want) {
		t.Errorf("no %v in %v", want, before)
	}
}

func TestProblemsAsAnError(t *testing.T) {
	s, problems := Parse("study.hcl", []byte("# é\nfactor \"é\" {\trnage = [0, 1] }\n"), Options{})
	err := append(problems, s.ProblemAt("study.hcl:1", "A cycle.")).Err()
	check(t, "error", err, `study.hcl:1: A cycle.
     1 | # é

study.hcl:2:14: factor "é" has no attribute "rnage". Did you mean "range"?
     2 | factor "é" { rnage = [0, 1] }
       |              ^`)
	check(t, "status", []any{fault.StatusOf(err), Problems(nil).Err()}, "[2 <nil>]")
}

func TestFormat(t *testing.T) {
	got, err := Format("study.hcl", []byte("\ufefffactor \"a\" {\r\nrange=[0,1] # wide\r\n      min=0\r\n}\r\n\r\n"))
	check(t, "formatted", []any{string(got), err}, "[factor \"a\" {\n  range = [0, 1] # wide\n  min   = 0\n}\n <nil>]")
	if _, err := Format("study.hcl", []byte("factor {")); fault.StatusOf(err) != fault.BadInput {
		t.Errorf("a broken file gave %v", err)
	}
}

func TestABlockIsListedOnce(t *testing.T) {
	source := `study "s" { edition = 2 }
simulator "formula" { outputs = { y = factor.a } }
factor "a" { range = [0, 1] }
response "y" { goal = "minimize" }
optimize "o" {
  stop { max_runs = 50 }
}
`
	seen := map[string]bool{}
	for _, a := range mustParse(t, source).Attributes() {
		if seen[a.Path] {
			t.Errorf("%s stands twice, and so would count as a change", a.Path)
		}
		seen[a.Path] = true
	}
}
