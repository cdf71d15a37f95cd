package kriging

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/stats/gp"
)

// The hyperparameters. All but the noise's slopes and the powers are logarithms.
const (
	linear          = iota // the variance of each first-order coefficient
	pure                   // of each pure quadratic one
	product                // of each interaction
	departure              // of δ
	roughness              // δ's inverse squared correlation length
	ownNoise               // the variance of the noise that no other run shares, at the centre
	sharedNoise            // and of the noise that runs on one stream share
	sharedRoughness        // its inverse squared correlation length
	streamLevel            // the variance of a shift that is the same in all runs on one stream
	noiseRise              // the rise of the log variance with how much worse the mean is
	noiseSlope             // the rise of the log variance along every factor
	noiseCurve             // and with the distance from the centre
	growth                 // the variance of a row's misfit, over the square of how much worse it is
	remoteness             // and over the sixth power of its distance, which is the order of a quadratic's squared error
	power                  // Box and Tidwell's, of every factor that has a floor
	commonParameters
)

// Each factor then has these. All but the first add to the common one.
const (
	factorWeight = iota // how much it matters at all
	factorRoughness
	factorNoiseSlope
	factorPower
	factorParameters
)

func of(factor, parameter int) int { return commonParameters + factorParameters*factor + parameter }

// fine is the unit of the slopes and the powers, which makes a step of Rprop in them about as large a change as in a logarithm.
const fine = 0.25

const quietest, loudest = -24, 6 // the bounds on the log variance of a part of the noise

const absent = -60 // the log variance of a part that the model leaves out

func fixed(value float64) gp.Prior { return gp.NormalPrior(value, 1, value, value) }

// priors are weak: they settle what a few runs cannot. A quadratic's terms share a variance of about 1, which
// is the scale of the standardised output.
func (p *process) priors(local bool) []gp.Prior {
	each, mostLevel := -portable.Log(float64(len(p.axes))), p.mostLevel()
	priors := []gp.Prior{
		linear:          gp.NormalPrior(each, 3, -20, 12),
		pure:            gp.NormalPrior(each, 3, -20, 12),
		product:         gp.NormalPrior(2*each, 3, -25, 12),
		departure:       gp.NormalPrior(0, 3, -16, 12),
		roughness:       gp.NormalPrior(each-1, 1.5, -14, 4),
		ownNoise:        gp.NormalPrior(-4, 6, quietest, loudest),
		sharedNoise:     gp.NormalPrior(-2, 4, quietest, loudest),
		sharedRoughness: gp.NormalPrior(each-1, 3, -20, 3),
		streamLevel:     gp.NormalPrior(math.Min(-3, mostLevel), 5, quietest, mostLevel),
		noiseRise:       gp.NormalPrior(0.5/fine, 0.8/fine, -0.5/fine, 4/fine),
		noiseSlope:      gp.NormalPrior(0, 0.4/fine, -3/fine, 3/fine),
		noiseCurve:      gp.NormalPrior(0, 0.4/fine, -0.2/fine, 3/fine),
		growth:          gp.NormalPrior(-6, 4, -26, -3),
		remoteness:      gp.NormalPrior(-11, 3, -30, 0),
		power:           gp.NormalPrior(0.8/fine, 0.4/fine, 0, 1.3/fine),
	}
	if !local {
		priors[remoteness] = fixed(absent)
		priors[pure], priors[product] = gp.NormalPrior(each-2, 3, -20, 6), gp.NormalPrior(2*each-2, 3, -25, 6)
		priors[roughness] = gp.NormalPrior(each+1.5, 1.2, -8, 5)
	}
	slope := gp.NormalPrior(0, 0.4/fine, -3/fine, 3/fine)
	shares := slices.ContainsFunc(p.rows, func(r row) bool { return r.Group > 0 })
	if p.link != identity {
		priors[departure], priors[growth] = gp.NormalPrior(-1, 1.5, -16, 3), fixed(absent)
		priors[noiseSlope], priors[noiseCurve], priors[noiseRise], slope = fixed(0), fixed(0), fixed(0), fixed(0)
		priors[streamLevel] = fixed(absent)
		priors[ownNoise], priors[sharedNoise] = gp.NormalPrior(0, 2, -12, 6), gp.NormalPrior(0, 2, -12, 6)
	}
	if p.link == logit { // the variance is known, and 0/1 values say too little of how much of it is shared
		half := portable.Log(0.5)
		priors[ownNoise], priors[sharedNoise], priors[sharedRoughness] = fixed(half), fixed(half), fixed(each)
	} else if !shares {
		priors[sharedNoise], priors[streamLevel], priors[sharedRoughness] = fixed(absent), fixed(absent), fixed(0)
	}
	for range p.axes {
		priors = append(priors, gp.NormalPrior(0, 2, -14, 6), gp.NormalPrior(0, 1.2, -10, 6), slope, gp.NormalPrior(0, 0.3/fine, -1/fine, 1/fine))
	}
	return priors
}

// mostLevel bounds the log variance of a stream's level by the scatter of replicates, which includes it. Without that, a fit
// can take a whole batch of poor settings for unlucky streams, and stay at that peak of the likelihood.
func (p *process) mostLevel() float64 {
	squares, df := p.scatter()
	if df < enoughScatter {
		return loudest
	}
	return math.Max(quietest, math.Min(portable.Log(levelOverScatter*squares/float64(df)), loudest))
}

// evenNoise makes the noise the same at every setting.
func (p *process) evenNoise(priors []gp.Prior) {
	priors[noiseSlope], priors[noiseCurve], priors[noiseRise] = fixed(0), fixed(0), fixed(0)
	for j := range p.axes {
		priors[of(j, factorNoiseSlope)] = fixed(0)
	}
}

// startFrom converts another fit's hyperparameters to this one's region and scale.
func (p *process) startFrom(previous *process, priors []gp.Prior) gp.Hyperparameters {
	s := slices.Clone(previous.hyper)
	stretch, count := 0.0, 0.0
	for j, axis := range p.axes {
		if axis.Half > 0 {
			ratio := p.coding.unitIn(&previous.coding, j)
			s[of(j, factorWeight)] += 2 * portable.Log(ratio)
			stretch, count = stretch+2*portable.Log(ratio), count+1
		}
	}
	stretch /= math.Max(count, 1)
	for j := range p.axes {
		s[of(j, factorWeight)] -= stretch
	}
	rescale, noiseRescale := 2*portable.Log(previous.scale/p.scale), 0.0
	if p.link == identity { // without the rise, which this fit applies too: it would compound from one fit to the next
		noiseRescale = rescale + 2*portable.Log(previous.noise.spread(previous.plain.place(centerOf(p.axes))))
	}
	s[linear] += rescale + stretch
	s[pure] += rescale + 2*stretch
	s[product] += rescale + 2*stretch
	s[departure] += rescale
	s[roughness] += stretch
	s[sharedRoughness] += stretch
	s[remoteness] += rescale + float64(3*stretch)
	s[streamLevel] += rescale
	s[ownNoise] += noiseRescale
	s[sharedNoise] += noiseRescale
	if previous.hyper[sharedNoise] == absent {
		s[sharedNoise], s[streamLevel], s[sharedRoughness] = priors[sharedNoise].Mean(), priors[streamLevel].Mean(), priors[sharedRoughness].Mean()
	}
	for i, prior := range priors {
		s[i] = prior.Clamp(s[i])
	}
	return s
}
