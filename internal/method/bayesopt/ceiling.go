package bayesopt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// ceiling keeps values of the first output that are off the scale, such as a penalty of 10⁶, from the fits. No smooth one
// can hold them and still tell good settings apart. A rare large cost must count in full, so there is a ceiling only while
// repeated runs show that the setting, and not chance, is to blame. Heights are in spreads above the base, on the worse side.
type ceiling struct {
	raw          []Observation // as they were made
	base, spread float64       // of the first settings: their better quartile, and its distance from the best
	off          float64       // the height from which a setting is off the scale
	height       float64       // above which values are drawn in; 0 while none are
}

// bar is the height from which a run is off the scale, given one that a good setting may reach.
func (c *ceiling) bar(reached float64) float64 { return math.Max(c.off, 2*reached) }

// sample is the heights of all the runs at one setting.
type sample struct {
	x               []float64
	runs            int
	lowest, highest float64
	latest          int // observation
}

// watchCeiling takes in new observations. It may repeat some, with so many runs at most.
func (s *searcher) watchCeiling(room int) error {
	c := s.ceiling
	if c == nil {
		return nil
	}
	known := len(c.raw)
	c.raw = append(c.raw, s.observations[known:]...)
	if c.spread == 0 {
		s.measureSpread()
	}
	if c.spread == 0 || !slices.ContainsFunc(c.raw, func(o Observation) bool { return s.sampleOf(o).highest > c.off }) {
		return nil
	}
	if c.height == 0 && !s.feasibleOnScale() {
		return nil
	}
	var err error
	if doubted := lists.First(s.doubted(known), max(min(room, s.Rules.OffScaleRepeats), 0)); len(doubted) > 0 {
		var made []Observation
		made, err = s.lab.Run(doubted, 1, false)
		c.raw, s.made = append(c.raw, made...), s.made+len(made)
	}
	had := c.height > 0
	s.placeCeiling()
	if s.observations = lists.Each(c.raw, s.drawnIn); had != (c.height > 0) && !math.IsNaN(s.origin) {
		s.forgetFits()
	}
	return err
}

// forgetFits starts the models afresh, since they were made on another scale.
func (s *searcher) forgetFits() {
	s.origin, s.global = math.NaN(), globalFit{}
	s.fitGlobal(true)
	for _, t := range s.basins {
		t.rescaled = true
	}
}

// feasibleOnScale reports that the constraints can be met without leaving the scale: by some run, and by a fit if there is one.
func (s *searcher) feasibleOnScale() bool {
	below := func(o Observation) bool {
		return !failed(o) && s.sampleOf(o).highest <= s.Rules.Ceiling && s.rateObserved(o).excess == 0
	}
	fitted := func(earlier incumbent) bool {
		return earlier.most.excess == 0 && slices.ContainsFunc(s.ceiling.raw, func(o Observation) bool { return slices.Equal(o.X, earlier.x) && below(o) })
	}
	return slices.ContainsFunc(s.ceiling.raw, below) && (len(s.history) == 0 || len(s.Constraints) == 0 || slices.ContainsFunc(s.history, fitted))
}

// measureSpread uses the first settings, since later ones crowd together. Where most of them are off the scale, it uses the rest.
func (s *searcher) measureSpread() {
	c, best := s.ceiling, math.Inf(1)
	var means []float64
	for _, o := range lists.First(c.raw, s.Rules.SpreadSettings*(len(s.Factors)+3)) {
		if !failed(o) {
			means, best = append(means, float64(s.Worse[0]*observedMeans(o)[0])), math.Min(best, slices.Min(linalg.Scaled(robust.Present(o.Y[0]), s.Worse[0])))
		}
	}
	const third = 2 // two settings may be alike by chance
	if slices.Sort(means); len(means) <= third {
		return
	}
	median := max(len(means)/2, third)
	for i := median - 1; i >= third; i-- {
		if means[i] > best && means[i+1]-best > s.Rules.OffScale*(means[i]-best) {
			median = i
		}
	}
	quartile := min(max(len(means)/4, third), median)
	if means[quartile] == best {
		quartile = median
	}
	c.base, c.spread = means[quartile], means[quartile]-best
	c.off = s.Rules.OffScale * (means[median] - best) / c.spread
}

func (s *searcher) heightOf(y float64) float64 {
	return (float64(s.Worse[0]*y) - s.ceiling.base) / s.ceiling.spread
}

func (s *searcher) sampleOf(o Observation) sample {
	at := sample{x: o.X, runs: len(o.Y[0]), lowest: math.Inf(1), highest: math.Inf(-1)}
	for _, y := range robust.Present(o.Y[0]) {
		at.lowest, at.highest = math.Min(at.lowest, s.heightOf(y)), math.Max(at.highest, s.heightOf(y))
	}
	return at
}

