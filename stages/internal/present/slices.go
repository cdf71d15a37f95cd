package present

import (
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
)

// curve is the fit along one variable, with its interval.
type curve struct{ value, low, high []chart.Point }

func (s *Surface) along(x []float64, variable int) (c curve) {
	const steps = 24
	var places []float64
	for level := range s.levels(variable) {
		places = append(places, float64(level))
	}
	for i := 0; s.levels(variable) == nil && i <= steps; i++ {
		places = append(places, s.windows[variable].At(float64(i)/steps))
	}
	for _, place := range places {
		x = with(x, variable, place)
		low, high := s.Interval(x)
		c.value = append(c.value, chart.Point{X: place, Y: s.At(x)})
		c.low, c.high = append(c.low, chart.Point{X: place, Y: low}), append(c.high, chart.Point{X: place, Y: high})
	}
	return c
}

// axisAlong is the axis of a variable over a window, or over its levels.
func (s *Surface) axisAlong(variable int, window chart.Range) (chart.Range, []chart.Tick) {
	if s.levels(variable) == nil {
		return window.Padded(), nil
	}
	return levelAxis(s.levels(variable))
}

func levelAxis(levels []string) (x chart.Range, ticks []chart.Tick) {
	for level, name := range levels {
		ticks = append(ticks, chart.Tick{Value: float64(level), Text: name})
	}
	return chart.Over(-0.5, float64(len(levels))-0.5), ticks
}

func (s *Surface) chartAlong(size chart.Size, variable int, y chart.Range) *chart.Chart {
	x, ticks := s.axisAlong(variable, s.windows[variable])
	return chart.New(size, x, y.Padded(), ticks...)
}

// draw shows a curve as a line in its band, or as a dot on a bar at each of a few places.
func (c curve) draw(on *chart.Chart, apart bool) {
	if apart {
		for i := range c.value {
			on.Line("c0 thin", c.low[i], c.high[i])
		}
		on.Dots("large c0", c.value...)
		return
	}
	back := slices.Clone(c.high)
	slices.Reverse(back)
	on.Area("interval", slices.Concat(c.low, back)...)
	on.Line("c0", c.value...)
}

// observed gives the runs within the window of a fit in one variable, where they can share its plot.
func (s *Surface) observed() []chart.Point {
	return lists.Keep(lists.Each(s.runs, func(r view.Row) chart.Point {
		y := r.Response(s.Text("quantity"))
		if !chart.Finite(y) {
			y = r.Number("value")
		}
		return chart.Point{X: s.read(r, 0), Y: y}
	}), func(p chart.Point) bool { return s.windows[0].Holds(p.X) })
}

// line is the plot of a fit in one variable.
func (s *Surface) line() view.Figure {
	const caption = "The fit, with its 95% interval if it has one."
	fit, observed := s.along(s.focus, 0), s.observed()
	_, y := chart.Extent(fit.value, fit.low, fit.high, observed)
	switch {
	case y.Flat():
		return view.Figure{}
	case s.levels(0) != nil:
		return s.levelRows(fit, caption)
	}
	c := s.chartAlong(chart.Square, 0, y)
	c.Dots("run", observed...)
	if fit.draw(c, false); s.isBest {
		c.Diamond(chart.Point{X: s.focus[0], Y: s.At(s.focus)})
	}
	return view.Figure{Chart: c, X: s.VariableTitle(s.name(0)), Y: s.title(), Key: []view.Key{view.RunsKey}, Caption: caption}
}

func (s *Surface) levelRows(c curve, caption string) view.Figure {
	var rows []chart.Row
	for level, name := range s.levels(0) {
		rows = append(rows, chart.Row{Name: name, Class: "c0", Value: c.value[level].Y, Low: c.low[level].Y, High: c.high[level].Y})
	}
	return view.SomeBars(chart.Intervals, rows, view.Figure{X: s.title() + " by " + s.name(0), Double: true, Caption: caption})
}
