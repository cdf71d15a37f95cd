package bayesopt

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// firstOrder runs a two-level design about the region's centre, less what a pilot has run of it, and descends if its slopes lead out of the region.
func (s *searcher) firstOrder(t *trustRegion) error {
	s.lab.Begin(FirstOrder)
	settings := [][]float64{t.box.Center}
	inside := s.space.Inside(t.box)
	for _, u := range s.Fraction {
		x := inside.Decode(u)
		for j, f := range s.Factors {
			if f.Levels > 0 && j != t.pinned {
				x[j] = u[j]
			}
		}
		if x, ok := s.Allowed(x, t.box.Half); ok && !slices.ContainsFunc(s.observations, func(o Observation) bool { return slices.Equal(o.X, x) && !failed(o) }) {
			settings = append(settings, x)
		}
	}
	settings = s.filled(distinct(settings), inside)
	_, replicates := s.shape(len(settings), s.mostReplicates())
	if _, err := s.run(settings, replicates, max(s.room(), min(len(settings), s.Budget-s.made))); err != nil {
		return err
	}
	if !s.usable() {
		return ErrNothingToFit
	}
	from := t.box
	s.update(t)
	base := t.at(from.Center)
	gain, sd := t.Cost(base.x, base.means)-t.cost, t.differenceError(t.weights, base, t.best)
	if from.Reach(t.box.Center) < s.Rules.EdgeReach || gain < s.Rules.DescentErrors*sd && t.rating().excess == 0 || s.room() <= 0 || s.halted {
		s.lab.Decide(Decision{"second_order", "slopes_vanish", orZero(gain / sd), s.Rules.DescentErrors, "No slope clearly leads out of the region."})
		return nil
	}
	s.lab.Decide(Decision{"descend", "significant_slope", orZero(gain / sd), s.Rules.DescentErrors, "The slopes clearly lead out of the region, so the search follows them."})
	return s.descend(t)
}

// ErrNothingToFit is the error of a search whose first runs all failed.
var ErrNothingToFit = errors.New("no run gave a value")

// filled adds settings from over a box until a design makes whole batches.
func (s *searcher) filled(settings [][]float64, box search.Box) [][]float64 {
	if s.Batch == 0 {
		return settings
	}
	low, high := s.corners(box)
	return distinct(append(settings, s.Fill((s.Batch-len(settings)%s.Batch)%s.Batch, low, high, s.random.Uint64())...))
}

func distinct(settings [][]float64) (kept [][]float64) {
	for _, x := range settings {
		if !slices.ContainsFunc(kept, func(other []float64) bool { return slices.Equal(other, x) }) {
			kept = append(kept, x)
		}
	}
	return kept
}

// corners bounds a box. A qualitative factor has all its levels.
func (s *searcher) corners(box search.Box) (low, high []float64) {
	low, high = s.space.Clamp(linalg.Moved(box.Center, -1, box.Half)), s.space.Clamp(linalg.Moved(box.Center, 1, box.Half))
	for j, f := range s.Factors {
		if f.Levels > 0 {
			low[j], high[j] = 0, float64(f.Levels-1)
		}
	}
	return low, high
}

