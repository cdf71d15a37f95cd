package present

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
)

const (
	// limitSlack is the share of a constraint's terms that is taken for rounding error. The report's script has the same.
	limitSlack = 1e-10
	// undefinedExcess is how far a constraint is broken where its formula has no value.
	undefinedExcess = 1e200
)

// Limits are the constraints that bind a procedure. One on a response is on its mean.
type Limits struct {
	view.Stored
	all    []spec.Constraint
	models map[int]*Metamodel // by response; nil for one that has none
}

// LimitsOf gathers the study's constraints, a search's own and some more.
func LimitsOf(s view.Stored, more ...spec.Constraint) *Limits {
	if o := s.Procedure.Optimize; o != nil {
		more = slices.Concat(o.Constraints, more)
	}
	return &Limits{Stored: s, all: slices.Concat(s.Study.Constraints, more), models: map[int]*Metamodel{}}
}

// isEquation reports whether a constraint leaves no room on either side, as a forbidden combination does.
func isEquation(c spec.Constraint) bool { return c.Equation() && c.Value.Kind != spec.Bool }

// excess is how far a constraint is broken: at most 0 if it holds, and NaN if something that it reads is unknown.
func excess(c spec.Constraint, p spec.Point, means []float64) float64 {
	size := 0.0
	for _, index := range c.Value.Variables {
		size += math.Abs(p[index])
	}
	if math.IsNaN(size) || slices.ContainsFunc(c.Value.Responses, func(r int) bool { return math.IsNaN(means[r]) }) {
		return math.NaN()
	}
	switch value := c.Value.Number(&spec.Scope{Point: p, Responses: means}); {
	case c.Value.Kind == spec.Bool:
		return math.Abs(value-c.Min) - 0.5
	case math.IsNaN(value):
		return undefinedExcess
	case math.IsInf(value, 0) && c.Min <= value && value <= c.Max:
		return -undefinedExcess
	case math.IsInf(value, 0):
		return undefinedExcess
	default:
		return max(c.Min-value, value-c.Max) - limitSlack*(size+math.Abs(value))
	}
}

func (l *Limits) model(response int) *Metamodel {
	if _, sought := l.models[response]; !sought {
		f, _ := Final(l.Stored, l.Study.Responses[response].Name)
		if f != nil && slices.Contains(f.indices(), -1) {
			f = nil
		}
		l.models[response] = f
	}
	return l.models[response]
}

// fitted is the excess by the final models of the responses.
func (l *Limits) fitted(c spec.Constraint, p spec.Point) float64 {
	means := slices.Repeat([]float64{math.NaN()}, len(l.Study.Responses))
	for _, response := range c.Value.Responses {
		if f := l.model(response); f != nil {
			means[response] = f.mean(f.setting(p))
		}
	}
	return excess(c, p, means)
}

// named lists some of the constraints.
func (l *Limits) named(wanted func(spec.Constraint) bool) string {
	return prose.List(lists.Each(lists.Keep(l.all, wanted), func(c spec.Constraint) string { return strconv.Quote(c.Name) }), "and")
}

// unfitted names the constraints on a response that has no model.
func (l *Limits) unfitted() string {
	return l.named(func(c spec.Constraint) bool {
		return slices.ContainsFunc(c.Value.Responses, func(r int) bool { return l.model(r) == nil })
	})
}

// note tells a reader of contours how far to trust the constraints on them.
func (l *Limits) note() string {
	note := prose.IfKnown("Every run meets %s, so the fit says nothing away from that line.", l.named(isEquation))
	if !slices.ContainsFunc(l.all, spec.Constraint.ReadsResponses) {
		return note
	}
	return prose.JoinKnown(" ", note, cmp.Or(prose.IfKnown("No model is stored for %s, so there is no line for that.", l.unfitted()),
		"A limit on a response is as uncertain as the fit that it is drawn from."),
		"A run is judged by the mean of the runs at its settings, so noise can put a cross on either side.")
}

