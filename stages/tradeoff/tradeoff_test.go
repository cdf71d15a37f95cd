package tradeoff_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/stages/tradeoff"
)

// line has cost = x and delay = (1 - x)², and z only does harm.
func line(cost, delay, inside string) string {
	return fmt.Sprintf(`study "s" { edition = 2 }
factor "x" {
  min = 0
  max = 1
}
factor "z" { values = [0, 1, 4] }
simulator "formula" {
  outputs = {
    cost  = factor.x + factor.z + normal(0, 0.01)
    delay = pow(1 - factor.x, 2) + factor.z + normal(0, 0.01)
    slack = 1 - factor.x + normal(0, 0.01)
  }
}
response "cost" {
%s
}
response "delay" {
%s
}
response "slack" { goal = "maximize" }
tradeoff "t" {
  stop { max_runs = 45 }
%s
}
`, cost, delay, inside)
}

const both = "responses = [\"cost\", \"delay\"]\n"

func TestTheCompromise(t *testing.T) {
	for name, c := range map[string]struct {
		study, by string
		x         float64
	}{
		"knee":            {line("", "", both), "knee", 0.5},
		"most desirable":  {line("acceptable = 1\nideal = 0", "acceptable = 1\nideal = 0", both), "desirability", 1 - 1/math.Sqrt(3)},
		"weighted":        {line("acceptable = 1\nideal = 0\nweight = 6", "acceptable = 1\nideal = 0", both), "desirability", 1 - math.Sqrt(0.75)},
		"straight":        {line("", `goal = "maximize"`+"\nvalue = factor.x - factor.z", both), "balance", 0.5},
		"three responses": {line("", "", ""), "balance", (3 - math.Sqrt(5)) / 2},
	} {
		r, _, err := run(t, c.study)
		if err != nil {
			t.Fatal(err)
		}
		if x := float64(r.Compromise[0].Value.Number); r.ChosenBy != c.by || math.Abs(x-c.x) > 0.04 || !r.Conflict || len(r.Validation) != 3 {
			t.Errorf("%s: x = %g by %s, not %g by %s; conflict %v, %d checks", name, x, r.ChosenBy, c.x, c.by, r.Conflict, len(r.Validation))
		}
	}
}

func TestAConstraintCutsTheFront(t *testing.T) {
	limited := func(least float64) (*tradeoff.Result, []string) {
		r, warnings, err := run(t, line("", "", both+fmt.Sprintf("constraint \"c\" {\nvalue = response.slack\nmin = %g\n}", least)))
		if err != nil {
			t.Fatal(err)
		}
		return r, warnings
	}
	r, _ := limited(0.4)
	if x := r.Front[len(r.Front)-1].Point[0].Value.Number; !r.Feasible || x > 0.6 || x < 0.57 {
		t.Errorf("the front ends at %g, and the limit is 0.6", x)
	}
	if r, warnings := limited(2); r.Feasible || len(r.Front) != 1 || !strings.Contains(strings.Join(warnings, " "), "cannot show") {
		t.Errorf("an impossible limit gave %+v and %q", r, warnings)
	}
}

// The delay is 0 from x = 0.6 on, so to pay for more is waste.
func TestAFrontEndsWhereAResponseReachesZero(t *testing.T) {
	r, _, err := run(t, strings.Replace(line("", "", both), "pow(1 - factor.x, 2) + factor.z + normal(0, 0.01)", "max(0.6 - factor.x, 0) * uniform(0.9, 1.1)", 1))
	if err != nil {
		t.Fatal(err)
	}
	last := r.Front[len(r.Front)-1]
	if low, _ := last.Low.Get("delay"); last.Point[0].Value.Number > 0.7 || low != 0 {
		t.Errorf("the front ends at %+v", last)
	}
}

func TestResponsesThatAgreeShowNoConflict(t *testing.T) {
	r, _, err := run(t, line("", "", `responses = ["cost", "slack"]`))
	if err != nil || r.Conflict || r.Exchanges != nil {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestBadInput(t *testing.T) {
	for study, want := range map[string]string{
		line("", "", `responses = ["cost"]`):                                  "weighs 2 to 4 responses",
		line("acceptable = 1\nideal = 0", "", both):                           "delay has none",
		line("ideal = 0", "", both):                                           "needs acceptable",
		line("acceptable = 1", "", both):                                      "needs ideal",
		line("acceptable = 1\nideal = 1", "", both):                           "must be better",
		line("goal = \"minimize\"\nacceptable = 1\nideal = 2", "", both):      "must be better",
		line("acceptable = [1, 2]\nideal = 3", "", both):                      "from below the ideal",
		line("acceptable = 1\ntarget = 3", "", both):                          "between two values",
		line("", "", both+"validate { replicates = 9 }"):                      "max_runs = 45 is less",
		line("", "", both+"constraint \"c\" {\nvalue = factor.x\nmin = 2\n}"): "infeasible",
	} {
		if _, _, err := run(t, study); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
