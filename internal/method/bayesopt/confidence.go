package bayesopt

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// confidence maps the settings that the runs cannot rule out as the optimum: those that may be feasible and are
// not significantly worse than the answer. For a quadratic that is twice as wide as the usual interval, which
// leaves room for a surrogate that is not quite right. The map is the ends of a hit-and-run walk's chords (Smith 1984).
func (s *searcher) confidence(t *trustRegion, a *Answer) (settings [][]float64, doubt string) {
	switch {
	case a.Stop != OutOfRuns && a.Stop != Converged || !a.Assured:
		return nil, "the search did not find an optimum"
	case slices.ContainsFunc(a.Others, func(b Basin) bool { return b.Rival }):
		return nil, "another basin or level may be as good"
	case len(s.quantitative) == 0:
		return nil, ""
	}
	w := &walk{trustRegion: t, reach: t.box.Scaled(1), ends: [][]float64{t.best.x}, extents: make([]float64, len(s.Factors))}
	w.measureMisfit()
	for j, half := range s.Start.Half {
		w.reach.Half[j] = s.Rules.ConfidenceReach * math.Max(t.box.Half[j], half/2)
	}
	for _, axis := range t.outlook.axes {
		w.chord(t.best.x, linalg.Moved(t.box.Decode(axis), -1, t.box.Center))
	}
	for from, chords := t.best.x, 0; chords < s.Rules.Chords; chords++ {
		// A direction between two ends so far follows the shape of the set.
		direction := linalg.Moved(w.ends[s.random.IntN(len(w.ends))], -1, w.ends[s.random.IntN(len(w.ends))])
		for _, j := range s.quantitative {
			direction[j] += float64(s.Rules.ChordJitter * math.Max(w.extents[j], s.Factors[j].Step) * portable.FastNormal(s.random.Uint64()))
		}
		one, other := w.chord(from, direction)
		if next, ok := w.plausible(linalg.Moved(one, s.random.Float64(), linalg.Moved(other, -1, one))); ok {
			from = next
		}
	}
	if slices.ContainsFunc(w.ends, func(x []float64) bool { return w.reach.Reach(x) > 0.5 }) {
		return nil, "settings far from the best may be as good, as they are along a factor that has little effect"
	}
	return w.padded(), ""
}

// walk is a hit-and-run walk over the plausible settings.
type walk struct {
	*trustRegion
	reach   search.Box // as far as it looks
	ends    [][]float64
	extents []float64 // by factor: how far from the best setting they lie

	lopsided  []float64 // by factor
	allowance float64   // by which a setting may be worse, beyond its standard errors
}

// measureMisfit allows for what the standard errors leave out. A smooth fit is wrong at a crease, and some of that
// error leaks into the other factors.
func (w *walk) measureMisfit() {
	w.lopsided = make([]float64, len(w.Factors))
	for _, j := range w.quantitative {
		w.lopsided[j] = math.Max(w.lopsidedness(j, 1), w.lopsidedness(j, 2)/2)
		u := make([]float64, len(w.Factors))
		here := w.outlook.meritAt(u)
		u[j] = w.lopsided[j] / w.box.Half[j]
		rise := math.Min(w.outlook.meritAt(u), w.outlook.meritAt(linalg.Scaled(u, -1))) - here
		w.allowance = math.Max(w.allowance, w.Rules.LeakedMisfit*orZero(rise))
	}
	w.allowance += w.costOfDoubt()
}

// plausible tests the allowed setting nearest to x.
func (w *walk) plausible(x []float64) ([]float64, bool) {
	x, ok := w.Allowed(x, w.box.Half)
	if !ok {
		return nil, false
	}
	p, z := w.at(x), w.Rules.ConfidenceErrors
	broken := func(c Constraint) bool {
		return c.Excess(x, p.means)+w.doubt(c.Excess, p, -math.Max(z, w.Safety+w.Rules.LimitDoubt)) > 0
	}
	return x, w.Cost(x, p.means)-w.cost <= float64(z*w.differenceError(w.weights, p, w.best))+w.allowance && !slices.ContainsFunc(w.Constraints, broken)
}

