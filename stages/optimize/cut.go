package optimize

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// A search that is cut short ends as one does whose budget is spent: from then on it has no room.

// keepPart makes trials of the settings that were run under every row. It passes the cut on as an error
// only if the trials are too few for a plane and a residual, and no fit has been made of them.
func (s *searcher) keepPart(o procedure.Observations, b batch, settings [][]float64, slots []procedure.StreamSlot) error {
	for i, x := range settings {
		if o.Whole(i*s.rows, s.rows) {
			s.keep(x, o, i, b.number, slots[i].Alone)
		}
	}
	var worked [][]float64
	for _, t := range s.trials {
		if !slices.ContainsFunc(t.responses[s.Procedure.Response.Index], math.IsNaN) {
			worked = append(worked, t.x)
		}
	}
	if len(worked) < len(s.factors)+2 || !slices.ContainsFunc(worked, func(x []float64) bool { return !slices.Equal(x, worked[0]) }) {
		return procedure.ErrCutShort
	}
	return nil
}

func (s *searcher) cutDecision() procedure.Decision {
	return s.CutDecision("a better setting may well exist")
}

// ownUpToCut withdraws what only a whole search can claim.
func (s *searcher) ownUpToCut(f *finding) {
	if f.stop.Rule != procedure.CutShortRule {
		f.stop = s.cutDecision()
		s.current().Decide(f.stop)
	}
	f.region, f.noRegion = nil, "the search was cut short"
}

// choose tells a reader of the unfinished study that x leads, if the fits have it meet the constraints.
func (s *searcher) choose(x []float64, value float64, feasible bool) {
	if quantity, shown := s.shown(value); feasible {
		s.Choose(s.pointAt(x), quantity, shown)
	} else {
		s.ChooseNone()
	}
}

// shown gives a value of the quantity being searched as a user knows it.
func (s *searcher) shown(value float64) (quantity string, _ float64) {
	if s.seeking == varianceName {
		return string(spec.SD), math.Sqrt(math.Max(value, 0))
	}
	return s.seeking, value
}

// warnOfMaxSD is for a least sd that is above the limit.
func (s *searcher) warnOfMaxSD(least float64, consequence string) {
	verdict := "binds and cannot be met"
	if s.CutShort {
		verdict = "is not met yet"
	}
	s.Warn("The limit max_sd = %g %s: the least sd found is %.4g%s.", s.MaxSD, verdict, least, consequence)
}
