package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// krigingPlaces is how many settings of a variable are compared, under a model that has no degree.
const krigingPlaces = 5

// swing is the largest change of a model between a few settings of one variable.
type swing struct {
	slider   view.Slider
	size     float64
	stdError float64
	pairs    int // of settings, among which it is the largest
}

// swingOf compares evenly spaced stops of a slider, one more than a polynomial's degree in it, or all its levels.
// It reports false if the model has no term in the variable.
func (p *predictor) swingOf(slider view.Slider, start []float64) (swing, bool) {
	v := slices.Index(p.variables, slider.Variable)
	count := 0
	for _, t := range p.model.Terms {
		for _, power := range t {
			if power.Variable == v {
				count = max(count, power.Exponent+1)
			}
		}
	}
	if p.IsKriging() && v >= 0 {
		count = krigingPlaces
	}
	if count == 0 {
		return swing{}, false
	}
	places := slider.Stops
	if !slider.Choice {
		places = spaced(places, count)
	}
	points := lists.Each(places, func(place float64) []float64 { return with(start, v, place) })
	byValue := func(a, b []float64) int { return cmp.Compare(p.At(a), p.At(b)) }
	change, pairs := p.change(slices.MinFunc(points, byValue), slices.MaxFunc(points, byValue)), len(places)*(len(places)-1)/2
	return swing{slider, math.Abs(change.Value), change.StdError, pairs}, true
}

// spaced picks so many values, or all, evenly from the first to the last.
func spaced(values []float64, count int) (picked []float64) {
	count = min(count, len(values))
	for i := range count {
		picked = append(picked, values[(2*i*(len(values)-1)+count-1)/(2*max(count-1, 1))])
	}
	return picked
}

// change is that of the model from one setting to another, on its own scale.
func (f *Metamodel) change(from, to []float64) regression.Estimate {
	if !f.IsKriging() {
		terms := f.model.Row(f.coded(to))
		for j, before := range f.model.Row(f.coded(from)) {
			terms[j] -= before
		}
		return f.combine(terms)
	}
	k := f.kriged
	a, b := k.At(f.warped(from)), k.At(f.warped(to))
	variance := k.DifferenceVariance(a, b) + k.Misfit(a) + k.Misfit(b)
	return regression.Estimate{Value: b.Mean - a.Mean, StdError: k.Widening * math.Sqrt(variance), DF: f.df()}
}

// swingsOf lists the largest first, and names the sliders that the model has no term for.
func (p *predictor) swingsOf(sliders []view.Slider, start []float64) (swings []swing, absent []string) {
	for _, slider := range sliders {
		if s, inModel := p.swingOf(slider, start); inModel {
			swings = append(swings, s)
		} else if slices.Contains(p.variables, slider.Variable) {
			absent = append(absent, p.Study.Variables[slider.Variable].Name)
		}
	}
	slices.SortStableFunc(swings, func(a, b swing) int { return cmp.Compare(float32(b.size), float32(a.size)) })
	return swings, absent
}

// importance ranks the variables by their swings. There is none where the model does not fit, terms are aliased,
// or one variable cannot move alone.
func (p *predictor) importance(sliders []view.Slider, start []float64) view.Figure {
	swings, absent := p.swingsOf(sliders, start)
	if len(swings) < 2 || swings[0].size == 0 || p.Lacking || p.aliased != nil || p.tied() || slices.ContainsFunc(LimitsOf(p.Stored).all, isEquation) {
		return view.Figure{}
	}
	const miss = 0.05
	halfWidth := func(s swing) float64 { // by Bonferroni's rule, over the variables and over each one's pairs
		if !(p.df() > 0) {
			return math.NaN()
		}
		return s.stdError * robust.StudentLimit(miss/float64(len(swings)*s.pairs), p.df())
	}
	f := view.Figure{Title: "Local importance for " + p.title(), X: "largest change in fitted " + p.scaleTitle(),
		Key:     []view.Key{{Class: "bar c0", Text: "clear of the noise"}, {Class: "bar muted", Text: "not clear here"}},
		Caption: "The intervals hold together with 95% confidence."}
	switch {
	case !chart.Finite(halfWidth(swings[0])):
		f.Key, f.Caption = nil, "The runs give no estimate of error, so any of these may be noise."
	case p.Procedure.Experiment != nil && p.Procedure.Experiment.Select:
		f.Caption += " They do not allow for the selection of terms."
	}
	f.Caption += prose.IfKnown(" The model has no term in %s, which does not show that there is no effect.", procedure.ListSome(absent, ", ", view.MostPanels))
	return view.SomeBars(chart.Bars, lists.Each(swings, func(s swing) chart.Row {
		half := halfWidth(s)
		row := chart.Row{Name: p.Study.Variables[s.slider.Variable].Name, Class: view.Emphasis(s.size > half),
			Value: s.size, Low: max(s.size-half, 0), High: s.size + half, Text: s.slider.Texts[0] + " to " + s.slider.Texts[len(s.slider.Texts)-1]}
		if s.slider.Choice {
			row.Text = prose.Count(len(s.slider.Stops), "level")
		}
		return row
	}), f)
}
