package optimize_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/stages/internal/procedure"
)

const secondEdition = `study "s" { edition = 2 }` + "\n"

func bounded(names string, low, high float64) (factors string) {
	for name := range strings.FieldsSeq(names) {
		factors += fmt.Sprintf("factor %q {\nmin = %v\nmax = %v\n}\n", name, low, high)
	}
	return factors
}

func krige(t *testing.T, declarations, y, optimize string, seed int64) *searched {
	t.Helper()
	return mustSearch(t, formulaStudy(secondEdition+declarations, y, "", optimize), seed)
}

func (s *searched) decided(action string) bool {
	return slices.Contains(s.table("decisions").Column("", "decision").Texts, action)
}

const independent = `streams = "independent"` + "\n"

func TestKrigingFindsTheDeeperBasinAndNamesTheOther(t *testing.T) {
	const wells = "5 - 2 * exp(-pow(factor.a - 5, 2) / 3) - 3 * exp(-pow(factor.a - 1, 2)) + 0.1 * pow(factor.b - 4, 2) + normal(0, 0.1)"
	named := 0 // the runs need not show the ridge between the two
	for seed := range int64(4) {
		s := krige(t, bounded("a b", 0, 10), wells, independent, seed)
		if s.wantBest(t, 0.3, 1, 4); len(s.Basins) == 0 {
			continue
		}
		if named++; math.Abs(float64(s.Basins[0].Point[0].Value.Number)-5) > 0.7 || s.Basins[0].Rival {
			t.Errorf("the other basins are %+v", s.Basins)
		}
	}
	if named < 3 {
		t.Errorf("%d searches of 4 named the other basin", named)
	}
	local := krige(t, "factor \"a\" {\nrange = [4, 6]\nmin = 0\nmax = 10\n}\n"+bounded("b", 0, 10), wells, independent+`scope = "local"`, 1)
	local.wantBest(t, 0.4, 5, 4)
	local.wantStop(t, "max_runs", "did not look for other basins")
}

func TestKrigingGivesEachLevelItsOwnOptimum(t *testing.T) {
	for seed := range int64(3) {
		s := krige(t, "factor \"a\" { range = [0, 4] }\nfactor \"m\" { levels = [\"old\", \"new\"] }",
			`(factor.m == "old" ? 6 + pow(factor.a - 2, 2) : 4 + 0.4 * pow(factor.a + 3, 2)) + normal(0, 0.3)`, independent, seed)
		if s.wantBest(t, 0.5, -3); s.Best[1].Value.Level != "new" {
			t.Errorf("seed %d chose %v", seed, s.Best)
		}
	}
}

// Crossing the levels would take 2000 runs. There is room to search only some of them on their own.
func TestKrigingNeedsNoRunOfEveryCombinationOfLevels(t *testing.T) {
	factors, y := "factor \"x\" { range = [0, 4] }\n", "pow(factor.x - 1, 2) + normal(0, 0.1)"
	for name := range strings.FieldsSeq("p q r") {
		factors += fmt.Sprintf("factor %q { levels = %s }\n", name, `["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]`)
		y += fmt.Sprintf(` + (factor.%s == "c" ? 0 : 2)`, name)
	}
	s := krige(t, factors, y, independent+"stop { max_runs = 130 }", 1)
	if s.wantBest(t, 0.3, 1); s.Best[1].Value.Level+s.Best[2].Value.Level+s.Best[3].Value.Level != "ccc" {
		t.Errorf("the best is %v", s.Best)
	}
	s.wantStop(t, "max_runs", "more levels, which may be better at other settings")
}

func TestKrigingSaysWhereItsFitIsTooHopeful(t *testing.T) {
	s := krige(t, bounded("a b", 0, 10), "factor.a < 2.5 ? 1e6 : pow(factor.a - 3, 2) + pow(factor.b - 7, 2) + normal(0, 0.1)", independent+"stop { max_runs = 100 }", 1)
	s.wantBest(t, 0.2, 3, 7)
	s.wantStop(t, "max_runs", "off the scale")
}

