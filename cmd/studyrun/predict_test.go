package main

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// A procedure's own predictions come from the fit in memory, so they test the one that is rebuilt from its tables.
func TestStoredModelsRepeatTheirOwnPredictions(t *testing.T) {
	released, _ := filepath.Glob("testdata/format1/*/manifest.json")
	goldens, _ := filepath.Glob("../../golden/*/manifest.json")
	checked := 0
	for _, manifest := range append(released, goldens...) {
		dir := filepath.Dir(manifest)
		results, err := engine.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range results.Results {
			var own []result.Prediction
			switch r := r.Value.(type) {
			case *engine.Experiment:
				own = append([]result.Prediction{r.AtBest}, r.Predictions...)
			case *engine.Sequential:
				own = append(own, r.AtBest)
			case *engine.Optimize:
				own = append(own, *r.Prediction)
			default:
				continue
			}
			q, err := predictorOf(results, r.Name, "")
			if err != nil {
				t.Errorf("%s: %v", dir, err)
				continue
			}
			for i, want := range own {
				got := q.At(pointOf(q, want.Point))
				// Only a point in predict has the plain interval; that at the best allows for the choice.
				near := func(a, b result.Number) bool { return math.Abs(float64(a-b)) <= 1e-6*math.Abs(float64(b)) }
				if !near(got.Mean, want.Mean) || i > 0 && !(near(got.Value, want.Value) && near(got.Low, want.Low) && near(got.High, want.High)) {
					t.Errorf("%s, %s: %v (%v to %v), but it stored %v (%v to %v)", dir, r.Name, got.Value, got.Low, got.High, want.Value, want.Low, want.High)
				}
				checked++
			}
		}
	}
	if checked < 20 {
		t.Errorf("only %d predictions were checked", checked)
	}
}

func pointOf(q question, named result.Point) spec.Point {
	p := slices.Clone(q.Base)
	for index, v := range q.Study.Variables {
		if value, ok := named.Get(v.Name); ok && v.Qualitative() {
			p[index] = float64(slices.Index(v.Levels, value.Level))
		} else if ok {
			p[index] = float64(value.Number)
		}
	}
	return p
}
