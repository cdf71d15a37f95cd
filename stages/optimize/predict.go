package optimize

import (
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/stages/internal/present"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Predictor implements view.Predicting.
func (Kind) Predictor(s view.Stored, quantity string) (view.Predictor, error) {
	return present.Predictor(s, quantity, s.Result.(*Result).use())
}

func (r *Result) use() present.Use { return present.Use{Base: r.Best, Local: true} }

// store keeps the model whole, for the report and for predictions.
func (f *krigingFit) store(st *procedure.Stage, s *searcher) {
	q := f.quantity
	st.EmitKriging(&procedure.Kriged{Model: f.Model, Quantity: q.name, Goal: q.goal, Target: q.response.Target, Variables: s.factors,
		Logged: q.logged, Widening: 1, ErrorDF: f.DF()})
}
