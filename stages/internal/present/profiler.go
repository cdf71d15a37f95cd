package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// What a profiler has room for.
const (
	mostSliders       = 40
	mostProfiles      = 90 // charts in all
	mostApart         = 12 // stops that are drawn as dots, in place of a line
	wideSliders       = 3
	fewProfiles       = 24 // charts, beyond which curves are coarser so that a slider keeps up
	fineSamples       = 32
	coarseSamples     = 12
	mostProfilerBytes = 450_000
)

// lackOfFitLevel is the p-value below which a profiler mentions lack of fit.
const lackOfFitLevel = 0.05

// profile is a profiler in the making.
type profile struct {
	*Surface
	view.Profiler
	models []*predictor // the procedure's own response comes first
	drawn  int          // how many of them have curves
	from   spec.Point
	notes  []string
}

// Explore gives the profiler of every final model, then what matters in each, and the runs in parallel coordinates.
func (s *Surface) Explore(use Use) []view.Group {
	first, err := s.predictor(use)
	if err != nil {
		return nil
	}
	p := &profile{Surface: s, models: []*predictor{first}, from: s.start(first)}
	sliders := s.sliders(first, p.from)
	leading := first.steepestFirst(sliders, first.setting(p.from))
	if p.Sliders = sliders; len(sliders) > mostSliders {
		p.Sliders = lists.Keep(sliders, func(s view.Slider) bool { return isPart(s) || slices.Contains(leading[:mostSliders], s.Variable) })
		p.notes = append(p.notes, fmt.Sprintf("It has the %d variables that move %s most.", len(p.Sliders), s.title()))
	}
	p.addOtherModels(use)

	matters := view.Group{Title: "The runs"}
	for _, m := range p.models[:p.drawn] {
		matters.Draw(m.importance(sliders, m.setting(p.from)))
	}
	if len(matters.Figures) > 0 {
		matters.Title = "What matters " + s.where()
		matters.Note = "A bar is how far the fit moves as one variable crosses the range beside it, with the others held there. " +
			"Elsewhere the order may differ, and a grey variable may matter."
		if use.Local {
			matters.Note += " A search narrows its ranges where the response is steep, so this is not importance over all that the factors allow. A sensitivity block measures that."
		}
	}
	if s.HasRuns() && s.Result.Base().Runs <= mostPooledRuns {
		var best result.Point
		if s.isBest {
			best = result.PointOf(s.Study, p.from, s.Procedure.Factors)
		}
		factors := append(leading, lists.Keep(s.Procedure.Factors, func(index int) bool { return !slices.Contains(leading, index) })...)
		matters.Draw(s.limits.Parallel(s.Runs(), lists.Keep(factors, func(index int) bool { return !s.Study.Variables[index].Noise }), best, "best"))
	}
	return []view.Group{p.group(), matters}
}

// Beside puts some surfaces after the groups of [Surface.Explore]. If the first is one lone plot, it joins the last of those.
func Beside(explored, surfaces []view.Group) []view.Group {
	surfaces = lists.Keep(surfaces, func(g view.Group) bool { return len(g.Figures) > 0 })
	if len(explored) > 0 && len(explored[len(explored)-1].Figures) > 0 && len(surfaces) > 0 && len(surfaces[0].Figures) == 1 {
		host, f := &explored[len(explored)-1], surfaces[0].Figures[0]
		f.Title, f.Caption = surfaces[0].Title, prose.JoinKnown(" ", f.Caption, surfaces[0].Note)
		host.Figures, surfaces = append(host.Figures, f), surfaces[1:]
	}
	return slices.Concat(explored, surfaces)
}

// steepestFirst orders a model's variables by their swings over equal shares of their declared ranges, since a search
// narrows those that matter most.
func (p *predictor) steepestFirst(sliders []view.Slider, start []float64) []int {
	slope := make([]float64, len(p.Study.Variables))
	swings, _ := p.swingsOf(sliders, start)
	for _, s := range swings {
		v, stops := &p.Study.Variables[s.slider.Variable], s.slider.Stops
		slope[s.slider.Variable] = s.size
		if share := (v.Warp(stops[len(stops)-1]) - v.Warp(stops[0])) / (v.Warp(v.High) - v.Warp(v.Low)); p.Local && !v.Qualitative() && share > 0 {
			slope[s.slider.Variable] /= share
		}
	}
	return slices.SortedStableFunc(slices.Values(p.variables), func(a, b int) int { return cmp.Compare(float32(slope[b]), float32(slope[a])) })
}

