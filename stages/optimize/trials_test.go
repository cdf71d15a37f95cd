package optimize

import (
	"math"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

func TestIncludedPassesArePairedBySettingAndSource(t *testing.T) {
	pass := func(x float64, path string, runs ...float64) trial {
		return trial{x: []float64{x}, responses: [][]float64{runs}, source: spec.Source{Path: path}}
	}
	s := &searcher{searchPlan: &searchPlan{outer: &procedure.Layout{Settings: make([]spec.Point, 2)}},
		trials: []trial{pass(0, "old", 1, 5), pass(1, "old", 0, 2), pass(0, "", 2, 8), pass(0, "old", 3, 7), pass(0, "", 2, 8)}}
	s.pairTrials()
	// The pairs' own variances are 2 and 0, so the lone pass takes 1. Each adds that over its runs to their mean squared deviation.
	got, want := s.summaryOf(&quantity{response: &spec.Response{}, statistic: spec.LogVariance}).Values, []float64{5 + 2.0/4, 1 + 1.0/2, 9}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
		t.Errorf("the variances are %v, want %v", got, want)
	}
}
