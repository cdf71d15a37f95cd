package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/optimize"
	"github.com/studyrun/studyrun/stages/tradeoff"
)

// The first limited factors each have a noisy response that reads them, and whose mean may be at most the limit.
const (
	limited = 4
	limit   = 0.3
)

// underLimits is a procedure whose cost y pulls every limited factor past its limit. A further factor sets y against z.
func underLimits(head string) string {
	var declared, outputs, constraints, pull strings.Builder
	for j := range limited + 1 {
		fmt.Fprintf(&declared, "factor \"x%d\" {\nrange = [-1, 1]\nmin = -1\nmax = 1\n}\n", j)
	}
	for j := range limited {
		fmt.Fprintf(&declared, "response \"w%d\" {}\n", j)
		fmt.Fprintf(&outputs, "w%d = factor.x%[1]d + normal(0, 0.3)\n", j)
		fmt.Fprintf(&constraints, "constraint \"c%d\" {\nvalue = response.w%[1]d\nmax = %g\n}\n", j, limit)
		fmt.Fprintf(&pull, "pow(factor.x%d - 1.2, 2) + ", j)
	}
	for i, name := range []string{"y", "z"} {
		fmt.Fprintf(&declared, "response %q { goal = \"minimize\" }\n", name)
		fmt.Fprintf(&outputs, "%s = %spow(factor.x%d - %g, 2) + normal(0, 0.1)\n", name, &pull, limited, float64(i)-0.5)
	}
	return fmt.Sprintf("%ssimulator \"formula\" {\noutputs = {\n%s}\n}\n%s\n%s%sstop { max_runs = 200 }\n}", &declared, &outputs, head, ownStreams, &constraints)
}

func breaksALimit(p result.Point) bool {
	return slices.ContainsFunc(p[:limited], func(x result.Entry[result.Value]) bool { return x.Value.Number > limit })
}

var constraintStudies = []study{
	{name: "search/four_constraints", source: underLimits("optimize \"o\" {\nresponse = response.y"), newest: true, claims: []claim{
		holds("`best` meets them all", func(r *optimize.Result, _ run) bool { return !breaksALimit(r.Best) }).at(0.1)}},
	{name: "tradeoff/four_constraints", source: underLimits("tradeoff \"t\" {\nresponses = [response.y, response.z]"), newest: true, claims: []claim{
		{says: "a setting of the front meets them all", form: coverage, nominal: 0.1, judge: func(r run) []statement {
			return lists.Each(r.Result.(*tradeoff.Result).Front, func(o result.Outcome) statement { return statement{wrong: breaksALimit(o.Point)} })
		}}}},
}
