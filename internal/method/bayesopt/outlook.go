package bayesopt

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// outlook is the doubt that is left about where a basin's optimum lies, and the runs that might lessen it.
// It follows the knowledge gradient (Frazier, Powell and Dayanik 2009), to first order: a run is worth the
// variance that it takes from each challenger's difference from the best, times that variance's expected cost.
type outlook struct {
	*trustRegion
	merit       Function  // the cost, plus each binding constraint at its shadow price
	prices      []float64 // of the outputs in the merit
	levels      []float64 // the expected cost of a unit of variance in each output's mean at the best setting
	axes        [][]float64
	challengers []challenger
	candidates  []*point

	gain       float64
	rises      []float64 // by factor: how much the merit may change from the centre to a face
	changes    []float64 // and how much it does by the models
	replicates int
	shared     bool // whether the next batch is to share streams
}

// challenger is a setting that might yet beat the best.
type challenger struct {
	*point
	improvement, slope, sd float64
}

func (t *trustRegion) survey() *outlook {
	o := &outlook{trustRegion: t, rises: make([]float64, len(t.Factors)), changes: make([]float64, len(t.Factors))}
	o.price()
	levelGain := o.gain
	o.axes = o.canonicalAxes()
	lengths := make([]float64, len(o.axes))
	for a, axis := range o.axes {
		most := 0.0
		for _, sign := range []float64{-1, 1} {
			if c, length := o.challengeAlong(axis, sign); c.point != nil {
				o.challengers, most, lengths[a] = append(o.challengers, c), math.Max(most, c.improvement), math.Max(lengths[a], length)
			}
		}
		o.gain += most
	}
	o.challengeAtOtherLevels()
	// Shared streams sharpen differences, but say little of a level such as a constraint's.
	o.shared = t.shared && (t.Streams != Auto || 2*levelGain <= o.gain)
	o.addCorners(lengths)
	o.measureRises()
	o.sizeReplicates()
	return o
}

// price finds each constraint's shadow price: what it would gain to be looser by its own doubt.
func (o *outlook) price() {
	shadow := make([]float64, len(o.Constraints))
	_, o.levels = o.linearise(o.Cost, o.best)
	for output, m := range o.models {
		o.gain += float64(o.levels[output] * square(m.StdError(o.best.sites[output])))
	}
	for i, c := range o.Constraints {
		sd, excess := o.doubt(c.Excess, o.best, 1)+o.slack[i]+tiny, c.Excess(o.best.x, o.best.means)+o.margins[i]
		if excess < -o.Rules.BindingErrors*sd && !slices.ContainsFunc(o.Factors, func(f Factor) bool { return f.Step > 0 }) {
			continue
		}
		looser := *o.surrogate
		looser.margins = slices.Clone(o.margins)
		looser.margins[i] -= sd + math.Max(excess, 0)
		shadow[i] = math.Max(o.cost-o.rate(looser.minimize(o.box)).cost, 0) / sd
		if excess > o.slack[i] { // nothing near is feasible, so the constraint is what to learn about
			shadow[i] = math.Max(shadow[i], (o.relief+float64(math.Abs(o.cost)*leastStep)+tiny)/(excess+sd))
		}
		slopes, _ := o.linearise(c.Excess, o.best)
		for output, slope := range slopes {
			o.levels[output] += shadow[i] * o.Safety * square(slope) / (2 * sd)
		}
		o.gain += float64(shadow[i] * (math.Max(o.margins[i], 0) + math.Max(excess, 0)))
	}
	o.merit = func(x, means []float64) float64 {
		total := o.Cost(x, means)
		for i, c := range o.Constraints {
			if shadow[i] > 0 {
				total += float64(shadow[i] * c.Excess(x, means))
			}
		}
		return total
	}
	o.prices, _ = o.linearise(o.merit, o.best)
}

func (o *outlook) meritAt(u []float64) float64 {
	x := o.space.Clamp(o.box.Decode(u))
	return o.merit(x, o.means(x))
}

