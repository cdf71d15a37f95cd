package dsl

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/dsl/internal/expr"
	"github.com/studyrun/studyrun/internal/method/region"
	"github.com/studyrun/studyrun/internal/spec"
)

// constraints decodes the study's own constraints, and checks that they leave a setting.
func (d *decoder) constraints() {
	for _, block := range d.blocks.of("constraint") {
		d.Constraints = append(d.Constraints, constraint(d.open(block),
			"A study's constraint reads factors alone; one on a response belongs inside an optimize block.", "factor."))
	}
	if len(d.problems) > 0 {
		d.Constraints = nil // they may be stand-ins
		return
	}
	ranged := slices.DeleteFunc(d.Factors(), func(index int) bool { return math.IsNaN(d.Variables[index].Low) })
	if clash := region.New(&d.Study.Study, ranged, d.Nominal()).Clash(); clash != nil {
		d.fail(start(d.blocks.find("constraint", clash[len(clash)-1].Name)),
			"The region is empty: %s. Loosen a constraint, or widen the factors' min and max.", clash)
	}
}

// constraint decodes a block whose value may read what starts with one of some prefixes. Rule says so in words.
func constraint(b *body, rule string, prefixes ...string) spec.Constraint {
	c := spec.Constraint{Name: b.name(), Place: b.place()}
	value, equals := b.require("value", "factor.a + factor.b"), b.get("equals")
	switch {
	case value.Kind == expr.Bool && !equals.given:
		value.fail("A constraint's value is a number, and min and max bound it. For a + b <= 10, write value = factor.a + factor.b and max = 10. " +
			"To forbid a combination, add equals = false.")
		return c
	case value.Kind == expr.Bool:
		if c.Value = value.formula(rule, prefixes...); equals.flag() {
			c.Min, c.Max = 1, 1
		}
	default:
		c.Value = value.numericFormula(rule, prefixes...)
		c.Min, c.Max = equals.number(b.get("min").number(math.Inf(-1))), equals.number(b.get("max").number(math.Inf(1)))
	}
	switch {
	case value.is(expr.Number) || value.is(expr.Bool):
		value.fail("This value is a constant, so it constrains nothing. Make it read a factor or a response.")
	case equals.given && c.ReadsResponses():
		equals.fail("A response is only estimated, so it cannot be held to one value. Give min and max, or make the value the search's target.")
	case equals.given:
		b.refuse("and equals both bound the value. Keep one.", "min", "max")
	case len(b.given("min", "max")) == 0:
		b.fail("%s has no bound. Add min, max or both, or equals.", title(b.block))
	case c.Min > c.Max:
		b.get("max").fail("max = %s is below min = %s, so nothing can meet the constraint. Swap or widen them.", expr.FormatNumber(c.Max), expr.FormatNumber(c.Min))
	}
	return c
}

// mend moves a setting back onto the constraints, if it misses them by no more than rounding to six digits does.
func (d *decoder) mend(setting spec.Setting) {
	const nearMiss = 1e-5 // of half a range
	var factors []int
	base := slices.Repeat(spec.Point{math.NaN()}, len(d.Variables))
	for _, a := range setting {
		if !math.IsNaN(d.Variables[a.Variable].Low) {
			factors, base[a.Variable] = append(factors, a.Variable), a.Value
		}
	}
	allowed, coding := region.New(&d.Study.Study, factors, base), d.Region(factors)
	if broken, _ := allowed.Broken(allowed.Setting(base)); broken == nil {
		return
	}
	x, ok := allowed.Nearest(allowed.Setting(base), nil)
	if !ok || !slices.EqualFunc(coding.Code(allowed.Point(x)), coding.Code(base), func(a, b float64) bool { return math.Abs(a-b) < nearMiss }) {
		return
	}
	for i, a := range setting {
		if at := slices.Index(factors, a.Variable); at >= 0 {
			setting[i].Value = x[at]
		}
	}
}
