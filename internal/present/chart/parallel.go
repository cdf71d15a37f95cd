package chart

import "math"

// Scale is one axis of a plot of parallel coordinates. Ticks, if there are any, replace its numbers.
type Scale struct {
	Name string
	Range
	Ticks []Tick
}

// Trace has a value on each scale.
type Trace struct {
	Class  string
	Values []float64
}

// Parallel draws parallel coordinates. Its axes lie one under another, so that any number fit a phone, and each is a
// band that holds its labels clear of the traces. Later traces lie on top.
func Parallel(width float64, scales []Scale, traces []Trace) *Chart {
	const band, leastPitch, leastHeight, mostTicks = 16.0, 44.0, 240.0, 4
	nameRoom := 0.0
	for _, s := range scales {
		nameRoom = min(max(nameRoom, textWidth(s.Name)+1), width*3/8)
	}
	pitch := max(leastPitch, math.Round(leastHeight/float64(len(scales))))
	c := &Chart{Size: Size{width, pitch*float64(len(scales)-1) + band + 2}}
	axes, top := make([]axis, len(scales)), func(i int) float64 { return 1 + pitch*float64(i) }
	for i, s := range scales {
		axes[i] = axis{s.Range, nameRoom + 12, width - 8}
		var stripe path
		stripe.join(withoutStraights(Box(Over(axes[i].from, axes[i].to), Over(top(i), top(i)+band)))...)
		c.guide("scale", stripe)
		c.label(nameRoom+2, top(i)+band/2, "end", "name", s.Name, nameRoom)
		ticks, room := s.Ticks, (axes[i].to-axes[i].from)/float64(max(len(s.Ticks), 1))-3
		if ticks == nil {
			ticks = s.ticks(mostTicks)
		}
		for _, t := range ticks {
			if x, half := axes[i].place(t.Value), min(textWidth(t.Text), room)/2; x-half > nameRoom+4 {
				c.label(x, top(i)+band/2, "middle", "", t.Text, room)
			}
		}
	}
	var d path
	for at, t := range traces {
		for i := 1; i < len(scales); i++ {
			d.join(Point{axes[i-1].place(t.Values[i-1]), top(i-1) + band}, Point{axes[i].place(t.Values[i]), top(i)})
		}
		if at == len(traces)-1 || traces[at+1].Class != t.Class {
			c.mark("line "+t.Class, d)
			d = nil
		}
		c.drawn = append(c.drawn, drawn{class: "line " + t.Class, scales: scales, values: t.Values})
	}
	return c
}