// The mean is least at 4, and the median at 4 ln 2. Some 300 streams place the optimum with a standard error of 0.23.
func TestKrigingOptimisesTheMeanOfSkewedNoiseOnSharedStreams(t *testing.T) {
	s := mustSearch(t, formulaStudy(secondEdition+"factor \"a\" {\nrange = [1, 2]\nmin = 0.1\n}", "2 + log(factor.a) + exponential(4) / factor.a",
		`transform = "log"`, "stop { max_runs = 1200 }"), 1)
	if s.wantBest(t, 0.7, 4); !s.decided("keep_streams") {
		t.Error("it stopped sharing streams")
	}
}

func TestAutoStreamsGiveUpWhereSharingDoesNothing(t *testing.T) {
	// The sine of a huge multiple of the setting scrambles the noise from one setting to the next.
	s := krige(t, twoFactors, "pow(factor.a, 2) + pow(factor.b, 2) + 0.3 * sin(uniform(0, 1) * 100000 * (factor.a + 3.1 * factor.b + 7))", "", 1)
	if !s.decided("use_independent_streams") {
		t.Error("it went on sharing streams")
	}
}

func TestKrigingWeighsARareLargeCost(t *testing.T) {
	s := krige(t, bounded("a", 0, 30), "factor.a + (uniform(0, 1) < exp(-factor.a / 2) ? 80 : 0)", "stop { max_runs = 400 }", 2)
	if s.wantBest(t, 1.5, 2*math.Log(40)); s.table("kriging_fits").Column("", "family").Texts[0] != "two_part" {
		t.Errorf("the fits are %v", s.table("kriging_fits"))
	}
}

// A stock of 20 ln 10 = 46.05 runs short on one day in ten.
func TestKrigingKeepsAChanceConstraintAtItsConfidence(t *testing.T) {
	const seeds = 10
	feasible, covered := 0, 0
	for seed := range int64(seeds) {
		s := mustSearch(t, secondEdition+`
factor "a" {
  range = [100, 200]
  min   = 0
}
simulator "formula" { outputs = { stock = factor.a, short = exponential(20) > factor.a ? 1 : 0 } }
response "stock" {}
response "short" {}
optimize "o" {
  response = response.stock
  constraint "service" {
    value = response.short
    max   = 0.1
  }
  stop { max_runs = 600 }
}`, seed)
		s.wantBest(t, 14, 50)
		if s.best(0) >= 46.05 {
			feasible++
		}
		if s.BestLow == nil || s.regionHolds(46.05) {
			covered++
		}
		if short, _ := s.Responses.Get("short"); !short.Simulated || !(short.Mean < 0.4) {
			t.Errorf("seed %d reports %+v", seed, s.Responses)
		}
	}
	if feasible < seeds*8/10 || covered < seeds*9/10 {
		t.Errorf("of %d answers, %d are feasible, and %d regions cover", seeds, feasible, covered)
	}
}

// twoLimits pulls a and b past the limits on a noisy reading of each.
const twoLimits = twoFactors + `
simulator "formula" {
  outputs = {
    y = pow(factor.a - 1.2, 2) + pow(factor.b - 1.2, 2) + normal(0, 0.1)
    u = factor.a + normal(0, 0.3)
    v = factor.b + normal(0, 0.3)
  }
}
response "y" {}
response "u" {}
response "v" {}
optimize "o" {
  response = response.y
  streams  = "independent"
  constraint "u" {
    value = response.u
    max   = 0.3
  }
  constraint "v" {
    value = response.v
    max   = 0.3
  }
}`

// A constraint that is far from its bound changes nothing but the others' share of significance.
func TestConstraintsShareTheChanceOfBreakingOne(t *testing.T) {
	best := func(inside string) float64 {
		return mustSearch(t, secondEdition+strings.Replace(twoLimits, "streams  =", inside+"\nstreams =", 1), 1).best(0)
	}
	const idle = "constraint \"%s\" {\nvalue = response.u\nmax = 1000\n}\n"
	two, four := best("stop { significance = 0.1 }"), best(fmt.Sprintf(idle+idle, "p", "q")+"stop { significance = 0.2 }")
	if looser := best("stop { significance = 0.2 }"); four != two || looser <= two {
		t.Errorf("a is %g under two constraints at 0.1, %g under four at 0.2, and %g under two at 0.2", two, four, looser)
	}
}

