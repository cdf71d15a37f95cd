package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

func (p *searchPlan) hasResponseConstraints() bool {
	return slices.ContainsFunc(p.Constraints, spec.Constraint.ReadsResponses)
}

// overshoot is how far a value is outside a constraint's bounds, less than 0 inside them, and infinite where it is undefined.
func overshoot(c spec.Constraint, value float64) float64 {
	if math.IsNaN(value) {
		return math.Inf(1)
	}
	return math.Max(c.Min-value, value-c.Max)
}

func constraintAt(t procedure.Task, c spec.Constraint, x, responses []float64) float64 {
	return c.Value.Number(&spec.Scope{Point: t.PointAt(t.Procedure.Factors, x), Responses: responses})
}

func (s *searcher) constraintAt(c spec.Constraint, x, responses []float64) float64 {
	return constraintAt(s.Task, c, s.space.Natural(x), responses)
}

// keptByRegion reports whether every setting meets a constraint, but for rounding.
func (p *searchPlan) keptByRegion(c spec.Constraint) bool {
	return p.space.Region != nil && !c.ReadsResponses()
}

// needsRegion reports whether there is more to keep to than bounds, steps and the search's own inequalities.
func needsRegion(t procedure.Task, p *searchPlan) bool {
	return len(t.Study.Constraints) > 0 ||
		slices.ContainsFunc(p.Constraints, func(c spec.Constraint) bool { return c.Equation() && !c.ReadsResponses() }) ||
		slices.ContainsFunc(p.space.Factors, func(v *spec.Variable) bool { return v.Log || len(v.Values) > 0 })
}

// planRegion makes the allowed region the space, and moves the start into it.
func planRegion(t procedure.Task, p *searchPlan) error {
	allowed := t.Allowed(p.factors, p.Constraints...)
	if clash := allowed.Clash(); clash != nil && !t.Procedure.IsPending("factors") && !t.Procedure.IsPending("hold") {
		return fault.Inputf("The problem is infeasible: %s. Loosen a constraint, or widen the factors' min and max.", clash)
	}
	p.space = search.Within(allowed)
	p.start = p.space.Inside(p.start)
	if p.feasible = p.space.Snap(p.start.Center); !p.space.Feasible(p.start.Center) {
		p.start = p.space.Inside(p.start.At(p.feasible))
	}
	return nil
}

// planConstraints makes the constraints on the factors part of the space, and moves the start to where they hold.
func planConstraints(t procedure.Task, p *searchPlan) error {
	var names []string
	for _, c := range p.Constraints {
		if c.ReadsResponses() {
			continue
		}
		p.space = p.space.With(func(x []float64) float64 { return overshoot(c, constraintAt(t, c, x, nil)) })
		names = append(names, fmt.Sprintf("%q", c.Name))
		p.feasible = nearestFeasible(p.space, p.start)
		if p.feasible == nil && !t.Procedure.IsPending("factors") {
			others := ""
			if len(names) > 1 {
				others = " together with " + strings.Join(names[:len(names)-1], ", ")
			}
			return fault.Inputf("The problem is infeasible: no setting inside the factors' min and max was found that meets the constraint %q (%s)%s. "+
				"Loosen it, or give a feasible start.", c.Name, c.Place, others)
		}
	}
	if p.feasible == nil {
		p.feasible = p.space.Snap(p.start.Center)
	}
	if !p.space.Feasible(p.space.Snap(p.start.Center)) {
		p.start = p.space.Inside(p.start.At(p.feasible))
	}
	return nil
}

func nearestFeasible(space search.Space, start search.Box) []float64 {
	for size := 1.0; size < boundlessDistance; size *= feasibleGrowth {
		// Starts off the centre get past a constraint that is level there, such as a ring.
		for _, offset := range []float64{0, feasibleOffset, -feasibleOffset} {
			from := start.Decode(slices.Repeat([]float64{offset}, len(start.Half)))
			distance := func(x []float64) float64 { return linalg.Dot(start.Code(x), start.Code(x)) }
			if x, ok := space.Best(distance, start.At(space.Snap(from)).Scaled(size)); ok {
				return x
			}
		}
	}
	return nil
}

