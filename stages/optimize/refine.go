package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// refinement is the state of the adaptive second-order stage.
type refinement struct {
	region            search.Box  // the last that counted towards max_regions
	added             [][]float64 // the last batch
	stepBack          []float64   // from the last batch's centre to the best run before it, coded
	outlier, followed []float64   // the setting to repeat next, and the last that the region moved to
	round             int
	flat              bool // no effect has shown so far

	gain, floor     float64 // what more runs are expected to gain, and the least that is worth them
	convergedRounds int     // rounds in a row with a gain below the floor
	// remainingGain is the least expected gain of any round, plus all that has been gained since. A look
	// far afield raises the expected gain, but does not unsettle the optimum.
	remainingGain float64
}

// refine is the adaptive second-order stage. It completes the central composite design, and then
// goes on in small batches: fit all the runs nearby, move to the best setting that the fit
// supports, and add the runs that would say most about where the optimum lies.
func (s *searcher) refine(q *subproblem, v firstOrderRegion) (finding, error) {
	st := s.Begin("central_composite")
	st.Set("quantity", "%s", q.name)
	if err := s.addAxialRuns(st, q, v); err != nil {
		return finding{}, err
	}
	for r := (refinement{region: s.box, remainingGain: math.Inf(1)}); ; r.round++ {
		o, err := s.fitWithOutliers(st, q, &r)
		if err != nil {
			return finding{}, err
		}
		acquisition := s.advance(q, &o, &r)
		stop, done := s.judgeRefinement(q, o, r)
		if done {
			s.box = s.box.At(o.resetInert(s.box))
		}
		if analysed := r.round == 0 && v.fit != nil; !analysed || done {
			st = s.storeRound(st, o, analysed, done)
		}
		best := s.box.Center
		s.emitRegion(st, o.fit, best)
		s.choose(best, naturalAt(o.fit, best), o.allowed.Feasible(best))
		if done {
			if stop.Rule == "significance" && o.allowed.Feasible(s.feasible) {
				best = s.feasible
			}
			return s.finish(st, q, finding{x: best, stop: stop, fit: o.fit, bounds: o.bounds}, o.allowed), nil
		}
		r.added = s.augmentation(o, acquisition, r)
		st.Decide(s.nextRound(q, o, len(r.added), r.gain, r.floor))
		st = s.Begin("central_composite")
		if err := s.augment(st, o, &r); err != nil {
			return finding{}, err
		}
	}
}

// fitWithOutliers is fitSurrogate, but it follows up a run that is far better than the fit can explain: the
// next batch repeats it, and if it holds the region moves there, once.
func (s *searcher) fitWithOutliers(st *procedure.Stage, q *subproblem, r *refinement) (surrogate, error) {
	o, err := s.fitSurrogate(q)
	r.outlier = nil
	if err != nil || o.limited {
		return o, err
	}
	outlier, confirmed := o.fit.Outlier(o.aim, o.allowed, o.incumbent)
	if !confirmed {
		r.outlier = outlier
	}
	if !confirmed || slices.Equal(outlier, r.followed) {
		return o, nil
	}
	st.Decide(procedure.Decided("move", "lead_confirmed", math.NaN(), math.NaN(), "A run far better than the fit could explain held when it was repeated, so the region moves there."))
	s.box = s.regionAround(outlier)
	r.followed = outlier
	q.previous = nil
	return s.fitSurrogate(q)
}

// advance centres the region on the best setting that a fit supports, and weighs what is left to gain.
func (s *searcher) advance(q *subproblem, o *surrogate, r *refinement) *search.Acquisition {
	q.signal = q.signal || o.fit.Evidence() > clearEvidence
	r.flat = !q.signal && o.fit.Evidence() < someEvidence
	if slices.ContainsFunc(r.added, o.exclusion.Excludes) {
		s.box = s.box.Scaled(sideShrink)
	}
	previous := s.box.Center
	if center := s.space.Snap(previous); r.flat && o.allowed.Feasible(center) {
		o.incumbent = center
		s.box = s.box.At(center)
	} else {
		s.box = s.box.At(o.step(s.box.At(center), s.room() == 0))
	}
	best := s.box.Center
	if r.region.Reach(best) > 1 && s.regions < s.MaxRegions {
		s.regions++
		r.region = s.box
	}
	acquisition := o.fit.Acquisition(o.allowed, s.box, o.aim, o.exclusion, o.limited)
	gained := func(from []float64) float64 {
		if o.limited && !o.allowed.Feasible(from) && s.box.Reach(from) < limitShift {
			return 0 // a fitted limit has shifted a little, which is no progress
		}
		return o.gain(best, from)
	}
	r.gain = o.natural(acquisition.Gain(), best) + gained(o.incumbent)
	r.floor = s.improvementFloor(q, naturalAt(o.fit, best))
	r.remainingGain = math.Min(r.remainingGain+gained(previous), r.gain)
	r.convergedRounds++
	if r.gain > r.floor || !s.limitsSettled(*o, best) {
		r.convergedRounds = 0
	}
	return acquisition
}