func TestAConstraintBindsAtItsMarginHoweverWide(t *testing.T) {
	const idle = "constraint \"idle\" {\nvalue = response.u\nmax = 1\n}\nstop { significance = 0.003 }\nstreams ="
	s := mustSearch(t, secondEdition+strings.Replace(twoLimits, "streams  =", idle, 1), 1)
	for name, binds := range map[string]bool{"u": true, "v": true, "idle": false} {
		if check, found := s.Constraints.Get(name); !found || check.Binding != binds {
			t.Errorf("the constraint %s is %+v", name, check)
		}
	}
}

func TestMaxSDHoldsForTheTrueSD(t *testing.T) {
	const seeds = 8
	held := 0
	for seed := range int64(seeds) {
		s := krige(t, "factor \"a\" {\nrange = [1, 3]\nmin = 0\n}\nnoise \"z\" { distribution = normal(0, 1) }", "10 - factor.a + factor.a * noise.z",
			"strategy = \"dual_response\"\nmax_sd = 2\nnoise = \"sample\"", seed)
		if s.wantBest(t, 0.3, 1.9); s.best(0) <= 2 {
			held++
		}
	}
	if held < seeds-1 {
		t.Errorf("the limit held in %d of %d", held, seeds)
	}
}

// Each limit holds where a + b is at most 2, and the least cost there is 2.
func TestLimitsHoldWhereNoiseGrowsWithTheMean(t *testing.T) {
	const seeds, cost, size = 5, "pow(factor.a - 2, 2) + pow(factor.b - 2, 2) + pow(factor.c - 1, 2) + pow(factor.d + 1, 2)", "exp(0.4 * (factor.a + factor.b - 2))"
	for name, rest := range map[string]string{
		"max_sd": `simulator "formula" { outputs = { y = ` + cost + " + normal(0, " + size + `) } }
optimize "y" {
  strategy = "dual_response"
  max_sd   = 1
}`,
		"wait": `simulator "formula" { outputs = { y = ` + cost + " + normal(0, 1), wait = exponential(pow(" + size + `, 2)) } }
response "wait" {}
optimize "y" {
  response = response.y
  constraint "wait" {
    value = response.wait
    max   = 1
  }
}`} {
		held := 0
		for seed := range int64(seeds) {
			s := mustSearch(t, secondEdition+bounded("a b c d", -3, 3)+"response \"y\" {}\n"+rest, seed)
			if s.wantBest(t, 0.7, 0.85, 0.85, 1, -1); s.best(0)+s.best(1) <= 2 {
				held++
			}
		}
		if held < seeds-1 {
			t.Errorf("%s held in %d of %d", name, held, seeds)
		}
	}
}

func TestAVarianceOfZeroIsFittedAsItIs(t *testing.T) {
	s := krige(t, bounded("a", 0, 4), "10 - factor.a + max(factor.a - 1, 0) * normal(0, 1)", "strategy = \"dual_response\"\nmax_sd = 2", 1)
	if s.wantBest(t, 0.3, 2.8); slices.ContainsFunc(s.record.Warnings, func(w string) bool { return strings.Contains(w, "stands in") }) {
		t.Errorf("it warns %q", s.record.Warnings)
	}
}

func TestKrigingKeepsAGoodStartBesideACliff(t *testing.T) {
	for seed := range int64(3) {
		s := krige(t, "factor \"a\" { range = [0, 20] }", "(factor.a <= 10 ? -factor.a / 10 : min(5 * (factor.a - 10) - 1, 20)) + normal(0, 0.5)", independent+"stop { max_runs = 400 }", seed)
		if a := s.best(0); a < 7.5 || a > 10.05 {
			t.Errorf("seed %d left the start for %g", seed, a)
		}
	}
}

