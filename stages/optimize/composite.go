package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/design"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// findComposite is Panis 4.3: one array over factors and noise in each region, whose one fit gives
// both the mean and the variance. The regions follow the variance; the mean then takes what is left free.
func (s *searcher) findComposite() (finding, error) {
	s.seeking = "sd"
	c, stop, err := s.followVariance()
	if err != nil {
		return finding{}, err
	}
	if stop.Action == "cross" {
		return s.replanned(spec.DualResponseStrategy, s.findDualResponse)
	} else if stop.Rule == "significance" && s.runsLeft() < s.firstSize {
		stop = s.outOfRuns()
	} else if stop.Rule == "significance" {
		found, err := s.replanned(spec.MeanStrategy, func() (finding, error) { return s.findMeanAlone("no factor interacts significantly with the noise") })
		found.sd = sdOf(c.variance(), s.box.Center)
		return found, err
	}
	if s.tuning.modelsNoise && s.hasResponseConstraints() && s.canCross() {
		s.current().Decide(procedure.Decided("cross", "response_constraints", math.NaN(), math.NaN(),
			"The least variance must be found within the constraints on responses, so a crossed array takes over from here."))
		return s.replanned(spec.DualResponseStrategy, s.findDualResponse)
	}
	if c, err = s.addCompositeAxes(c); err != nil {
		return finding{}, err
	}
	mean, v, region := s.meanOf(&s.Procedure.Response), c.variance(), s.feasibleBox()
	leastVariance, _ := s.space.Best(s.activity(v, region).At, region)
	s.box = region.At(leastVariance)
	ceiling := s.ceiling(sdOf(v, leastVariance))
	allowed, objective := s.varianceLimit(v, s.space, s.space, ceiling), mean.aimOn(c.Transform).Objective(c.at)
	found := finding{x: leastVariance, stop: stop, fit: c.designFit, bounds: make([]fitted, len(s.bounded))}
	if free := s.judgeFreedom(s.activity(v, s.box), ceiling > sdOf(v, leastVariance)); free || s.hasResponseConstraints() {
		found.x, _ = allowed.Best(objective, region.Scaled(extrapolation))
		if region.Reach(found.x) > 1 || c.LackOfFit.P < s.Significance || s.hasResponseConstraints() {
			found.x, _ = allowed.Best(objective, region)
			if found, err = s.pursueMean(found, mean, v, ceiling); err != nil {
				return found, err
			}
		}
	}
	s.warnIfUncontrolled(s.dispersive)
	found.mean, found.sd = predictAt(found.fit, found.x), sdOf(v, found.x)
	found.frontier = s.frontier(found, v, mean)
	return found, nil
}

// followVariance runs arrays until the least variance lies near the middle of one. It returns the last fit.
func (s *searcher) followVariance() (c *compositeFit, stop procedure.Decision, err error) {
	controlled, widened, recentred := false, 0, 0
	var trail arrayTrail
	for fitted := s.box; ; {
		last := c
		if c, err = s.compositeArray(last); err == procedure.ErrCutShort && last != nil {
			s.box = fitted
			return last, s.cutDecision(), nil
		} else if err != nil {
			return nil, stop, err
		}
		fitted = s.box
		st, v, box := s.current(), c.variance(), s.feasibleBox()
		if sd, _ := c.errorSD(); sd > 0 && s.tuning.modelsNoise && !math.IsNaN(s.MaxSD) && s.canCross() {
			d := procedure.Decided("cross", "max_sd", sd, 0, "The simulator has noise of its own, so max_sd needs a margin, and a crossed array takes over from here.")
			st.Decide(d)
			return c, d, nil
		}
		p := c.interactions()
		target, _ := s.space.Best(s.activity(v, box.Scaled(reachFactor)).At, box.Scaled(reachFactor))
		reach, next := s.box.Reach(target), s.box.At(target)
		s.emitProgress(st, target, sdOf(v, target))
		s.choose(target, sdOf(v, target), !s.hasResponseConstraints())
		contradiction := trail.add(s.box, target, sdOf(v, box.Center), p, s.Significance/2)
		d := procedure.Decided("move", "variance_beyond", reach, 1, fmt.Sprintf("Factors interact with the noise (%s), and the least variance lies beyond the region.", procedure.SpellP(p)))
		switch wider := s.widened(widened); {
		case !(p < s.Significance/2) && !controlled && widened < widenings && !slices.Equal(wider.Half, s.box.Half):
			d = procedure.Decided("widen", "no_interaction", p, s.Significance/2, "No factor interacts significantly with the noise, so the region grows.")
			next = wider
			widened++
		case !(p < s.Significance/2) && !controlled:
			d = procedure.Decided("give_up", "significance", p, s.Significance/2, "No factor interacts significantly with the noise, so the variance cannot be controlled.")
		case s.remoteness(target) > boundlessDistance:
			d = s.unbounded(target)
		case contradiction != "" && s.canCross():
			d = procedure.Decided("cross", "curved_noise_effect", p, s.Significance/2, contradiction+", so a crossed array takes over from the steadiest region.")
			st.Decide(d)
			s.Warn("The noise's effect is not linear in the factors, as a composite model needs. The search went on as dual_response does.")
			s.box = s.space.Inside(s.start.At(trail.leastVariance))
			s.regions = min(s.regions, s.MaxRegions/2)
			return c, d, nil
		case reach > nearlyAll*reachFactor:
			next = next.Scaled(sideGrowth)
		case reach > 1+edgeTolerance:
		case recentred < recentrings && c.Sigma > 0 && (recentred == 0 || s.box.Reach(s.space.Inside(next).Center) > shortStep):
			d = procedure.Decided("recentre", "variance_inside", reach, 1, "The least variance lies inside the region; an array centred on it will place it better.")
			recentred++
			if c.LackOfFit.P < s.Significance {
				next = next.Scaled(lackOfFitShrink)
			}
		default:
			d = procedure.Decided("stop", "converged", reach, 1, "The composite model has its least variance inside the region.")
		}
		controlled = controlled || p < s.Significance/2 && d.Action != "widen" && box.Reach(target) > 0
		d = s.affordable(d)
		st.Decide(d)
		if d.Action == "stop" || d.Action == "give_up" {
			return c, d, nil
		}
		s.box = s.space.Inside(next)
	}
}

