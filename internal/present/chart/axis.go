package chart

import (
	"math"
	"slices"
	"strconv"
)

// Range is an interval of values, which may be drawn on a logarithmic scale.
type Range struct {
	Low, High float64
	Log       bool
	Whole     bool // whether its ticks must be whole numbers
}

// Finite reports whether every value can be drawn.
func Finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e300) })
}

// Over is the least range that holds the finite values. Without any, Low is above High.
func Over(values ...float64) Range {
	return Range{Low: math.Inf(1), High: math.Inf(-1)}.With(values...)
}

// With widens the range to hold the finite values.
func (r Range) With(values ...float64) Range {
	for _, v := range values {
		if Finite(v) {
			r.Low, r.High = min(r.Low, v), max(r.High, v)
		}
	}
	return r
}

// Flat reports whether the range is empty, or no wider than rounding error.
func (r Range) Flat() bool {
	return !(r.High-r.Low > 1e-11*max(math.Abs(r.Low), math.Abs(r.High), 1e-200))
}

// Holds reports whether v is in the range, give or take rounding error.
func (r Range) Holds(v float64) bool { return math.Abs(r.share(v)-0.5) <= 0.5+1e-6 }

// LogIfWide makes the scale logarithmic if the range is positive and spans a ratio above 5.
func (r Range) LogIfWide() Range {
	r.Log = r.Low > 1e-100 && r.High < 1e100 && r.High > 5*r.Low
	return r
}

// Padded leaves room for marks at both ends, and gives a flat range a width.
func (r Range) Padded() Range {
	switch {
	case r.Low > r.High:
		return Range{Low: 0, High: 1}
	case r.Flat() && math.Abs(r.Low) < 1e-200:
		return Range{Low: -1, High: 1}
	case r.Flat():
		return Range{Low: r.Low - math.Abs(r.Low)/10, High: r.High + math.Abs(r.Low)/10}
	}
	return Range{r.At(-0.05), r.At(1.05), r.Log, r.Whole}
}

// At is the value a share of the way from Low to High.
func (r Range) At(share float64) float64 {
	if r.Log {
		return math.Exp(math.Log(r.Low) + share*(math.Log(r.High)-math.Log(r.Low)))
	}
	return r.Low + share*(r.High-r.Low)
}

func (r Range) share(v float64) float64 {
	if r.Log {
		return (math.Log(v) - math.Log(r.Low)) / (math.Log(r.High) - math.Log(r.Low))
	}
	return (v - r.Low) / (r.High - r.Low)
}

// Tick is a labelled place on an axis.
type Tick struct {
	Value float64
	Text  string
}

// Stops gives at most so many round values within the range, about evenly spaced on its scale.
func (r Range) Stops(most int) (stops []float64) {
	round := func(v float64, exponent int) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(math.Round(v/math.Pow10(exponent)), 'f', 0, 64)+"e"+strconv.Itoa(exponent), 64)
		return v
	}
	magnitude := func(v float64) int { return int(math.Floor(math.Log10(v))) }
	if r.Log && !r.Flat() {
		for i := range most {
			v, next := r.At((float64(i)+0.5)/float64(most)), r.At((float64(i)+1.5)/float64(most))
			stops = append(stops, round(v, magnitude(next-v)))
		}
		return slices.Compact(stops)
	}
	for _, t := range r.ticks(most) {
		stops = append(stops, round(t.Value, magnitude((r.High-r.Low)/float64(most+1))))
	}
	return stops
}

// ticks gives at most so many round values within the range.
func (r Range) ticks(most int) []Tick {
	if r.Flat() {
		return nil
	}
	if r.Log {
		return r.logTicks(most)
	}
	finest := int(math.Floor(math.Log10((r.High - r.Low) / float64(most+1))))
	if r.Whole {
		finest = max(finest, 0)
	}
	for exponent := finest; ; exponent++ {
		for _, multiple := range []float64{1, 2, 5} {
			step := multiple * math.Pow10(exponent)
			first, last := math.Ceil(r.Low/step-1e-9), math.Floor(r.High/step+1e-9)
			if last-first >= float64(most) {
				continue
			}
			var ticks []Tick
			for i := first; i <= last; i++ {
				ticks = append(ticks, Tick{i * step, spell(i*step, exponent, max(-r.Low, r.High))})
			}
			return ticks
		}
	}
}

func (r Range) logTicks(most int) []Tick {
	first, last := int(math.Floor(math.Log10(r.Low))), int(math.Ceil(math.Log10(r.High)))
	for attempt := 0; ; attempt++ {
		multiples := [][]float64{{1, 2, 3, 5, 7}, {1, 2, 5}, {1, 3}, {1}}[min(attempt, 3)]
		var ticks []Tick
		for exponent := first; exponent <= last; exponent += max(attempt-2, 1) {
			for _, multiple := range multiples {
				if v := multiple * math.Pow10(exponent); r.Holds(v) && (exponent >= 0 || !r.Whole) {
					ticks = append(ticks, Tick{v, spell(v, exponent, v)})
				}
			}
		}
		if len(ticks) <= most {
			return ticks
		}
	}
}

// spell writes a multiple of 10^exponent, on an axis that reaches a size.
func spell(v float64, exponent int, size float64) string {
	switch {
	case v == 0:
		return "0"
	case size >= 1e9 && exponent >= 6 || size < 1e-4 || size >= 1e15:
		digits := int(math.Floor(math.Log10(math.Abs(v))+1e-9)) - exponent
		return strconv.FormatFloat(v, 'e', max(digits, 0), 64)
	case size >= 1e6 && exponent >= 5:
		return strconv.FormatFloat(v/1e6, 'f', max(6-exponent, 0), 64) + "M"
	case size >= 2e5 && exponent >= 3:
		return strconv.FormatFloat(v/1e3, 'f', 0, 64) + "k"
	}
	return strconv.FormatFloat(v, 'f', max(-exponent, 0), 64)
}

// axis maps a range onto coordinates.
type axis struct {
	Range
	from, to float64
}

func (a axis) place(v float64) float64 { return a.from + a.share(v)*(a.to-a.from) }
