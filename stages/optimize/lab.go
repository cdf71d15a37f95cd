package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/bayesopt"
	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/numeric/portable"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/kriging"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/transform"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// trialLab makes and records the runs of package bayesopt. An observation is a trial.
type trialLab struct {
	*searcher
	quantities []*quantity // the outputs
	explored   bool
	counted    int // regions
}

// Begin implements bayesopt.Lab.
func (l *trialLab) Begin(stage string) {
	l.Job.Begin(stage).Set("quantity", "%s", l.seeking)
	l.explored = l.explored || stage == bayesopt.Exploration && !l.Local
}

// Run implements bayesopt.Lab. Under blocked streams a setting's replicates are antithetic pairs.
func (l *trialLab) Run(settings [][]float64, replicates int, shared bool) ([]bayesopt.Observation, error) {
	if l.sharingRule = l.Procedure.Streams; !shared {
		l.sharingRule = spec.Independent
	}
	repeated, slots := lab.Seat(l.sharingRule, settings, replicates)
	// Once some run has worked, a batch that fails has only gone too far. Several on end mean a broken simulator.
	recent := l.trials[max(len(l.trials)-lab.FailedBatches*len(repeated), 0):]
	l.current().Tentative = slices.ContainsFunc(recent, func(t trial) bool { return !math.IsNaN(t.responses[l.Procedure.Response.Index][0]) })
	first := len(l.trials)
	if _, err := l.try(l.current(), l.newBatch(), repeated, slots); err != nil && err != procedure.ErrCutShort {
		return nil, err
	}
	if l.CutShort {
		made, err := l.observationsFrom(first)
		return made, cmp.Or(err, bayesopt.ErrCutShort)
	}
	values, err := l.valuesFrom(first)
	if err != nil {
		return nil, err
	}
	made := make([]bayesopt.Observation, len(settings))
	for i, x := range settings {
		made[i] = bayesopt.Observation{X: x, Group: 2 * l.trials[first].batch}
		for _, all := range values {
			made[i].Y = append(made[i].Y, all[i*replicates:(i+1)*replicates])
		}
	}
	return made, nil
}

// valuesFrom gives each output's value in the trials from one on.
func (l *trialLab) valuesFrom(first int) (values [][]float64, err error) {
	for _, q := range l.quantities {
		all := l.valuesOf(q)[first:]
		if i := slices.IndexFunc(all, func(y float64) bool { return math.Abs(y) > lab.LargestValue }); i >= 0 {
			return nil, l.refuse(q, l.trials[first+i], all[i], lab.TooLarge)
		}
		if q.logged {
			all = l.unbiasedLogs(q, all, first)
		}
		values = append(values, all)
	}
	return values, nil
}

// valuesOf gives an output in every trial. A variance that is fitted as it is needs no stand-in for 0.
func (l *trialLab) valuesOf(q *quantity) []float64 {
	if q.statistic != spec.LogVariance || q.logged {
		return l.values(q)
	}
	summary := l.summaryOf(q)
	for i, sd := range summary.SDs {
		if sd == 0 {
			summary.Values[i] = 0
		}
	}
	return summary.Values
}

// unbiasedLogs estimates ln σ² from the variances of the trials from one on.
func (l *trialLab) unbiasedLogs(q *quantity, variances []float64, first int) []float64 {
	own := variances // without an outer design, all the noise is sampled
	if l.outer != nil {
		own = l.ownVariances(q.response)[first:]
	}
	logs := make([]float64, len(variances))
	for i, v := range variances {
		logs[i] = portable.Log(v) + robust.LogBias(own[i]/v, len(l.trials[first+i].responses[q.response.Index]))
	}
	return logs
}

// observationsFrom pools the trials from one on.
func (l *trialLab) observationsFrom(first int) ([]bayesopt.Observation, error) {
	values, err := l.valuesFrom(first)
	if err != nil {
		return nil, err
	}
	trials := make([]lab.Trial, len(l.trials)-first)
	for i, t := range l.trials[first:] {
		trials[i] = lab.Trial{X: t.x, Y: lists.Each(values, func(all []float64) float64 { return all[i] }), Stream: t.stream, Batch: t.batch}
	}
	return lab.Pool(trials), nil
}

// Decide implements bayesopt.Lab.
func (l *trialLab) Decide(d bayesopt.Decision) {
	l.beginAny()
	l.current().Decide(lab.Decided(d))
}