// canCross reports that the budget would let dual_response take over.
func (s *searcher) canCross() bool { return s.room() >= crossedTrialsPerFactor*(len(s.factors)+1) }

// affordable replaces a decision to run another array if the budget or max_regions forbids one.
func (s *searcher) affordable(d procedure.Decision) procedure.Decision {
	var refusal procedure.Decision
	switch {
	case d.Action == "stop" || d.Action == "give_up":
		return d
	case s.runsLeft() < s.firstSize:
		refusal = s.outOfRuns()
	case s.regions >= s.MaxRegions:
		refusal = s.outOfRegions()
	default:
		return d
	}
	if d.Action == "recentre" {
		return procedure.Decided("stop", refusal.Rule, refusal.Value, refusal.Threshold, "The composite model has its least variance inside the region, and there is no room for another array.")
	}
	return refusal
}

// compositeArray is the composite stage: one array over factors and noise in the present region.
func (s *searcher) compositeArray(previous *compositeFit) (*compositeFit, error) {
	st := s.Begin("composite")
	s.regions++
	l, err := s.placed(s.first, s.compositeRegion())
	if err != nil {
		return nil, err
	}
	c := &compositeFit{}
	if previous != nil {
		c.earlier = join(previous.earlier, previous.own)
	}
	return c, s.runComposite(st, c, l)
}

// addCompositeAxes adds axial runs in the factors if the mean is curved (Panis 4.13), and else drops the pure quadratic terms.
func (s *searcher) addCompositeAxes(c *compositeFit) (*compositeFit, error) {
	if c.Rank == len(c.Model.Terms) {
		return c, nil
	}
	st := s.Begin("composite")
	if p := c.Curvature.P; !(p < s.Significance) || s.runsLeft() < 2*len(s.quantitative) {
		st.Decide(procedure.Decided("drop_squares", "curvature", p, s.Significance, "The mean shows no significant curvature, or the budget leaves no room for axial runs."))
		c.plane = true
		return c, s.fitComposite(st, c)
	}
	st.Decide(procedure.Decided("axial_runs", "curvature", c.Curvature.P, s.Significance, "The mean is curved, so axial runs are added in the factors."))
	l, err := s.placed(&spec.Design{Recipe: design.Recipe{Type: design.CentralComposite, Alpha: 1}}, s.regionOf(s.box))
	if err != nil {
		return nil, err
	}
	l = only(l, design.Axial)
	l.Varied = s.compositeRegion().Variables
	if len(l.Settings) > s.runsLeft() {
		return c, nil
	}
	if err := s.runComposite(st, c, l); err != procedure.ErrCutShort {
		return c, err
	}
	c.plane = true
	return c, s.fitComposite(st, c)
}

// replanned runs a search under another strategy. That of the mean runs with the noise at its
// mean, where a composite model's response equals its mean over the noise.
func (s *searcher) replanned(strategy string, find func() (finding, error)) (finding, error) {
	whole, plan := s.searchPlan, *s.searchPlan
	optimize := *plan.Optimize
	optimize.Strategy = strategy
	plan.Optimize = &optimize
	if strategy == spec.MeanStrategy {
		plan.outer, plan.rows, plan.centerRows, plan.validations = nil, 1, 0, whole.validationRuns()
		s.atMeanFrom = len(s.trials)
	}
	first, err := defaultFirstOrder(s.Task, &plan, s.factors)
	if err != nil {
		return finding{}, err
	}
	if plan.firstSize, err = s.DesignSize(first, s.factors); err != nil {
		return finding{}, err
	}
	plan.first = first
	s.searchPlan = &plan
	defer func() { s.searchPlan = whole }()
	return find()
}

// pursueMean hands the mean over to the one search, where the composite fit cannot vouch for its best.
func (s *searcher) pursueMean(from finding, mean *quantity, v varianceModel, ceiling float64) (finding, error) {
	return s.replanned(spec.MeanStrategy, func() (finding, error) {
		if s.firstSize > s.room() {
			from.stop = s.outOfRuns()
			return from, nil
		}
		q := &subproblem{quantity: mean, signal: true, narrow: func(strict, space search.Space) (search.Space, error) {
			return s.varianceLimit(v, strict, space, ceiling), nil
		}}
		s.box = s.box.At(from.x)
		s.seeking = mean.name
		s.regions = min(s.regions, s.MaxRegions-1)
		if s.tuning.modelsNoise && !s.hasResponseConstraints() {
			return s.findUnderCompositeVariance(from, q, v, ceiling)
		}
		first, err := s.firstOrder(q)
		if s.CutShort && (err == nil || err == procedure.ErrCutShort) {
			s.Begin("central_composite").Decide(s.cutDecision())
			from.stop = s.cutDecision()
			return from, nil
		} else if err != nil {
			return from, err
		}
		found, err := s.refineMean(q, first)
		if from.stop.Action == "give_up" {
			found.stop = from.stop
		}
		return found, err
	})
}
