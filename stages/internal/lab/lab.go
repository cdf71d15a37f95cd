// Package lab makes and records the runs that package bayesopt asks a procedure for.
//
// A setting has a value for each of the procedure's factors, on the scale on which that factor is searched.
package lab

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

const (
	// FailedBatches on end show a broken simulator. Fewer have only gone too far.
	FailedBatches = 3
	// LargestValue of a response keeps its squares from overflowing.
	LargestValue = 1e100
	// TooLarge ends the message about a value beyond that.
	TooLarge = "too large to fit. Give the factors a min and a max, or the response larger units"
)

// Output is one response under one of a lab's conditions.
type Output struct{ Response, Condition int }

// Lab is a bayesopt.Lab over a job. One replicate of a setting is a run under each condition.
type Lab struct {
	*procedure.Job
	Conditions []spec.Setting // of variables that are not the procedure's factors
	Outputs    []Output
	// Quantity names the search's cost in the table progress. If it is empty, Stand stores nothing.
	Quantity string
	Cost     bayesopt.Function

	trials  []Trial
	batches int
}

// New gives a lab with one condition, whose outputs are some of the study's responses.
func New(j *procedure.Job, responses ...int) *Lab {
	return &Lab{Job: j, Conditions: []spec.Setting{nil}, Outputs: lists.Each(responses, func(r int) Output { return Output{Response: r} })}
}

// Stage is the stage under way.
func (l *Lab) Stage() *procedure.Stage { return l.Stages[len(l.Stages)-1] }

// Point gives a setting as a whole point, in natural units.
func (l *Lab) Point(x []float64) spec.Point {
	p := l.HeldPoint()
	for j, index := range l.Procedure.Factors {
		p[index] = l.Study.Variables[index].Unwarp(x[j])
	}
	return p
}

// Named gives a setting as results hold it.
func (l *Lab) Named(x []float64) result.Point {
	return result.PointOf(l.Study, l.Point(x), l.Procedure.Factors)
}

// SettingOf is the inverse of Lab.Point.
func SettingOf(t procedure.Task, p spec.Point) []float64 {
	return lists.Each(t.Procedure.Factors, func(index int) float64 { return t.Study.Variables[index].Warp(p[index]) })
}

// Begin implements bayesopt.Lab.
func (l *Lab) Begin(stage string) { l.Job.Begin(stage) }

// Run implements bayesopt.Lab. The conditions never share a stream, so their errors are independent.
func (l *Lab) Run(settings [][]float64, replicates int, shared bool) ([]bayesopt.Observation, error) {
	rule, batch := spec.Independent, 0
	if l.batches++; shared && l.Procedure.Streams != spec.Independent {
		rule, batch = l.Procedure.Streams, l.batches
	}
	repeated, slots := Seat(rule, settings, replicates)
	var points []spec.Point
	var varied []int
	for _, x := range repeated {
		for _, condition := range l.Conditions {
			points = append(points, l.Point(x).With(condition))
		}
	}
	for _, a := range l.Conditions[0] {
		varied = append(varied, a.Variable)
	}
	recent := l.trials[max(len(l.trials)-FailedBatches*len(repeated), 0):]
	l.Stage().Tentative = slices.ContainsFunc(recent, func(t Trial) bool { return !math.IsNaN(t.Y[0]) })
	o, err := l.Stage().Run(points, l.NewSharing(rule, procedure.MainLane, len(l.Conditions)).Assign(slots), varied)
	if err == procedure.ErrCutShort {
		return l.keepPart(repeated, o, batch)
	} else if err != nil {
		return nil, err
	}
	made := make([]bayesopt.Observation, len(settings))
	for i, x := range repeated {
		t, err := l.keep(x, o, i*len(l.Conditions), batch)
		if err != nil {
			return nil, err
		}
		if i%replicates == 0 {
			made[i/replicates] = bayesopt.Observation{X: x, Y: make([][]float64, len(l.Outputs)), Group: 2 * batch}
		}
		t.addTo(&made[i/replicates])
	}
	return made, nil
}

