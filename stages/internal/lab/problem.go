package lab

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// MostMarginShare is of a two-sided constraint's width, so that the safety margins leave half of it.
const MostMarginShare = 0.25

// Problem states a search from the factors' ranges, under some constraints. The responses that those read become
// outputs, so it comes before any trial. The cost, Worse, the budget and the rules for stopping are left to the caller.
func (l *Lab) Problem(constraints ...spec.Constraint) bayesopt.Problem {
	factors, rules := l.Procedure.Factors, &l.Study.Rules().Kriging
	p := bayesopt.Problem{Streams: StreamsOf(l.Procedure), Rules: rules, MaxRegions: rules.MaxRegions, MinImprovement: math.NaN(),
		Seed: procedure.DesignSeed(l.Study, l.Procedure.Address())}
	ranges, start := l.Study.Region(factors), search.Box{Center: SettingOf(l.Task, l.HeldPoint()), Half: make([]float64, len(factors))}
	for j, index := range factors {
		if !l.Study.Variables[index].Qualitative() {
			start.Center[j], start.Half[j] = ranges.Center[j], ranges.Half[j]
		}
	}
	p.Over(l.Allowed(factors, constraints...), start)
	p.Explore = Bounded(p)
	for _, c := range constraints {
		p.Constraints = append(p.Constraints, Sides(c, len(l.Study.Responses), l.OutputOf, l.Point)...)
	}
	return p
}

// OutputOf finds a response under the first condition among the outputs, or adds it.
func (l *Lab) OutputOf(response int) int {
	if !slices.Contains(l.Outputs, Output{Response: response}) {
		l.Outputs = append(l.Outputs, Output{Response: response})
	}
	return slices.Index(l.Outputs, Output{Response: response})
}

// StreamsOf is a procedure's choice of streams.
func StreamsOf(p *spec.Procedure) bayesopt.Streams {
	switch {
	case p.Streams == spec.Independent:
		return bayesopt.Independent
	case p.AutoStreams:
		return bayesopt.Auto
	}
	return bayesopt.Common
}

// Bounded reports whether some factor has two bounds to explore between.
func Bounded(p bayesopt.Problem) bool {
	return slices.ContainsFunc(p.Factors, func(f bayesopt.Factor) bool { return !math.IsInf(f.Max-f.Min, 0) })
}

// Sides gives a constraint on some of a study's responses as one limit for each of its bounds; none if it reads only factors.
func Sides(c spec.Constraint, responses int, outputOf func(response int) int, point func(x []float64) spec.Point) (sides []bayesopt.Constraint) {
	if !c.ReadsResponses() {
		return nil
	}
	outputs := lists.Each(c.Value.Responses, outputOf)
	value := func(x, means []float64) float64 {
		values := make([]float64, responses)
		for i, index := range c.Value.Responses {
			values[index] = means[outputs[i]]
		}
		return c.Value.Number(&spec.Scope{Point: point(x), Responses: values})
	}
	margin := (c.Max - c.Min) * MostMarginShare
	if !math.IsInf(c.Max, 0) {
		sides = append(sides, bayesopt.Constraint{MostMargin: margin, Excess: func(x, means []float64) float64 { return value(x, means) - c.Max }})
	}
	if !math.IsInf(c.Min, 0) {
		sides = append(sides, bayesopt.Constraint{MostMargin: margin, Excess: func(x, means []float64) float64 { return c.Min - value(x, means) }})
	}
	return sides
}

// Safety is how many standard errors the answer must keep from each limit, for a chance of significance that it breaks any.
// The limits share that chance equally (Bonferroni): the constraints on responses, and some others. One with two bounds
// counts once, since an answer is near only one of them.
func Safety(rules *edition.Kriging, significance float64, constraints []spec.Constraint, others int) float64 {
	limits := others + len(lists.Keep(constraints, spec.Constraint.ReadsResponses))
	return rules.ExtraSafety - portable.NormalQuantile(significance/float64(max(limits, 1)))
}

// WorseSides has, for each output, +1 if a rise can only harm, -1 if a fall can only harm, and otherwise 0.
// It probes the constraints, and the cost if there is one.
func WorseSides(p bayesopt.Problem, outputs int) []float64 {
	functions := lists.Each(p.Constraints, func(c bayesopt.Constraint) bayesopt.Function { return c.Excess })
	if p.Cost != nil {
		functions = append(functions, p.Cost)
	}
	sides := make([]float64, outputs)
	for output := range sides {
		rises, falls := false, false
		for _, f := range functions {
			for _, size := range []float64{-LargestValue, 1, LargestValue} {
				means := slices.Repeat([]float64{1}, outputs)
				means[output] = size
				before := f(p.Start.Center, means)
				means[output] += math.Abs(size) / 2
				rises, falls = rises || f(p.Start.Center, means) > before, falls || f(p.Start.Center, means) < before
			}
		}
		if rises && !falls {
			sides[output] = 1
		} else if falls && !rises {
			sides[output] = -1
		}
	}
	return sides
}
