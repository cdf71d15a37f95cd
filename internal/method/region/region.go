// Package region is the set of settings that a study allows: inside min and max, on steps and
// listed values, and meeting every constraint on the factors. It gives the same bits on every platform.
//
// A setting is a []float64 with a value for each factor of a Region, in natural units, or the index
// of a level. No method changes its arguments, and all are safe for concurrent use.
package region

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/studyrun/studyrun/internal/spec"
)

// Region is the allowed settings of some factors, with the other variables held.
type Region struct {
	Factors []*spec.Variable

	indices []int // of the factors in the study
	base    spec.Point
	limits  []limit
	half    []float64          // of each range on the factor's own scale, or 1 for levels
	anchors func() [][]float64 // some allowed settings, to fall back on
}

// New makes the region of some factors under the study's constraints and some more. The other
// variables are as in base. A constraint is left out if it reads a response, or a variable that is
// neither among the factors nor known in base.
func New(study *spec.Study, factors []int, base spec.Point, extra ...spec.Constraint) *Region {
	r := &Region{indices: factors, base: slices.Clone(base), half: study.Region(factors).Half}
	for _, index := range factors {
		r.Factors = append(r.Factors, &study.Variables[index])
	}
	unknown := func(index int) bool { return math.IsNaN(base[index]) && !slices.Contains(factors, index) }
	for _, c := range slices.Concat(study.Constraints, extra) {
		if !c.ReadsResponses() && !slices.ContainsFunc(c.Value.Variables, unknown) {
			r.limits = append(r.limits, r.newLimit(c))
		}
	}
	return r.under(r.limits)
}

// under returns the region of the same factors under other limits.
func (r *Region) under(limits []limit) *Region {
	other := *r
	other.limits = limits
	other.anchors = sync.OnceValue(other.findAnchors)
	return &other
}

// Point is the base point with the factors at x.
func (r *Region) Point(x []float64) spec.Point {
	p := slices.Clone(r.base)
	for j, index := range r.indices {
		p[index] = x[j]
	}
	return p
}

// Setting is the factors' part of p.
func (r *Region) Setting(p spec.Point) []float64 {
	x := make([]float64, len(r.indices))
	for j, index := range r.indices {
		x[j] = p[index]
	}
	return x
}

// Ranges gives the box of the factors' ranges, with all their levels.
func (r *Region) Ranges() (low, high []float64) {
	for _, f := range r.Factors {
		low, high = append(low, f.Low), append(high, f.High)
	}
	return low, high
}

// Bounds gives the box of the factors' min and max, which may be infinite, with all their levels.
func (r *Region) Bounds() (low, high []float64) {
	low, high = r.Ranges()
	for j, f := range r.Factors {
		if !f.Qualitative() {
			low[j], high[j] = f.Clamp(math.Inf(-1)), f.Max
		}
	}
	return low, high
}

// Constrained reports whether a constraint reads one of the factors.
func (r *Region) Constrained() bool {
	return slices.ContainsFunc(r.limits, func(l limit) bool { return len(l.reads) > 0 })
}

// Contains reports whether x may run.
func (r *Region) Contains(x []float64) bool {
	for j, f := range r.Factors {
		if f.Qualitative() && (x[j] != math.Trunc(x[j]) || x[j] < 0 || x[j] > f.High) {
			return false
		}
		if !(math.Abs(f.Allowed(x[j])-x[j]) <= lastDigits*math.Abs(x[j])) {
			return false
		}
	}
	return r.Meets(x)
}

// Broken gives the first constraint that x breaks, and its value there, or nil if there is none.
func (r *Region) Broken(x []float64) (*spec.Constraint, float64) {
	if len(r.limits) == 0 {
		return nil, 0
	}
	scope := &spec.Scope{Point: r.Point(x)}
	for i := range r.limits {
		l := &r.limits[i]
		if value := l.Value.Number(scope); !l.admits(value, x) {
			return &l.Constraint, value
		}
	}
	return nil, 0
}

// Meets reports whether x breaks no constraint, bounds and steps aside.
func (r *Region) Meets(x []float64) bool {
	broken, _ := r.Broken(x)
	return broken == nil
}

// Equation is a linear equality: the sum of Coefficients[j]·x[j] is Value.
type Equation struct {
	Name         string
	Coefficients []float64
	Value        float64
}

// Equations lists the linear equalities that tie the factors.
func (r *Region) Equations() (found []Equation) {
	for _, l := range r.limits {
		if l.Equation() && l.slopes != nil {
			found = append(found, Equation{l.Name, l.slopes, l.Min - l.intercept})
		}
	}
	return found
}

// Linear reports whether every constraint on the factors is linear.
func (r *Region) Linear() bool {
	return !slices.ContainsFunc(r.limits, func(l limit) bool { return len(l.reads) > 0 && l.slopes == nil })
}

// Tied reports whether an equality, linear or not, reads a quantitative factor.
func (r *Region) Tied() bool { return len(r.ties()) > 0 }

func (r *Region) ties() []limit {
	return slices.DeleteFunc(slices.Clone(r.limits), func(l limit) bool {
		return !l.Equation() || l.Value.Kind == spec.Bool || !slices.ContainsFunc(l.reads, func(j int) bool { return !r.Factors[j].Qualitative() })
	})
}

// Clash is some constraints that no setting was found to meet together, none of which can be spared.
type Clash []spec.Constraint

// String is a clause that names the constraints.
func (c Clash) String() string {
	names := make([]string, len(c))
	for i, one := range c {
		names[i] = fmt.Sprintf("%q (%s)", one.Name, one.Place)
	}
	subject := "the constraint " + names[0]
	if last := len(c) - 1; last > 0 {
		subject = "the constraints " + strings.Join(names[:last], ", ") + " and " + names[last] + " together"
	}
	return "no setting that the factors can take was found to meet " + subject
}

// Clash returns nil if it finds an allowed setting.
func (r *Region) Clash() (clash Clash) {
	if len(r.limits) == 0 || r.inhabited() {
		return nil
	}
	needed := r.limits
	for i := len(needed) - 1; i >= 0; i-- {
		if rest := slices.Delete(slices.Clone(needed), i, i+1); !r.under(rest).inhabited() {
			needed = rest
		}
	}
	for _, l := range needed {
		clash = append(clash, l.Constraint)
	}
	return clash
}

func (r *Region) inhabited() bool {
	_, ok := r.Nearest(r.centre(), nil)
	return ok
}

func (r *Region) centre() []float64 {
	x := make([]float64, len(r.Factors))
	for j, f := range r.Factors {
		x[j] = f.Nominal()
	}
	return x
}

// Limits gives each bound of each constraint as a function that is at most 0 where it holds.
func (r *Region) Limits() (limits []func(x []float64) float64) {
	for _, l := range r.limits {
		value := func(x []float64) float64 { return l.Value.Number(&spec.Scope{Point: r.Point(x)}) }
		if !math.IsInf(l.Max, 0) {
			limits = append(limits, func(x []float64) float64 { return value(x) - l.Max })
		}
		if !math.IsInf(l.Min, 0) {
			limits = append(limits, func(x []float64) float64 { return l.Min - value(x) })
		}
	}
	return limits
}
