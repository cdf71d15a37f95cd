package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// quantity is a statistic of each trial, which the search can model and improve.
type quantity struct {
	name      string
	response  *spec.Response
	statistic spec.Statistic
	goal      spec.Goal
	// scales are those that the second-order model chooses from. The first serves before it.
	scales []spec.Transform
	// unasked says that the study declares no transform, so the mean must stay what is optimised and reported.
	unasked bool
	// logged has the kriging search fit the logarithm, which a variance spans far more evenly.
	logged bool
	// precision gives a setting's weight where the variance is known to differ; it may be nil.
	precision search.Function

	previous []*search.Model // the last fit on each scale
	fits     int
	chosen   int // the scale of the last fit
}

const varianceName = "variance"

// spellGain completes the phrase "to improve".
func (q *quantity) spellGain(gain float64) string {
	unit := q.response.Unit
	if q.statistic == spec.SignalToNoise {
		unit = "dB"
	} else if q.statistic != spec.Mean {
		unit = ""
	}
	return strings.TrimSpace(fmt.Sprintf("%s by about %s %s", q.name, procedure.SpellFigure(gain, 2), unit))
}

// meanOf is the mean of a response over a trial's rows.
func (s *searcher) meanOf(r *spec.Response) *quantity {
	q := &quantity{name: r.Name, response: r, statistic: spec.Mean, goal: r.Goal, scales: []spec.Transform{r.Transform}}
	switch {
	case r.Transform.Name == "" && s.tuning.triesLogarithm && r.Goal != spec.OnTarget:
		q.unasked = true
		q.scales = []spec.Transform{{Name: transform.None}, {Name: transform.Log}}
	case r.Transform.Name == transform.Auto:
		q.scales = []spec.Transform{{Name: transform.None}, {Name: transform.Log}, {Name: transform.Sqrt}, {Name: transform.Reciprocal}}
	}
	return q
}

// statisticOf is the signal-to-noise ratio or the variance of the procedure's response. The
// variance is fitted by its logarithm unless the runs show that it is smoother without, as it is
// where the noise's effect passes through zero.
func (s *searcher) statisticOf(statistic spec.Statistic) *quantity {
	r := &s.Procedure.Response
	q := &quantity{name: string(statistic), response: r, statistic: statistic, goal: robust.Goal(statistic, *r), scales: []spec.Transform{{}}}
	if statistic == spec.LogVariance {
		q.name, q.scales = varianceName, []spec.Transform{{Name: transform.Log}, {Name: transform.Sqrt}, {Name: transform.None}}
	}
	return q
}

// values gives the quantity for every trial. It is NaN where any row failed, since the rest would
// stand for other noise.
func (s *searcher) values(q *quantity) []float64 {
	summary := s.summaryOf(q)
	if summary.Warning != "" && !s.warnedOfStandIn {
		s.warnedOfStandIn = true
		s.Warn("%s", summary.Warning)
	}
	return summary.Values
}

// summaryOf takes all the trials together, since a stand-in for 0 must lie below every other value.
func (s *searcher) summaryOf(q *quantity) robust.Summary {
	rows := make([][]float64, len(s.trials))
	for i, t := range s.trials {
		if runs := t.responses[q.response.Index]; !slices.ContainsFunc(runs, math.IsNaN) || s.outer == nil {
			rows[i] = runs
		}
	}
	summary := robust.Summarise(q.statistic, *q.response, rows)
	if q.statistic != spec.LogVariance {
		return summary
	}
	for i, v := range summary.Values {
		summary.Values[i] = portable.Pow(10, v)
	}
	if s.outer != nil {
		for i, own := range s.ownVariances(q.response) {
			n := float64(summary.Runs[i])
			summary.Values[i] = float64((1-1/n)*summary.Values[i]) + own/n
		}
	}
	return summary
}

// sampleOf gathers the quantity at some trials for an ordinary fit.
func (s *searcher) sampleOf(q *quantity, trials []int) procedure.Sample {
	values := s.values(q)
	gathered := procedure.Sample{Quantity: q.name, Goal: q.goal, Target: q.response.Target}
	for _, i := range trials {
		t := s.trials[i]
		gathered.Points = append(gathered.Points, s.pointAt(t.x))
		gathered.Y = append(gathered.Y, values[i])
		gathered.Streams = append(gathered.Streams, t.stream)
		if q.precision != nil {
			gathered.Weights = append(gathered.Weights, q.precision(t.x))
		}
	}
	return gathered
}

// samplesOf pools the trials of each setting on a scale. It fails if the scale does not admit them all.
func (s *searcher) samplesOf(q *quantity, values []float64, scale transform.Transform) ([]search.Sample, error) {
	var samples []search.Sample
	for i, t := range s.trials {
		if math.IsNaN(values[i]) {
			continue
		}
		if math.Abs(values[i]) > lab.LargestValue {
			return nil, s.refuse(q, t, values[i], lab.TooLarge)
		}
		if !scale.Admits(values[i]) {
			return nil, s.refuse(q, t, values[i], fmt.Sprintf("but %s needs a value %s. Choose another transform", scale.Of(q.name), scale.Domain()))
		}
		next := search.Sample{X: t.x, Group: t.batch, Sign: 1, Weight: 1}
		if t.stream.Antithetic {
			next.Sign = -1
		}
		at := slices.IndexFunc(samples, func(o search.Sample) bool {
			return o.Group == next.Group && o.Sign == next.Sign && slices.Equal(o.X, next.X)
		})
		if at < 0 {
			if q.precision != nil {
				next.Weight = q.precision(t.x)
			}
			at = len(samples)
			samples = append(samples, next)
		}
		samples[at].Add(scale.Apply(values[i]))
	}
	if len(samples) == 0 {
		return nil, fault.Failuref("No run gave a value of %s, so there is nothing to fit.", q.name)
	}
	return samples, nil
}

func (s *searcher) refuse(q *quantity, t trial, value float64, why string) error {
	return fault.Inputf("The run at %s with seed %d gave %s = %g, %s.", s.SpellPoint(s.pointAt(t.x), s.factors), t.stream.Seed, q.name, value, why)
}

// aimOn is the quantity's goal on a scale.
func (q *quantity) aimOn(scale transform.Transform) search.Aim {
	aim := search.Aim{Sign: 1, OnTarget: q.goal == spec.OnTarget}
	if aim.OnTarget && scale.Admits(q.response.Target) {
		aim.Target = scale.Apply(q.response.Target)
		return aim
	}
	// A target that the scale cannot reach lies below every response.
	aim.OnTarget = false
	if (q.goal == spec.Maximize) == scale.Increasing() {
		aim.Sign = -1
	}
	return aim
}

// predictSD gives a finding the sd of the response over a trial's rows, by a fit of the variance. What one pass through an
// outer design leaves out of that is the variance of a trial's mean, which a model of the noise supplies.
func (s *searcher) predictSD(f *finding, mean fitted) error {
	fit, err := s.fit(s.statisticOf(spec.LogVariance))
	if err != nil {
		return err
	}
	variance := math.Max(0, naturalAt(fit, f.x))
	if f.onePass = s.onePass(); f.onePass && s.tuning.modelsNoise {
		variance, f.onePass = variance+float64(mean.noise()*mean.noise()), false
	}
	f.sd = math.Sqrt(variance)
	return nil
}