func TestBatchesAreFull(t *testing.T) {
	s := krige(t, bounded("a b c", -3, 3), "pow(factor.a - 1, 2) + pow(factor.b, 2) + pow(factor.c + 2, 2) + normal(0, 0.3)", independent+"batch = 32\nstop { max_runs = 256 }", 1)
	s.wantBest(t, 0.2, 1, 0, -2)
	for _, b := range s.batches {
		if len(b.Points) > 32 && len(b.Points)%32 != 0 {
			t.Errorf("%s asks for %d runs", b.Stage, len(b.Points))
		}
	}
	if busy := s.Runs / len(s.batches); busy < 28 {
		t.Errorf("%d runs in %d batches", s.Runs, len(s.batches))
	}
}

func TestKrigingMovesAHundredFactors(t *testing.T) {
	var names []string
	for i := range 100 {
		names = append(names, fmt.Sprint("x", i))
	}
	s := krige(t, bounded(strings.Join(names, " "), -1, 1), "pow(factor.x0 - 0.6, 2) + pow(factor.x1 + 0.5, 2) + normal(0, 0.01)", independent+"stop { max_runs = 220 }", 1)
	s.wantBest(t, 0.15, 0.6, -0.5)
}

func TestConvergedComesOnlyAfterTryingToRefuteIt(t *testing.T) {
	s := krige(t, twoFactors, "pow(factor.a - 3, 2) + 2 * pow(factor.b + 1, 2)", "", 1)
	s.wantBest(t, 0.02, 3, -1)
	if s.wantStop(t, "converged", "did no better"); !s.decided("refute") {
		t.Error("it made no attempt")
	}
}

func TestEveryKrigingStopRuleFires(t *testing.T) {
	krige(t, twoFactors, "factor.a + normal(0, 0.1)", "", 1).wantStop(t, "unbounded", "Give a a min")
	krige(t, twoFactors, "3 + normal(0, 1)", independent, 1).wantStop(t, "significance", "may still be there")
	krige(t, twoFactors, "pow(factor.a - 900, 2) + pow(factor.b, 2)", "stop { max_regions = 1 }", 1).wantStop(t, "max_regions", "still moving")
	krige(t, twoFactors, "5 + pow(factor.a, 2) + pow(factor.b, 2) + normal(0, 0.1)", "constraint \"c\" {\nvalue = response.y\nmax = 3\n}", 1).wantStop(t, "infeasible", "no run met")
}

