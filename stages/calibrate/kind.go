// Package calibrate is the calibrate block: the factors at which the mean responses match some observations.
package calibrate

import (
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/spec/block"
	"github.com/studyrun/studyrun/stages/internal/lab"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// Kind is its entry in the table of kinds.
type Kind struct{ procedure.Defaults }

// Name implements stages.Kind.
func (Kind) Name() string { return "calibrate" }

// NewResult implements stages.Kind.
func (Kind) NewResult() result.Procedure { return new(Result) }

// Keys implements stages.Kind.
func (Kind) Keys(_ *spec.Study, p *spec.Procedure, field string) block.Keys {
	if field != "misfit" {
		return block.Keys{}
	}
	return block.Only(lists.Each(p.Responses, nameOf))
}

func nameOf(r spec.Response) string { return r.Name }

// DataFile implements stages.Kind.
func (Kind) DataFile(p *spec.Procedure) *spec.DataFile { return p.Settings.(*settings).data }

// Schema implements stages.Kind.
func (Kind) Schema() block.Schema {
	return block.Schema{
		Attributes:       strings.Fields("observed std_error data sheet decimal"),
		Blocks:           []block.Inner{block.ReplicatesIn("validate"), {Name: "stop", Attributes: []string{"max_runs"}}},
		SeveralResponses: true,
	}
}

// settings is a decoded block.
type settings struct {
	observed, stdErrors          []float64 // for each of the study's responses; NaN for none
	data                         *spec.DataFile
	listsFactors, listsResponses bool
	maxRuns                      int // 0 if unset
	validate                     int // -1 if unset
}

// errorSuffixes make the header of a column of standard errors from its response's name.
var errorSuffixes = []string{"_std_error", "_se"}

// Decode implements stages.Kind.
func (Kind) Decode(b block.Body, p *spec.Procedure) {
	observed, data, responses := b.Get("observed"), b.Get("data"), b.Study().Responses
	s := &settings{listsFactors: b.Get("factors").Given(), listsResponses: b.Get("responses").Given(),
		maxRuns: b.Single("stop").Get("max_runs").Count(0, 1), validate: b.Replicates("validate", -1)}
	p.Settings = s
	s.observed = byResponse(observed.Filled("Give the observed mean of at least one response."), responses, func(f block.Field) float64 { return f.Number(0) })
	s.stdErrors = byResponse(b.Get("std_error"), responses, func(f block.Field) float64 { return f.NonNegative(0) })
	switch {
	case data.Given():
		b.Refuse("and data both give the observations. Keep one.", "observed")
		if data.ReadsResults() {
			data.Fail("The name of a data file cannot depend on results. Write it out.")
		}
		if path := data.Word(); path != "" {
			s.data = &spec.DataFile{Path: path, Sheet: b.Get("sheet").Word(), Decimal: b.Get("decimal").Choice("", ".", ",")}
			for _, r := range p.Responses {
				s.data.Columns = append(s.data.Columns, lists.Each(errorSuffixes, func(suffix string) string { return r.Name + suffix })...)
			}
		}
	case observed.Given():
		b.Refuse("applies to data, and this block has observed. Remove it.", "sheet", "decimal", "responses")
		if named := lists.Keep(p.Responses, func(r spec.Response) bool { return r.Index < len(responses) && !math.IsNaN(s.observed[r.Index]) }); len(named) > 0 {
			p.Responses, p.Response = named, named[0]
		}
	default:
		b.Fail(`%s has nothing to match. Add observed = { RESPONSE = 12.4 }, or data = "FILE".`, b.Title())
	}
	for index, r := range responses {
		if !math.IsNaN(s.stdErrors[index]) && !slices.Contains(lists.Each(p.Responses, nameOf), r.Name) {
			b.Get("std_error").Fail("std_error names %s, which this block does not match. Remove it, or give its observation.", r.Name)
		}
	}
}

// byResponse reads an object of numbers, with NaN for each response that it leaves out.
func byResponse(f block.Field, responses []spec.Response, read func(block.Field) float64) []float64 {
	names, values := lists.Each(responses, nameOf), slices.Repeat([]float64{math.NaN()}, len(responses))
	for _, member := range f.Members("an object such as { wait = 12.4 }") {
		at := slices.Index(names, member.Name())
		if at < 0 {
			member.Fail("%s names %.80q, which is no response. %s", f.Name(), member.Name(), fault.Suggest(member.Name(), names))
		} else if values[at] = read(member); math.Abs(values[at]) > lab.LargestValue {
			member.Fail("%s is too large to fit. Give the response larger units.", member.Name())
		}
	}
	return values
}

// ConcludesEarly implements procedure.Concluder.
func (Kind) ConcludesEarly() {}
