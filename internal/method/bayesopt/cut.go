package bayesopt

import (
	"errors"

	"github.com/studyrun/studyrun/internal/base/lists"
)

// ErrCutShort is how a Lab's Run says that these observations are the last. The search concludes from what it has,
// and returns the error only if that is too little.
var ErrCutShort = errors.New("the search is cut short")

// enoughToConclude asks for one more setting than a plane takes, or for all of a smaller lattice.
func (s *searcher) enoughToConclude() bool {
	worked := lists.Keep(s.observations, func(o Observation) bool { return !failed(o) })
	return s.usable() && (len(distinct(lists.Each(worked, func(o Observation) []float64 { return o.X }))) >= len(s.Factors)+2 || len(s.history) > 0)
}

// concludeEarly answers with the best setting that the models of the runs in hand support. No selection tests it.
func (s *searcher) concludeEarly() (*Answer, error) {
	if !s.enoughToConclude() {
		return nil, ErrCutShort
	}
	if s.basins = lists.Keep(s.basins, func(t *trustRegion) bool { return t.best != nil }); len(s.basins) == 0 {
		box := s.regionAbout(s.fitGlobal(true).best)
		s.basins, s.regions = []*trustRegion{{box: box, pinned: -1, counted: box, surrogate: &surrogate{searcher: s}}}, max(s.regions, 1)
	}
	if leader := s.leader(); leader.on != len(s.observations) {
		s.update(leader)
	}
	leader := s.leader()
	only := &finalist{x: leader.best.x, basin: leader}
	s.stop = OutOfRuns
	return s.conclude(only, []*finalist{only}), nil
}

// tellLeader passes on the setting that leads by some models.
func (f *surrogate) tellLeader(p *point) {
	if f.Leading != nil {
		f.Leading(p.x, p.means, f.rateSafely(p).excess == 0)
	}
}
