// Package chart lays plots out as SVG paths and labels, at a width that a phone shows unscaled.
// It writes no markup, so a template escapes all text, and it sets no style but a class.
// Whatever is not finite is left out, and so is a label that would meet another.
package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Size is a chart's width and height.
type Size struct{ Width, Height float64 }

// The sizes of chart.
var (
	Wide   = Size{360, 250}
	Square = Size{360, 320}
	Small  = Size{190, 150}
	Low    = Size{360, 190}
)

// Point is a pair of values.
type Point struct{ X, Y float64 }

// Shape is an SVG path.
type Shape struct{ Class, D string }

// Chart is a drawing over two axes.
type Chart struct {
	Size
	Shapes []Shape
	Labels []Label

	x, y  axis
	taken []box
	marks int
	drawn []drawn
}

// New draws axes over two ranges. Ticks, if there are any, replace the numbers along x.
func New(size Size, x, y Range, ticks ...Tick) *Chart { return indented(0, size, x, y, ticks) }

// Redrawable is [New] for a chart whose y a script may change. It leaves room for other numbers there.
func Redrawable(size Size, x, y Range, ticks ...Tick) (*Chart, Frame) {
	c := indented(textWidth("-0.000"), size, x, y, ticks)
	return c, Frame{Left: c.x.from, Right: c.x.to, Bottom: c.y.from, Top: c.y.to, X: [2]float64{x.Low, x.High}, Y: [2]float64{y.Low, y.High}}
}

// Frame is where a chart's plot lies, and the ranges that it spans.
type Frame struct {
	Left   float64    `json:"left"`
	Right  float64    `json:"right"`
	Bottom float64    `json:"bottom"`
	Top    float64    `json:"top"`
	X      [2]float64 `json:"x"`
	Y      [2]float64 `json:"y"`
}

func indented(left float64, size Size, x, y Range, ticks []Tick) *Chart {
	c := &Chart{Size: size}
	across := y.ticks(int(size.Height / 36))
	for _, t := range across {
		left = max(left, textWidth(t.Text))
	}
	c.x, c.y = axis{x, math.Ceil(left) + 7, size.Width - 10}, axis{y, size.Height - 22, 8}
	var grid path
	for _, t := range across {
		grid.join(Point{c.x.from, c.y.place(t.Value)}, Point{c.x.to, c.y.place(t.Value)})
		c.label(c.x.from-6, c.y.place(t.Value), "end", "", t.Text, size.Width)
	}
	c.guide("grid", grid)
	c.drawX(ticks)
	return c
}

func (c *Chart) drawX(ticks []Tick) {
	room := c.Width
	if ticks != nil {
		room = (c.x.to-c.x.from)/float64(len(ticks)) - 3
	}
	for most := 7; ticks == nil && most > 0; most-- {
		ticks = c.x.ticks(most)
		if n := float64(len(ticks)); most > 2 && slices.ContainsFunc(ticks, func(t Tick) bool { return n*(textWidth(t.Text)+10) > c.x.to-c.x.from }) {
			ticks = nil
		}
	}
	var line path
	line.join(Point{c.x.from, c.y.from}, Point{c.x.to, c.y.from})
	for _, t := range ticks {
		x, half := c.x.place(t.Value), min(textWidth(t.Text), room)/2+0.01
		line.join(Point{x, c.y.from}, Point{x, c.y.from + 4})
		c.label(max(half, min(x, c.Width-half)), c.y.from+14, "middle", "", t.Text, room)
	}
	c.guide("axis", line)
}

// Empty reports whether the chart has nothing but axes and guides.
func (c *Chart) Empty() bool { return c == nil || c.marks == 0 }

// path is SVG path data.
type path []byte

func coordinate(v float64) string {
	return strings.TrimSuffix(strconv.FormatFloat(v, 'f', 1, 64), ".0")
}

func (d *path) step(verb byte, p Point) {
	*d = append(append(*d, verb), coordinate(p.X)+" "+coordinate(p.Y)...)
}