// addOtherModels takes each other quantity whose model reads every factor that has a slider, and was made for near the start.
func (p *profile) addOtherModels(use Use) {
	var left []string
	for _, quantity := range slices.Concat(p.Rows("fit"), p.Rows("kriging_models")).Distinct("quantity") {
		f, _ := Final(p.Stored, quantity)
		if f == nil || quantity == p.Text("quantity") {
			continue
		}
		m, err := f.predictor(use)
		unread := func(s view.Slider) bool {
			return !p.Study.Variables[s.Variable].Noise && !slices.Contains(m.variables, s.Variable)
		}
		if err != nil || slices.ContainsFunc(p.Sliders, unread) || m.isStatistic() && m.forecast(p.from).Doubt == result.FarFromBest {
			continue
		}
		if len(p.models) == view.MostPanels {
			left = append(left, quantity)
		} else {
			p.models = append(p.models, m)
		}
	}
	p.notes = append(p.notes, prose.IfKnown("There is no room for %s.", prose.List(left, "or")))
	slices.SortStableFunc(p.models, func(a, b *predictor) int { return a.precedence() - b.precedence() })
	p.drawn = max(min(len(p.models), mostProfiles/max(len(p.Sliders), 1)), 1)
}

// precedence puts the procedure's own response first.
func (p *predictor) precedence() int {
	if p.Text("quantity") == p.Procedure.Response.Name {
		return 0
	}
	return 1
}

func (p *profile) group() view.Group {
	g := view.Group{Title: "Profiler", Small: len(p.Sliders) > wideSliders, Profiler: &p.Profiler}
	if len(p.Sliders) == 0 || len(p.Sliders) == 1 && p.Sliders[0].Choice || !p.draw(g.Small) {
		return g
	}
	for _, slider := range p.Sliders {
		g.Figures = append(g.Figures, slider.Figures...)
	}
	fits := p.embed()
	if !fits && p.drawn < len(p.models) {
		p.models = p.models[:p.drawn]
		p.notes = append(p.notes, "There is no room for the other models.")
		fits = p.embed()
	}
	p.read()
	if p.drawn < len(p.models) {
		p.notes = append(p.notes, fmt.Sprintf("There is room for the curves of only %d of the %d models.", p.drawn, len(p.models)))
	}
	if !fits {
		p.Models = nil
		p.notes = append(p.notes, "The model is too large for this page, so the settings cannot be moved. The command studyrun predict answers for any others.")
	}
	g.Note = prose.JoinKnown(" ", slices.Concat([]string{"Each curve is the final model as one variable moves, with the others held. They start " + p.where() + "."},
		p.caveats(), p.notes)...)
	return g
}

func (p *profile) caveats() (caveats []string) {
	say := func(text string, applies bool) {
		if applies {
			caveats = append(caveats, text)
		}
	}
	some := func(is func(*predictor) bool) bool { return slices.ContainsFunc(p.models, is) }
	banded := some(func(m *predictor) bool { return m.forecast(p.from).Low.Known() })
	say("Bands and bars are 95% intervals for the mean of many runs.", banded)
	say("They do not allow for the best settings having been chosen by this model.", banded && p.isBest)
	say("The runs give no estimate of error, so there are no intervals.", !banded)
	switch local := p.models[0].Local; {
	case p.IsKriging():
		say("This is the kriging model that gave the answer, over the search's last region.", local)
	case len(p.fitted()) == 0:
		say("This is a quadratic that matches the search's model near the best settings, and less well towards the ends.", local)
	default:
		say("The ranges are the search's last region.", local)
	}
	say("The sliders span the runs, which pass the ranges within which the best was sought.", p.isBest && !p.models[0].Local && slices.ContainsFunc(p.Sliders, p.passesRange))
	bound, weights := p.equations()
	say("As one part of the mixture or equation moves, the others make room in proportion.", slices.ContainsFunc(p.Sliders, isPart))
	say("A variable that an equation ties to others has no slider.", slices.ContainsFunc(p.indices(), func(index int) bool { return bound[index] && weights[index] == 0 }))
	say(prose.IfKnown("No model is stored for %s, so the best settings may seem worse than others.", p.limits.unfitted()), true)
	say("Shaded settings break a constraint.", slices.ContainsFunc(p.limits.all, func(c spec.Constraint) bool { return !isEquation(c) && !math.IsNaN(p.limits.fitted(c, p.from)) }))
	say("The model does not fit the runs, so do not trust it.", p.models[0].Lacking)
	say("The lack of fit is significant, and the intervals do not allow for it.", !p.models[0].Lacking && p.Number("lack_of_fit_p") < lackOfFitLevel)
	say("Some terms are aliased. The curves take them to be 0, and the intervals do not allow for them.", some(func(m *predictor) bool { return m.aliased != nil }))
	return caveats
}

func (p *profile) passesRange(s view.Slider) bool {
	v := &p.Study.Variables[s.Variable]
	declared := chart.Over(v.Low, v.High)
	return !v.Noise && !s.Choice && !declared.Flat() && !(declared.Holds(s.Stops[0]) && declared.Holds(s.Stops[len(s.Stops)-1]))
}

