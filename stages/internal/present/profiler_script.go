package present

import (
	"encoding/json"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// mostScriptTerms spares the making of a covariance that could not fit the page.
const mostScriptTerms = 400

// embed fills in all that the report's script needs, and reports whether that fits the page. The models go in whole or not at all.
func (p *profile) embed() bool {
	p.Constraints, p.Models, p.Settings = nil, nil, nil
	p.Start, p.AtBest, p.Apart = lists.Each(p.from, procedure.Known), p.isBest, mostApart
	p.Variables = lists.Each(p.Study.Variables, func(v spec.Variable) view.ProfiledVariable {
		if v.Noise {
			return view.ProfiledVariable{Reference: "noise." + v.Name}
		}
		return view.ProfiledVariable{Reference: "factor." + v.Name, Levels: v.Levels, Log: v.Log}
	})
	for _, c := range p.limits.all {
		if !(isEquation(c) && p.tied()) { // which the sliders keep
			p.Constraints = append(p.Constraints, view.Bound{Name: c.Name, Formula: c.Value.Source, Min: procedure.Known(c.Min), Max: procedure.Known(c.Max)})
		}
	}
	for _, m := range p.models {
		if len(m.model.Terms) > mostScriptTerms {
			return false
		}
		p.Models = append(p.Models, p.scripted(m))
	}
	text, err := json.Marshal(p.Profiler)
	return err == nil && len(text) <= mostProfilerBytes
}

func (p *profile) scripted(m *predictor) view.ProfiledModel {
	known := procedure.Known
	s := view.ProfiledModel{Name: m.Text("quantity"), Unsigned: m.unsigned, Reach: known(regression.HalfWidth(1, m.df())), Scale: m.scriptedScale()}
	if !m.isStatistic() {
		s.Reference = "response." + s.Name
	}
	for v, index := range m.variables {
		read := view.Read{Variable: index, Center: known(m.coding.Center[v]), Half: known(m.coding.Half[v]),
			Low: known(m.extent[v].Low), High: known(m.extent[v].High), Ran: m.levelsRun(v), Trusted: result.None()}
		if m.Local && !m.model.Variables[v].Noise {
			read.Trusted = localReach
		}
		s.Reads = append(s.Reads, read)
	}
	if m.IsKriging() {
		var settings [][]float64
		s.Kriging, settings = m.kriged.Equations()
		s.Reach *= result.Number(m.kriged.Widening)
		if s.Rows = slices.IndexFunc(p.Settings, func(other [][]float64) bool { return slices.EqualFunc(other, settings, slices.Equal) }); s.Rows < 0 {
			s.Rows, p.Settings = len(p.Settings), append(p.Settings, settings)
		}
	} else {
		s.Polynomial = m.polynomial()
	}
	corner := p.from
	for _, slider := range p.Sliders {
		corner = moved(corner, p.Sliders, slider, slider.Stops[len(slider.Stops)*2/3])
	}
	for _, point := range []spec.Point{p.from, corner} {
		f := m.forecast(point)
		s.Proofs = append(s.Proofs, view.Proof{Point: lists.Each(point, known), Figures: [3]result.Number{f.Value, f.Low, f.High}})
	}
	return s
}

func (p *predictor) scriptedScale() view.Scale {
	known := procedure.Known
	s := view.Scale{Name: p.scale.Name, Lambda: known(p.scale.Lambda), Scale: known(p.scale.Scale), Offset: known(p.scale.Offset), Link: p.IsKriging() || p.hasLink()}
	if s.Link || p.scale.Identity() {
		return s
	}
	if s.Sigma = procedure.OrZero(p.Number("root_mse")); p.choseLogarithm() {
		s.Sigmas = []result.Number{result.None(), result.None()}
		if df := p.Number("df"); df > 0 {
			chi := distuv.ChiSquared{K: df}
			s.Sigmas = []result.Number{known(s.Sigma * math.Sqrt(df/chi.Quantile(0.975))), known(s.Sigma * math.Sqrt(df/chi.Quantile(0.025)))}
		}
	}
	return s
}

func (f *Metamodel) polynomial() *view.Polynomial {
	const rounding = 1e-14 // of a correlation
	p := &view.Polynomial{Estimates: f.estimates, Terms: lists.Each(f.model.Terms, func(t term.Term) [][3]int {
		return lists.Each(t, func(power term.Power) [3]int { return [3]int{power.Variable, power.Exponent, power.Level} })
	})}
	if !f.hasCovariance() {
		return p
	}
	p.Covariance = linalg.NewTriangle(len(f.estimates))
	for _, c := range f.covariance {
		p.Covariance[max(c.i, c.j)][min(c.i, c.j)] = c.value
	}
	for i, row := range p.Covariance {
		for j, value := range row {
			if math.Abs(value) < rounding*math.Sqrt(row[i])*math.Sqrt(p.Covariance[j][j]) {
				row[j] = 0 // which takes one byte
			}
		}
	}
	return p
}