// costOfDoubt is what one standard error of each binding constraint costs. If the best setting breaks one, the optimum is dearer.
func (t *trustRegion) costOfDoubt() (cost float64) {
	if len(t.Constraints) == 0 {
		return 0
	}
	for output, m := range t.models {
		cost += float64(math.Abs(t.outlook.prices[output]-t.weights[output]) * m.StdError(t.best.sites[output]))
	}
	return cost
}

// chord finds the last plausible setting on either side of another, and keeps them.
func (w *walk) chord(from, direction []float64) (one, other []float64) {
	reach := w.reach.Reach(linalg.Moved(w.reach.Center, 1, direction))
	if !(reach > 0) {
		return from, from
	}
	return w.end(from, linalg.Scaled(direction, 1/reach)), w.end(from, linalg.Scaled(direction, -1/reach))
}

// end works outwards by powers of 2, since far from every run the models can rule nothing out.
func (w *walk) end(from, step []float64) []float64 {
	last := from
	within := func(power float64) bool {
		x, ok := w.plausible(linalg.Moved(from, portable.Pow(2, power), step))
		if ok {
			last = x
		}
		return ok
	}
	power := -14.0
	for power < 0 && within(power+2) {
		power += 2
	}
	for width := 1.0; width > 0.2 && power < 0; width /= 2 {
		if within(power + width) {
			power += width
		}
	}
	w.ends = append(w.ends, last)
	for _, j := range w.quantitative {
		w.extents[j] = math.Max(w.extents[j], math.Abs(last[j]-w.best.x[j]))
	}
	return last
}

// padded widens the map. A walk does not reach the corners of the set, least of all in many factors. And a smooth fit
// puts the optimum too far up the shallow side of a lopsided valley, so a factor gains as much as it is lopsided, and
// reaches as far on the steep side as on the shallow.
func (w *walk) padded() [][]float64 {
	padding := 1 + float64(w.Rules.ConfidencePadding*math.Sqrt(float64(len(w.quantitative))))
	padded := lists.Each(distinct(w.ends), func(x []float64) []float64 {
		moved := slices.Clone(x)
		for _, j := range w.quantitative {
			stretch := padding + math.Min(orZero(w.lopsided[j]/w.extents[j]), w.Rules.MostLopsided)
			moved[j] = w.best.x[j] + float64(stretch*(x[j]-w.best.x[j]))
		}
		if allowed, ok := w.Allowed(moved, w.box.Half); ok {
			return allowed
		}
		return x
	})
	if len(w.Constraints) > 0 {
		return padded
	}
	for _, j := range w.quantitative {
		for _, side := range []float64{-1, 1} {
			x := slices.Clone(w.best.x)
			x[j] += float64(side * (math.Min(padding*w.extents[j], w.Rules.MostLopsided*w.lopsided[j]) + float64(w.Rules.LopsidedPadding*w.lopsided[j])))
			if allowed, ok := w.Allowed(x, w.box.Half); ok {
				padded = append(padded, allowed)
			}
		}
	}
	return padded
}

// lopsidedness is how far from the centre a parabola through it, and through the settings some half-widths to each side, has its vertex.
func (t *trustRegion) lopsidedness(j int, widths float64) float64 {
	f, u := t.Factors[j], make([]float64, len(t.Factors))
	reach := min(widths*t.box.Half[j], f.Max-t.best.x[j], t.best.x[j]-t.lowest(t.box, j, widths))
	here := t.outlook.meritAt(u)
	u[j] = reach / t.box.Half[j]
	above, below := t.outlook.meritAt(u)-here, t.outlook.meritAt(linalg.Scaled(u, -1))-here
	if !(above > 0 && below > 0) {
		return 0
	}
	return reach * math.Abs(above-below) / (2 * (above + below))
}
