package present

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/term"
)

const mostLevels = 12

// Surface is a fit as seen from one point.
type Surface struct {
	*Metamodel
	focus   []float64
	isBest  bool      // whether the focus is the best point, or only the centre
	runs    view.Rows // with a column for each variable
	region  view.Rows // settings that map the confidence region of the best point
	windows []chart.Range
	base    spec.Point // where the variables are that the model does not read
	limits  *Limits
}

// OverItsRuns looks at a regression over all the runs behind it, from the best point if there is one.
func (f *Metamodel) OverItsRuns(best result.Point) *Surface {
	runs := f.fitted()
	return f.surface(best, runs, nil, runs)
}

// AboutBest looks at a fit near the best point, with the runs to mark and the settings that map that
// point's confidence region.
func (f *Metamodel) AboutBest(best result.Point, runs, region view.Rows) *Surface {
	return f.surface(best, runs, region, nil)
}

// surface looks at a fit over its own region, widened to hold the best point and some rows. A
// fit from far away says nothing of the best point, and is seen from its centre.
func (f *Metamodel) surface(best result.Point, runs, region, reach view.Rows) *Surface {
	s := &Surface{Metamodel: f, focus: f.PointAt(best), isBest: len(best) > 0, runs: runs, region: region,
		base: PointOf(f.Stored, best), limits: LimitsOf(f.Stored)}
	for v, u := range f.coded(s.focus) {
		if f.levels(v) == nil && math.Abs(u) > 3 {
			s.focus, s.isBest, s.region = f.PointAt(nil), false, nil
		}
	}
	for v := range f.model.Variables {
		if !s.isBest && len(runs) > 0 && len(f.Own("ties").Where("variable", f.name(v))) > 0 {
			s.focus[v] = 0
			for _, r := range runs { // their centroid keeps their ties, as the centre of the ranges does not
				s.focus[v] += f.read(r, v) / float64(len(runs))
			}
		}
		window := chart.Over(f.coding.Natural(v, -1), f.coding.Natural(v, 1), s.focus[v])
		if declared := f.Variable(f.name(v)); (f.IsKriging() || f.Procedure.Optimize != nil && !declared.Noise) && f.levels(v) == nil { // a search's region may pass a bound
			window = chart.Over(declared.Clamp(window.Low), declared.Clamp(window.High))
		}
		window.Log, window.Whole = f.coding.Logarithmic(v), f.IsWhole(f.name(v))
		for _, r := range slices.Concat(s.region, reach) {
			window = window.With(f.read(r, v))
		}
		s.windows = append(s.windows, window)
	}
	return s
}

// point gives a setting of the model as one of the study.
func (s *Surface) point(x []float64) spec.Point {
	p := slices.Clone(s.base)
	for v, index := range s.indices() {
		if index >= 0 {
			p[index] = x[v]
		}
	}
	return p
}

func (s *Surface) where() string {
	if s.isBest {
		return "at the best settings"
	}
	return "at the centre of the region"
}

// plane is the surface over two factors, through a point.
type plane struct {
	title string
	x     []float64
	a, b  int
	field chart.Field
	runs  view.Rows
}

func (s *Surface) planeAt(x []float64, a, b int) plane {
	return plane{s.name(a) + " and " + s.name(b), x, a, b, s.sample(x, a, b, s.At), s.runs}
}

// shades chooses contour levels that serve all of some planes.
func (s *Surface) shades(planes ...plane) []chart.Tick {
	return chart.Levels(!s.scale.Identity(), lists.Each(planes, func(p plane) chart.Field { return p.field })...)
}

// pairs has a plane for each pair of the few factors that matter most.
func (s *Surface) pairs(most int) (planes []plane) {
	factors := slices.Sorted(slices.Values(lists.First(s.ranked(quantitativeFactor), most)))
	for i, a := range factors {
		for _, b := range factors[i+1:] {
			planes = append(planes, s.planeAt(s.focus, a, b))
		}
	}
	return planes
}

// Glimpse is the surface over the two factors that matter most, or along the only one.
func (s *Surface) Glimpse() (f view.Figure) {
	if pair := s.pairs(2); len(pair) > 0 {
		f = s.panel(pair[0], s.shades(pair...))
	} else if len(s.model.Variables) == 1 {
		f = s.line()
	}
	f.Title = "The surface of " + s.title()
	return f
}

func (s *Surface) contours(pairs []plane, levels []chart.Tick) view.Group {
	g := view.Group{Title: "The surface of " + s.title()}
	for _, pair := range pairs {
		g.Draw(s.panel(pair, levels))
	}
	if len(s.model.Variables) > 2 {
		g.Note = "The variables that a panel does not show are held " + s.where() + ", so its runs may differ in those."
	}
	if len(pairs) > 1 {
		g.Note += " All panels share one scale."
	}
	if len(s.ranked(quantitativeFactor)) > 3 {
		g.Note += " The three factors with the largest effects are shown."
	}
	if !s.IsKriging() && slices.ContainsFunc(s.Own("coefficients"), func(r view.Row) bool { return !chart.Finite(r.Number("estimate")) }) {
		g.Note += " Some terms are aliased, so between the runs this is only one of the surfaces that fit them."
	}
	g.Note = prose.JoinKnown(" ", g.Note, s.limits.note())
	return g
}

