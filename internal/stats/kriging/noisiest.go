package kriging

import (
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/stats/gp"
)

const (
	enoughScatter  = 10   // degrees of freedom among replicates, which then measure the noise
	plausibleNoise = 1.35 // the log likelihood that a one-sided 5% test allows: χ²(1, 0.9)/2
)

// noiseLadder is the log variances to try, in standardised units.
var noiseLadder = []float64{-0.3, -1, -1.7, -2.4, -3.1, -3.8, -4.6, -5.6, -7}

// AssumeMostNoise refits a global model with the most noise that the rows allow, unless replicates measure it.
// Without them, noise and a rough surface are hard to tell apart, and the likeliest fit often threads the noise.
func (m *Model) AssumeMostNoise() {
	p := m.parts[0].process
	if _, df := p.scatter(); p.link != identity || df >= enoughScatter {
		return
	}
	likeliest, priors := slices.Clone(p.hyper), p.priors(false)
	least := p.wholeMisfit()
	p.hyper = lists.Each(priors, gp.Prior.Mean)
	for _, noise := range noiseLadder {
		if noise <= likeliest[ownNoise] {
			break
		}
		// So few runs cannot also say how the noise changes, and a fit would use that to thread some of them.
		priors[ownNoise], priors[noiseSlope], priors[noiseCurve] = fixed(noise), fixed(0), fixed(0)
		for j := range p.axes {
			priors[of(j, factorNoiseSlope)] = fixed(0)
		}
		p.hyper[ownNoise] = noise
		p.tune(priors, false, false)
		p.tune(priors, false, false)
		if p.wholeMisfit() <= least+plausibleNoise {
			return
		}
	}
	p.solve(likeliest, nil)
}

// scatter is the replicates' sum of squares about their rows' means, with its degrees of freedom.
func (p *process) scatter() (squares float64, df int) {
	for _, r := range p.rows {
		squares, df = squares+linalg.Dot(r.residuals, r.residuals), df+len(r.Y)-1
	}
	return squares, df
}

// wholeMisfit solves the process, and gives minus the log likelihood of all its rows.
func (p *process) wholeMisfit() float64 {
	misfit, _ := p.misfit(p.hyper, false, nil)
	return misfit
}
