package kriging

import (
	"math"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// Equations are the figures from which another program can compute [Model.At] and [Model.Interval], after one
// factorisation. The report's script does, so a change to those or to the kernel needs the same in its models.js.
type Equations struct {
	Axes  []AxisEquation `json:"axes"`
	Parts []PartEquation `json:"parts"`

	// The first part's misfit: see [Model.MisfitVariance].
	Side       float64 `json:"side"`
	AtCentre   float64 `json:"atCentre"`
	Growth     float64 `json:"growth"`
	Remoteness float64 `json:"remoteness"`

	Intercept  float64 `json:"intercept"`
	LevelInput float64 `json:"levelInput"`
	LeastSlope float64 `json:"leastSlope"`
	Widest     float64 `json:"widest"`
}

// AxisEquation is an [Axis], with nil for no floor.
type AxisEquation struct {
	Center float64  `json:"center"`
	Half   float64  `json:"half"`
	Levels int      `json:"levels"`
	Floor  *float64 `json:"floor"`
}

// PartEquation is one term of the mean.
type PartEquation struct {
	Link       string    `json:"link"`
	Weight     float64   `json:"weight"`
	Level      float64   `json:"level"`
	Scale      float64   `json:"scale"`
	Power      []float64 `json:"power"`
	PlainPower []float64 `json:"plainPower"`

	// The kernel.
	Pure      float64   `json:"pure"`
	Product   float64   `json:"product"`
	Departure float64   `json:"departure"`
	Relevance []float64 `json:"relevance"`
	Slope     []float64 `json:"slope"`
	Roughness []float64 `json:"roughness"`

	// The noise that rows of one group share.
	StreamLevel     float64 `json:"streamLevel"`
	Shared          float64 `json:"shared"`
	SharedRoughness float64 `json:"sharedRoughness"`

	// By row. Nugget is all that the diagonal has beyond the kernel.
	Weights    []float64 `json:"weights"`
	Nugget     []float64 `json:"nugget"`
	Spread     []float64 `json:"spread"`
	Group      []int     `json:"group"`
	Replicates []int     `json:"replicates"`
}

// Equations gives those of a model, and the settings of its rows, which the models of several outputs may share.
func (m *Model) Equations() (e *Equations, settings [][]float64) {
	first := m.parts[0]
	e = &Equations{Side: first.side, AtCentre: first.atCentre(), Growth: portable.Exp(first.hyper[growth]), Remoteness: portable.Exp(first.hyper[remoteness]),
		Intercept: interceptVariance, LevelInput: levelInput, LeastSlope: leastSlope, Widest: widestLatent, Parts: lists.Each(m.parts, part.equation)}
	for _, a := range first.axes {
		axis := AxisEquation{Center: a.Center, Half: a.Half, Levels: a.Levels}
		if !math.IsInf(a.Floor, 0) {
			axis.Floor = &a.Floor
		}
		e.Axes = append(e.Axes, axis)
	}
	return e, lists.Each(first.rows, func(r row) []float64 { return r.X })
}

func (p part) equation() PartEquation {
	k, n := p.kernel, p.noise
	e := PartEquation{Link: [...]string{identity: "identity", logit: "logit", logarithm: "log", relative: "log"}[p.link],
		Weight: p.weight, Level: p.level, Scale: p.scale, Power: p.coding.power, PlainPower: p.plain.power,
		Pure: k.pure, Product: k.product, Departure: k.departure, Relevance: k.weight, Slope: k.slope, Roughness: k.roughness,
		StreamLevel: n.level, Shared: n.shared, SharedRoughness: n.roughness, Weights: p.weights}
	byGrowth, byRemoteness := portable.Exp(p.hyper[growth]), portable.Exp(p.hyper[remoteness])
	for i, r := range p.rows {
		prior, _ := k.between(r.u, r.u)
		misfit := float64(jitter*prior) + float64(byGrowth*r.worse) + float64(byRemoteness*r.remoteness()) + r.slack
		e.Nugget, e.Spread = append(e.Nugget, misfit+p.runCovariance(i, i)/float64(len(r.Y))), append(e.Spread, r.spread)
		e.Group, e.Replicates = append(e.Group, r.Group), append(e.Replicates, len(r.Y))
	}
	return e
}
