package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

const krigingName = "kriging"

// byKriging is edition 2's search: package bayesopt, on the searcher's trials.
type byKriging struct{}

// The strategy composite lays out its arrays as the adaptive method does.
func (byKriging) tuning() tuning {
	t := adaptive{}.tuning()
	t.modelsNoise = true
	return t
}

func (byKriging) outline(p *searchPlan, after string) []procedure.Step {
	loop := procedure.KindsOf(bayesopt.Exploration, bayesopt.FirstOrder, bayesopt.Descent, bayesopt.Refinement)
	from := loop.And(after)
	if p.dual() { // a second search, for the mean, starts wherever the first one ended
		from = from.And("composite", "dispersion", bayesopt.Selection)
	}
	var probe []procedure.Step
	if p.dual() && p.outer != nil {
		from = from.And(ownNoiseStage)
		probe = []procedure.Step{{Kind: ownNoiseStage, Optional: true, After: procedure.KindsOf(after), Runs: 2 * p.rows, Detail: "the outer design twice, to see if repeats differ"}}
	}
	k := len(p.factors)
	return append(probe, []procedure.Step{
		{Kind: bayesopt.Exploration, Loop: true, Optional: true, After: from, Detail: "runs all over the bounds, and a look for other basins and levels"},
		{Kind: bayesopt.FirstOrder, Loop: true, Optional: true, After: from, Runs: p.rows * p.firstSize, Detail: "a two-level design, where few runs are near"},
		{Kind: bayesopt.Descent, Loop: true, Optional: true, After: from, Runs: 4 * p.rows, Detail: "steps that double, while the farthest is the best"},
		{Kind: bayesopt.Refinement, Loop: true, Optional: true, After: from, Runs: cmp.Or(p.Batch, (k+2)*p.rows), Detail: "runs chosen to pin the optimum down"},
		{Kind: bayesopt.Selection, Optional: p.Strategy == spec.CompositeStrategy, After: from, Detail: "replicates of the few best settings"},
	}...)
}

func (byKriging) find(s *searcher, q *subproblem) (finding, error) {
	l := &trialLab{searcher: s, quantities: []*quantity{q.quantity}}
	problem, err := l.problem(q)
	if err != nil {
		return finding{}, err
	}
	earlier, err := l.observationsFrom(s.atMeanFrom)
	if err != nil {
		return finding{}, err
	}
	answer, err := bayesopt.Search(problem, l, earlier)
	if errors.Is(err, bayesopt.ErrNothingToFit) {
		return finding{}, fault.Failuref("No run gave a value of %s, so there is nothing to fit.", q.name)
	} else if errors.Is(err, bayesopt.ErrCutShort) {
		return finding{}, procedure.ErrCutShort
	} else if err != nil {
		return finding{}, err
	}
	found := l.finding(q, answer)
	found.bindsWithin = problem.Safety + problem.Rules.PastMargin
	return found, nil
}

// problem states a subproblem for package bayesopt. Its first output is the quantity, and the others are what the constraints read.
func (l *trialLab) problem(q *subproblem) (bayesopt.Problem, error) {
	rules := &l.Study.Rules().Kriging
	aim := q.aimOn(transform.New(transform.None, 0))
	p := bayesopt.Problem{Cost: func(_, means []float64) float64 { return aim.Cost(means[0]) },
		Safety: lab.Safety(rules, l.Significance, l.Constraints, 0), Budget: l.room(), Spend: l.MaxRuns > 0,
		MinImprovement: l.MinImprovement, MaxRegions: max(l.MaxRegions-l.regions, 1), Batch: l.Batch / l.rows, Seed: l.random.Uint64(), Rules: rules}
	p.Over(l.Task.Allowed(l.factors, l.Constraints...), l.box)
	p.Leading = func(x, means []float64, feasible bool) {
		l.choose(x, (&krigingFit{quantity: q.quantity}).scale().Invert(means[0]), feasible)
	}
	p.Explore, p.Streams = !l.Local && lab.Bounded(p), lab.StreamsOf(l.Procedure)
	for _, c := range l.Constraints {
		p.Constraints = append(p.Constraints, lab.Sides(c, len(l.Study.Responses), l.outputOf, l.pointAt)...)
	}
	if q.known != nil { // an earlier fit holds only near its runs, so it takes a limit on fresh ones to go far
		p.Explore, p.Constraints = p.Explore && q.limit != nil, append(p.Constraints, bayesopt.Constraint{Excess: q.known, Soft: true})
	}
	if q.limit != nil {
		p.Constraints = append(p.Constraints, q.limit.constraint(len(l.quantities)))
		if l.quantities = append(l.quantities, q.limit.quantity); q.limit.strict {
			p.Safety = rules.VarianceSafety * lab.Safety(rules, l.Significance, l.Constraints, 1)
		}
	}
	p.Worse = lab.WorseSides(p, len(l.quantities))
	for output, quantity := range l.quantities {
		p.Limited = append(p.Limited, output > 0 && !quantity.logged)
	}
	var err error
	p.Fraction, err = l.fraction()
	return p, err
}