// canonicalAxes are the eigenvectors of the merit's curvature, in coded units. A factor that is near a bound or
// moves in long steps keeps its own axis, and so do all of very many.
func (o *outlook) canonicalAxes() (axes [][]float64) {
	const h = 0.2
	k := len(o.Factors)
	unit := func(j int) []float64 {
		u := make([]float64, k)
		u[j] = 1
		return u
	}
	var free []int
	for _, j := range o.quantitative {
		f, x, side := o.Factors[j], o.box.Center[j], float64(h*o.box.Half[j])
		if len(o.quantitative) > o.Rules.JointFactors || x-side < f.Min || x+side > f.Max || f.Step > 2*side {
			axes = append(axes, unit(j))
		} else {
			free = append(free, j)
		}
	}
	origin := make([]float64, k)
	here := o.meritAt(origin)
	bend := func(u []float64) float64 {
		return o.meritAt(linalg.Scaled(u, h)) + o.meritAt(linalg.Scaled(u, -h)) - 2*here
	}
	hessian := linalg.Zeros(len(free), len(free))
	for a, i := range free {
		hessian[a][a] = orZero(bend(unit(i)))
		for b, j := range free[:a] {
			hessian[a][b] = orZero(bend(linalg.Moved(unit(i), 1, unit(j)))-hessian[a][a]-hessian[b][b]) / 2
			hessian[b][a] = hessian[a][b]
		}
	}
	for _, vector := range linalg.Diagonalise(hessian) {
		axis := make([]float64, k)
		for a, j := range free {
			axis[j] = vector[a]
		}
		axes = append(axes, axis)
	}
	return axes
}

// candidate adds the allowed setting at coded u to the candidates. It is nil if that is no new one.
func (o *outlook) candidate(u []float64) *point { return o.candidateAt(o.decode(o.box, u)) }

func (o *outlook) candidateAt(x []float64) *point {
	x, ok := o.Allowed(x, o.box.Half)
	known := func(p *point) bool { return slices.Equal(p.x, x) }
	if !ok || known(o.best) || slices.ContainsFunc(o.candidates, known) || o.barred(x, o.box) {
		return nil
	}
	p := o.at(x)
	o.candidates = append(o.candidates, p)
	return p
}

func (o *outlook) challenge(p *point) challenger {
	c := challenger{point: p, sd: o.differenceError(o.prices, p, o.best)}
	c.improvement, c.slope = expectedImprovement(math.Min(o.merit(o.best.x, o.best.means)-o.merit(p.x, p.means), 0), c.sd)
	return c
}

// challengeAlong finds the greatest expected improvement on one side of an axis, and how far out it is.
func (o *outlook) challengeAlong(axis []float64, sign float64) (best challenger, length float64) {
	for _, distance := range o.Rules.AxialDistances {
		p := o.candidate(linalg.Scaled(axis, sign*distance))
		if p == nil {
			continue
		}
		if c := o.challenge(p); best.point == nil || c.improvement > best.improvement {
			best, length = c, distance
		}
	}
	return best, length
}

func (o *outlook) challengeAtOtherLevels() {
	most := 0.0
	others := o.otherLevels(o.best.x, o.pinned)
	for _, x := range others {
		if len(others) <= o.Rules.LevelsTried {
			x = o.minimize(o.box.At(x))
		}
		if p := o.candidateAt(x); p != nil {
			c := o.challenge(p)
			o.challengers, most = append(o.challengers, c), math.Max(most, c.improvement)
		}
	}
	o.gain += most
}

// addCorners adds candidates that move every factor at once: along the sides of the region, and along the
// canonical axes in proportion to the doubt along each.
func (o *outlook) addCorners(lengths []float64) {
	for i := range o.Rules.Corners + 4*min(len(o.quantitative), o.Rules.JointFactors) + len(o.quantitative) {
		u, size := make([]float64, len(o.Factors)), o.Rules.CornerDistances[i/2%len(o.Rules.CornerDistances)]
		for a, axis := range o.axes {
			if sign := o.sign(); i%2 == 0 {
				u[o.quantitative[a]] = sign * size
			} else {
				linalg.AddScaled(u, sign*size*math.Sqrt(lengths[a]), axis)
			}
		}
		for j := range u {
			u[j] = clamp(u[j], -math.Max(size, 1), math.Max(size, 1))
		}
		o.candidate(u)
	}
}

