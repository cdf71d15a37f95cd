package compare

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// The values of feasible.
const (
	feasible   = "yes"
	infeasible = "no"
	undecided  = "undecided"
)

// standing is what is known of a candidate besides its mean.
type standing struct {
	verdicts   result.Named[verdict]
	feasible   string // "" without constraints
	outside    bool   // whether some constraint's mean is past its bound
	eliminated bool
}

func (s standing) inDoubt() bool { return s.feasible == undecided || s.feasible == infeasible }

// judgeConstraints spends a share of the significance level, equally among candidates and constraints.
func (c *comparison) judgeConstraints(at int, share float64) {
	if c.Constraints == nil {
		return
	}
	s := standing{feasible: feasible}
	for _, constraint := range c.Constraints {
		mean := c.constraintMean(at, constraint)
		low, high := mean.Interval(share * c.Significance / float64(len(c.Candidates)*len(c.Constraints)))
		v := verdict{procedure.Known(mean.Value), procedure.Known(low), procedure.Known(high), undecided}
		switch {
		case excess(low, constraint.Max, mean.StdError) > 0 || excess(constraint.Min, high, mean.StdError) > 0:
			v.Feasible, s.feasible = infeasible, infeasible
		case excess(high, constraint.Max, mean.StdError) <= 0 && excess(constraint.Min, low, mean.StdError) <= 0:
			v.Feasible = feasible
		case s.feasible == feasible:
			s.feasible = undecided
		}
		s.outside = s.outside || !(constraint.Min <= mean.Value && mean.Value <= constraint.Max)
		s.verdicts.Add(constraint.Name, v)
	}
	c.standing[at] = s
}

// excess has the sign of a - b. It is rounded to a millionth of a standard error, so that the last
// digits of a statistic cannot move a run.
func excess(a, b, stdError float64) float64 {
	if stdError > 0 {
		return math.Round((a - b) / stdError * 1e6)
	}
	return a - b
}

// constraintMean is the mean of a constraint's value over a candidate's runs.
func (c *comparison) constraintMean(at int, constraint spec.Constraint) robust.Estimate {
	scope := spec.Scope{Point: c.points[at], Responses: make([]float64, len(c.Study.Responses))}
	if !constraint.ReadsResponses() {
		return robust.Estimate{Estimate: regression.Estimate{Value: constraint.Value.Number(&scope)}}
	}
	values := slices.Clone(c.samples[at])
	for i, y := range values {
		for r := range scope.Responses {
			scope.Responses[r] = c.responses[at][r][i]
		}
		if math.IsNaN(y) {
			continue
		}
		if values[i] = constraint.Value.Number(&scope); !result.Number(values[i]).Known() { // leaving the run out would flatter the candidate
			return robust.Estimate{Estimate: regression.Estimate{Value: math.NaN(), StdError: math.NaN()}}
		}
	}
	return c.trial.Mean(values)
}

func (c *comparison) emitConstraints(s *procedure.Stage, at int) {
	for _, v := range c.standing[at].verdicts {
		s.Emit("constraints", artifacts.Texts("candidate", c.Candidates[at].Name), artifacts.Texts("constraint", v.Name), procedure.NumberColumn("mean", v.Value.Mean),
			procedure.NumberColumn("low", v.Value.Low), procedure.NumberColumn("high", v.Value.High), artifacts.Texts("feasible", v.Value.Feasible))
	}
}

// leader has the least mean among the most eligible: the survivors whose means meet the constraints, or
// failing those the survivors that may meet them, or else any.
func (c *comparison) leader(means []float64) int {
	for _, eligible := range []func(standing) bool{
		func(s standing) bool { return !s.eliminated && s.feasible != infeasible && !s.outside },
		func(s standing) bool { return !s.eliminated && s.feasible != infeasible },
		func(standing) bool { return true },
	} {
		among := slices.Clone(means)
		for i, s := range c.standing {
			if !eligible(s) {
				among[i] = math.NaN()
			}
		}
		if best := procedure.FirstLeast(among); best >= 0 {
			return best
		}
	}
	return 0
}

func (c *comparison) warnOfConstraints(j *procedure.Job, best int) {
	switch name := c.Candidates[best].Name; c.standing[best].feasible {
	case infeasible:
		j.Warn("No candidate meets every constraint, so the best, %q, is only the best of the infeasible.", name)
	case undecided:
		j.Warn("These runs cannot tell whether %q meets every constraint. Use more runs.", name)
	}
}