func (s *searcher) samples() (all []sample) {
	for i, o := range s.ceiling.raw {
		one := s.sampleOf(o)
		if at := slices.IndexFunc(all, func(other sample) bool { return slices.Equal(other.x, o.X) }); at >= 0 {
			all[at] = sample{o.X, all[at].runs + one.runs, math.Min(all[at].lowest, one.lowest), math.Max(all[at].highest, one.highest), i}
		} else if one.latest = i; !failed(o) {
			all = append(all, one)
		}
	}
	return all
}

// doubted lists the new settings with one run, off the scale, that may be due to chance: those with the best neighbours first.
func (s *searcher) doubted(known int) [][]float64 {
	type doubt struct {
		x         []float64
		neighbour float64
	}
	var doubts []doubt
	all, box, bar := s.samples(), s.wholeBox(), s.ceiling.bar(s.byChance())
	for i, one := range all {
		if x, ok := s.Allowed(one.x, box.Half); !ok || !slices.Equal(x, one.x) || one.runs > 1 || one.lowest <= bar || one.latest < known && s.ceiling.height > 0 {
			continue
		}
		nearest := slices.MinFunc(slices.Delete(slices.Clone(all), i, i+1), func(a, b sample) int {
			return cmp.Compare(s.distance(a.x, one.x, box), s.distance(b.x, one.x, box))
		})
		if nearest.lowest <= s.Rules.Ceiling || s.ceiling.height == 0 {
			doubts = append(doubts, doubt{one.x, nearest.lowest})
		}
	}
	slices.SortStableFunc(doubts, func(a, b doubt) int { return cmp.Compare(a.neighbour, b.neighbour) })
	return lists.Each(doubts, func(d doubt) []float64 { return d.x })
}

// byChance is the highest run at any setting that has also done well.
func (s *searcher) byChance() (height float64) {
	for _, one := range s.samples() {
		if one.lowest <= s.Rules.OnScale {
			height = math.Max(height, one.highest)
		}
	}
	return height
}

func (s *searcher) placeCeiling() {
	c, height := s.ceiling, math.Max(s.Rules.Ceiling, s.byChance())
	if !slices.ContainsFunc(s.samples(), func(one sample) bool {
		return one.runs > 1 && one.lowest > c.bar(height)
	}) {
		height = 0
	}
	was := c.height
	switch c.height = height; {
	case was == 0 && height > 0:
		s.lab.Decide(Decision{"draw_in", "off_the_scale", s.ceilingValue(), math.NaN(), fmt.Sprintf(
			"Some settings are off the scale on every run. The search keeps away from them, and draws other values beyond %.4g in by the logarithm.", s.ceilingValue())})
	case was > 0 && height == 0:
		s.lab.Decide(Decision{"fit_in_full", "off_by_chance", math.NaN(), math.NaN(), "A good setting has gone off the scale by chance, so every value now counts in full."})
	}
}

// ceilingValue is in the first output's units; NaN while nothing is drawn in.
func (s *searcher) ceilingValue() float64 {
	if c := s.ceiling; c != nil && c.height > 0 {
		return float64(s.Worse[0] * (c.base + float64(c.height*c.spread)))
	}
	return math.NaN()
}

// drawnIn is an observation as the fits see it. A run that is off the scale counts as failed, in every output.
func (s *searcher) drawnIn(o Observation) Observation {
	c := s.ceiling
	if c.height == 0 {
		return o
	}
	o.Y = lists.Each(o.Y, slices.Clone)
	for replicate, y := range o.Y[0] {
		if height := s.heightOf(y); height > c.bar(c.height) {
			for _, values := range o.Y {
				values[replicate] = math.NaN()
			}
		} else if bend := s.Rules.CeilingBend; height > c.height {
			o.Y[0][replicate] = s.ceilingValue() + float64(s.Worse[0]*c.spread*bend*portable.Log(1+(height-c.height)/bend))
		}
	}
	return o
}

// offScale reports that a run at a region's best setting has been drawn in, or that the fit's error there dwarfs the spread.
func (s *searcher) offScale(t *trustRegion) bool {
	c := s.ceiling
	if c == nil || c.spread == 0 {
		return false
	}
	return t.models[0].StdError(t.best.sites[0]) > s.Rules.OffScale*c.spread ||
		c.height > 0 && slices.ContainsFunc(s.samples(), func(one sample) bool { return slices.Equal(one.x, t.best.x) && one.highest > c.height })
}
