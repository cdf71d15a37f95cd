package chart

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
)

const (
	cells  = 40 // along each side of a field
	shades = 9
)

// Field is a function's values on a grid over two ranges.
type Field struct {
	x, y   Range
	values []float64
	place  func(Point) Point // moves a point of the grid to its place on the chart, unless it is nil
}

func (f Field) placed(p Point) Point {
	if f.place == nil {
		return p
	}
	return f.place(p)
}

// Sample evaluates a function over two ranges.
func Sample(x, y Range, f func(Point) float64) Field {
	field := Field{x: x, y: y}
	for i := range cells + 1 {
		for j := range cells + 1 {
			field.values = append(field.values, f(field.point(node{i, j})))
		}
	}
	return field
}

// Span is the range of a field's values.
func (f Field) Span() Range { return Over(f.values...) }

// Levels chooses round contour levels that serve all the fields; none if they are flat.
// If they may be, they are spaced by ratios where the fields span a wide one.
func Levels(mayBeRatios bool, fields ...Field) []Tick {
	all := Over()
	for _, f := range fields {
		all = all.With(f.values...)
	}
	all.Log = mayBeRatios && all.Low > 0 && all.High > 50*all.Low
	return Range{Low: all.At(0.01), High: all.At(0.99), Log: all.Log}.ticks(shades - 1)
}

// node indexes the grid. One step beyond it lies a rim, at the same place as the edge and below
// every level, which closes each contour.
type node struct{ i, j int }

func (f Field) point(n node) Point {
	return Point{f.x.At(float64(max(0, min(n.i, cells))) / cells), f.y.At(float64(max(0, min(n.j, cells))) / cells)}
}

func (f Field) value(n node) float64 {
	if min(n.i, n.j) < 0 || max(n.i, n.j) > cells {
		return math.Inf(-1)
	}
	return f.values[n.i*(cells+1)+n.j]
}

// edge leads from a node at or above a level to a neighbour below it.
type edge struct{ in, out node }

func (f Field) crossing(e edge, level float64) Point {
	a, b, share := f.point(e.in), f.point(e.out), (f.value(e.in)-level)/(f.value(e.in)-f.value(e.out))
	if !Finite(share) {
		return a
	}
	return Point{a.X + share*(b.X-a.X), a.Y + share*(b.Y-a.Y)}
}

// outlines bounds the part of the field that is at or above a level, by marching squares.
func (f Field) outlines(level float64) [][]Point {
	next := map[edge]edge{}
	for i := -1; i <= cells; i++ {
		for j := -1; j <= cells; j++ {
			corners := [4]node{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}
			in := func(k int) bool { return f.value(corners[k%4]) >= level }
			for k := range 4 {
				if !in(k) || in(k+1) {
					continue
				}
				back := k + 2 // the contour leaves at k and returns at the next corner that is in
				for !in(back) {
					back++
				}
				next[edge{corners[k], corners[(k+1)%4]}] = edge{corners[back%4], corners[(back-1)%4]}
			}
		}
	}
	var rings [][]Point
	for _, e := range slices.SortedFunc(maps.Keys(next), func(a, b edge) int {
		return cmp.Or(a.in.i-b.in.i, a.in.j-b.in.j, a.out.i-b.out.i, a.out.j-b.out.j)
	}) {
		var ring []Point
		for to, ok := next[e]; ok; to, ok = next[e] {
			ring = append(ring, f.crossing(e, level))
			delete(next, e)
			e = to
		}
		if ring != nil {
			rings = append(rings, ring)
		}
	}
	return rings
}

// Contours fills the bands between one or more levels, and draws a key to them. The higher a band
// the darker it is, or the lighter if reversed.
func Contours(f Field, levels []Tick, reversed bool) (plot, key *Chart) {
	plot = New(Square, f.x, f.y)
	return plot, plot.bands(f, levels, reversed)
}

