package present

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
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

// sliders has one for each variable that can move. A variable that the runs tie to others cannot, unless the tie is
// only that of a mixture.
func (s *Surface) sliders(p *predictor, start spec.Point) (sliders []view.Slider) {
	ties := s.Own("ties")
	soleMixture := !slices.ContainsFunc(s.MixtureParts(), func(r view.Row) bool { return len(ties.Where("variable", r.Text("variable"))) > 1 })
	for v, index := range p.variables {
		declared, tie := &s.Study.Variables[index], ties.Where("variable", s.name(v))
		slider := view.Slider{Variable: index, Title: s.VariableTitle(s.name(v)), Choice: declared.Qualitative(), Mixed: soleMixture && tie.Last().Flag("mixture")}
		switch window := s.windows[v]; {
		case slider.Choice:
			slider.Stops = p.levelsRun(v)
			slider.Texts = lists.Each(slider.Stops, declared.Format)
		case slider.Mixed:
			slider.Stops, slider.Texts = stops(&spec.Variable{Min: math.Inf(-1), Max: math.Inf(1)}, p.extent[v], start[index])
		case len(tie) == 0:
			slider.Stops, slider.Texts = stops(declared, window, start[index])
		}
		if slider.At = slices.Index(slider.Stops, start[index]); len(slider.Stops) > 1 && slider.At >= 0 {
			sliders = append(sliders, slider)
		}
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

// moved is a point with one slider at a value. The other parts of a mixture share what is left above their least
// in the same proportions as before, which is Cox's direction in pseudo-components.
func moved(p spec.Point, sliders []view.Slider, slider view.Slider, value float64) spec.Point {
	to := slices.Clone(p)
	to[slider.Variable] = value
	if !slider.Mixed {
		return to
	}
	others := lists.Keep(sliders, func(o view.Slider) bool { return o.Mixed && o.Variable != slider.Variable })
	spare := 0.0
	for _, o := range others {
		spare += p[o.Variable] - o.Stops[0]
	}
	for _, o := range others {
		share := 1 / float64(len(others))
		if spare > limitSlack*(slider.Stops[len(slider.Stops)-1]-slider.Stops[0]) {
			share = (p[o.Variable] - o.Stops[0]) / spare
		}
		to[o.Variable] -= share * (value - p[slider.Variable])
	}
	return to
}
