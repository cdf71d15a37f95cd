package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/design"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// searchPlan is an optimize block with its designs chosen and its budget shared out.
type searchPlan struct {
	*spec.Optimize
	method method
	tuning tuning

	factors      []int // in the study; a setting has a value for each
	quantitative []int // positions in a setting
	space        search.Space
	start        search.Box
	feasible     []float64 // a setting that keeps the constraints on the factors

	first      *spec.Design // first order, or the composite strategy's array
	firstSize  int
	outer      *procedure.Layout // nil where a point's runs are plain replicates
	rows       int               // runs of each point
	centerRows int               // 1 if each replicate of validation also has a run with the noise at its mean
	included   procedure.Included

	maxRuns, pilotPoints, pilotReplicates, validations int
	warnings                                           []string
}

func (p *searchPlan) dual() bool {
	return p.Strategy == spec.DualResponseStrategy || p.Strategy == spec.CompositeStrategy
}

func (p *searchPlan) pilotRuns() int      { return p.pilotPoints * p.pilotReplicates }
func (p *searchPlan) validationRuns() int { return p.validations * (p.rows + p.centerRows) }

func (p *searchPlan) firstRuns() int {
	if p.Strategy == spec.CompositeStrategy {
		return p.firstSize
	}
	return p.firstSize * p.rows
}

func planSearch(t procedure.Task) (*searchPlan, error) {
	m, err := methodOf(t.Procedure.Optimize)
	if err != nil {
		return nil, err
	}
	p := &searchPlan{Optimize: t.Procedure.Optimize, method: m, tuning: m.tuning(), factors: t.Procedure.Factors}
	most := t.Study.Rules().Search.MaxFactors
	if p.tuning.modelsNoise && !p.dual() {
		most = t.Study.Rules().Kriging.MaxFactors
	}
	if len(p.factors) > most && !t.Procedure.IsPending("factors") {
		return nil, fault.Inputf("A search moves at most %d factors, not %d. Screen them with an experiment block first, "+
			"and set factors = experiment.NAME.significant.", most, len(p.factors))
	}
	for _, step := range []func(procedure.Task, *searchPlan) error{planStart, planOuter, planDesigns, planBudget, planIncluded} {
		if err := step(t, p); err != nil {
			return nil, err
		}
	}
	return p, t.CheckStreams()
}

// planStart finds the first region: the factors' ranges, moved to start and to where the constraints hold.
func planStart(t procedure.Task, p *searchPlan) error {
	region, center := t.Study.Region(p.factors), t.HeldPoint().With(p.Start)
	for j, index := range p.factors {
		v := &t.Study.Variables[index]
		p.space.Factors = append(p.space.Factors, v)
		p.start.Center = append(p.start.Center, v.Warp(center[index]))
		p.start.Half = append(p.start.Half, 0)
		if !v.Qualitative() {
			p.start.Half[j] = region.Half[j]
			p.quantitative = append(p.quantitative, j)
			if !p.Start.Sets(index) {
				p.start.Center[j] = region.Center[j]
			}
		}
	}
	if needsRegion(t, p) {
		return planRegion(t, p)
	}
	p.start = p.space.Inside(p.start)
	return planConstraints(t, p)
}

// planOuter decides how each point meets the noise.
func planOuter(t procedure.Task, p *searchPlan) error {
	noise := t.FreeNoise()
	outer := p.Outer
	p.rows = 1
	switch {
	case outer != nil:
	case p.Strategy == spec.MeanStrategy:
		return nil
	case p.Strategy != spec.CompositeStrategy && (len(noise) == 0 || t.Procedure.SampleNoise):
		p.rows = t.Study.Rules().Search.NoiseReplicates
		return nil
	default:
		outer = &spec.Design{Recipe: design.Recipe{Type: design.Fractional, Resolution: 3}}
	}
	l, err := t.LayOut(outer, t.Study.Region(noise), t.HeldPoint())
	if err != nil {
		return err
	}
	p.outer, p.rows = &l, len(l.Settings)
	if p.tuning.modelsNoise && p.Strategy != spec.MeanStrategy && twoLevelOuter(t, p.outer) {
		p.centerRows = 1
	}
	if p.rows < 2 && p.dual() {
		return fault.Inputf("The outer design has one run, which cannot show a variance. Give it two or more.")
	}
	return nil
}