// allowed is where the best setting may lie: the space, under the constraints on fitted responses and the subproblem's own limits.
func (s *searcher) allowed(q *subproblem) (space search.Space, bounds []fitted, err error) {
	space, bounds = s.space, make([]fitted, len(s.bounded))
	lenient := s.space
	for _, c := range s.Constraints {
		for _, index := range c.Value.Responses {
			if s.bounded[index] == nil {
				s.bounded[index] = s.meanOf(&s.Study.Responses[index])
			}
			if bounds[index] == nil {
				if bounds[index], err = s.fit(s.bounded[index]); err != nil {
					return space, nil, err
				}
			}
		}
		if c.ReadsResponses() {
			limit, stdError := s.fittedLimit(c, bounds, space)
			space = space.With(limit)
			lenient = lenient.With(func(x []float64) float64 { return limit(x) - stdError })
		}
	}
	if q.narrow != nil {
		space, err = q.narrow(space, lenient)
	}
	return space, bounds, err
}

// fittedLimit is a constraint on fitted responses. Its margin makes a setting on the limit truly
// feasible, but for a chance of the significance level. If nothing in the region meets it, it asks
// only to come about as near as is possible, which leaves the other factors to the objective.
func (s *searcher) fittedLimit(c spec.Constraint, bounds []fitted, within search.Space) (limit search.Function, stdError float64) {
	activity := make([]*search.Activity, len(bounds))
	for _, index := range c.Value.Responses {
		activity[index] = s.space.Activity(bounds[index].at, bounds[index].differenceError, 0, s.atLeastFirst(s.box), nil)
	}
	excess := func(x []float64) float64 {
		means := make([]float64, len(bounds))
		for _, index := range c.Value.Responses {
			means[index] = meanOn(bounds[index], activity[index].At(x))
		}
		return overshoot(c, s.constraintAt(c, x, means))
	}
	stdError = s.constraintError(c, bounds, s.box.Center)
	most := -math.Min(-portable.NormalQuantile(s.Significance)*stdError, (c.Max-c.Min)*lab.MostMarginShare)
	if here := excess(s.box.Center); here > most {
		reach := s.feasibleBox()
		if s.designed != nil {
			reach = reach.Scaled(extrapolation) // the textbook looks that far for a better point
		}
		nearest, _ := within.Best(excess, reach)
		if least := excess(nearest); least > most {
			most = least + stdError + float64(unmetSlack*math.Abs(here-least))
		}
	}
	return func(x []float64) float64 { return excess(x) - most }, stdError
}

// meanOn is the mean response where a fit has the value z.
func meanOn(f fitted, z float64) float64 { return f.scale().Mean(z, procedure.OrZero(f.noise())) }

func predictedMeans(bounds []fitted, x []float64) []float64 {
	means := make([]float64, len(bounds))
	for index, f := range bounds {
		means[index] = math.NaN()
		if f != nil {
			means[index] = meanOn(f, f.at(x))
		}
	}
	return means
}

// constraintError is the standard error of a constraint's fitted value, taking the responses' errors as independent.
func (s *searcher) constraintError(c spec.Constraint, bounds []fitted, x []float64) float64 {
	means, variance := predictedMeans(bounds, x), 0.0
	for _, index := range c.Value.Responses {
		if bounds[index] == nil {
			continue
		}
		e, shifted := bounds[index].estimate(x), slices.Clone(means)
		shifted[index] = meanOn(bounds[index], e.Value+e.StdError)
		if change := s.constraintAt(c, x, shifted) - s.constraintAt(c, x, means); !math.IsNaN(procedure.Finite(change)) {
			variance += float64(change * change)
		}
	}
	return math.Sqrt(variance)
}

// limitsSettled reports whether the fitted limits that bind at x are known well enough to stop:
// whether moving them by their doubt would change little.
func (s *searcher) limitsSettled(o surrogate, x []float64) bool {
	for _, c := range s.Constraints {
		if !c.ReadsResponses() {
			continue
		}
		value, stdError := s.constraintAt(c, x, predictedMeans(o.bounds, x)), s.constraintError(c, o.bounds, x)
		if math.Abs(overshoot(c, value)) < bindingErrors*stdError && stdError > negligibleError*math.Abs(value) || overshoot(c, value) > 0 && s.box.Reach(o.incumbent) > stalledStep {
			return false
		}
	}
	return true
}

