package bayesopt

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
)

// tryRival gives a round to another basin that may yet beat the leader, or starts on a new one. It makes no run if there is none.
func (s *searcher) tryRival(leader *trustRegion) error {
	for _, t := range s.basins {
		if t == leader || t.given || t.merged {
			continue
		}
		if t.on != len(s.observations) && t.rounds > 0 {
			s.update(t)
		}
		if t.merged = s.sameBasin(t.best.x, leader); t.merged {
			continue
		}
		if t.rounds < s.Rules.RivalRounds || t.promises(leader) {
			return s.refine(t)
		}
		t.given = true
		s.lab.Decide(Decision{"leave_basin", "no_promise", t.cost - leader.cost, t.hope(), "Another basin is worse than the best by more than it can be expected to gain."})
	}
	if len(s.basins) >= s.Rules.MostBasins || s.room() < s.Rules.RivalRounds*(len(s.Factors)+2) || s.lookedAt == len(s.observations) {
		return nil
	}
	s.lookedAt = len(s.observations)
	x, pinned, rule := s.nextStart(leader)
	if x == nil {
		return nil
	}
	s.lab.Begin(Exploration)
	s.lab.Decide(Decision{"new_basin", rule, math.NaN(), math.NaN(), "Another basin or level may hold a better optimum, so a new local search starts there."})
	if err := s.startBasin(s.regionAbout(x), pinned); err != nil || s.room() <= 0 || s.halted {
		return err
	}
	return s.refine(s.basins[len(s.basins)-1])
}

// hope is how much more a basin might gain: by its models, or by going on as it has.
func (t *trustRegion) hope() float64 {
	return float64(t.Rules.HopeFactor*math.Max(t.gain, t.lastGain)) + t.doubt(t.Cost, t.best, 1)
}

func (t *trustRegion) promises(leader *trustRegion) bool {
	return t.calm < 2 && t.rounds < t.Rules.MostRivalRounds && t.cost-t.hope() < leader.cost
}

// sameBasin is the hill-valley test (Ursem 1999): by the global surrogate, no ridge parts a setting from a basin's best.
func (s *searcher) sameBasin(x []float64, t *trustRegion) bool {
	return s.sameLevels(x, t.best.x) && (t.box.Reach(x) < 1 || s.joined(x, t.best.x))
}

func (s *searcher) joined(x, best []float64) bool {
	g := s.fitGlobal(false)
	end := g.at(x)
	weights, _ := g.linearise(s.Cost, end)
	higher := math.Max(g.rate(x).cost, g.rate(best).cost)
	for _, share := range []float64{0.15, 0.3, 0.5, 0.7} {
		between := g.at(linalg.Moved(x, share, linalg.Moved(best, -1, x)))
		if g.Cost(between.x, between.means) > higher+float64(s.Rules.RidgeErrors*g.differenceError(weights, between, end)) {
			return false
		}
	}
	return true
}

// nextStart is the most promising local optimum of the global surrogate that is in no basin so far, or nil.
func (s *searcher) nextStart(leader *trustRegion) (best []float64, pinned int, rule string) {
	if !s.Explore && len(s.quantitative) == len(s.Factors) || len(s.quantitative) == 0 {
		return nil, -1, ""
	}
	g := s.fitGlobal(false)
	bar := g.rate(leader.best.x).cost
	least := math.Inf(1)
	consider := func(x []float64, why string, allowance float64) {
		p := g.at(x)
		hoped := g.Cost(x, p.means) + g.doubt(s.Cost, p, -s.Rules.HopeErrors)
		if hoped < bar+float64(allowance*(s.gained(leader)+tiny)) && hoped < least && g.rate(x).excess <= g.rate(leader.best.x).excess &&
			!slices.ContainsFunc(s.basins, func(t *trustRegion) bool { return s.sameBasin(x, t) || slices.Equal(x, t.counted.Center) }) {
			best, pinned, rule, least = x, s.otherLevelIn(x, leader.best.x), why, hoped
		}
	}
	for _, x := range s.otherLevels(leader.best.x, -1) {
		reach := g.box.At(x).Scaled(2)
		if s.Explore {
			reach = g.box.At(s.withLevelsOf(g.box.Center, x))
		}
		allowance := s.Rules.LevelAllowance
		if j := s.otherLevelIn(x, leader.best.x); !s.searched(Level{j, int(x[j])}) { // a few runs far from its optimum may be all that the model knows of it
			allowance = math.Inf(1)
		}
		consider(g.minimize(reach), "other_level", allowance)
	}
	if s.Explore {
		for _, x := range g.localOptima() {
			consider(x, "other_basin", s.Rules.BasinAllowance)
		}
	}
	return best, pinned, rule
}

// otherLevelIn is the first qualitative factor in which a rival differs from the leader, or -1. The rival must keep
// that level, or its first step would take it back to the leader's.
func (s *searcher) otherLevelIn(x, leader []float64) int {
	for j, f := range s.Factors {
		if f.Levels > 0 && x[j] != leader[j] {
			return j
		}
	}
	return -1
}

// searched reports whether a level has had a local search.
func (s *searcher) searched(l Level) bool {
	return slices.ContainsFunc(s.basins, func(t *trustRegion) bool {
		return t.rounds >= s.Rules.RivalRounds && int(t.best.x[l.Factor]) == l.Index
	})
}

// unsearchedLevels are the levels that could replace one of a setting's, and have had no local search.
func (s *searcher) unsearchedLevels(x []float64) (levels []Level) {
	if len(s.quantitative) == 0 {
		return nil
	}
	for _, other := range s.otherLevels(x, -1) {
		if j := s.otherLevelIn(other, x); !s.searched(Level{j, int(other[j])}) {
			levels = append(levels, Level{j, int(other[j])})
		}
	}
	return levels
}

// localOptima are the best settings near each of the best clusters of runs.
func (g *globalFit) localOptima() (optima [][]float64) {
	for _, head := range lists.First(g.clusterHeads(), g.Rules.Parents) {
		if head, ok := g.Allowed(head, g.box.Half); ok {
			optima = append(optima, g.minimize(g.regionAbout(head).Scaled(0.5)))
		}
	}
	return optima
}
