package present

import (
	"cmp"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/term"
)

// tied reports whether the runs tie some factors together, so that a view along one alone would show
// what they cannot estimate.
func (f Fit) tied() bool {
	ties := f.Own("ties")
	return float64(len(ties)) > ties.Last().Number("tie")
}

// MixtureParts has a row for each part of a mixture, if the fit has one.
func (f Fit) MixtureParts() view.Rows {
	return lists.Keep(f.Own("ties"), func(r view.Row) bool { return r.Flag("mixture") })
}

// IsScheffe reports whether the coefficients are those of Scheffé's polynomial.
func (f Fit) IsScheffe() bool { return f.MixtureParts().Last().Flag("scheffe") }

// simplex draws a mixture over three parts, each from the least that a run has. Of more than three it takes
// the largest at the focus.
func (s *Surface) simplex() view.Group {
	g, rows := view.Group{Title: "The surface of " + s.title()}, s.MixtureParts()
	parts := lists.Each(rows, func(r view.Row) int {
		return slices.IndexFunc(s.model.Variables, func(v term.Variable) bool { return v.Name == r.Text("variable") })
	})
	if len(parts) < 3 || slices.Contains(parts, -1) || len(s.runs) == 0 {
		return g
	}
	focus, room := s.focus, rows[0].Number("value")
	settings := func(v int) []float64 { return lists.Each(s.runs, func(r view.Row) float64 { return s.read(r, v) }) }
	slices.SortStableFunc(parts, func(a, b int) int { return cmp.Compare(focus[b], focus[a]) })
	shown, least := slices.Sorted(slices.Values(parts[:3])), [3]float64{}
	for _, v := range parts[3:] {
		room -= focus[v]
	}
	for i, v := range shown {
		least[i] = slices.Min(settings(v))
		room -= least[i]
	}
	pointAt := func(b chart.Blend) []float64 {
		x := slices.Clone(focus)
		for i, v := range shown {
			x[v] = least[i] + room*b[i]
		}
		return x
	}
	place := func(setting func(v int) float64) chart.Point {
		var b chart.Blend
		for i, v := range shown {
			b[i] = setting(v) - least[i]
		}
		sum := b[0] + b[1] + b[2]
		return chart.Blend{b[0] / sum, b[1] / sum, b[2] / sum}.Place()
	}
	field := chart.SampleSimplex(func(b chart.Blend) float64 { return s.At(pointAt(b)) })
	levels := chart.Levels(!s.scale.Identity(), field)
	if len(levels) == 0 {
		return g
	}
	var corners [3]string
	for i, v := range shown {
		corners[i] = s.spell(with(focus, v, least[i]+room), v)
	}
	c, legend := chart.Simplex(field, levels, s.Text("goal") == string(spec.Maximize), corners)
	f := view.Figure{Chart: c, Title: "The simplex", Key: []view.Key{{Class: "dots ink", Text: "runs"}}, Scale: s.title(), Legend: legend,
		Caption: "A part is greatest at its own corner. Along the opposite side it is at its least: " + s.spell(pointAt(chart.Blend{}), shown...) + "."}
	s.drawLimits(&f, func(height func([]float64) float64) chart.Field {
		return chart.SampleSimplex(func(b chart.Blend) float64 { return height(pointAt(b)) })
	})
	s.drawRuns(&f, s.runs, func(r view.Row) chart.Point { return place(func(v int) float64 { return s.read(r, v) }) })
	if s.isBest {
		c.Diamond(place(func(v int) float64 { return focus[v] }))
		f.Key = append(f.Key, view.BestKey)
	}
	if len(s.model.Variables) > len(shown) {
		g.Note = "The variables that the triangle does not show are held " + s.where() + ", so its runs may differ in those."
	}
	g.Draw(f)
	return g
}