func planDesigns(t procedure.Task, p *searchPlan) (err error) {
	variables := p.factors
	p.first = p.FirstOrder
	if p.Strategy == spec.CompositeStrategy {
		variables = slices.Concat(p.factors, t.FreeNoise())
	}
	if p.first == nil {
		if p.first, err = defaultFirstOrder(t, p, variables); err != nil {
			return err
		}
	}
	if p.firstSize, err = t.Unconstrained().DesignSize(p.first, variables); err != nil || t.Procedure.IsPending("factors") {
		return err
	}
	if err := checkSearchDesign(t, p.first, "first_order", variables, term.FirstOrder); err != nil {
		return err
	}
	if p.SecondOrder == nil || p.Strategy == spec.CompositeStrategy {
		return nil
	}
	return checkSearchDesign(t, p.SecondOrder, "second_order", variables, "")
}

// defaultFirstOrder is the smallest two-level design that serves, with centre runs.
func defaultFirstOrder(t procedure.Task, p *searchPlan, variables []int) (*spec.Design, error) {
	r, center := design.Recipe{Type: design.Fractional, Resolution: p.tuning.resolution}, p.tuning.centerRuns
	switch {
	case p.Strategy == spec.CompositeStrategy:
		mixed, err := design.MixedResolution(t.Study.TermVariables(variables), true)
		if err != nil {
			return nil, err
		}
		r, center = mixed, 3
	case t.Procedure.Streams == spec.Blocked:
		r.Resolution, center = 4, 3
	}
	if len(p.quantitative) == 0 {
		center, r.Replicates = 0, 2
	}
	if t.Procedure.Streams == spec.Blocked && len(variables) == 1 {
		r.Replicates, center = 2, 1
	}
	r.Center = &center
	d := &spec.Design{Recipe: r}
	if p.tuning.modelsNoise && p.Strategy != spec.CompositeStrategy && t.Procedure.Streams != spec.Blocked {
		return withoutEveryCombination(t, d, variables), nil
	}
	return d, nil
}

// withoutEveryCombination replaces a fraction that has grown too large, since it crosses all the levels of all the factors.
func withoutEveryCombination(t procedure.Task, d *spec.Design, variables []int) *spec.Design {
	terms, rules := 1, &t.Study.Rules().Kriging
	for _, index := range variables {
		terms += max(len(t.Study.Variables[index].Levels)-1, 1)
	}
	if size, err := t.Unconstrained().DesignSize(d, variables); err == nil && size <= rules.MostFirstRuns*terms {
		return d
	}
	return &spec.Design{Recipe: design.Recipe{Type: design.LatinHypercube, Runs: rules.SpreadFirstRuns * terms}}
}

// checkSearchDesign refuses a design that cannot estimate the named model, or that the streams do not suit.
func checkSearchDesign(t procedure.Task, d *spec.Design, attribute string, variables []int, estimates string) error {
	l, err := t.Unconstrained().LayOut(d, t.Study.Region(variables), t.HeldPoint())
	if err != nil {
		return err
	}
	model, err := term.Recipe{Name: term.FirstOrder}.Over(t.Study.TermVariables(variables))
	if err != nil {
		return err
	}
	if estimates != "" && rankOf(model, l.Points) < len(model.Terms) {
		return fault.Inputf("The %s design cannot estimate the slope of each of its %d variables. Use a design with more distinct runs.",
			attribute, len(variables))
	}
	if len(variables) > 1 {
		_, err = procedure.AssignSlots(t.Procedure.Streams, l.Design, model)
	}
	return err
}