// join adds a line through points, which breaks where one is not finite.
func (d *path) join(points ...Point) {
	for i := 1; i < len(points); i++ {
		if a, b := points[i-1], points[i]; Finite(a.X, a.Y, b.X, b.Y) {
			if i == 1 || !Finite(points[i-2].X, points[i-2].Y) {
				d.step('M', a)
			}
			d.step('L', b)
		}
	}
}

func (c *Chart) guide(class string, d path) {
	if len(d) > 0 {
		c.Shapes = append(c.Shapes, Shape{class, string(d)})
	}
}

func (c *Chart) mark(class string, d path) {
	c.guide(class, d)
	c.marks += len(d)
}

// placed gives the coordinates of points, which are NaN for those off the chart.
func (c *Chart) placed(points []Point) []Point {
	all := make([]Point, len(points))
	for i, p := range points {
		if all[i] = (Point{c.x.place(p.X), c.y.place(p.Y)}); !c.x.Holds(p.X) || !c.y.Holds(p.Y) {
			all[i].X = math.NaN()
		}
	}
	return all
}

// Line joins points.
func (c *Chart) Line(class string, points ...Point) {
	var d path
	d.join(c.placed(points)...)
	c.mark("line "+class, d)
	c.record("line "+class, points)
}

// Rule draws a line of reference.
func (c *Chart) Rule(from, to Point) {
	var d path
	d.join(c.placed([]Point{from, to})...)
	c.guide("rule", d)
}

// Area fills a polygon, whose corners are drawn in to the chart's edges.
func (c *Chart) Area(class string, corners ...Point) {
	var inside []Point
	for _, p := range corners {
		if !math.IsNaN(p.X) && !math.IsNaN(p.Y) {
			inside = append(inside, Point{max(c.x.Low, min(p.X, c.x.High)), max(c.y.Low, min(p.Y, c.y.High))})
		}
	}
	var d path
	if d.join(c.placed(inside)...); len(d) > 0 {
		c.mark(class, append(d, 'Z'))
		c.record(class, corners)
	}
}

// mostDots bounds the size of a plot, however many runs it shows. A small one has fewer.
func (c *Chart) mostDots() int {
	const inFullWidth = 1000
	return int(inFullWidth * c.Width * c.Width / (Wide.Width * Wide.Width))
}

// Dots marks points. Those that share a cell get one dot, and cells grow until there are few
// enough, so a crowd is thinned and an outlier never is.
func (c *Chart) Dots(class string, points ...Point) {
	c.scatter("dots "+class, "h0", c.mostDots(), points)
}

// Crosses is [Chart.Dots] for points that are at fault.
func (c *Chart) Crosses(points ...Point) {
	c.scatter("cross", "m-2.5-2.5l5 5m0-5l-5 5", c.mostDots()/4, points)
}

func (c *Chart) scatter(class, symbol string, most int, points []Point) {
	c.record(class, points)
	points = c.placed(points)
	for cell := 1.0; ; cell++ {
		seen := map[Point]bool{}
		points = slices.DeleteFunc(points, func(p Point) bool {
			key := Point{math.Floor(p.X / cell), math.Floor(p.Y / cell)}
			if !Finite(p.X) || seen[key] {
				return true
			}
			seen[key] = true
			return false
		})
		if len(points) <= most {
			break
		}
	}
	var d path
	for _, p := range points {
		d.step('M', p)
		d = append(d, symbol...)
	}
	c.mark(class, d)
}

// Diamond marks the point that matters most.
func (c *Chart) Diamond(p Point) {
	c.record("best", []Point{p})
	if p = c.placed([]Point{p})[0]; Finite(p.X) {
		var d path
		d.step('M', p)
		c.mark("best", append(d, "m0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z"...))
	}
}

// Extent is the ranges that hold some points.
func Extent(sets ...[]Point) (x, y Range) {
	x, y = Over(), Over()
	for _, set := range sets {
		for _, p := range set {
			if Finite(p.X, p.Y) {
				x, y = x.With(p.X), y.With(p.Y)
			}
		}
	}
	return x, y
}

// Holding draws axes that hold some points.
func Holding(size Size, sets ...[]Point) *Chart {
	x, y := Extent(sets...)
	return New(size, x.Padded(), y.Padded())
}