// outputOf finds the mean of a response among the search's outputs, or adds it.
func (l *trialLab) outputOf(response int) int {
	at := slices.IndexFunc(l.quantities, func(q *quantity) bool { return q.response.Index == response && q.statistic == spec.Mean })
	if at < 0 {
		at, l.quantities = len(l.quantities), append(l.quantities, l.meanOf(&l.Study.Responses[response]))
	}
	return at
}

// fraction is the first-order design in coded units. The composite strategy's own is over the noise too.
func (l *trialLab) fraction() ([][]float64, error) {
	first, err := l.first, error(nil)
	if l.Strategy == spec.CompositeStrategy {
		first, err = defaultFirstOrder(l.Task, l.searchPlan, l.factors)
	}
	if err != nil {
		return nil, err
	}
	layout, err := l.placed(first, l.regionOf(l.box))
	return layout.Points, err
}

// finding puts an answer in the terms that every method shares, and stores its fits.
func (l *trialLab) finding(q *subproblem, a *bayesopt.Answer) finding {
	l.box = a.Box
	found := finding{x: a.Box.Center, stop: l.stopOf(q, a), fit: l.fitOf(0, a.Models), bounds: make([]fitted, len(l.bounded)),
		region: a.Confidence, noRegion: a.Doubt, strayed: a.Strayed}
	for output, quantity := range l.quantities {
		if quantity.statistic == spec.Mean {
			found.bounds[quantity.response.Index] = l.fitOf(output, a.Models)
		} else if output > 0 {
			found.variance = l.fitOf(output, a.Models)
		}
	}
	if q.goal == spec.OnTarget {
		found.region, found.noRegion = nil, "many settings may meet a target"
	}
	if l.CutShort {
		found.region, a.Others = nil, nil // no selection has tested them
	}
	q.signal = a.Stop != bayesopt.Flat
	st := l.current()
	for output, quantity := range l.quantities {
		if output > 0 && quantity.statistic == spec.Mean {
			l.fitOf(output, a.Models).store(st, l.searcher)
		}
	}
	emitShape(st, l.searcher, emitFitted(st, l.searcher, found.fit, true), found.x, q.aimOn(found.fit.scale()))
	if found.region != nil {
		l.emitConfidence(st, q, found.region)
	}
	for _, other := range a.Others {
		e := predictAt(l.fitOf(0, other.Models), other.X)
		found.basins = append(found.basins, Basin{Point: l.named(other.X), Predicted: procedure.Known(e.Value), StdError: procedure.Known(e.StdError), Rival: other.Rival})
		st.Emit("basins", append(l.PointColumns(l.points([][]float64{other.X}), l.factors), artifacts.Texts("quantity", q.name),
			artifacts.Floats("predicted", e.Value), artifacts.Floats("std_error", e.StdError), artifacts.Bools("rival", other.Rival))...)
	}
	st.Decide(found.stop)
	return found
}

func (l *trialLab) fitOf(output int, models []*kriging.Model) *krigingFit {
	return &krigingFit{Model: models[output], quantity: l.quantities[output], center: l.box.Center, rules: &l.Study.Rules().Kriging}
}