func (c *Chart) bands(f Field, levels []Tick, reversed bool) (key *Chart) {
	key = &Chart{Size: Size{Square.Width, 30}}
	c.drawn = append(c.drawn, drawn{class: "surface", field: f})
	width := (c.x.to - c.x.from) / float64(len(levels)+1)
	for band := range len(levels) + 1 {
		shade, left := band*(shades-1)/len(levels), c.x.from+float64(band)*width
		if reversed {
			shade = shades - 1 - shade
		}
		class, rings := "band b"+strconv.Itoa(shade), [][]Point{Box(f.x, f.y)}
		if band > 0 {
			rings = f.outlines(levels[band-1].Value)
			key.label(left, 20, "middle", "", levels[band-1].Text, key.Width)
		}
		var area, swatch path
		for _, ring := range rings {
			for i, p := range ring {
				ring[i] = f.placed(p)
			}
			area.join(withoutStraights(c.placed(ring))...)
		}
		swatch.join(withoutStraights(Box(Over(left, left+width), Over(3, 12)))...)
		c.mark(class, area)
		key.mark(class, swatch)
	}
	return key
}

// Contour draws the line on which a field is at a level, and reports whether there is one.
func (c *Chart) Contour(class string, f Field, level float64) bool {
	corner, opposite, before := f.point(node{0, 0}), f.point(node{cells, cells}), c.marks
	var d path
	draw := func(line []Point) {
		if len(line) > 1 {
			d.join(c.placed(line)...)
			c.record("line "+class, line)
		}
	}
	for _, ring := range f.outlines(level) {
		a := ring[len(ring)-1]
		line := []Point{f.placed(a)}
		for _, b := range ring {
			if a.X == b.X && (a.X == corner.X || a.X == opposite.X) || a.Y == b.Y && (a.Y == corner.Y || a.Y == opposite.Y) {
				draw(line) // the rim is no contour
				line = nil
			}
			a, line = b, append(line, f.placed(b))
		}
		draw(line)
	}
	c.mark("line "+class, d)
	return c.marks > before
}

// Hatch rules the grid's diagonals wherever any of some fields over the same ranges is above 0, and reports whether one is.
func (c *Chart) Hatch(fields ...Field) bool {
	if len(fields) == 0 {
		return false
	}
	f := fields[0]
	f.values = slices.Clone(f.values)
	for _, other := range fields[1:] {
		for at, v := range other.values {
			f.values[at] = max(f.values[at], v)
		}
	}
	var d path
	for offset := -cells; offset < cells; offset += 2 {
		var line []Point
		for i := max(offset, 0); i <= cells+min(offset, 0); i++ {
			n, before, after := node{i, i - offset}, node{i - 1, i - offset - 1}, node{i + 1, i - offset + 1}
			switch {
			case !(f.value(n) > 0):
			case !(f.value(before) > 0):
				line = []Point{f.placed(f.crossing(edge{n, before}, 0))}
			case f.place != nil: // which bends the diagonals
				line = append(line, f.placed(f.point(n)))
			}
			if f.value(n) > 0 && !(f.value(after) > 0) {
				d.join(c.placed(append(line, f.placed(f.crossing(edge{n, after}, 0))))...)
			}
		}
	}
	c.guide("hatch", d)
	return len(d) > 0
}

// withoutStraights drops the points in the middle of a level or upright line, and closes the ring.
func withoutStraights(ring []Point) []Point {
	kept := []Point{ring[0]}
	for i := 1; i < len(ring); i++ {
		if a, b, z := kept[len(kept)-1], ring[i], ring[(i+1)%len(ring)]; !(a.X == b.X && b.X == z.X || a.Y == b.Y && b.Y == z.Y) {
			kept = append(kept, b)
		}
	}
	return append(kept, ring[0])
}

// Box gives the corners of a rectangle.
func Box(x, y Range) []Point {
	return []Point{{x.Low, y.Low}, {x.High, y.Low}, {x.High, y.High}, {x.Low, y.High}}
}

// Hull gives the corners of the convex hull of some points, anticlockwise, by Andrew's monotone chain.
func Hull(points []Point) []Point {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !Finite(p.X, p.Y) })
	slices.SortFunc(points, func(a, b Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	var hull []Point
	for range 2 {
		var chain []Point
		for _, p := range points {
			for n := len(chain); n >= 2 && !turnsLeft(chain[n-2], chain[n-1], p); n-- {
				chain = chain[:n-1]
			}
			chain = append(chain, p)
		}
		hull = append(hull, chain[:max(len(chain)-1, 0)]...)
		slices.Reverse(points)
	}
	return hull
}

func turnsLeft(a, b, c Point) bool { return (b.X-a.X)*(c.Y-a.Y) > (b.Y-a.Y)*(c.X-a.X) }