func (s *searcher) sign() float64 { return float64(int(s.random.Uint64()>>63)*2 - 1) }

// faces are the middles of the region's two faces along a factor.
func (o *outlook) faces(j int) (settings [][]float64) {
	for _, side := range []float64{-1, 1} {
		u := make([]float64, len(o.Factors))
		u[j] = side
		settings = append(settings, o.decode(o.box, u))
	}
	return settings
}

// measureRises also notes how far each stands out from its doubt.
func (o *outlook) measureRises() {
	here := o.merit(o.best.x, o.best.means)
	o.relief = 0
	for _, j := range o.quantitative {
		for _, x := range o.faces(j) {
			p := o.at(x)
			change, sd := math.Abs(orZero(o.merit(p.x, p.means)-here)), o.differenceError(o.prices, p, o.best)
			o.rises[j] = math.Max(o.rises[j], change+sd)
			o.changes[j] = math.Max(o.changes[j], change)
			o.relief = math.Max(o.relief, math.Abs(orZero(o.Cost(p.x, p.means)-o.cost)))
			if change > o.signal[j]*sd {
				o.signal[j] = change / (sd + tiny)
			}
		}
	}
}

// drowned reports whether the cost changes so little across the region that the noise of a batch would hide it.
// Under constraints it is the binding ones that must show.
func (o *outlook) drowned(replicates int) bool {
	if len(o.Constraints) > 0 {
		return slices.ContainsFunc(o.Constraints, o.hidesLimit)
	}
	noise := 0.0
	for output, m := range o.models {
		variance := m.NoiseCovariance(o.best.sites[output], o.best.sites[output])
		if o.shared {
			variance *= 1 - m.Correlation()
		}
		bend := o.levels[output] * m.StdError(o.best.sites[output]) // the slope on either side of a target
		noise += float64((square(o.weights[output]) + square(bend)) * variance)
	}
	return o.relief < o.Rules.LeastRelief*math.Sqrt(noise/float64(replicates))
}

// hidesLimit reports whether a constraint may bind, and changes by only a few of its standard errors across the region, which must hold its margin.
func (o *outlook) hidesLimit(c Constraint) bool {
	here, sd, change := c.Excess(o.best.x, o.best.means), o.doubt(c.Excess, o.best, 1), 0.0
	for _, j := range o.quantitative {
		for _, x := range o.faces(j) {
			change = math.Max(change, math.Abs(orZero(c.Excess(x, o.means(x))-here)))
		}
	}
	return change < o.Rules.LimitErrors*sd && math.Abs(here) < o.Rules.BindingErrors*sd
}

// sizeReplicates is ASTRO-DF's rule (Shashaani, Hashemi and Pasupathy 2018): a setting is replicated until its noise
// is not far above the doubt that the runs are to resolve.
func (o *outlook) sizeReplicates() {
	noise, doubt := 0.0, tiny
	for _, c := range o.challengers {
		for output, m := range o.models {
			a, b := c.sites[output], o.best.sites[output]
			variance := m.NoiseCovariance(a, a) + m.NoiseCovariance(b, b)
			if o.shared {
				variance -= 2 * m.NoiseCovariance(a, b)
			}
			noise += float64(c.improvement * square(o.prices[output]) * variance)
		}
		doubt += float64(c.improvement * square(c.sd))
	}
	for output, m := range o.models {
		site := o.best.sites[output]
		weight := o.levels[output] * m.Covariance(site, site)
		noise += float64(weight * square(o.prices[output]) * m.NoiseCovariance(site, site))
		doubt += float64(weight * square(o.prices[output]) * m.Covariance(site, site))
	}
	o.replicates = int(clamp(math.Ceil(orZero(noise/doubt/o.Rules.NoiseOverDoubt)), 1, limit.Runs))
	// One run of a chance event says little. And a budget that allows replicates should measure any noise that matters.
	if o.noise(o.weights, o.best) > o.Rules.AudibleNoise*o.relief {
		o.replicates = max(o.replicates, (o.mostReplicates()+1)/2)
	}
	if slices.ContainsFunc(o.models, func(m *kriging.Model) bool { return m.Family != kriging.Normal && m.Family != kriging.HeavyTailed }) {
		o.replicates = limit.Runs
	}
}
