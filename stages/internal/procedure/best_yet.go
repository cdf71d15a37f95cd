package procedure

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Choose notes the setting that a search would now give, and what its fit expects of a quantity there.
// The fits must have it meet every constraint. It reaches no result.
func (j *Job) Choose(p spec.Point, quantity string, value float64) {
	j.choice = &result.BestYet{Point: result.PointOf(j.Study, p, j.Procedure.Factors), Quantity: quantity, Value: Known(value),
		Basis: result.ByFit, Runs: j.RunsMade + j.includedRuns}
}

// ChooseRun is Choose for a setting that was the best of some that were run, by the value of so many runs.
func (j *Job) ChooseRun(p spec.Point, quantity string, value float64, runs int) {
	j.Choose(p, quantity, value)
	j.choice.Basis, j.choice.Runs = result.ByRuns, runs
}

// ChooseNone withdraws the choice, as when the fits have no setting that meets the constraints.
func (j *Job) ChooseNone() { j.choice = nil }

// spellChoice is for a progress line.
func (j *Job) spellChoice() string {
	const valueDigits, settingDigits = 5, 4
	c := j.choice
	if c == nil || !c.Value.Known() {
		return ""
	}
	var settings []string
	for _, e := range c.Point {
		text := e.Value.Level
		if x := float64(e.Value.Number); text == "" && x == math.Trunc(x) {
			text = new(spec.Variable).Format(x)
		} else if text == "" {
			text = SpellFigure(x, settingDigits)
		}
		settings = append(settings, e.Name+" = "+text)
	}
	return c.Quantity + " " + SpellFigure(float64(c.Value), valueDigits) + " at " + strings.Join(settings, ", ")
}

// Unfinished gives the record so far of a procedure whose runner has refused. It has no result.
func (j *Job) Unfinished() Record {
	r := j.record
	for _, s := range j.Stages {
		r.Stages = append(r.Stages, s.StageRecord)
	}
	r.Choice = j.choice
	return r
}

// Aim is what makes one setting better than another.
type Aim struct {
	Responses   []spec.Response // each has a best setting of its own, by its mean
	Constraints []spec.Constraint
	OfEachRun   bool // whether a constraint is on the mean of its value, and not on its value at the means
}

// Seeker is a Kind that looks for good settings.
type Seeker interface {
	// Aim has no responses if a mean is not what the procedure goes by.
	Aim(*spec.Procedure) Aim
}

// tally sums the runs of one setting.
type tally struct {
	point                  spec.Point
	runs                   int
	responses, constraints []float64
}

// BestSeen gives, for each response of an aim, the setting whose runs have the best mean, among those whose runs meet the
// constraints. Responses are by response and then by run, with NaN for a run that failed.
func (t Task) BestSeen(aim Aim, points []spec.Point, responses [][]float64) (best []result.BestYet) {
	if len(aim.Responses) == 0 {
		return nil
	}
	tallies := slices.DeleteFunc(t.tallies(aim, points, responses), func(s *tally) bool { return !s.meets(aim) })
	for _, r := range aim.Responses {
		if r.Goal == "" {
			continue
		}
		costs := make([]float64, len(tallies))
		for i, s := range tallies {
			switch mean := s.responses[r.Index] / float64(s.runs); r.Goal {
			case spec.Maximize:
				costs[i] = -mean
			case spec.OnTarget:
				costs[i] = math.Abs(mean - r.Target)
			default:
				costs[i] = mean
			}
		}
		if at := FirstLeast(costs); at >= 0 {
			s := tallies[at]
			best = append(best, result.BestYet{Point: result.PointOf(t.Study, s.point, t.Study.Factors()), Quantity: r.Name,
				Value: Known(s.responses[r.Index] / float64(s.runs)), Basis: result.ByRuns, Runs: s.runs})
		}
	}
	return best
}

func (t Task) tallies(aim Aim, points []spec.Point, responses [][]float64) (all []*tally) {
	found, factors := map[string]*tally{}, t.Study.Factors()
	scope := spec.Scope{Responses: make([]float64, len(responses))}
	var key []byte
	for i, p := range points {
		if math.IsNaN(responses[0][i]) {
			continue
		}
		key = key[:0]
		for _, index := range factors {
			key = binary.BigEndian.AppendUint64(key, math.Float64bits(p[index]))
		}
		s := found[string(key)]
		if s == nil {
			s = &tally{point: p, responses: make([]float64, len(responses)), constraints: make([]float64, len(aim.Constraints))}
			found[string(key)], all = s, append(all, s)
		}
		s.runs++
		scope.Point = p
		for r := range responses {
			scope.Responses[r] = responses[r][i]
			s.responses[r] += responses[r][i]
		}
		for c, constraint := range aim.Constraints {
			s.constraints[c] += constraint.Value.Number(&scope)
		}
	}
	return all
}

func (s *tally) meets(aim Aim) bool {
	const rounding = 1e-9
	means := make([]float64, len(s.responses))
	for r, sum := range s.responses {
		means[r] = sum / float64(s.runs)
	}
	for c, constraint := range aim.Constraints {
		value := s.constraints[c] / float64(s.runs)
		if !aim.OfEachRun {
			value = constraint.Value.Number(&spec.Scope{Point: s.point, Responses: means})
		}
		if slack := rounding * math.Abs(value); !(constraint.Min-slack <= value && value <= constraint.Max+slack) {
			return false
		}
	}
	return true
}