func (l *trialLab) stopOf(q *subproblem, a *bayesopt.Answer) procedure.Decision {
	elsewhere := "It did not look for other basins."
	if l.explored {
		elsewhere = "It found no better basin between the bounds, but a narrow one can hide between the runs."
	}
	if elsewhere += l.spellUnsearched(a.Unsearched); !math.IsNaN(a.Ceiling) {
		elsewhere += fmt.Sprintf(" Some settings are off the scale, so the fit is too hopeful where %s is worse than %s.",
			q.name, procedure.SpellFigure(l.fitOf(0, a.Models).scale().Invert(a.Ceiling), 4))
	}
	switch {
	case l.CutShort && !a.Assured:
		return l.CutDecision("its runs do not yet show that any setting meets the constraints; the one reported comes nearest")
	case l.CutShort && a.Stop == bayesopt.Flat:
		return l.CutDecision("no effect stands out from the noise yet, and the start is reported")
	case l.CutShort:
		return l.cutDecision()
	case a.Stop == bayesopt.Unbounded:
		return l.unbounded(a.Box.Center)
	case a.Stop == bayesopt.OutOfRegions:
		return l.outOfRegions()
	case a.Stop == bayesopt.Flat:
		return procedure.Decided("give_up", "significance", math.NaN(), math.NaN(), fmt.Sprintf("No effect of the factors stands out from the noise in %s, "+
			"so the start is reported. An effect may still be there: raise max_runs, make each run less noisy, or check that the simulator uses the factors.",
			prose.Count(l.RunsMade, "run")))
	case a.Stop == bayesopt.Infeasible:
		return procedure.Decided("give_up", "infeasible", math.NaN(), math.NaN(), "The problem seems infeasible: no run met the constraints, and the fits "+
			"say that no setting near the one reported would. Loosen them, or widen the factors' min and max.")
	case !a.Assured:
		return procedure.Decided("give_up", "max_runs", float64(l.maxRuns), float64(l.maxRuns), fmt.Sprintf("The runs cannot show that any setting meets the "+
			"constraints with %g%% confidence. The one reported comes nearest. Raise max_runs, or loosen them.", 100*(1-l.Significance)))
	case a.Stop == bayesopt.Converged:
		d := l.settled(a.Gain, a.Floor)
		d.Reason += " Further runs at every distance from it did no better. " + elsewhere
		return d
	}
	gain := a.Gain * math.Abs(l.fitOf(0, a.Models).scale().Stretch(naturalAt(l.fitOf(0, a.Models), a.Box.Center)))
	action, state := "stop", "on pinning the optimum down"
	if a.Unsettled {
		action, state = "give_up", "before it settled"
		if a.NoGain {
			state = "and cannot show that best is better than the start"
		}
		elsewhere += ` To go on from these runs, rename the results folder, add include = ["THAT_FOLDER"] and run again.`
	}
	prospect := "more runs might improve " + q.spellGain(gain)
	if gain <= roundingError*math.Abs(naturalAt(l.fitOf(0, a.Models), a.Box.Center)) {
		prospect = "the fit leaves no other setting a chance to be better"
	}
	return procedure.Decided(action, "max_runs", float64(l.maxRuns), float64(l.maxRuns), fmt.Sprintf(
		"The search spent its budget, max_runs = %d, %s. In this basin, %s. %s", l.maxRuns, state, prospect, elsewhere))
}

func (l *trialLab) spellUnsearched(levels []bayesopt.Level) string {
	const mostNamed = 3
	if levels == nil {
		return ""
	}
	names := lists.Each(lists.First(levels, mostNamed), func(level bayesopt.Level) string {
		v := l.Study.Variables[l.factors[level.Factor]]
		return fmt.Sprintf("%s = %q", v.Name, v.Levels[level.Index])
	})
	if more := len(levels) - mostNamed; more > 0 {
		names = append(names, prose.Count(more, "more level"))
	}
	return fmt.Sprintf(" It made no local search at %s, which may be better at other settings.", prose.List(names, "or"))
}