// drawLimits adds each constraint's boundary to a contour plot, and hatches what any forbids.
func (s *Surface) drawLimits(f *view.Figure, sample func(height func(x []float64) float64) chart.Field) {
	var forbidden []chart.Field
	for i, c := range s.limits.all {
		if math.IsNaN(s.limits.fitted(c, s.point(s.focus))) || isEquation(c) && s.tied() {
			continue
		}
		field := sample(func(x []float64) float64 {
			p := s.point(x)
			if isEquation(c) {
				return c.Value.Number(&spec.Scope{Point: p}) - c.Min
			}
			for _, index := range c.Value.Variables {
				if v := &s.Study.Variables[index]; c.Value.Kind == spec.Bool && v.Discrete() { // or a == 3 would never show
					p[index] = v.Allowed(p[index])
				}
			}
			return s.limits.fitted(c, p)
		})
		if class := "limit l" + strconv.Itoa(i); f.Contour(class, field, 0) {
			f.Key = append(f.Key, view.Key{Class: "line " + class, Text: "limit: " + c.Name})
		}
		if !isEquation(c) {
			forbidden = append(forbidden, field)
		}
	}
	if f.Hatch(forbidden...) {
		f.Key = append(f.Key, view.Key{Class: "hatch", Text: "not allowed"})
	}
}

// trial is the runs at one setting of the factors.
type trial struct {
	point  spec.Point
	means  []float64 // by response; NaN where no run has a value
	counts []float64
	breaks bool
}

// trials pools runs by their settings, and gives each run's trial.
func (l *Limits) trials(runs view.Rows) (trials, byRun []*trial) {
	known, held, factors := map[string]*trial{}, PointOf(l.Stored, nil), l.Study.Factors()
	for _, r := range runs {
		p, key := slices.Clone(held), []byte(nil)
		for _, index := range factors {
			v := &l.Study.Variables[index]
			if value := r.Value(artifacts.Factor, v.Name); slices.Contains(v.Levels, value.Level) {
				p[index] = float64(slices.Index(v.Levels, value.Level))
			} else if value.Number.Known() && !v.Qualitative() {
				p[index] = float64(value.Number)
			}
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(p[index]))
		}
		t := known[string(key)]
		if t == nil {
			t = &trial{point: p, means: make([]float64, len(l.Study.Responses)), counts: make([]float64, len(l.Study.Responses))}
			known[string(key)], trials = t, append(trials, t)
		}
		for i, response := range l.Study.Responses {
			if y := r.Response(response.Name); chart.Finite(y) {
				t.means[i] += y
				t.counts[i]++
			}
		}
		byRun = append(byRun, t)
	}
	for _, t := range trials {
		for i := range t.means {
			t.means[i] /= t.counts[i]
		}
		t.breaks = slices.ContainsFunc(l.all, func(c spec.Constraint) bool { return !isEquation(c) && excess(c, t.point, t.means) > 0 })
	}
	return trials, byRun
}

// Breaking says of each run whether its settings, or the means of all the runs there, break a constraint.
// Equations are left out, since recorded settings meet them only to their last digit.
func (l *Limits) Breaking(runs view.Rows) []bool {
	if len(l.all) == 0 {
		return make([]bool, len(runs))
	}
	_, byRun := l.trials(runs)
	return lists.Each(byRun, func(t *trial) bool { return t.breaks })
}

// Split parts runs by [Limits.Breaking].
func (l *Limits) Split(runs view.Rows) (meeting, breaking view.Rows) {
	for i, breaks := range l.Breaking(runs) {
		if breaks {
			breaking = append(breaking, runs[i])
		} else {
			meeting = append(meeting, runs[i])
		}
	}
	return meeting, breaking
}

// MarkBreaking crosses the runs that break a constraint, and explains the crosses if any is in the plot.
func MarkBreaking(f *view.Figure, runs []chart.Point) {
	before := len(f.Shapes)
	if f.Crosses(runs...); len(f.Shapes) > before {
		f.Key = append(f.Key, view.BreakingKey)
	}
}
