package chart

import "math"

// Blend is a point of a triangle, as the weights of its left, right and top corners. They add up to 1.
type Blend [3]float64

// Place gives a blend's point on a chart of the simplex.
func (b Blend) Place() Point {
	const rounding = 1e-9 // keeps a point on the edge inside the chart
	inside := func(u float64) float64 { return u + rounding*(0.5-u) }
	return Point{inside(b[1] + b[2]/2), inside(b[2])}
}

// blendAt closes the top of the unit square into a corner.
func blendAt(p Point) Blend { return Blend{(1 - p.X) * (1 - p.Y), p.X * (1 - p.Y), p.Y} }

// SampleSimplex evaluates a function over a triangle.
func SampleSimplex(f func(Blend) float64) Field {
	field := Sample(Over(0, 1), Over(0, 1), func(p Point) float64 { return f(blendAt(p)) })
	field.place = func(p Point) Point { return blendAt(p).Place() }
	return field
}

// Simplex is [Contours] for a field from [SampleSimplex], in an equilateral triangle with a name at each corner.
func Simplex(f Field, levels []Tick, reversed bool, corners [3]string) (plot, key *Chart) {
	const margin, top = 22.0, 22.0
	side := Square.Width - 2*margin
	base := top + math.Round(side*math.Sqrt(3)/2)
	plot = &Chart{Size: Square, x: axis{Over(0, 1), margin, margin + side}, y: axis{Over(0, 1), base, top}}
	plot.label(1, base+14, "start", "", corners[0], Square.Width/2-4)
	plot.label(Square.Width-1, base+14, "end", "", corners[1], Square.Width/2-4)
	plot.label(Square.Width/2, top-13, "middle", "", corners[2], Square.Width)
	return plot, plot.bands(f, levels, reversed)
}