// planBudget shares out max_runs. The search comes first: a pilot and a validation that would crowd it out shrink.
func planBudget(t procedure.Task, p *searchPlan) error {
	usual, rules := p.rows*(40+30*len(p.factors)), &t.Study.Rules().Kriging
	if p.tuning.modelsNoise {
		usual = max(p.rows*(rules.Runs+rules.RunsPerFactor*len(p.factors)), rules.LeastBatches*p.Batch)
	}
	if p.Strategy == spec.CompositeStrategy {
		usual = 14*p.firstSize + 40*len(p.factors)
	}
	usual = max(usual, 4*p.firstRuns())
	p.pilotPoints, p.pilotReplicates, p.validations = min(4, 1<<min(len(p.factors), 2)), p.Pilot, p.Validate
	if p.Pilot < 0 {
		// A point's mean over an outer array is not what a pilot replicates, so only shared streams call for one then.
		p.pilotReplicates = t.Study.Rules().Search.PilotReplicates
		if p.tuning.modelsNoise {
			p.pilotReplicates = rules.PilotReplicates
		}
		if p.rows > 1 && (t.Procedure.Streams == spec.Independent || p.tuning.modelsNoise) || p.Batch > 0 {
			p.pilotReplicates = 0
		}
	}
	if p.Validate < 0 {
		p.validations = max(t.Study.Rules().Search.ValidationRuns/p.rows, p.Batch/p.rows, 3)
	}
	p.maxRuns = p.MaxRuns
	if p.MaxRuns == 0 {
		p.maxRuns = min(usual+p.pilotRuns()+p.validationRuns(), limit.Runs)
	}
	if p.maxRuns < p.firstRuns() && !t.Procedure.IsPending("factors") {
		return fault.Inputf("max_runs = %d is less than the %d runs of the first design. Raise it, or search over fewer factors.", p.maxRuns, p.firstRuns())
	}
	p.shrinkToFit()
	return nil
}

func (p *searchPlan) shrinkToFit() {
	if p.MaxRuns > 0 && p.Validate < 0 {
		p.validations = min(p.validations, max(p.maxRuns/7/(p.rows+p.centerRows), 2))
	}
	if share := p.maxRuns / 7; p.MaxRuns > 0 && p.Pilot < 0 && p.pilotRuns() > share {
		p.pilotReplicates = share / p.pilotPoints
		if p.pilotReplicates < 3 {
			p.pilotReplicates = 0
		}
	}
	pilot, validations, spare := p.pilotReplicates, p.validations, max(p.maxRuns-p.firstRuns(), 0)
	if p.pilotRuns()+p.validationRuns() > spare {
		p.pilotPoints = 2
	}
	p.validations = min(p.validations, spare/(p.rows+p.centerRows))
	if p.validations < min(validations, 2) {
		p.validations = 0
	}
	p.pilotReplicates = min(pilot, (spare-p.validationRuns())/p.pilotPoints)
	if p.pilotReplicates < 2 {
		p.pilotReplicates = 0
	}
	if p.Pilot >= 2 && p.pilotReplicates < pilot || p.Validate > 0 && p.validations < validations {
		p.warnings = append(p.warnings, fmt.Sprintf("max_runs = %d leaves room for only %d replicates in the pilot and %d in validation, "+
			"and for little search. Raise it.", p.maxRuns, p.pilotReplicates, p.validations))
	}
}

// extent returns the least and the greatest value of each coordinate.
func extent(settings [][]float64) (low, high []float64) {
	low, high = slices.Clone(settings[0]), slices.Clone(settings[0])
	for _, x := range settings {
		for j := range x {
			low[j], high[j] = math.Min(low[j], x[j]), math.Max(high[j], x[j])
		}
	}
	return low, high
}