// places are the stops that a curve goes through: some evenly spaced, and that of the start.
func (p *profile) places(slider view.Slider) []float64 {
	if slider.Choice {
		return slider.Stops
	}
	return slices.Compact(slices.Sorted(slices.Values(append(spaced(slider.Stops, p.Samples+1), slider.Stops[slider.At]))))
}

// draw gives each slider a chart for each model, and reports whether the first model is anything but flat.
func (p *profile) draw(small bool) bool {
	size := chart.Low
	if p.Samples = fineSamples; small {
		size = chart.Small
	}
	if len(p.models)*len(p.Sliders) > fewProfiles {
		p.Samples = coarseSamples
	}
	barred := lists.Each(p.Sliders, p.barred)
	for at, m := range p.models[:p.drawn] {
		curves := lists.Each(p.Sliders, func(slider view.Slider) curve { return p.curveOf(m, slider) })
		_, y := chart.Extent(lists.Each(curves, func(c curve) []chart.Point { return slices.Concat(c.value, c.low, c.high) })...)
		if at == 0 && y.Flat() {
			return false
		}
		y = y.Padded()
		for i := range p.Sliders {
			slider := &p.Sliders[i]
			declared, window := &p.Study.Variables[slider.Variable], chart.Over(slider.Stops...)
			window.Log, window.Whole = declared.Log, p.IsWhole(declared.Name)
			x, ticks := p.axisAlong(slices.Index(p.indices(), slider.Variable), window)
			c, frame := chart.Redrawable(size, x, y, ticks...)
			for _, span := range barred[i] {
				c.Area("barred", chart.Box(span, y)...)
			}
			curves[i].draw(c, slider.Choice || len(slider.Stops) <= mostApart)
			here := chart.Point{X: p.from[slider.Variable], Y: float64(m.forecast(p.from).Value)}
			if c.Rule(chart.Point{X: here.X, Y: y.Low}, chart.Point{X: here.X, Y: y.High}); p.isBest {
				c.Diamond(here)
			} else {
				c.Dots("large ink", here)
			}
			slider.Frames = append(slider.Frames, frame)
			slider.Figures = append(slider.Figures, view.Figure{Chart: c, Title: m.Text("quantity") + " along " + declared.Name, X: slider.Title, Y: m.title(), Key: keysTo(c)})
		}
	}
	return true
}

// keysTo explains the marks of a profile that stands alone.
func keysTo(c *chart.Chart) []view.Key {
	keys := []view.Key{{Class: "interval", Text: "95% interval"}, {Class: "line c0 thin", Text: "95% interval"}, {Class: "barred", Text: "breaks a constraint"}, view.BestKey}
	return lists.Keep(keys, func(k view.Key) bool {
		return slices.ContainsFunc(c.Shapes, func(s chart.Shape) bool { return s.Class == k.Class })
	})
}

func (p *profile) curveOf(m *predictor, slider view.Slider) (c curve) {
	for _, place := range p.places(slider) {
		f := m.forecast(moved(p.from, p.Sliders, slider, place))
		c.value = append(c.value, chart.Point{X: place, Y: float64(f.Value)})
		c.low, c.high = append(c.low, chart.Point{X: place, Y: float64(f.Low)}), append(c.high, chart.Point{X: place, Y: float64(f.High)})
	}
	return c
}

// barred gives the stretches of a slider that break a constraint. Each ends half way to the next place.
func (p *profile) barred(slider view.Slider) (spans []chart.Range) {
	places, before := p.places(slider), false
	for i, place := range places {
		at := moved(p.from, p.Sliders, slider, place)
		breaks := slices.ContainsFunc(p.limits.all, func(c spec.Constraint) bool { return !isEquation(c) && p.limits.fitted(c, at) > 0 })
		span := chart.Range{Low: -math.MaxFloat64, High: math.MaxFloat64}
		if i > 0 {
			span.Low = (places[i-1] + place) / 2
		}
		if i+1 < len(places) {
			span.High = (place + places[i+1]) / 2
		}
		if breaks && before {
			spans[len(spans)-1].High = span.High
		} else if breaks {
			spans = append(spans, span)
		}
		before = breaks
	}
	return spans
}

// read says what the models give at the start.
func (p *profile) read() {
	for _, m := range p.models {
		f := m.forecast(p.from)
		p.Readings = append(p.Readings, view.Tile{Label: m.title(), Value: view.Within(f.Value, (f.High-f.Low)/2), Outcome: true,
			Note: prose.IfKnown("95% interval %s", view.Span(f.Low, f.High))})
	}
	p.Warning = prose.IfKnown("These settings break %s.", p.limits.named(func(c spec.Constraint) bool {
		return p.limits.fitted(c, p.from) > 0 && !(isEquation(c) && p.tied())
	}))
}