func (s *searcher) judgeRefinement(q *subproblem, o surrogate, r refinement) (stop procedure.Decision, done bool) {
	if s.CutShort {
		return s.cutDecision(), true
	}
	x := s.box.Center
	if q.enough > 0 {
		if most := o.fit.transform.Invert(o.fit.at(x) + float64(maxSDErrors*o.fit.StdError(x))); most < q.enough {
			return procedure.Decided("stop", "max_sd", math.Sqrt(math.Max(most, 0)), s.MaxSD, "The sd is clearly under max_sd, so the other runs go to the mean."), true
		}
	}
	exploredEnough := r.round >= flatRounds && len(s.trials) >= flatTrialsPerFactor*(len(x)+1) && 2*s.RunsMade >= s.MaxRuns
	// A search that must end while it is running away has seen enough sooner.
	far := boundlessDistance
	if s.room() == 0 || r.region.Reach(x) > 1 {
		far = math.Sqrt(far)
	}
	switch {
	case r.flat && (s.room() == 0 && r.round > 0 || exploredEnough || o.fit.Constant()):
		return flat(o.fit.Evidence(), someEvidence), true
	case s.remoteness(x) > far && s.runaway(x) != nil && s.box.Reach(o.incumbent) > fullStep:
		return s.unbounded(x), true
	case r.flat && s.room() > 0:
		return procedure.Decision{}, false
	case r.convergedRounds >= roundsToConverge || r.convergedRounds == 1 && (s.room() == 0 || !math.IsNaN(s.MinImprovement) && r.round > 0):
		return s.settled(r.gain, r.floor), true
	case r.region.Reach(x) > 1:
		return s.outOfRegions(), true
	case s.room() > 0:
		return procedure.Decision{}, false
	case r.round == 0 || r.remainingGain > math.Max(settledGainShare*math.Abs(naturalAt(o.fit, x)-q.origin), o.natural(o.fit.noise(), x)*settledNoiseShare):
		return s.outOfRuns(), true
	}
	return procedure.Decided("stop", "max_runs", float64(s.maxRuns), float64(s.maxRuns), fmt.Sprintf(
		"The search spent its budget, max_runs = %d, on pinning the optimum down. More runs might improve %s.", s.maxRuns, q.spellGain(r.remainingGain))), true
}

// addAxialRuns completes the region's central composite design, and stores its ordinary analysis if it has one.
func (s *searcher) addAxialRuns(st *procedure.Stage, q *subproblem, v firstOrderRegion) error {
	if v.fit == nil || len(s.quantitative) == 0 {
		return nil
	}
	trials, err := s.completeComposite(st, v)
	if err != nil || trials == nil {
		return err
	}
	f, err := s.fitDesign(q.quantity, term.SecondOrder, trials)
	if err != nil {
		return err
	}
	st.EmitFit(f.Metamodel)
	if f.Rank == len(f.Model.Terms) {
		emitShape(st, s, f.Metamodel, s.box.Center, q.aimOn(f.Transform))
	}
	return nil
}

// storeRound stores a round's fit. A stage holds one fit of a quantity, so after an ordinary analysis it takes a new one.
func (s *searcher) storeRound(st *procedure.Stage, o surrogate, analysed, final bool) *procedure.Stage {
	if analysed {
		st = s.Begin("central_composite")
	}
	m := emitFitted(st, s, o.fit, final)
	if final {
		emitShape(st, s, m, s.box.Center, o.aim)
	}
	return st
}
