package kriging

import (
	"errors"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/stats/gp"
)

// MostRows is how many rows a fit can rest on.
const MostRows = mostRows

// State is all that a fit settled. [Restore] makes the same model of it, bit for bit, with one factorisation.
type State struct {
	Family     Family
	Axes       []Axis
	Parameters []Parameter
	Rows       []RowState // all of the first part's, then all of the second's
}

// Parameter is one figure of a part. Only its place in the list tells which hyperparameter it is.
type Parameter struct {
	Part  int
	Name  string
	Value float64
}

// RowState is a row as one part fitted it.
type RowState struct {
	X                       []float64
	Part, Group, Replicates int
	Observed                float64 // the mean of the replicates
	// These are in standardised units, as in row.
	Working, Base, Worse, Slack, Rise float64
}

// eachParameter visits the parameters in the order in which they are stored.
func (m *Model) eachParameter(visit func(part int, name string, value *float64)) {
	for at := range m.parts {
		p := &m.parts[at]
		visit(at, "weight", &p.weight)
		visit(at, "level", &p.level)
		visit(at, "scale", &p.scale)
		visit(at, "side", &p.side)
		visit(at, "lowest", &p.lowest)
		for j := range p.plain.power {
			visit(at, "noise_power", &p.plain.power[j])
		}
		for i := range p.hyper {
			visit(at, "hyperparameter", &p.hyper[i])
		}
	}
}

// State gives what to store of a model.
func (m *Model) State() State {
	s := State{Family: m.Family, Axes: m.parts[0].axes}
	m.eachParameter(func(part int, name string, value *float64) {
		s.Parameters = append(s.Parameters, Parameter{part, name, *value})
	})
	for at, p := range m.parts {
		for _, r := range p.rows {
			s.Rows = append(s.Rows, RowState{r.X, at, r.Group, len(r.Y), mean(r.Y), r.mean, r.base, r.worse, r.slack, r.rise})
		}
	}
	return s
}

// ErrState says that a state is not one that [Model.State] gives.
var ErrState = errors.New("the stored kriging model is incomplete")

// Restore rebuilds a model. It can predict, but is no start for another fit's noise: the replicates' scatter is not kept.
func Restore(s State) (*Model, error) {
	m := &Model{Family: s.Family}
	for _, l := range links[s.Family] {
		m.parts = append(m.parts, part{process: &process{axes: s.Axes, link: l, coding: newCoding(s.Axes), plain: newCoding(s.Axes),
			hyper: make(gp.Hyperparameters, of(len(s.Axes), 0))}})
	}
	read := 0
	m.eachParameter(func(_ int, _ string, value *float64) {
		if read++; read <= len(s.Parameters) {
			*value = s.Parameters[read-1].Value
		}
	})
	if read == 0 || read != len(s.Parameters) || len(s.Rows) > mostRows*len(m.parts) || slices.ContainsFunc(s.Rows, s.isUnsound) {
		return nil, ErrState
	}
	for at, p := range m.parts {
		for _, r := range lists.Keep(s.Rows, func(r RowState) bool { return r.Part == at }) {
			inputs, where := len(p.coding.owner), p.plain.place(r.X)
			where.rise = r.Rise
			p.rows = append(p.rows, row{Row: Row{r.X, slices.Repeat([]float64{r.Observed}, r.Replicates), r.Group}, place: where,
				mean: r.Working, base: r.Base, worse: r.Worse, slack: r.Slack, u: make([]float64, inputs), byPower: make([]float64, inputs)})
		}
		if len(p.rows) == 0 || len(p.rows) != m.Rows() {
			return nil, ErrState
		}
		p.groups = groupsOf(p.rows)
		p.solve(p.hyper, nil)
	}
	return m, nil
}

func (s State) isUnsound(r RowState) bool {
	const mostReplicates = 1e7
	for j, axis := range s.Axes {
		if len(r.X) != len(s.Axes) || axis.Levels > 0 && !(r.X[j] >= 0 && r.X[j] < float64(axis.Levels)) {
			return true
		}
	}
	return r.Replicates < 1 || r.Replicates > mostReplicates
}

// Interval reaches so many standard errors to each side of a predicted mean. It also allows for the misfit that a
// search's model tolerates where the mean is far worse than at its region's centre, or far from that region.
func (m *Model) Interval(a *Site, reach float64) (low, high float64) {
	misfit := reach * math.Sqrt(m.Misfit(a))
	return a.Mean - math.Sqrt(square(a.Mean-m.Bound(a, -reach))+square(misfit)), a.Mean + math.Sqrt(square(m.Bound(a, reach)-a.Mean)+square(misfit))
}

// Misfit is the variance that [Model.Interval] adds at a site.
func (m *Model) Misfit(a *Site) float64 {
	p := m.parts[0]
	if p.link != identity {
		return 0 // it could take a probability past 1
	}
	return m.MisfitVariance(a, math.Max(float64(p.side*a.Mean)-p.atCentre(), 0))
}

// atCentre is side · mean at the centre, where the fit is closest. A limited output may be far lower elsewhere.
func (p *process) atCentre() float64 { return float64(p.side * p.latent(centerOf(p.axes))) }