// keepPart takes the whole replicates of a batch that was cut short.
func (l *Lab) keepPart(repeated [][]float64, o procedure.Observations, batch int) ([]bayesopt.Observation, error) {
	before := len(l.trials)
	for i, x := range repeated {
		if first := i * len(l.Conditions); o.Whole(first, len(l.Conditions)) {
			if _, err := l.keep(x, o, first, batch); err != nil {
				return nil, err
			}
		}
	}
	return Pool(l.trials[before:]), bayesopt.ErrCutShort
}

// Seat repeats each setting, and puts its i-th replicate on the i-th stream. Under blocked streams they make antithetic pairs.
func Seat(rule spec.Streams, settings [][]float64, replicates int) (repeated [][]float64, slots []procedure.StreamSlot) {
	for _, x := range settings {
		for r := range replicates {
			slot := procedure.StreamSlot{Group: r}
			if rule == spec.Blocked {
				slot = procedure.StreamSlot{Group: r / 2, Antithetic: r%2 == 1}
			}
			repeated, slots = append(repeated, x), append(slots, slot)
		}
	}
	return repeated, slots
}

// keep makes a trial of the runs from one on.
func (l *Lab) keep(x []float64, o procedure.Observations, first, batch int) (Trial, error) {
	t := Trial{X: x, Stream: o.Streams[first], Batch: batch}
	for _, output := range l.Outputs {
		run := first + output.Condition
		y := o.Responses[output.Response][run]
		if math.Abs(y) > LargestValue {
			return t, fault.Inputf("The run at %s with seed %d gave %s = %g, %s.", l.SpellPoint(o.Points[run], l.Procedure.Factors),
				o.Streams[run].Seed, l.Study.Responses[output.Response].Name, y, TooLarge)
		}
		t.Y = append(t.Y, y)
	}
	l.trials = append(l.trials, t)
	return t, nil
}

// Include takes over earlier runs, in a lab with one condition whose outputs are all known. Runs on one seed make a batch.
func (l *Lab) Include(in procedure.Included) error {
	uses, batches := map[int]int{}, map[int]int{}
	for _, stream := range in.Streams {
		uses[stream.Seed]++
	}
	for i, stream := range in.Streams {
		if uses[stream.Seed] > 1 && batches[stream.Seed] == 0 {
			l.batches++
			batches[stream.Seed] = l.batches
		}
		if _, err := l.keep(SettingOf(l.Task, in.Points[i]), in.Observations, i, batches[stream.Seed]); err != nil {
			return err
		}
	}
	return nil
}

// Trials lists every replicate so far, the included ones first.
func (l *Lab) Trials() []Trial { return l.trials }

// Decide implements bayesopt.Lab.
func (l *Lab) Decide(d bayesopt.Decision) { l.Stage().Decide(Decided(d)) }

// Decided gives a search's decision as it is stored.
func Decided(d bayesopt.Decision) procedure.Decision {
	return procedure.Decided(d.Action, d.Rule, procedure.Finite(d.Value), procedure.Finite(d.Threshold), d.Reason)
}

// Stand implements bayesopt.Lab. It stores the best setting and its cost in the table progress.
func (l *Lab) Stand(p bayesopt.Position) {
	if len(l.Stages) == 0 { // included runs have given a fit before any stage
		l.Begin(bayesopt.Refinement)
	}
	if l.Quantity == "" {
		return
	}
	x, means := p.Box.Center, make([]float64, len(p.Models))
	for output, m := range p.Models {
		means[output] = m.Mean(x)
	}
	cost := l.Cost(x, means)
	l.Stage().Emit("progress", append(l.PointColumns([]spec.Point{l.Point(x)}, l.Procedure.Factors), artifacts.Texts("quantity", l.Quantity),
		artifacts.Floats("value", procedure.Finite(cost)), artifacts.Ints("runs", l.RunsMade))...)
}
