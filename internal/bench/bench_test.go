package main

import (
	"math"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/internal/bench/direct"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages"
)

func TestRegretIsOneAtEachStart(t *testing.T) {
	suites, err := load("", "^(tuning|held_out)/")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range suites {
		if p := s.problem(1); p.regret == nil {
			if regret := regretAt(t, p, nil); math.Abs(regret-1) > 1e-6 {
				t.Errorf("%s: regret %v at the start", s.name, regret)
			}
		}
	}
}

// Each random problem's stated optimum has no regret, and the mean of its noisy runs rises from there as its regret does.
func TestRandomProblemsKnowTheirTruth(t *testing.T) {
	for _, f := range families {
		p := f.problem(3)
		if p.optimum == nil {
			continue
		}
		if regret := regretAt(t, p, p.optimum); math.Abs(regret) > 1e-6 && f.name != "cliff" { // whose optimum is a limit from below
			t.Errorf("%s: regret %v at the optimum", f.name, regret)
		}
		if p.regret == nil {
			continue
		}
		study, _ := direct.Open(p.source, 1)
		mean := func(x spec.Point) (sum float64) {
			const runs = 1500
			for seed := range runs {
				outputs, _ := study.Simulate(x, stages.Stream{Seed: seed + 1})
				sum += outputs[0].Value / runs
			}
			return sum
		}
		other, start := slices.Clone(p.optimum), study.Nominal()
		other[0] = 2*math.Round(other[0]) + 1
		if got, want := (mean(other)-mean(p.optimum))/(mean(start)-mean(p.optimum)), p.regret(other); math.Abs(got-want) > 0.05*want {
			t.Errorf("%s: the runs give a regret of %.4g, and the theory %.4g", f.name, got, want)
		}
	}
}

// regretAt takes nil for the start.
func regretAt(t *testing.T, p problem, x spec.Point) float64 {
	study, err := direct.Open(p.source, 1)
	if err != nil {
		t.Fatal(err)
	}
	if x == nil {
		x = study.Nominal()
	}
	if p.regret != nil {
		return p.regret(x)
	}
	outputs, err := study.Simulate(x, stages.Stream{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	regret, _ := outputs.Get("regret")
	return regret
}

func TestMedianRegretMeetsItsTargets(t *testing.T) {
	for _, method := range []string{`method = "adaptive"`, `method = "kriging"`} {
		for name, target := range map[string]float64{"inventory": 0.0025, "inventory_short": 0.007, "valley": 0.005, "steep_wall": 0.02} {
			suites, _ := load("", "^tuning/"+name+"$")
			attempts, err := suites[0].attempts(1, 7, method, `streams = "independent"`)
			if err != nil {
				t.Fatal(err)
			}
			if median := quantile(attempts, func(a attempt) float64 { return a.regret }, 0.5); median > target {
				t.Errorf("%s, %s: median regret %.3g, above %g", name, method, median, target)
			}
		}
	}
}

// With these seeds a fit can take the rise towards saturation for noise. With the last two, only the selection's check of that saves the answer.
func TestAQueueNearSaturationIsNotCalledBest(t *testing.T) {
	for _, seed := range []int64{13009, 13042, 13236, 13265} {
		if a, err := (family{"tandem_queue", tandemQueue}).problem(seed).try(seed, `method = "kriging"`); err != nil || a.regret > 0.1 {
			t.Errorf("seed %d leaves %s%% of the gap: %v", seed, a, err)
		}
	}
}
