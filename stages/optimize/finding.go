package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// subproblem is one use of the search: a quantity to improve, any limit of its own, and how far the search has come.
type subproblem struct {
	*quantity
	// narrow, if set, narrows the space that the constraints allow the best setting. Strict is that
	// space with a wider margin, so that what is chosen in it leaves the other some room.
	narrow func(strict, space search.Space) (search.Space, error)
	enough float64 // if above 0, a variance that the search need only get under

	limit *varianceCeiling  // if set, for a method that takes it as a constraint
	known bayesopt.Function // or such a limit by an earlier fit, at most 0 where it holds

	origin   float64 // the quantity's natural value in the first region
	started  bool
	signal   bool // whether any factor has shown an effect beyond doubt
	widened  int  // times that a region showed nothing and grew
	descents int
}

// finding is where a search ended.
type finding struct {
	x        []float64
	stop     procedure.Decision // its action is "stop", or "give_up" if the answer is in doubt
	fit      fitted
	region   [][]float64 // settings that map the confidence region of x, and x itself
	variance fitted      // under a limit on it
	noRegion string      // why there are none, if that is known
	basins   []Basin
	strayed  []int    // factors that are far from their ranges, for no clear gain
	bounds   []fitted // by response: the fits that the constraints read, and at the end those of other responses

	// bindsWithin is how many standard errors from its bound a constraint is still at its margin; 0 if the method does not say.
	bindsWithin float64

	// The strategies fill these in.
	mean          transform.Prediction
	sd            float64
	onePass       bool // whether sd leaves out some of the simulator's own noise, if it has any
	signalToNoise float64
	frontier      []Tradeoff
}

func (s *searcher) outOfRuns() procedure.Decision {
	if s.CutShort {
		return s.cutDecision()
	}
	return procedure.Decided("give_up", "max_runs", float64(s.RunsMade+s.validationRuns()), float64(s.maxRuns),
		fmt.Sprintf("The search ran out of its budget, max_runs = %d, before it settled. The best point is the best that its runs support; "+
			"more runs may find a better one.", s.maxRuns))
}

func (s *searcher) outOfRegions() procedure.Decision {
	return procedure.Decided("give_up", "max_regions", float64(s.regions), float64(s.MaxRegions),
		fmt.Sprintf("The search reached max_regions = %d while it was still moving. The best point is the best that its runs support. "+
			"Raise max_regions, or, if the response may have no optimum, give the factors a min and a max.", s.MaxRegions))
}

func flat(value, threshold float64) procedure.Decision {
	return procedure.Decided("give_up", "significance", value, threshold, "The response is flat: no factor has a significant effect, even in a far wider "+
		"region, so the starting point is as good as any. Check that the simulator uses the factors, or make its runs less noisy.")
}

// emitRegion stores the present region, and the best setting by a fit.
func (s *searcher) emitRegion(st *procedure.Stage, f fitted, x []float64) {
	s.emitBox(st)
	s.emitProgress(st, x, naturalAt(f, x))
}

func (s *searcher) emitBox(st *procedure.Stage) {
	for _, j := range s.quantitative {
		v, center, half := s.space.Factors[j], s.box.Center[j], s.box.Half[j]
		st.Emit("regions", artifacts.Ints("region", s.regions), artifacts.Texts("factor", v.Name),
			artifacts.Floats("low", s.space.NaturalOf(j, v.Clamp(center-half))), artifacts.Floats("high", s.space.NaturalOf(j, v.Clamp(center+half))))
	}
}

// emitProgress stores where the search stands after a stage, and what it expects there.
func (s *searcher) emitProgress(st *procedure.Stage, x []float64, value float64) {
	st.Emit("progress", append(s.PointColumns(s.points([][]float64{x}), s.factors), artifacts.Texts("quantity", s.seeking),
		artifacts.Floats("value", procedure.Finite(value)), artifacts.Ints("runs", s.RunsMade))...)
}

// improvementFloor is the least gain, in natural units, that is worth more runs at a level of the
// quantity. Unless the study says, it is a share of the gain so far, which no change of origin can alter.
func (s *searcher) improvementFloor(q *subproblem, level float64) float64 {
	if !math.IsNaN(s.MinImprovement) {
		return s.MinImprovement * math.Abs(level)
	}
	share := leastGainShare
	if s.MaxRuns > 0 {
		share = s.tuning.budgetedGainShare
	}
	return share * math.Abs(level-q.origin)
}

func (s *searcher) settled(gain, floor float64) procedure.Decision {
	if math.IsNaN(s.MinImprovement) {
		return procedure.Decided("stop", "converged", gain, floor, "The optimum is pinned down: more runs are expected to gain next to nothing.")
	}
	return procedure.Decided("stop", "min_improvement", gain, floor,
		fmt.Sprintf("More runs are expected to gain less than min_improvement = %g of the response.", s.MinImprovement))
}

// finish maps the confidence region of a search's best setting, and stores why it ends.
func (s *searcher) finish(st *procedure.Stage, q *subproblem, found finding, allowed search.Space) finding {
	aim, box := q.aimOn(found.fit.scale()), s.box.At(found.x)
	if s.hasResponseConstraints() && !s.CutShort {
		found.stop = s.infeasible(found)
	}
	located := found.stop.Action == "stop" || found.stop.Rule == "max_runs" || found.stop.Rule == "max_regions"
	if located && len(s.quantitative) > 0 && !aim.OnTarget && allowed.Feasible(found.x) && !math.IsNaN(found.fit.noise()) {
		least := aim.Cost(found.fit.at(found.x))
		plausible := func(x []float64) bool {
			return s.hasResponseConstraints() || !(aim.Cost(found.fit.at(x))-least > implausibleErrors*found.fit.differenceError(x, found.x))
		}
		found.region = allowed.Confidence(found.fit.expand(box), found.fit.estimate(found.x).DF, box.Scaled(extrapolation), aim, plausible, s.random)
		s.emitConfidence(st, q, found.region)
	}
	st.Decide(found.stop)
	return found
}

func (s *searcher) emitConfidence(st *procedure.Stage, q *subproblem, region [][]float64) {
	st.Emit("best_region", slices.Concat([]artifacts.Column{artifacts.Texts("quantity", slices.Repeat([]string{q.name}, len(region))...)},
		s.PointColumns(s.points(region), s.factors))...)
}
