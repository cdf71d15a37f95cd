package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// What a plot of parallel coordinates has room for.
const (
	mostTraces       = 200
	mostFactorAxes   = 10
	mostResponseAxes = 4
	mostPooledRuns   = 100_000
	leadingShare     = 10 // one setting in so many is picked out
)

// The classes of trace.
const (
	plainTrace    = "trace"
	breakingTrace = "trace breaking"
	leadingTrace  = "trace leading"
	chosenTrace   = "chosen"
)

// Parallel draws the settings that ran in parallel coordinates, over the first of some factors and then the responses.
// Chosen, which may be nil, is picked out under a name.
func (l *Limits) Parallel(runs view.Rows, factors []int, chosen result.Point, name string) view.Figure {
	trials, _ := l.trials(runs)
	own := l.Procedure.Response
	trials = lists.Keep(trials, func(t *trial) bool { return chart.Finite(t.means[own.Index]) })
	varied := lists.Keep(factors, func(index int) bool {
		return slices.ContainsFunc(trials, func(t *trial) bool { return t.point[index] != trials[0].point[index] })
	})
	factors = slices.Sorted(slices.Values(lists.First(varied, mostFactorAxes)))
	responses := lists.First(l.responsesByConcern(), mostResponseAxes)
	outcomes := chart.Over(lists.Each(trials, func(t *trial) float64 { return t.means[own.Index] })...)
	if outcomes.Flat() || len(factors) < 1 || len(factors)+len(responses) < 3 {
		return view.Figure{}
	}
	slices.Reverse(responses) // the procedure's own comes last, where the eye ends
	values := func(t *trial) []float64 {
		return slices.Concat(lists.Each(factors, func(index int) float64 { return t.point[index] }), lists.Each(responses, func(r int) float64 { return t.means[r] }))
	}
	f := view.Figure{Title: "Parallel coordinates of the runs", Caption: "Each line is one setting, with the mean of its runs."}
	slices.SortStableFunc(trials, func(a, b *trial) int {
		return cmp.Compare(loss(own, a.means[own.Index]), loss(own, b.means[own.Index]))
	})
	layers, leaders, answer := map[string][]chart.Trace{}, (len(trials)+leadingShare-1)/leadingShare, PointOf(l.Stored, chosen)
	for i, t := range trials {
		class := plainTrace
		switch {
		case len(chosen) > 0 && !slices.ContainsFunc(varied, func(index int) bool { return t.point[index] != answer[index] }):
			class = chosenTrace
			leaders--
		case t.breaks:
			class = breakingTrace
		case leaders > 0 && len(l.Procedure.Responses) <= 1:
			class = leadingTrace
			leaders--
		}
		if class == chosenTrace || i*mostTraces/len(trials) != (i+1)*mostTraces/len(trials) {
			layers[class] = append(layers[class], chart.Trace{Class: class, Values: values(t)})
		}
	}
	var traces []chart.Trace
	aim := map[spec.Goal]string{spec.Minimize: "with the lowest ", spec.Maximize: "with the highest ", spec.OnTarget: "nearest the target in "}[own.Goal]
	for _, layer := range []view.Key{{Class: plainTrace, Text: "settings"}, {Class: breakingTrace, Text: "breaks a constraint"},
		{Class: leadingTrace, Text: "the tenth " + aim + own.Name}, {Class: chosenTrace, Text: name}} {
		if len(layers[layer.Class]) > 0 {
			traces, f.Key = append(traces, layers[layer.Class]...), append(f.Key, view.Key{Class: "line " + layer.Class, Text: layer.Text})
		}
	}
	if len(traces) < len(trials) {
		f.Caption += fmt.Sprintf(" It shows %d of the %d, evenly by their rank in %s.", len(traces), len(trials), own.Name)
	}
	if len(factors) < len(varied) {
		f.Caption += fmt.Sprintf(" It leaves out %s.", prose.Count(len(varied)-len(factors), "factor"))
	}
	if l.Result.Base().IncludedRuns > 0 {
		f.Caption += " Included runs are left out."
	}
	scales := l.scales(factors, responses, traces)
	logarithmic := lists.Each(lists.Keep(scales, func(s chart.Scale) bool { return s.Log }), func(s chart.Scale) string { return s.Name })
	f.Caption += prose.IfKnown(" The scale is logarithmic for %s.", prose.List(logarithmic, "and"))
	f.Chart = chart.Parallel(chart.Wide.Width, scales, traces)
	return f
}

func loss(r spec.Response, y float64) float64 {
	switch r.Goal {
	case spec.Maximize:
		return -y
	case spec.OnTarget:
		return math.Abs(y - r.Target)
	}
	return y
}

// responsesByConcern lists the procedure's own, then those that a constraint reads, then the rest.
func (l *Limits) responsesByConcern() (responses []int) {
	index := func(r spec.Response) int { return r.Index }
	all := append([]int{l.Procedure.Response.Index}, lists.Each(l.Procedure.Responses, index)...)
	for _, c := range l.all {
		all = append(all, c.Value.Responses...)
	}
	for _, r := range append(all, lists.Each(l.Study.Responses, index)...) {
		if !slices.Contains(responses, r) {
			responses = append(responses, r)
		}
	}
	return responses
}

func (l *Limits) scales(factors, responses []int, traces []chart.Trace) (scales []chart.Scale) {
	span := func() chart.Range {
		return chart.Over(lists.Each(traces, func(t chart.Trace) float64 { return t.Values[len(scales)] })...)
	}
	for _, index := range factors {
		v, x := &l.Study.Variables[index], span()
		x.Log, x.Whole = v.Log, l.IsWhole(v.Name)
		scale := chart.Scale{Name: v.Name, Range: x.Padded()}
		if v.Qualitative() {
			scale.Range, scale.Ticks = levelAxis(v.Levels)
		}
		scales = append(scales, scale)
	}
	for _, r := range responses {
		scales = append(scales, chart.Scale{Name: l.Study.Responses[r].Name, Range: span().LogIfWide().Padded()})
	}
	return scales
}
