package optimize_test

import (
	"math"
	"slices"
	"testing"
)

const (
	oneNoise = `factor "a" {
  range = [-1, 1]
  min   = -1.5
  max   = 3
}
factor "b" { range = [-1, 1] }
noise "z" { distribution = normal(0, 1) }
`
	tilted = "10 + pow(factor.a - 1.5, 2) + 2 * pow(factor.b + 0.7, 2)"
	// mostlyOwnNoise has an sd of 1.2 at a = 0.375, nearly all of it the simulator's own.
	mostlyOwnNoise = tilted + " + 0.3 * noise.z + normal(0, exp(0.4 * factor.a))"
)

func TestMaxSDCountsTheSimulatorsOwnNoise(t *testing.T) {
	eachDual(t, func(t *testing.T, strategy string) {
		const seeds = 6
		held, ratio := 0, 0.0
		for seed := range int64(seeds) {
			s := krige(t, oneNoise, mostlyOwnNoise, strategy+"max_sd = 1.2", seed)
			sd := math.Hypot(0.3, math.Exp(0.4*s.best(0)))
			if ratio += float64(s.PredictedSD) / sd / seeds; sd <= 1.2 && sd > 0.8 {
				held++
			}
		}
		if held < seeds-1 || math.Abs(ratio-1) > 0.1 {
			t.Errorf("the limit held in %d of %d, and the predicted sd is %.2f of the true", held, seeds, ratio)
		}
	})
}

// The least sd is 0.5, at a = 0.5. The mean would have a = 1.5, and b is free for it.
func TestTheMeanLeavesTheLeastVarianceAlone(t *testing.T) {
	const seeds = 7
	var sds, ratios, misses []float64
	for seed := range int64(seeds) {
		s := krige(t, oneNoise, tilted+" + (factor.a - 0.5) * noise.z + normal(0, 0.5)", `strategy = "dual_response"`, seed)
		sd := math.Hypot(s.best(0)-0.5, 0.5)
		sds, ratios, misses = append(sds, sd), append(ratios, float64(s.PredictedSD)/sd), append(misses, math.Abs(s.best(1)+0.7))
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[seeds/2] }
	if median(sds) > 0.54 || math.Abs(median(ratios)-1) > 0.2 || median(misses) > 0.1 {
		t.Errorf("the true sds are %.2f, the predicted %.2f of them, and b misses by %.2f", sds, ratios, misses)
	}
}

func TestAnExactSimulatorPassesThroughTheOuterDesignOnce(t *testing.T) {
	s := krige(t, oneNoise, tilted+" + (1 + 0.5 * factor.a) * noise.z", "strategy = \"dual_response\"\nmax_sd = 1.2", 1)
	if s.wantBest(t, 0.01, 0.4, -0.7); !s.decided("one_pass") || len(s.record.Warnings) > 0 {
		t.Errorf("it made two passes, or warns %q", s.record.Warnings)
	}
}

func TestEveryStrategysSDCountsTheSimulatorsOwnNoise(t *testing.T) {
	const seeds = 5
	ratio := 0.0
	for seed := range int64(seeds) {
		s := krige(t, oneNoise, tilted+" + 0.3 * noise.z + normal(0, 1)", "strategy = \"signal_to_noise\"\nstreams = \"independent\"", seed)
		ratio += float64(s.PredictedSD) / math.Hypot(0.3, 1) / seeds
	}
	if math.Abs(ratio-1) > 0.1 {
		t.Errorf("the predicted sd is %.2f of the true", ratio)
	}
}

func TestOnePassWarnsOfTheNoiseThatItMisses(t *testing.T) {
	const dual, tooLow = "strategy = \"dual_response\"\nmax_sd = 1.2\nvalidate { replicates = 8 }\n", "predicted sd is too low"
	if s := mustSearch(t, formulaStudy(oneNoise, mostlyOwnNoise, "", dual), 1); !s.warned(tooLow) {
		t.Errorf("edition 1 warns %q", s.record.Warnings)
	}
	if s := krige(t, oneNoise, mostlyOwnNoise, dual+"stop { max_runs = 60 }", 1); !s.warned(tooLow) {
		t.Errorf("a small budget warns %q", s.record.Warnings)
	}
	quiet := tilted + " + (1 + 0.5 * factor.a) * noise.z"
	if s := mustSearch(t, formulaStudy(oneNoise, quiet+" + normal(0, 0.2)", "", dual), 1); s.warned(tooLow) || !s.warned("above max_sd") {
		t.Errorf("with little noise of its own, edition 1 warns %q", s.record.Warnings)
	}
	if s := mustSearch(t, formulaStudy(oneNoise, quiet, "", dual), 1); len(s.record.Warnings) > 0 {
		t.Errorf("with none, edition 1 warns %q", s.record.Warnings)
	}
}
