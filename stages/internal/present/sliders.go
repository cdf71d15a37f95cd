package present

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// mostStops is about how many settings a slider has.
const mostStops = 101

// start is the focus, moved to settings that can run if it is only the centre.
func (s *Surface) start(p *predictor) spec.Point {
	x := slices.Clone(s.focus)
	for v, index := range p.variables {
		declared := &s.Study.Variables[index]
		switch ran := p.levelsRun(v); {
		case s.levels(v) != nil && len(ran) > 0 && !slices.Contains(ran, x[v]):
			x[v] = ran[0]
		case !s.isBest && declared.Discrete() && len(s.Own("ties").Where("variable", s.name(v))) == 0 && chart.Finite(declared.Allowed(x[v])):
			x[v] = declared.Allowed(x[v])
		}
	}
	return s.point(x)
}

// levelsRun has the levels of a qualitative variable that some run had.
func (p *predictor) levelsRun(v int) (ran []float64) {
	for level := range p.levels(v) {
		if slices.ContainsFunc(p.runs, func(run []float64) bool { return run[v] == float64(level) }) {
			ran = append(ran, float64(level))
		}
	}
	return ran
}

// equations gives, by the study's variables, which are in an equation that every run meets. If there is only one
// such equation, and it is linear in several variables, it gives their weights in it.
func (s *Surface) equations() (bound []bool, weights []float64) {
	bound, weights = make([]bool, len(s.Study.Variables)), make([]float64, len(s.Study.Variables))
	declared, ties := lists.Keep(s.limits.all, isEquation), s.Own("ties")
	for _, c := range declared {
		for _, index := range c.Value.Variables {
			bound[index] = true
		}
	}
	var own []float64 // by the model's variables
	if o := s.Procedure.Optimize; o != nil && len(declared) == 1 {
		if linear := (procedure.Task{Study: s.Study, Procedure: s.Procedure}).Allowed(s.indices(), o.Constraints...).Equations(); len(linear) == 1 {
			own = linear[0].Coefficients
		}
	}
	for v, index := range s.indices() {
		tie := ties.Where("variable", s.name(v))
		if bound[index] = bound[index] || len(tie) > 0; own != nil {
			weights[index] = own[v]
		} else if len(tie) == 1 && tie[0].Flag("mixture") {
			weights[index] = tie[0].Number("weight")
		}
	}
	if parts := len(lists.Keep(weights, func(w float64) bool { return w != 0 })); parts < max(len(s.MixtureParts()), 2) {
		clear(weights)
	}
	return bound, weights
}

// sliders has one for each variable that can move: alone, or with others that make room for it.
func (s *Surface) sliders(p *predictor, start spec.Point) (sliders []view.Slider) {
	bound, weights := s.equations()
	for v, index := range p.variables {
		declared := &s.Study.Variables[index]
		slider := view.Slider{Variable: index, Title: s.VariableTitle(s.name(v)), Choice: declared.Qualitative(), Weight: weights[index]}
		if declared.Noise {
			slider.Title += ", noise"
		}
		switch window := s.windows[v]; {
		case bound[index] && slider.Weight == 0:
		case slider.Choice:
			slider.Stops = p.levelsRun(v)
			slider.Texts = lists.Each(slider.Stops, declared.Format)
		case bound[index] && !p.Local: // a mixture's region is not its runs
			slider.Stops, slider.Texts = stops(declared, p.extent[v], start[index])
		default:
			slider.Stops, slider.Texts = stops(declared, window, start[index])
		}
		if slider.At = slices.Index(slider.Stops, start[index]); len(slider.Stops) > 1 && slider.At >= 0 {
			if inAnswer := s.Setting(declared.Name, result.Value{Number: result.Number(start[index])}); !slider.Choice && len(inAnswer) > len(slider.Texts[slider.At]) {
				slider.Texts[slider.At] = inAnswer
			}
			sliders = append(sliders, slider)
		}
	}
	if len(lists.Keep(sliders, isPart)) == 1 { // the others have no room to make
		return slices.DeleteFunc(sliders, isPart)
	}
	return sliders
}

// stops are the start, the ends of a window and round settings between them, all of which the variable can take.
// Where that leaves a discrete variable only the start, it can go a step each way.
func stops(v *spec.Variable, window chart.Range, start float64) (values []float64, texts []string) {
	if !v.Noise {
		window.Low, window.High = v.Clamp(window.Low), v.Clamp(window.High)
	}
	all := append(window.Stops(mostStops), window.Low, window.High)
	spell := func(x float64) string {
		if v.Log {
			return view.Within(x, x*math.Log(window.High/window.Low)/20)
		}
		return view.Within(x, (window.High-window.Low)/20)
	}
	if v.Discrete() {
		all = append(lists.Each(all, v.Allowed), lists.Keep(lists.First(v.Values, mostStops), window.Holds)...)
		if !slices.ContainsFunc(all, func(x float64) bool { return x != start }) {
			all = append(all, v.Neighbour(start, -1), v.Neighbour(start, 1))
		}
		spell = func(x float64) string { return view.Digits(x, 12) }
	} else if window.Flat() {
		return nil, nil
	}
	all = lists.Keep(all, func(x float64) bool { return chart.Finite(x) && spell(x) != spell(start) })
	all = slices.CompactFunc(slices.Sorted(slices.Values(append(all, start))), func(a, b float64) bool { return spell(a) == spell(b) })
	return all, lists.Each(all, spell)
}

func isPart(s view.Slider) bool { return s.Weight != 0 }

// moved is a point with one slider at a value. The other parts of its equation make room in proportion to what they have
// above their least, which for a mixture is Cox's direction in pseudo-components.
func moved(p spec.Point, sliders []view.Slider, slider view.Slider, value float64) spec.Point {
	to := slices.Clone(p)
	to[slider.Variable] = value
	others := lists.Keep(sliders, func(o view.Slider) bool { return isPart(slider) && isPart(o) && o.Variable != slider.Variable })
	above := func(o view.Slider) float64 { return math.Abs(o.Weight * (p[o.Variable] - o.Stops[0])) }
	spare := 0.0
	for _, o := range others {
		spare += above(o)
	}
	for _, o := range others {
		share := 1 / float64(len(others))
		if spare > limitSlack*math.Abs(slider.Weight*(slider.Stops[len(slider.Stops)-1]-slider.Stops[0])) {
			share = above(o) / spare
		}
		to[o.Variable] -= share * (value - p[slider.Variable]) * slider.Weight / o.Weight
	}
	return to
}
