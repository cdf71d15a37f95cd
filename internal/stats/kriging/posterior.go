package kriging

import (
	"math"

	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// Site is what a model knows of the mean at one setting.
type Site struct {
	Mean  float64
	parts []sitePart
}

type sitePart struct {
	place
	u, explained []float64 // the inputs, and L⁻¹ times their covariances with the rows
	eta          float64
	slope        float64 // of the mean, by the standardised process
	spread       float64 // the sd of a run, in natural units, where the noise model's variances sum to 1
}

// At conditions the mean at x on the rows. It costs the square of their number.
func (m *Model) At(x []float64) *Site {
	site := &Site{parts: make([]sitePart, len(m.parts))}
	for at, p := range m.parts {
		s := sitePart{place: p.plain.place(x), u: p.coding.inputs(make([]float64, len(p.coding.owner)), nil, x), explained: make([]float64, len(p.rows))}
		for i := range p.rows {
			s.explained[i], _ = p.kernel.between(s.u, p.rows[i].u)
		}
		s.eta = p.level + float64(p.scale*linalg.Dot(s.explained, p.weights))
		s.rise = p.riseOf(s.eta)
		p.root.Forward(s.explained)
		s.slope, s.spread = p.weight*p.scale*p.link.slope(s.eta), p.scale*p.noise.spread(s.place)
		if p.link != identity {
			s.spread = math.Abs(p.weight) * math.Sqrt(p.link.slope(s.eta)*p.link.varianceOverSlope(s.eta))
		}
		site.parts[at] = s
		site.Mean += float64(p.weight * p.link.inverse(s.eta))
	}
	return site
}

func (p *process) covariance(a, b *sitePart) float64 {
	prior, _ := p.kernel.between(a.u, b.u)
	return prior - linalg.Dot4(a.explained, b.explained)
}

// Covariance is that of the errors of two predicted means; by the delta method, under a link.
func (m *Model) Covariance(a, b *Site) (sum float64) {
	for at, p := range m.parts {
		sum += float64(a.parts[at].slope * b.parts[at].slope * p.covariance(&a.parts[at], &b.parts[at]))
	}
	return sum
}

// StdError is that of a predicted mean.
func (m *Model) StdError(a *Site) float64 { return math.Sqrt(math.Max(m.Covariance(a, a), 0)) }

// DifferenceVariance is that of the difference of two predicted means.
func (m *Model) DifferenceVariance(a, b *Site) float64 {
	return math.Max(m.Covariance(a, a)+m.Covariance(b, b)-2*m.Covariance(a, b), 0)
}

// Bound is the mean at z standard errors above its prediction, or below for a negative z. They are taken on the
// link's scale, so that a probability of nearly 0 keeps its doubt.
func (m *Model) Bound(a *Site, z float64) float64 {
	squares := 0.0
	for at, p := range m.parts {
		s := &a.parts[at]
		shift := float64(math.Copysign(p.scale, p.weight) * z * math.Sqrt(math.Max(p.covariance(s, s), 0)))
		squares += square(p.weight * (p.link.inverse(s.eta+shift) - p.link.inverse(s.eta)))
	}
	return a.Mean + math.Copysign(math.Sqrt(squares), z)
}

// NoiseCovariance is that of two runs on one stream. For a site with itself, it is the variance of a run.
func (m *Model) NoiseCovariance(a, b *Site) (sum float64) {
	for at, p := range m.parts {
		x, y := &a.parts[at], &b.parts[at]
		covariance := p.noise.sharing(p.coding.separation(&x.place, &y.place))
		if a == b {
			covariance += p.noise.own
		}
		sum += float64(x.spread*y.spread*covariance) + float64(square(p.scale)*p.noise.level)
	}
	return sum
}

// MisfitVariance is what the model could not explain of a run at a site, however often it were replicated.
// Worse is how much worse than the best the site's mean is.
func (m *Model) MisfitVariance(a *Site, worse float64) float64 {
	p := m.parts[0]
	return float64(portable.Exp(p.hyper[growth])*square(worse)) + float64(portable.Exp(p.hyper[remoteness])*a.parts[0].remoteness()*square(a.parts[0].slope))
}
