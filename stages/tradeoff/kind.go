// Package tradeoff is the tradeoff block: the Pareto front of several responses, and a compromise on it.
package tradeoff

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

type settings struct {
	constraints    []spec.Constraint
	batch, maxRuns int // 0 if not declared
	replicates     int // of each setting in validation; -1 if not declared
	minImprovement float64
	significance   float64
}

// Name implements stages.Kind.
func (Kind) Name() string { return "tradeoff" }

// Schema implements stages.Kind.
func (Kind) Schema() block.Schema {
	return block.Schema{Attributes: []string{"batch"}, SeveralResponses: true, AutoStreams: true, Includes: true,
		Blocks: []block.Inner{block.ReplicatesIn("validate"), {Name: "stop", Attributes: []string{"max_runs", "min_improvement", "significance"}}, block.Constraint}}
}

// Decode implements stages.Kind.
func (Kind) Decode(b block.Body, p *spec.Procedure) {
	stop, rules := b.Single("stop"), b.Study().Rules()
	p.Settings = settings{constraints: b.Constraints(), batch: b.Get("batch").Count(0, 1), replicates: b.Replicates("validate", -1),
		maxRuns: stop.Get("max_runs").Count(0, 1), minImprovement: stop.Get("min_improvement").NonNegative(math.NaN()),
		significance: stop.Get("significance").Probability(rules.Search.Significance)}
	if !p.StreamsStated {
		p.Streams, p.AutoStreams = spec.Common, true
	}
	if n := len(p.Responses); p.Response.Name != "" && (n < 2 || n > rules.Front.MostResponses) {
		b.Fail(`%s weighs 2 to %d responses, and has %d. List them, as in responses = ["cost", "delay"]. For one, use optimize; hold any others by a constraint.`,
			b.Title(), rules.Front.MostResponses, n)
	}
}

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// Lacks implements stages.Kind.
func (Kind) Lacks(p *spec.Procedure, key string) string {
	switch {
	case key == "validation" && p.Settings.(settings).replicates == 0:
		return procedure.LacksValidation(p)
	case key == "desirability" && !p.Response.Desire.Declared():
		return p.Address() + " has no desirability. Give its responses acceptable and ideal."
	}
	return ""
}

// Keys implements stages.Kind.
func (Kind) Keys(_ *spec.Study, p *spec.Procedure, field string) block.Keys {
	if !slices.Contains([]string{"predicted", "low", "high", "desirabilities", "exchanges", "change", "responses"}, field) {
		return block.Keys{}
	}
	return block.Only(lists.Each(p.Responses, func(r spec.Response) string { return r.Name }))
}

// ConcludesEarly implements procedure.Concluder.
func (Kind) ConcludesEarly() {}

// Aim implements procedure.Seeker.
func (Kind) Aim(p *spec.Procedure) procedure.Aim {
	return procedure.Aim{Responses: p.Responses, Constraints: p.Settings.(settings).constraints}
}
