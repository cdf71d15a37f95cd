package bayesopt

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// searcher is a search under way.
type searcher struct {
	Problem
	lab          Lab
	random       *rand.Rand
	space        search.Space // the bounds and the known constraints
	quantitative []int

	observations []Observation
	ceiling      *ceiling // nil if the first output has no worse side
	made         int
	reserve      int // for the selection
	shared       bool
	events       bool // whether that is why they are not shared
	judged       bool // whether Auto has decided

	global   globalFit
	basins   []*trustRegion
	history  []incumbent
	lookedAt int // observations, when a new basin was last looked for
	regions  int
	stop     Stop
	halted   bool // by stop, before the budget is spent

	origin float64   // the cost where the search began; NaN until it is known
	signal []float64 // by factor: the most standard errors by which its effect has stood out
}

// Search finds the best setting. Earlier observations count for nothing in the budget.
func Search(p Problem, lab Lab, earlier []Observation) (*Answer, error) {
	s := newSearcher(p, lab, earlier)
	if p.Budget < 1 && !s.usable() {
		return nil, ErrNothingToFit
	}
	if p.Worse[0] != 0 {
		s.ceiling = &ceiling{}
	}
	err := s.open()
	if err == nil {
		err = s.pursue()
	}
	var answer *Answer
	switch err {
	case nil:
		answer, err = s.selectBest()
	case ErrCutShort:
		lab.Begin(Selection)
	}
	if err == ErrCutShort {
		return s.concludeEarly()
	}
	return answer, err
}

func newSearcher(p Problem, lab Lab, earlier []Observation) *searcher {
	s := &searcher{Problem: p, lab: lab, random: rand.New(rand.NewPCG(p.Seed, 0)), observations: slices.Clone(earlier),
		shared: p.Streams != Independent, origin: math.NaN(), signal: make([]float64, len(p.Factors)), space: search.Space{Limits: p.Limits}}
	for j, f := range p.Factors {
		s.space.Factors = append(s.space.Factors, &spec.Variable{Min: f.Min, Max: f.Max, Levels: make([]string, f.Levels)})
		if f.Levels == 0 {
			s.quantitative = append(s.quantitative, j)
		}
	}
	s.reserve = min(max(s.share(s.Rules.SelectionShare), s.Rules.LeastSelection), p.Budget/4)
	if p.Batch > 0 && p.Budget >= 3*p.Batch {
		s.reserve = max(s.reserve/p.Batch, 1) * p.Batch
	}
	return s
}

func (s *searcher) share(of float64) int { return int(of * float64(s.Budget)) }

// room is how many observations are left before the selection.
func (s *searcher) room() int { return s.Budget - s.reserve - s.made }

// open explores, if it may, and starts the first local search.
func (s *searcher) open() error {
	start := s.Start
	if !s.Explore && s.knowsMoreThanCorners() {
		_ = s.watchCeiling(0) // it makes no run
	}
	if s.Explore {
		if err := s.explore(); err != nil {
			return err
		}
	}
	if s.usable() && (s.Explore || s.knowsMoreThanCorners()) {
		start = s.regionAbout(s.fitGlobal(true).best)
	}
	return s.startBasin(start, -1)
}

// knowsMoreThanCorners reports earlier runs beyond a pilot's. Without any, the search must begin by running the start.
func (s *searcher) knowsMoreThanCorners() bool {
	return slices.ContainsFunc(s.observations, func(o Observation) bool { return math.Abs(s.Start.Reach(o.X)-1) > leastStep })
}

// pursue shares the rest of the budget out among the best basin, its rivals and further exploration.
func (s *searcher) pursue() (err error) {
	rivalRuns, refutations, turn, reviewed := 0, 0, 0, s.Explore
	for ; err == nil && !s.halted && s.room() > 0; turn++ {
		leader := s.leader()
		if !reviewed && s.made >= s.share(s.Rules.RestartFrom) {
			reviewed = true
			s.restartIfAstray(leader)
		}
		roughlySettled := leader.gain < math.Max(s.Rules.RoughGain*s.gained(leader), s.floor(leader))
		nearlySettled := s.Explore && s.canPolishLater() && leader.gain < s.Rules.LookingGain*s.gained(leader)
		roughlySettled = roughlySettled || nearlySettled && s.hasSeveralBasins(leader)
		lookAround := roughlySettled || nearlySettled || s.made >= s.share(s.Rules.RivalsFrom)
		levelsDue := s.canPolishLater() && leader.gain < s.Rules.LevelsGain*s.gained(leader) && s.unsearchedLevels(leader.best.x) != nil
		if (levelsDue || lookAround && (roughlySettled || rivalRuns < s.share(s.Rules.RivalShare))) && s.made < s.share(s.Rules.RivalsUntil) {
			before := s.made
			err = s.tryRival(leader)
			if rivalRuns += s.made - before; s.made > before || err != nil {
				continue
			}
		}
		switch {
		case leader.calm >= 2 && s.mayStop(refutations):
			s.stop, s.halted = Converged, true
		case leader.calm >= 2 && refutations < s.Rules.Refutations:
			refutations++
			err = s.refute(leader)
		case s.Explore && roughlySettled && s.made < s.share(s.Rules.RivalsUntil) && (turn%3 > 0 || leader.calm >= 2):
			err = s.exploreFurther(leader)
		default:
			err = s.refine(leader)
		}
		if s.leader().calm == 0 {
			refutations = 0
		}
	}
	return err
}

// canPolishLater reports that the runs which are kept for the best basin would pay for a quadratic twice over.
func (s *searcher) canPolishLater() bool {
	k := len(s.quantitative)
	return s.Budget-s.share(s.Rules.RivalsUntil) >= (k+1)*(k+2)
}

