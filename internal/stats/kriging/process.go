package kriging

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/stats/gp"
)

// process is a Gaussian process on a link's scale, with its data. It works in standardised units, (η - level) / scale.
type process struct {
	axes         []Axis
	link         link
	rows         []row // nearest to the centre first
	groups       [][]int
	level, scale float64
	mostTuned    int // Options.TuningRows

	hyper        gp.Hyperparameters
	coding       coding
	plain        coding  // for places
	side, lowest float64 // the worse side, and the best mean among the near rows
	kernel       kernel
	noise        noiseModel
	root         linalg.Triangle // of the covariance of the rows' means
	weights      []float64       // that covariance's inverse, times the means
}

// row is a Row, ready to be fitted.
type row struct {
	Row
	place
	mean      float64
	residuals []float64 // of the replicates about it
	base      float64   // the noise's sd that the family implies
	worse     float64   // the square of how much worse than the rest it is
	slack     float64   // a further variance, where its mean was drawn in

	u, byPower []float64
	spread     float64 // base · σ
}

func fitProcess(rows []Row, axes []Axis, l link, previous *process, o Options) *process {
	p := &process{axes: axes, link: l, coding: newCoding(axes), plain: newCoding(axes), side: o.Worse, mostTuned: o.TuningRows}
	for j := range axes {
		if p.plain.power[j] = 0.5; previous != nil {
			p.plain.power[j] = math.Max(0, math.Min(previous.coding.power[j], 1))
		}
	}
	for _, r := range rows {
		inputs := len(p.coding.owner)
		p.rows = append(p.rows, row{Row: r, place: p.plain.place(r.X), base: 1, u: make([]float64, inputs), byPower: make([]float64, inputs)})
	}
	var eta []float64
	if l == identity {
		p.standardise(previous, o)
		if !o.even {
			p.scatterPlateaus()
		}
	} else {
		eta = p.firstLatents(previous)
	}
	p.groups = groupsOf(p.rows)
	priors := p.priors(o.Local)
	if o.even {
		p.evenNoise(priors)
		priors[departure], priors[remoteness] = fixed(absent), fixed(absent)
	}
	p.hyper = lists.Each(priors, gp.Prior.Mean)
	if previous != nil {
		p.hyper = p.startFrom(previous, priors)
	}
	if l == identity {
		p.markRises(previous)
	}
	if previous == nil || !o.Keep {
		if l != identity {
			p.findMode(eta)
		}
		p.tune(priors, previous == nil, o.Local)
	}
	if l == identity {
		p.solve(p.hyper, nil)
	} else {
		p.findMode(eta)
	}
	return p
}