// The simulator turns noisy just for the validation.
func TestAFailedValidationWithdrawsTheClaims(t *testing.T) {
	for edition, stopped := range map[string]string{"": "converged", secondEdition: "refuted"} {
		s, err := trySearchWith(formulaStudy(edition+twoFactors, "10 + pow(factor.a, 2) + pow(factor.b, 2)", "", ""), 1, func(s *searched) {
			s.distort = func(stage string, run int, y float64) float64 {
				if stage == "validation" {
					return y + float64(run%2) - 0.5
				}
				return y
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		if s.Stopped != stopped || !s.warned("the fresh runs' sd is") || (s.BestLow == nil) != (stopped == "refuted") {
			t.Errorf("stopped %s, region %v, warnings %q", s.Stopped, s.BestLow, s.record.Warnings)
		}
	}
}

func TestTheFirstEditionWarnsOfWhatItGetsWrong(t *testing.T) {
	s := mustSearch(t, formulaStudy(twoFactors, "uniform(0, 1) < 0.5 + 0.1 * tanh(factor.a) ? 1 : 0", "", ""), 1)
	if !s.warned("only ever 0 or 1") {
		t.Errorf("warnings %q", s.record.Warnings)
	}
	s = mustSearch(t, formulaStudy(twoFactors, "10 + pow(factor.a, 2) + pow(factor.b, 2) + factor.a + normal(0, 0.2)", "", "constraint \"c\" {\nvalue = response.y - 3 * factor.a\nmax = 9\n}"), 1)
	if !s.warned("doubt in a binding constraint") || s.warned("for itself alone") {
		t.Errorf("warnings %q", s.record.Warnings)
	}
	s = mustSearch(t, twoLimits, 1)
	if !s.warned("2 constraints on responses bind") {
		t.Errorf("warnings %q", s.record.Warnings)
	}
}

func TestALocalSearchRunsItsStart(t *testing.T) {
	s := krige(t, twoFactors, "pow(factor.a - 3, 2) + pow(factor.b, 2) + normal(0, 0.1)", "", 1)
	after := slices.IndexFunc(s.batches, func(b procedure.Batch) bool { return b.Stage != "pilot" })
	if first := s.batches[after]; after == 0 || first.Points[0][0] != 0 || first.Points[0][1] != 0 {
		t.Errorf("after %d batches of the pilot, %s begins at %v", after, first.Stage, first.Points[0])
	}
}

// Twice the least sd allows (a - 4)² + 1 = 4.
func TestCompositeGoesOnToTheMeanByKriging(t *testing.T) {
	s := krige(t, withNoise, steadyAtFour, "strategy = \"composite\"\nsd_allowance = 1", 1)
	if s.wantBest(t, 0.05, 4-math.Sqrt(3), -6); !s.decided("keep") || s.table("kriging_fits").Rows() == 0 {
		t.Error("there was no selection, or no kriging model")
	}
}

func TestKrigingSeesAVarianceThatFallsToAFloor(t *testing.T) {
	s := krige(t, withNoise, "20 + pow(factor.a - 12, 2) + pow(factor.b, 2) + (0.3 + 5 * exp(-factor.a)) * noise.z + normal(0, 0.05)", `strategy = "dual_response"`, 2)
	if s.wantBest(t, 0.5, 12, 0); s.warned("cannot be controlled") {
		t.Errorf("warnings %q", s.record.Warnings)
	}
}

func TestAnIdleFactorThatStraysIsWarnedOf(t *testing.T) {
	const strayed = "far outside the declared range"
	far := 0
	for seed := range int64(5) {
		s := krige(t, twoFactors, "pow(factor.a - 8, 2) + normal(0, 1)", `streams = "independent"`, seed)
		if math.Abs(s.best(1)) > 3 {
			far++
		}
		if s.warned("took b "+strayed) != (math.Abs(s.best(1)) > 3) || s.warned("took a") {
			t.Errorf("seed %d: best is %v, with the warnings %q", seed, s.Best, s.record.Warnings)
		}
	}
	if far == 0 {
		t.Error("b never strayed, so nothing was tested")
	}
}

func TestEveryResponseGetsAStoredModel(t *testing.T) {
	s := mustSearch(t, secondEdition+bounded("a b", 0, 4)+`
simulator "formula" {
  outputs = { y = pow(factor.a - 1, 2) + pow(factor.b - 3, 2) + normal(0, 0.2), wait = exp(factor.a) * gamma(4, 0.25), fixed = 7 }
}
response "y" {}
response "wait" {}
response "fixed" {}
optimize "y" {
  response = response.y
  validate { replicates = 0 }
}`, 1)
	if stored := s.table("kriging_models").Column("", "quantity").Texts; !slices.Equal(stored, []string{"y", "wait", "fixed"}) {
		t.Errorf("the stored models are of %v", stored)
	}
	for name, truth := range map[string]float64{"wait": math.Exp(s.best(0)), "fixed": 7} {
		if e, _ := s.Responses.Get(name); !(float64(e.Low) <= truth && truth <= float64(e.High) && float64(e.High-e.Low) < truth) {
			t.Errorf("%s is %+v, and truly %.4g", name, e, truth)
		}
	}
}

// 0.1 + 0.2 is above 0.3 in binary.
func TestRoundingBreaksNoConstraint(t *testing.T) {
	const steps = "factor \"a\" {\nmin = 0\nmax = 1\nstep = 0.1\n}\nfactor \"b\" {\nmin = 0\nmax = 1\nstep = 0.1\n}"
	s := krige(t, steps, "pow(factor.a - 0.4, 2) + pow(factor.b - 0.5, 2)", "constraint \"sum\" {\nvalue = factor.a + factor.b\nmax = 0.3\n}", 1)
	s.wantBest(t, 0, 0.1, 0.2)
	if check, _ := s.Constraints.Get("sum"); !check.Holds || !check.Binding {
		t.Errorf("the constraint is %+v", check)
	}
}
