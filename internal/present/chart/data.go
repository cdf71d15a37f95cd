package chart

import (
	"math"
	"strings"
)

// Datum is one thing that a chart shows, in the units of its axes. A figure that does not apply is NaN.
type Datum struct {
	Class            string // of its mark
	Mark             int    // from 1; the points of one line or polygon share it
	Name             string // of a row, or of an axis of parallel coordinates
	X, Y             float64
	Value, Low, High float64 // a field's value at X and Y, or a row's with its interval
}

// drawn is what one mark was made from: some points, a field, a row or a trace.
type drawn struct {
	class  string
	points []Point
	field  Field
	row    *Row
	scales []Scale
	values []float64 // on those
}

func (c *Chart) record(class string, points []Point) {
	c.drawn = append(c.drawn, drawn{class: class, points: points})
}

// Data lists what the marks were drawn from, before any crowd was thinned.
func (c *Chart) Data() (data []Datum) {
	nan, mark := math.NaN(), 0
	for _, d := range c.drawn {
		if d.class == "dots halo" || d.row == nil && len(d.points)+len(d.field.values)+len(d.values) == 0 {
			continue
		}
		mark++
		blank := Datum{Class: d.class, Mark: mark, X: nan, Y: nan, Value: nan, Low: nan, High: nan}
		add := func(p Point, value float64) {
			datum := blank
			datum.X, datum.Y, datum.Value = p.X, p.Y, value
			data = append(data, datum)
		}
		for _, p := range d.points {
			if Finite(p.X, p.Y) {
				add(p, nan)
			}
		}
		for at, value := range d.field.values {
			add(d.field.placed(d.field.point(node{at / (cells + 1), at % (cells + 1)})), value)
		}
		for i, value := range d.values {
			data = append(data, Datum{d.class, mark, d.scales[i].Name, nan, nan, value, nan, nan})
		}
		if r := d.row; r != nil {
			data = append(data, Datum{d.class, mark, r.Name, nan, nan, r.Value, r.Low, r.High})
			blank.Class, blank.Name = "observation", r.Name
			for _, value := range r.Observations {
				add(Point{nan, nan}, value)
			}
		}
	}
	return data
}

// Wrap breaks a text into lines that fit some room, at a size of type. A word that is too long is cut.
func Wrap(text string, room, size float64) (lines []string) {
	room *= fontSize / size
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, room))
		}
	}
	return lines
}
