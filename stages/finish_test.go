package stages_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages"
)

var cutsEach = flag.Int("cuts", 2, "places at which each search is cut short")

// searches has a block for each method and strategy, and for each other kind that can conclude early.
func searches() map[string]string {
	const limit = "constraint \"short\" {\n value = response.wait\n max = 10\n}\n"
	blocks := map[string]string{
		"tradeoff":             `tradeoff "s" {` + "\nstop { max_runs = 40 }\n}",
		"tradeoff/constrained": `tradeoff "s" {` + "\n" + limit + "stop { max_runs = 40 }\n}",
		"calibrate":            `calibrate "s" {` + "\nobserved = { cost = 31.5, wait = 7.5 }\nstd_error = { wait = 0.1 }\nstop { max_runs = 40 }\n}",
	}
	for _, method := range []string{"kriging", "adaptive", "textbook"} {
		for name, attributes := range map[string]string{
			"mean":            "stop { max_runs = 50 }",
			"constrained":     limit + "stop { max_runs = 50 }",
			"signal_to_noise": "strategy = \"signal_to_noise\"\nstop { max_runs = 90 }",
			"dual_response":   "strategy = \"dual_response\"\nstop { max_runs = 90 }",
			"max_sd":          "strategy = \"dual_response\"\nmax_sd = 1\nstop { max_runs = 90 }",
			"composite":       "strategy = \"composite\"\nstop { max_runs = 90 }",
		} {
			blocks[method+"/"+name] = fmt.Sprintf("optimize \"s\" {\nresponse = \"cost\"\nmethod = %q\n%s\n}", method, attributes)
		}
	}
	return blocks
}

// holedRunner cuts a search at the batch that passes some runs, and has a random part of that batch in hand.
type holedRunner struct {
	random   *rand.Rand
	left     int
	cut      bool
	paidFor  []string // the stages that had runs after the cut's own batch
	ownBatch bool
}

func (r *holedRunner) Cut(b stages.Batch) (kept []int, cut bool) {
	if r.left >= len(b.Points) {
		return nil, false
	}
	kept = slices.Sorted(slices.Values(r.random.Perm(len(b.Points))[:max(r.left, 0)]))
	r.cut, r.ownBatch = true, len(kept) > 0
	return kept, true
}

func (r *holedRunner) Run(b stages.Batch) ([][]float64, error) {
	if r.cut && !r.ownBatch {
		r.paidFor = append(r.paidFor, b.Stage)
	}
	r.left, r.ownBatch = r.left-len(b.Points), false
	responses := make([][]float64, 2)
	for _, p := range b.Points {
		a, b, z := p[0], p[1], p[2]
		responses[0] = append(responses[0], 20+(a-7)*(a-7)+2*(b-3)*(b-3)+z*(a-5)+r.random.Float64())
		responses[1] = append(responses[1], 1+a+b+r.random.Float64())
	}
	return responses, nil
}

func TestEverySearchConcludesWhereverItIsCut(t *testing.T) {
	for name, block := range searches() {
		t.Run(name, func(t *testing.T) {
			study, err := load(t, spec.Edition, block)
			must(t, err)
			task := stages.Task{Study: study.Declarations(), Procedure: &study.Declarations().Procedures[0]}
			uncut, err := task.Run(&holedRunner{random: rand.New(rand.NewPCG(1, 0)), left: 1 << 30})
			must(t, err)
			searched, concluded := 0, 0
			for _, s := range uncut.Stages {
				if s.Kind != stages.ValidationStage {
					searched += s.Runs
				}
			}
			for i := range *cutsEach {
				runs := searched*(i+1) / *cutsEach - 1
				runner := &holedRunner{random: rand.New(rand.NewPCG(1, 0)), left: runs}
				record, err := task.Run(runner)
				if err != nil && strings.Contains(err.Error(), "too few to conclude") {
					t.Logf("%d of %d runs are too few", runs, searched)
					continue
				} else if err != nil {
					t.Fatalf("cut at %d of %d runs: %v", runs, searched, err)
				}
				concluded++
				text := asJSON(t, record.Result)
				if !record.Result.Base().CutShort || !strings.Contains(strings.Join(record.Warnings, " "), "cut short") ||
					strings.Contains(text, `"stopped"`) && !strings.Contains(text, `"stopped":"cut_short"`) {
					t.Errorf("cut at %d runs, it does not say so: %s %q", runs, text, record.Warnings)
				}
				if r, ok := record.Result.(*engine.Optimize); ok && r.BestLow != nil {
					t.Errorf("cut at %d runs, it gives a confidence region", runs)
				}
				if r, ok := record.Result.(*engine.Calibrate); ok && (r.Fits != "undecided" || r.BestLow[0].Value.Number.Known()) {
					t.Errorf("cut at %d runs, it gives a verdict or an interval: %s", runs, text)
				}
				paid := []string{stages.ValidationStage}
				if r, ok := record.Result.(*engine.Optimize); ok && strings.HasPrefix(name, "kriging") && r.Strategy != "mean" {
					paid = append(paid, stages.ValidationStage+".2")
				}
				if !slices.Equal(runner.paidFor, paid) {
					t.Errorf("cut at %d runs, it went on to run %v", runs, runner.paidFor)
				}
			}
			if concluded == 0 {
				t.Error("it never concluded")
			}
		})
	}
}

func TestACutStudyReplaysChecksAndGoesOn(t *testing.T) {
	blocks := searches()
	for name, edition := range map[string]int{"kriging/constrained": 2, "adaptive/mean": 1, "tradeoff": 1, "calibrate": 2} {
		t.Run(name, func(t *testing.T) {
			study, err := load(t, edition, blocks[name])
			must(t, err)
			whole, err := engine.Run(t.Context(), study, engine.Options{Out: t.TempDir()})
			must(t, err)
			const inHand = 16
			options, calls := interrupt(t, study, inHand)
			finish := engine.Options{Out: options.Out, Finish: true}
			cut, err := engine.Run(t.Context(), study, finish)
			must(t, err)
			ran := cut.Procedures()[0].Stages
			validation := ran[len(ran)-1]
			if !cut.Results[0].Value.Base().CutShort || validation.Kind != stages.ValidationStage || cut.Runs.Total != inHand+validation.Runs || int(calls.Load()) != cut.Runs.Total {
				t.Fatalf("got %+v in %d calls, with the stages %+v", cut.Runs, calls.Load(), ran)
			}
			presentsItself(t, cut)
			again, err := engine.Run(t.Context(), study, finish)
			if must(t, err); again.Runs.Simulated > 0 || asJSON(t, again.Results) != asJSON(t, cut.Results) {
				t.Errorf("finishing again gave %+v", again.Runs)
			}
			_, err = engine.Replay(t.Context(), cut.Dir)
			must(t, err)
			_, err = engine.Check(t.Context(), study, cut.Dir, engine.CheckOptions{})
			must(t, err)
			if err := engine.Diff(cut.Dir, whole.Dir); err == nil || !strings.Contains(err.Error(), "--finish") {
				t.Errorf("the difference from the whole study is %v", err)
			}
			resumed, err := engine.Run(t.Context(), study, options)
			if must(t, err); resumed.Runs.Reused < inHand {
				t.Errorf("going on gave %+v", resumed.Runs)
			}
			wantSameBytes(t, resumed.Dir, whole.Dir)
		})
	}
}
