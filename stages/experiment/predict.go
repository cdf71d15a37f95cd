package experiment

import (
	"slices"

	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// Predictor implements view.Predicting.
func (Kind) Predictor(s view.Stored, quantity string) (view.Predictor, error) {
	return present.Predictor(s, quantity, s.Result.(*Result).use())
}

func (r *Result) use() present.Use {
	lacking := func(p result.Prediction) bool { return p.Doubt == result.LackOfFit }
	return present.Use{Lacking: lacking(r.AtBest) || slices.ContainsFunc(r.Predictions, lacking)}
}