// observedExcess is how far a trial's own responses break the constraints.
func (s *searcher) observedExcess(t trial) float64 {
	means, excess := make([]float64, len(t.responses)), 0.0
	for index, values := range t.responses {
		means[index], _ = robust.Moments(robust.Present(values))
	}
	for _, c := range s.Constraints {
		if !s.keptByRegion(c) {
			excess += math.Max(0, overshoot(c, s.constraintAt(c, t.x, means)))
		}
	}
	return excess
}

// infeasible names the constraint that a finding breaks most, in standard errors. If none is broken
// but by its safety margin, the finding's own reason stands.
func (s *searcher) infeasible(f finding) procedure.Decision {
	stop, worst := f.stop, 0.0
	for _, c := range s.Constraints {
		value := s.constraintAt(c, f.x, predictedMeans(f.bounds, f.x))
		if broken := overshoot(c, value) / (s.constraintError(c, f.bounds, f.x) + roundingError*math.Abs(value)); broken > math.Max(worst, infeasibleErrors) {
			bound := math.Max(c.Min, math.Min(c.Max, value))
			worst, stop = broken, procedure.Decided("give_up", "infeasible", procedure.Finite(value), procedure.Finite(bound), fmt.Sprintf(
				"The problem seems infeasible: the constraint %q binds. The search came no nearer to %g than %.4g, at the point reported. "+
					"Loosen it, or widen the factors' min and max.", c.Name, bound, value))
		}
	}
	return stop
}

// checkConstraints reports each constraint at the best setting, and holds those on responses to the validation runs.
func (s *searcher) checkConstraints(f finding, o procedure.Observations) (checks result.Named[Constraint]) {
	for _, c := range s.Constraints {
		predicted := s.constraintAt(c, f.x, predictedMeans(f.bounds, f.x))
		slack := math.Max(bindingErrors, f.bindsWithin)*s.constraintError(c, f.bounds, f.x) + negligibleError*math.Max(math.Abs(predicted), 1)
		butForRounding := !c.ReadsResponses() && s.Task.Allowed(s.factors, c).Meets(s.space.Natural(f.x))
		check := Constraint{Predicted: procedure.Known(predicted), Binding: overshoot(c, predicted) > -slack, Holds: overshoot(c, predicted) <= 0 || butForRounding,
			Simulated: result.None(), Low: result.None(), High: result.None()}
		if !check.Predicted.Known() {
			check.Binding = false
			s.Warn("The search has no fit for the constraint %q, so the best point may break it. Raise max_runs.", c.Name)
		}
		if values := s.validated(c, f.x, o); len(values) > 0 {
			mean, variance := robust.Moments(values)
			half := regression.HalfWidth(math.Sqrt(variance/float64(len(values))), float64(len(values)-1))
			check.Simulated, check.Low, check.High = procedure.Known(mean), procedure.Known(mean-half), procedure.Known(mean+half)
			check.Holds = !(overshoot(c, mean) > procedure.OrZero(half)+validationSlack*math.Abs(mean))
			if !check.Holds {
				s.Warn("Validation breaks the constraint %q: its value there is %.4g.", c.Name, mean)
			}
		}
		checks.Add(c.Name, check)
		s.current().Emit("constraints", artifacts.Texts("constraint", c.Name), artifacts.Floats("min", procedure.Finite(c.Min)), artifacts.Floats("max", procedure.Finite(c.Max)),
			artifacts.Floats("predicted", float64(check.Predicted)), artifacts.Floats("simulated", float64(check.Simulated)),
			artifacts.Bools("binding", check.Binding), artifacts.Bools("holds", check.Holds))
	}
	return checks
}

// validated gives a constraint's value in each replicate of validation.
func (s *searcher) validated(c spec.Constraint, x []float64, o procedure.Observations) (values []float64) {
	for from := 0; c.ReadsResponses() && from < len(o.Y); from += len(o.Y) / s.validations {
		means := make([]float64, len(o.Responses))
		for index, all := range o.Responses {
			means[index], _ = robust.Moments(all[from : from+len(o.Y)/s.validations])
		}
		values = append(values, procedure.Finite(s.constraintAt(c, x, means)))
	}
	return robust.Present(values)
}

// meetsConstraints goes by the fits.
func (s *searcher) meetsConstraints(f finding) bool {
	return !slices.ContainsFunc(s.Constraints, func(c spec.Constraint) bool {
		return c.ReadsResponses() && overshoot(c, s.constraintAt(c, f.x, predictedMeans(f.bounds, f.x))) > 0
	})
}