func (s *Surface) sample(x []float64, a, b int, height func(x []float64) float64) chart.Field {
	x = slices.Clone(x)
	return chart.Sample(s.windows[a].Padded(), s.windows[b].Padded(), func(p chart.Point) float64 {
		x[a], x[b] = p.X, p.Y
		return height(x)
	})
}

// panel draws a field, lighter where it is better, with the runs and the best point if it is in the plane.
func (s *Surface) panel(p plane, levels []chart.Tick) view.Figure {
	field, x, a, b := p.field, p.x, p.a, p.b
	if len(levels) == 0 {
		return view.Figure{}
	}
	c, legend := chart.Contours(field, levels, s.Text("goal") == string(spec.Maximize))
	f := view.Figure{Chart: c, Title: p.title, X: s.VariableTitle(s.name(a)), Y: s.VariableTitle(s.name(b)), Key: []view.Key{{Class: "dots ink", Text: "runs"}}, Scale: s.title(), Legend: legend}
	if span := field.Span(); !slices.ContainsFunc(levels, func(t chart.Tick) bool { return span.Low < t.Value && t.Value < span.High }) {
		f.Caption = prose.IfKnown("Here the fit goes only from %s.", view.Span(span.Low, span.High))
	}
	if s.Text("goal") == string(spec.OnTarget) && c.Contour("c1", field, s.Number("target")) {
		f.Key = append(f.Key, view.Key{Class: "line c1", Text: "on target"})
	}
	s.drawLimits(&f, func(height func([]float64) float64) chart.Field { return s.sample(x, a, b, height) })
	project := func(r view.Row) chart.Point { return chart.Point{X: s.read(r, a), Y: s.read(r, b)} }
	marked := s.isBest && slices.Equal(x, s.focus)
	if hull := chart.Hull(lists.Each(s.region, project)); marked && len(hull) > 1 {
		c.Area("confidence", hull...)
		f.Key = append(f.Key, view.Key{Class: "confidence", Text: "95% confidence region"})
	}
	s.drawRuns(&f, p.runs, project)
	if marked {
		c.Diamond(chart.Point{X: x[a], Y: x[b]})
		f.Key = append(f.Key, view.BestKey)
	}
	return f
}

func (s *Surface) drawRuns(f *view.Figure, runs view.Rows, project func(view.Row) chart.Point) {
	meeting, breaking := s.limits.Split(runs)
	dots, crosses := lists.Each(meeting, project), lists.Each(breaking, project)
	if crowded(slices.Concat(dots, crosses)) {
		f.Dots("speck", dots...)
	} else {
		f.Dots("halo", slices.Concat(dots, crosses)...)
		f.Dots("ink", dots...)
	}
	MarkBreaking(f, crosses)
}

// crowded reports whether so many points are distinct that full dots would hide the surface.
func crowded(points []chart.Point) bool {
	const most = 300
	seen := map[chart.Point]bool{}
	return slices.ContainsFunc(points, func(p chart.Point) bool { seen[p] = true; return len(seen) > most })
}

// ByLevel shows the two factors that matter most at each combination of levels, on one scale.
func (s *Surface) ByLevel() view.Group {
	planes := s.atEachLevel()
	return s.levelGroup(planes, s.shades(planes...))
}

func (s *Surface) levelGroup(planes []plane, levels []chart.Tick) view.Group {
	g := view.Group{Title: "The surface at each level", Note: "All panels share one scale. The rest is held " + s.where() + "."}
	for _, p := range planes {
		g.Draw(s.panel(p, levels))
	}
	return g
}

func (s *Surface) atEachLevel() (planes []plane) {
	factors := lists.First(s.ranked(quantitativeFactor), 2)
	slices.Sort(factors)
	combinations, varied := [][]float64{s.focus}, []int{}
	for _, v := range s.ranked(term.Variable.Qualitative) {
		if len(varied) > 0 && len(combinations)*len(s.levels(v)) > view.MostPanels {
			break
		}
		var more [][]float64
		for _, x := range combinations {
			for level := range lists.First(s.levels(v), mostLevels) {
				more = append(more, with(x, v, float64(level)))
			}
		}
		combinations, varied = more, append(varied, v)
	}
	if len(factors) < 2 || len(varied) == 0 {
		return nil
	}
	for _, x := range combinations {
		runs := lists.Keep(s.runs, func(r view.Row) bool {
			return !slices.ContainsFunc(varied, func(v int) bool { return s.read(r, v) != x[v] })
		})
		if len(runs) > 0 {
			p := s.planeAt(x, factors[0], factors[1])
			p.title, p.runs = s.spell(x, varied...), runs
			planes = append(planes, p)
		}
	}
	return planes
}

// Groups are the views of the surface itself, all on one scale. Its slices are in the profiler.
func (s *Surface) Groups() []view.Group {
	pairs, byLevel := s.pairs(3), s.atEachLevel()
	shades := s.shades(slices.Concat(pairs, byLevel)...)
	contours, levels := s.contours(pairs, shades), s.levelGroup(byLevel, shades)
	if len(s.model.Variables) == 1 {
		contours.Draw(s.line())
	}
	if len(levels.Figures) > 0 && len(contours.Figures) == 1 { // which is one of the levels
		levels.Title, levels.Note = contours.Title+" at each level", prose.JoinKnown(" ", levels.Note, s.limits.note())
		contours = view.Group{}
	}
	return []view.Group{contours, levels}
}