// descend runs on along the last step, in steps that double, for as long as the farthest run is clearly the best.
// The region then moves there, and grows with the way that it came.
func (s *searcher) descend(t *trustRegion) error {
	s.lab.Begin(Descent)
	direction := linalg.Scaled(t.step, 1/t.box.Reach(t.box.Decode(t.step)))
	at := func(distance float64) ([]float64, bool) {
		return s.Allowed(t.box.Decode(linalg.Scaled(direction, distance)), t.box.Half)
	}
	reached, best := 0.0, t.box.Center
	for going := true; going && s.room() > 1 && s.escaped(best, boundless) == nil; {
		count, replicates := s.shape(s.Rules.PathRuns, min(t.outlook.replicates, s.mostReplicates()))
		growth := portable.Pow(2, float64(s.Rules.PathRuns-1)/float64(max(count, s.Rules.PathRuns)-1))
		distances, settings := []float64{reached}, [][]float64{best}
		for distance, tries := math.Max(reached*growth, 1), 1; tries < count; distance, tries = distance*growth, tries+1 {
			if x, ok := at(distance); ok && t.box.At(x).Reach(settings[len(settings)-1]) > s.Rules.NarrowestSide {
				distances, settings = append(distances, distance), append(settings, x)
			}
		}
		made, err := s.run(settings, replicates, s.room())
		if err != nil {
			return err
		}
		winner := t.pathWinner(made)
		reached, best, going = distances[winner], settings[winner], winner == count-1
	}
	s.lab.Decide(Decision{"move", "path_turned", reached, math.NaN(), fmt.Sprintf("The best run on the path is %.3g half-widths along it, so the region goes on from there.", reached)})
	t.box, t.step = t.box.At(best).Scaled(math.Max(1, reached/s.Rules.PathPerSide)), nil
	for _, j := range s.quantitative {
		t.box.Half[j] = math.Min(t.box.Half[j], (s.Factors[j].Max-s.Factors[j].Min)/2)
	}
	s.update(t)
	return nil
}

// pathWinner is the best run of a path, if it beats the first by more than the noise of their difference.
func (t *trustRegion) pathWinner(made []Observation) (winner int) {
	least := t.rateObserved(made[0])
	least.cost -= t.noise(t.weights, t.best) / math.Sqrt(float64(len(made[0].Y[0])))
	for i, o := range made {
		if r := t.rateObserved(o); r.beats(least) {
			winner, least = i, r
		}
	}
	return winner
}

// refute looks for a better setting at every scale about an optimum that seems settled.
func (s *searcher) refute(t *trustRegion) error {
	count, replicates := s.shape(2*len(s.Factors)+4, min(t.outlook.replicates, s.mostReplicates()))
	settings, wide := [][]float64{t.best.x}, t.box.Scaled(1)
	for j := range wide.Half {
		wide.Half[j] = math.Max(wide.Half[j], s.Start.Half[j])
	}
	for i := 0; len(settings) < count && i < 4*count; i++ {
		u, size := make([]float64, len(s.Factors)), portable.Pow(2, float64(1-i%s.Rules.ProbeScales))
		for _, j := range s.quantitative {
			u[j] = float64(size * (float64(2*s.random.Float64()) - 1))
		}
		if x, ok := s.Allowed(wide.Decode(u), wide.Half); ok {
			settings = distinct(append(settings, x))
		}
	}
	s.lab.Begin(Refinement)
	s.lab.Decide(Decision{"refute", "seems_settled", t.gain, s.floor(t), "The optimum seems settled, so runs at every distance from it try to beat it."})
	made, err := s.run(settings, replicates, s.room())
	if err != nil {
		return err
	}
	if winner := t.pathWinner(made); winner > 0 && t.rateObserved(made[winner]).cost < t.rateObserved(made[0]).cost-s.floor(t) {
		t.box, t.calm = search.Box{Center: settings[winner], Half: linalg.Scaled(wide.Half, math.Min(wide.At(t.best.x).Reach(settings[winner]), 1)/2)}, 0
		t.models = nil
	}
	s.update(t)
	return nil
}

// restartIfAstray takes a search back to its start if it has left the first region and has no clear gain to show for it.
// Early steps under loud noise can end on a plain, from which no slope leads back. The runs are kept.
func (s *searcher) restartIfAstray(t *trustRegion) {
	if s.Start.Reach(t.best.x) <= 1 || !s.sameLevels(t.best.x, s.Start.Center) {
		return
	}
	lead, doubt := s.leadOverStart(t)
	if lead > s.Rules.RestartErrors*doubt {
		return
	}
	s.lab.Decide(Decision{"restart", "no_gain", orZero(lead / doubt), s.Rules.RestartErrors, "The search has gone far and gained nothing clear, so it goes back to its start."})
	t.box, t.models, t.step, t.calm = s.Start.Scaled(s.Rules.RestartSide), nil, nil, 0
	s.update(t)
}