// hasSeveralBasins reports another basin at the leader's levels. Where there are two there may be more.
func (s *searcher) hasSeveralBasins(leader *trustRegion) bool {
	return slices.ContainsFunc(s.basins, func(t *trustRegion) bool {
		return t != leader && !t.merged && t.rounds >= s.Rules.RivalRounds && s.sameLevels(t.best.x, leader.best.x)
	})
}

// mayStop reports whether enough has been done to refute a settled optimum. Under bounds a better basin may be
// anywhere, so that takes most of the budget, unless the study says what gain is too small to matter.
func (s *searcher) mayStop(refutations int) bool {
	return refutations >= s.Rules.Refutations && (!s.Explore || !math.IsNaN(s.MinImprovement) || s.made >= s.share(s.Rules.RivalsUntil))
}

// leader is the basin with the best setting so far.
func (s *searcher) leader() *trustRegion {
	best := s.basins[0]
	for _, b := range s.basins[1:] {
		if !b.merged && (best.merged || b.rating().beats(best.rating())) {
			best = b
		}
	}
	return best
}

// gained is how much better a basin's best setting is than where the search began, or than most of its region.
func (s *searcher) gained(t *trustRegion) float64 {
	return math.Max(math.Abs(s.origin-t.cost), t.relief/s.Rules.LeastGainedParts)
}

// floor is the least gain that is worth more runs.
func (s *searcher) floor(t *trustRegion) float64 {
	switch {
	case !math.IsNaN(s.MinImprovement):
		return s.MinImprovement * math.Abs(t.cost)
	case s.Spend:
		return s.Rules.BudgetedGain * s.gained(t)
	}
	return s.Rules.LeastGain * s.gained(t)
}

// run makes a batch, as far as the budget reaches.
func (s *searcher) run(settings [][]float64, replicates, room int) ([]Observation, error) {
	return s.runOn(s.shared, settings, replicates, room)
}

func (s *searcher) runOn(shared bool, settings [][]float64, replicates, room int) ([]Observation, error) {
	settings = settings[:min(len(settings), max(room, 0))]
	if len(settings) == 0 {
		return nil, nil
	}
	made, err := s.lab.Run(settings, min(replicates, room/len(settings)), shared)
	for _, o := range made {
		s.made += len(o.Y[0])
	}
	first := len(s.observations)
	if s.observations, room = append(s.observations, made...), s.room(); err != nil {
		room = 0
	}
	err = cmp.Or(err, s.watchCeiling(room))
	return s.observations[first : first+len(made)], err
}

// shape splits a batch into settings and replicates. With Batch set, it takes as many settings as fill it.
func (s *searcher) shape(settings, replicates int) (int, int) {
	if s.Batch > 0 {
		replicates = max(min(replicates, s.Batch/settings), 1)
		for s.Batch%replicates != 0 {
			replicates--
		}
		settings = s.Batch / replicates
	}
	if room := s.room(); room < settings*replicates*3/2 && (s.Batch == 0 || room < s.Batch) { // no scrap is left over
		replicates = max(min(replicates, room/settings), 1)
		settings = room / replicates
	}
	return settings, replicates
}

// batchShare is a part of the settings so far. It grows faster once they are many, since a fit costs their cube.
func (s *searcher) batchShare(parts int) int {
	n := len(s.observations)
	return min(n*max(n, s.Rules.CheapSettings)/s.Rules.CheapSettings/parts, n/s.Rules.GlobalRounds)
}

// mostReplicates grows with the budget and the runs so far, so that the number of settings, and with it the
// time of a fit, stays bounded.
func (s *searcher) mostReplicates() int {
	return 1 + (s.Budget+3*s.made)/(4*(s.Rules.Settings+s.Rules.SettingsPerFactor*len(s.Factors)))
}

// judgeStreams decides, once there are runs enough, whether to go on sharing streams.
func (s *searcher) judgeStreams(models []*kriging.Model) {
	if s.Streams != Auto {
		return
	}
	events := slices.ContainsFunc(models, func(m *kriging.Model) bool { return m.Family == kriging.Bernoulli || m.Family == kriging.TwoPart })
	rho, streams, last := 0.0, 0, 0
	for _, m := range models {
		rho = math.Max(rho, m.Correlation())
	}
	for _, o := range s.observations {
		if o.Group > last {
			streams, last = streams+len(o.Y[0]), o.Group
		}
	}
	switch {
	case events && s.shared:
		s.shared, s.events = false, true
		s.lab.Decide(Decision{"use_independent_streams", "chance_events", math.NaN(), math.NaN(),
			"An output counts chance events, and each stream shows only one outcome, so the runs now use independent streams."})
	case !events && s.events:
		s.shared, s.events = true, false
		s.lab.Decide(Decision{"share_streams", "no_chance_events", math.NaN(), math.NaN(), "The outputs turn out not to count chance events, so the runs share streams again."})
	case !s.shared || streams < s.Rules.StreamsToJudge:
	case rho < s.Rules.LeastCorrelation:
		s.shared, s.judged = false, true
		s.lab.Decide(Decision{"use_independent_streams", "no_induced_correlation", rho, s.Rules.LeastCorrelation,
			fmt.Sprintf("Runs that share a stream have correlation %.2f, so the runs now use independent streams.", rho)})
	case !s.judged:
		s.judged = true
		s.lab.Decide(Decision{"keep_streams", "induced_correlation", rho, s.Rules.LeastCorrelation,
			fmt.Sprintf("Runs that share a stream have correlation %.2f, so each batch shares new ones.", rho)})
	}
}

func square(x float64) float64 { return float64(x * x) }

func clamp(x, low, high float64) float64 { return math.Max(low, math.Min(high, x)) }