// strays reports a fit that has taken the mean's own shape for noise that runs share, as it can where the noise is in
// proportion to the mean. It then puts the mean at a setting that has run outside the range of all the runs.
func (p *process) strays() bool {
	if p.link != identity || len(p.groups) == len(p.rows) {
		return false
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, r := range p.rows {
		low, high = math.Min(low, slices.Min(r.Y)), math.Max(high, slices.Max(r.Y))
	}
	return slices.ContainsFunc(lists.First(p.rows, strayRows), func(r row) bool {
		fitted := p.latentAt(r.u)
		return math.Max(low-fitted, fitted-high) > strayScales*p.scale
	})
}

// ignoresCentre reports a fit that has passed off a far worse row at the region's very centre as a misfit. A search would stay there.
func (p *process) ignoresCentre() bool {
	r := p.rows[0]
	return r.worse > 1 && squaredDistance(r.X, centerOf(p.axes), p.axes) == 0 && p.side*(p.latentAt(r.u)-p.level)/p.scale < p.side*r.mean/2
}

// groupsOf lists the rows that share streams. Any other row is a group alone.
func groupsOf(rows []row) (groups [][]int) {
	found := map[int]int{}
	for i, r := range rows {
		at, known := found[r.Group]
		if !known || r.Group == 0 {
			at, found[r.Group], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}

// standardise takes the level and the scale from the nearer half of the rows, so that a distant wall sets neither.
func (p *process) standardise(previous *process, o Options) {
	means := lists.Each(p.rows, func(r row) float64 { return mean(r.Y) })
	near := len(means)
	if o.Local {
		near = min(near, max(near/2, 2*len(p.axes)+3))
	}
	sorted := slices.Sorted(slices.Values(means[:near]))
	p.level = sorted[near/2]
	var deviations []float64
	for _, r := range p.rows[:near] {
		for _, y := range r.Y {
			deviations = append(deviations, math.Abs(y-p.level))
		}
	}
	slices.Sort(deviations)
	p.scale = math.Max(deviations[len(deviations)*3/4], math.Min(mean(deviations), localCeiling*deviations[len(deviations)*9/10]))
	if p.scale <= leastScaleShare*math.Abs(p.level) {
		p.scale = slices.Max(means) - slices.Min(means)
	}
	p.scale = math.Max(p.scale, math.Max(leastScaleShare*math.Abs(p.level), leastScale))
	for i := range p.rows {
		r := &p.rows[i]
		r.mean = (means[i] - p.level) / p.scale
		r.residuals = lists.Each(r.Y, func(y float64) float64 { return (y - means[i]) / p.scale })
		p.discountIfWorse(r, previous, o)
	}
}

// discountIfWorse lets the fit miss a row in proportion to how much worse than the level it is, and draws a
// far worse one in by the logarithm. Noise has its allowance first, or skewed noise would bias the mean.
func (p *process) discountIfWorse(r *row, previous *process, o Options) {
	allowance := math.Sqrt(linalg.Dot(r.residuals, r.residuals) / float64(len(r.Y)))
	if previous != nil {
		sd := float64(previous.scale * math.Sqrt(float64(square(previous.noise.spread(previous.placeOf(r.X)))*(previous.noise.own+previous.noise.shared))+previous.noise.level))
		allowance = math.Max(allowance, sd/p.scale)
	}
	ceiling := float64(globalCeiling)
	if o.Local {
		ceiling = localCeiling
	}
	excess := float64(o.Worse*r.mean) - noiseAllowance*allowance/math.Sqrt(float64(len(r.Y)))
	if excess > ceiling {
		kept := float64(ceiling * (1 + portable.Log(excess/ceiling)))
		r.mean -= float64(o.Worse * (excess - kept))
		r.slack, excess = square(math.Min(excess-kept, kept)), kept
	}
	r.worse = square(math.Max(excess, 0))
}

func (p *process) firstLatents(previous *process) []float64 {
	var all []float64
	for _, r := range p.rows {
		all = append(all, r.Y...)
	}
	p.level, p.scale = p.link.start(all), 1
	if p.link == logit {
		p.scale = logitScale
	}
	return lists.Each(p.rows, func(r row) float64 {
		if previous == nil {
			return p.level
		}
		return math.Max(-widestLatent, math.Min(previous.latent(r.X), widestLatent))
	})
}

// findMode is Laplace's approximation. It overwrites eta with the mode. Newton's method can diverge from a sure and
// wrong start, and then fits worse than a constant. It starts again from each row's own mean, with short steps.
func (p *process) findMode(eta []float64) {
	if p.newton(eta, math.Inf(1)); !p.worseThanConstant() {
		return
	}
	for i, r := range p.rows {
		eta[i] = p.link.start(r.Y)
	}
	for range safeRounds {
		p.newton(eta, safeWorkingStep)
	}
}

// worseThanConstant compares squared errors, with room for rows that a constant happens to fit.
func (p *process) worseThanConstant() bool {
	fitted, constant := 0.0, 1.0
	for _, r := range p.rows {
		n, observed := float64(len(r.Y)), mean(r.Y)
		fitted += float64(n * square(observed-p.link.inverse(p.latentAt(r.u))))
		constant += float64(n * square(observed-p.link.inverse(p.level)))
	}
	return !(fitted < 1.5*constant)
}

// newton follows Rasmussen and Williams (2006, 3.4): each step fits the working values η + (y - μ)/μ′ as normal.
// Raising μ′ to keep them within reach of η leaves the mode where it is.
func (p *process) newton(eta []float64, reach float64) {
	for range newtonSteps {
		for i := range p.rows {
			r, mu, slope := &p.rows[i], p.link.inverse(eta[i]), p.link.slope(eta[i])
			observed := mean(r.Y)
			slope = math.Max(slope, math.Abs(observed-mu)/reach)
			r.mean, r.base = (eta[i]+(observed-mu)/slope-p.level)/p.scale, math.Sqrt(p.link.varianceOverSlope(eta[i]))/(p.scale*math.Sqrt(slope))
			r.residuals = lists.Each(r.Y, func(y float64) float64 { return (y - observed) / slope / p.scale })
		}
		p.solve(p.hyper, nil)
		longest := 0.0
		for i, r := range p.rows {
			step := math.Max(-longestNewton, math.Min(p.latentAt(r.u)-eta[i], longestNewton))
			eta[i] += step
			longest = math.Max(longest, math.Abs(step)*math.Sqrt(4*math.Min(p.link.slope(eta[i]), 1)))
		}
		if longest < newtonSettled {
			return
		}
	}
}

// tune maximises the posterior of the hyperparameters on the nearest rows. The likelihood can have two peaks, smooth
// with much noise and rough with little, so a first fit tries a rough start too. One that finds noise where
// repeated runs show none tries a quiet start, and one that finds none without that proof tries a fresh one.
func (p *process) tune(priors []gp.Prior, cold, local bool) {
	near := *p
	if most := cmp.Or(p.mostTuned, tuningRows+rowsPerFactor*len(p.axes)); len(p.rows) > most { // the rest have a say too, or they would be fitted untested
		far := most / 4
		near.rows = slices.Clone(p.rows[:most])
		for i := range far {
			near.rows[most-1-i] = p.rows[len(p.rows)-1-i*(len(p.rows)-most+far)/far]
		}
	}
	near.groups = groupsOf(near.rows)
	work := newWorkspace(len(near.rows))
	misfit := func(s gp.Hyperparameters, sloped bool) (float64, []float64) { return near.misfit(s, sloped, work) }
	start, steps := slices.Clone(p.hyper), warmSteps
	if cold {
		steps = coldSteps
	}
	var least float64
	p.hyper, least = gp.Rprop(p.hyper, steps, priors, misfit)
	if start[roughness] += roughStart; cold {
		if rough, cost := gp.Rprop(start, roughSteps, priors, misfit); cost < least {
			p.hyper, least = rough, cost
		}
	}
	exact := p.link == identity && repeatsWithin(lists.Each(p.rows, func(r row) Row { return r.Row }), 0)
	if quiet := max(p.hyper[ownNoise], p.hyper[sharedNoise], p.hyper[streamLevel]) < quietStart/2; p.link == identity && quiet != exact && !(quiet && cold) {
		if start = lists.Each(priors, gp.Prior.Mean); !quiet {
			start[ownNoise], start[sharedNoise], start[streamLevel] = quietStart, min(start[sharedNoise], quietStart), min(start[streamLevel], quietStart)
		}
		if other, cost := gp.Rprop(start, coldSteps, priors, misfit); cost < least {
			p.hyper, least = other, cost
		}
	}
	if local && p.link == identity && portable.Exp(p.hyper[ownNoise]) > loudNoise {
		p.roughen(least, priors, misfit)
	}
}

// roughen makes δ as large and as local as the runs allow. Loud noise hides a departure from the quadratic, and the
// likeliest fit then trusts distant runs to place the optimum.
func (p *process) roughen(least float64, priors []gp.Prior, misfit func(gp.Hyperparameters, bool) (float64, []float64)) {
	for range rougherSteps {
		s := slices.Clone(p.hyper)
		s[departure] += rougherVariance
		s[roughness] += rougherLength
		if _, cost := gp.Rprop(s, 1, priors, misfit); !(cost < least+rougherAllowance) {
			return
		}
		p.hyper = s
	}
}

// markRises gives each row how much worse than the best its mean is, by a first fit. Its own value would not do,
// since noise that grew with it would discount the high runs and bias the mean.
func (p *process) markRises(previous *process) {
	if p.side == 0 {
		return
	}
	if previous != nil {
		p.setRises(lists.Each(p.rows, func(r row) float64 { return previous.latent(r.X) }))
	}
	p.solve(p.hyper, nil)
	p.setRises(lists.Each(p.rows, func(r row) float64 { return p.latentAt(r.u) }))
}

func (p *process) setRises(means []float64) {
	p.lowest = slices.Min(linalg.Scaled(means, p.side))
	for i := range p.rows {
		p.rows[i].rise = p.riseOf(means[i])
	}
}

func (p *process) riseOf(mean float64) float64 {
	if p.link != identity {
		return 0
	}
	return portable.Log(1 + math.Max(float64(p.side*mean)-p.lowest, 0)/p.scale)
}

func (p *process) placeOf(x []float64) place {
	at := p.plain.place(x)
	at.rise = p.riseOf(p.latent(x))
	return at
}

// latent is the posterior mean of η at a setting.
func (p *process) latent(x []float64) float64 {
	return p.latentAt(p.coding.inputs(make([]float64, len(p.coding.owner)), nil, x))
}

func (p *process) latentAt(u []float64) float64 {
	sum := 0.0
	for i := range p.rows {
		covariance, _ := p.kernel.between(u, p.rows[i].u)
		sum += float64(p.weights[i] * covariance)
	}
	return p.level + float64(p.scale*sum)
}