// beginAny opens a stage if included runs have led to a fit or a decision before any.
func (l *trialLab) beginAny() {
	if len(l.Stages) == 0 {
		l.Begin(bayesopt.Refinement)
	}
}

// Stand implements bayesopt.Lab.
func (l *trialLab) Stand(p bayesopt.Position) {
	l.beginAny()
	l.box, l.regions, l.counted = p.Box, l.regions+p.Region-l.counted, p.Region
	l.emitRegion(l.current(), l.fitOf(0, p.Models), p.Box.Center)
}

// krigingFit is a model of package kriging as a fit of the search.
type krigingFit struct {
	*kriging.Model
	quantity *quantity
	center   []float64
	rules    *edition.Kriging
}

// fitKriging models any quantity about the present region, from all the trials.
func (s *searcher) fitKriging(q *quantity) (fitted, error) {
	l := &trialLab{searcher: s, quantities: []*quantity{q}}
	observations, err := l.observationsFrom(0)
	if err != nil {
		return nil, err
	}
	p := bayesopt.Problem{Limited: []bool{q.response.Index != s.Procedure.Response.Index}} // another response's level matters, and not only its shape
	p.Over(s.Task.Allowed(s.factors), s.start)
	model := p.Fit(observations, 0, s.box, kriging.Options{Local: true})
	if model == nil {
		return nil, fault.Failuref("No run gave a value of %s, so there is nothing to fit.", q.name)
	}
	return &krigingFit{model, q, s.box.Center, &s.Study.Rules().Kriging}, nil
}

func (f *krigingFit) scale() transform.Transform {
	if f.quantity.logged {
		return transform.New(transform.Log, 0)
	}
	return transform.New(transform.None, 1)
}

func (f *krigingFit) at(x []float64) float64 { return f.Mean(x) }
func (f *krigingFit) noise() float64         { return f.NoiseSD(f.center) }

func (f *krigingFit) estimate(x []float64) regression.Estimate {
	site := f.At(x)
	return regression.Estimate{Value: site.Mean, StdError: f.StdError(site), DF: f.DF()}
}

// predictChosen is the prediction at a setting that was chosen for looking good, which flatters it, so its error is
// widened. A chance or a count has its interval from the link's scale, and the error of the longer side.
func (f *krigingFit) predictChosen(x []float64) transform.Prediction {
	e := f.estimate(x)
	widening := f.rules.ChosenErrors
	switch f.Family {
	case kriging.Bernoulli:
		widening = f.rules.ChanceErrors
	case kriging.Normal, kriging.HeavyTailed:
		e.StdError *= widening
		return f.scale().Back(e, f.noise(), e.DF)
	}
	site, t := f.At(x), regression.HalfWidth(1, e.DF)
	low, high := f.Bound(site, -t*widening), f.Bound(site, t*widening)
	return transform.Prediction{Value: e.Value, Low: low, High: high, StdError: math.Max(e.Value-low, high-e.Value) / t, DF: e.DF,
		Mean: e.Value, MeanLow: low, MeanHigh: high}
}

func (f *krigingFit) differenceError(a, b []float64) float64 {
	return math.Sqrt(f.DifferenceVariance(f.At(a), f.At(b)))
}

func (f *krigingFit) expand(b search.Box) search.Expansion {
	return search.Expand(b, f.at, func(settings [][]float64) func(i, j int) float64 {
		sites := lists.Each(settings, f.At)
		return func(i, j int) float64 { return f.Covariance(sites[i], sites[j]) }
	})
}

// emit stores the fit's figures, and in few factors its second-order expansion at the best setting.
func (f *krigingFit) emit(st *procedure.Stage, s *searcher) *procedure.Metamodel {
	st.Emit("kriging_fits", artifacts.Texts("quantity", f.quantity.name), artifacts.Texts("family", string(f.Family)), artifacts.Ints("settings", f.Rows()),
		artifacts.Floats("noise_sd", f.noise()), artifacts.Floats("correlation", f.Correlation()))
	f.store(st, s)
	if k := len(s.quantitative); k == 0 || k > s.Study.Rules().Kriging.JointFactors {
		return nil
	}
	m := s.summarise(f, f.quantity, f.expand(s.box), len(s.trials))
	st.EmitSurface(m, math.NaN())
	st.EmitCovariance(m)
	return m
}
