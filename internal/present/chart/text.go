package chart

import (
	"slices"
	"strings"
)

const (
	fontSize   = 11
	lineHeight = 14
)

// Label is one line of text. Full is set where Text had to be cut.
type Label struct {
	X, Y, Anchor, Class string
	Text, Full          string
}

// box is the room that a label takes.
type box struct{ left, top, right, bottom float64 }

func (a box) meets(b box) bool {
	return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

// textWidth is a generous estimate, since the reader's browser chooses the font. It allows for DejaVu Sans, which is wide.
func textWidth(text string) float64 {
	ems := 0.0
	for _, r := range text {
		switch {
		case r >= 0x2000:
			ems += 1.25
		case strings.ContainsRune("mwMW@%", r):
			ems += 1
		case strings.ContainsRune(" .,:;ijlft[]()'|", r):
			ems += 0.39
		case strings.ContainsRune("<>=+&#^~", r):
			ems += 0.84
		case 'A' <= r && r <= 'Z' || r > 0x7f:
			ems += 0.78
		default:
			ems += 0.64
		}
	}
	return ems * fontSize
}

// shorten cuts the middle out of a text that is too wide, since names tend to differ at their ends.
func shorten(text string, room float64) string {
	runes := []rune(text)
	for keep := min(len(runes)/2, 80); textWidth(text) > room && keep >= 0; keep-- {
		text = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return text
}

// label writes text about a height, unless it would leave the chart or meet another label.
func (c *Chart) label(x, y float64, anchor, class, text string, room float64) bool {
	short := shorten(text, room)
	width := textWidth(short)
	left := x - width*map[string]float64{"start": 0, "middle": 0.5, "end": 1}[anchor]
	b := box{left, y - lineHeight/2, left + width, y + lineHeight/2}
	if !Finite(x, y) || b.left < 0 || b.right > c.Width || b.top < 0 || b.bottom > c.Height || slices.ContainsFunc(c.taken, b.meets) {
		return false
	}
	l := Label{X: coordinate(x), Y: coordinate(y + 4), Anchor: anchor, Class: class, Text: short}
	if short != text {
		l.Full = text
	}
	c.Labels, c.taken = append(c.Labels, l), append(c.taken, b)
	return true
}

// Annotate names the first few points, each on a side where it meets no point and no other name.
// A name that finds no room is left out.
func (c *Chart) Annotate(points []Point, names []string) {
	const gap, dot, leastRoom = 8, 3, 90
	points = c.placed(points)
	for _, p := range points {
		c.taken = append(c.taken, box{p.X - dot, p.Y - dot, p.X + dot, p.Y + dot})
	}
	for i, name := range names {
		p := points[i]
		left, right, needed := p.X-gap-c.x.from, c.x.to-p.X-gap, min(textWidth(name), leastRoom)
		if right < min(textWidth(name), max(left, needed)) || !c.label(p.X+gap, p.Y, "start", "name", name, right) {
			if left >= needed {
				c.label(p.X-gap, p.Y, "end", "name", name, left)
			}
		}
	}
}

// Cut reports whether any label had to be shortened.
func (c *Chart) Cut() bool {
	return slices.ContainsFunc(c.Labels, func(l Label) bool { return l.Full != "" })
}
