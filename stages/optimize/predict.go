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

// modelOtherResponses fits and stores the responses that the search did not read, so that the profiler and predict have them too.
func (s *searcher) modelOtherResponses(f *finding) {
	if _, kriged := f.fit.(*krigingFit); !kriged {
		return
	}
	room := s.Study.Rules().Kriging.OtherModels
	for i := range s.Study.Responses {
		if i == s.Procedure.Response.Index || f.bounds[i] != nil || room == 0 {
			continue
		}
		if fit, err := s.fitKriging(s.meanOf(&s.Study.Responses[i])); err == nil { // one that is only reported is no reason to lose the search
			fit.(*krigingFit).store(s.current(), s)
			f.bounds[i], room = fit, room-1
		}
	}
}
