package procedure

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Included is the runs that a procedure takes over from others and from files. They may lie outside its
// ranges. Each has a value of at least one of the procedure's responses, and NaN for any that is unknown.
// A run whose seed is unknown has a negative one, which it shares with no other.
type Included struct {
	Observations
	Sources  []spec.Source // by run
	Lines    []int         // by run: its row in the file, or its place among the procedure's runs
	Waiting  bool          // some of the sources are procedures that have yet to run
	Warnings []string      // of the runs that were left out, and of what was assumed
}

// Len is the number of runs.
func (in *Included) Len() int { return len(in.Points) }

// SharesStreams reports whether any two of the runs have one seed.
func (in *Included) SharesStreams() bool {
	seeds := map[int]bool{}
	for _, stream := range in.Streams {
		seeds[stream.Seed] = true
	}
	return len(seeds) < in.Len()
}

// Where names a run for a message.
func (in *Included) Where(i int) string {
	if source := in.Sources[i]; source.IsFile() {
		return fmt.Sprintf("%s: row %d", source.Path, in.Lines[i])
	}
	return fmt.Sprintf("Run %d of %s", in.Lines[i], in.Sources[i].Address)
}

// sources is what the attribute include names.
type sources struct {
	sheets  map[string]*tabular.Sheet // by the key of their source
	records result.Named[Record]      // by address
}

// Including gives a task the files and the finished procedures that it may include.
func Including(t Task, sheets map[string]*tabular.Sheet, records result.Named[Record]) Task {
	t.sources = &sources{sheets, records}
	return t
}

// offer is the runs of one source, before they are sifted.
type offer struct {
	Observations
	source   spec.Source
	lines    []int
	ownDraws bool // studyrun made the runs, so sampled noise can be told by its seeds
}

// Included gives the runs that the attribute include names, in its order. Varied lists the variables that
// the caller's analysis allows for. A run with any other variable away from where this procedure holds
// or draws it is left out, with a warning, and so is a second copy of a run.
func (t Task) Included(varied []int) (Included, error) {
	in := Included{Observations: Observations{Responses: make([][]float64, len(t.Study.Responses))}}
	seen := map[string]bool{}
	for _, source := range t.Procedure.Include {
		offers, err := t.offers(source, varied, &in)
		if err != nil {
			return Included{}, err
		}
		for _, o := range offers {
			t.sift(o, varied, seen, &in)
		}
	}
	in.Y = in.Responses[t.Procedure.Response.Index]
	return in, nil
}

// offers reads a source. A procedure offers the runs that it made or read, but not those that it included.
func (t Task) offers(source spec.Source, varied []int, in *Included) ([]offer, error) {
	var known sources
	if t.sources != nil {
		known = *t.sources
	}
	var offers []offer
	sheet := known.sheets[source.Key()]
	if record, done := known.records.Get(source.Address); done {
		sheet = record.sheet
		if n := len(record.made.Points); n > 0 {
			offers = append(offers, offer{Observations: record.made, source: source, lines: UpTo(n + 1)[1:], ownDraws: true})
		}
	} else if sheet == nil {
		in.Waiting = true
	}
	if sheet == nil {
		return offers, nil
	}
	read, err := t.readOffer(sheet, varied, in)
	return append([]offer{read}, offers...), err
}

// sift adds the runs of an offer that belong with the procedure's own.
func (t Task) sift(o offer, varied []int, seen map[string]bool, in *Included) {
	var blank, copies int
	elsewhere := make([]int, len(t.Study.Variables))
	expected := t.expectedPoints(o, varied)
	before := in.Len()
	for i, p := range o.Points {
		values := make([]float64, len(o.Responses))
		for r := range values {
			values[r] = o.Responses[r][i]
		}
		if !slices.ContainsFunc(t.studied(), func(r spec.Response) bool { return !math.IsNaN(values[r.Index]) }) {
			blank++
			continue
		}
		if index := firstElsewhere(p, expected[i], varied); index >= 0 {
			elsewhere[index]++
			continue
		}
		stream := o.Streams[i]
		if stream.Seed < 0 {
			stream.Seed = -1 - in.Len()
		}
		key := fmt.Sprint(p, stream, values[t.Procedure.Response.Index])
		if seen[key] {
			copies++
			continue
		}
		seen[key] = true
		in.Points, in.Streams = append(in.Points, p), append(in.Streams, stream)
		in.Sources, in.Lines = append(in.Sources, o.source), append(in.Lines, o.lines[i])
		for r, y := range values {
			in.Responses[r] = append(in.Responses[r], y)
		}
	}
	if len(o.Points) == 0 {
		in.warn("%s holds no runs, so include takes nothing from it. Check that it is the right file.", o.source.Name())
	}
	leftOut := func(count int, reason string) {
		if count > 0 {
			in.warn("include leaves out %d of the %s of %s, %s", count, prose.Count(len(o.Points), "run"), o.source.Name(), reason)
		}
	}
	leftOut(blank, "for want of a value of "+t.Procedure.Response.Name+".")
	for index, count := range elsewhere {
		leftOut(count, t.whyElsewhere(index))
	}
	if o.source.IsFile() || in.Len() == before { // a procedure may ask twice for a run, which is made once
		leftOut(copies, "as copies of runs that it has already, with the same settings, seed and response.")
	}
}

func (in *Included) warn(format string, args ...any) {
	in.Warnings = append(in.Warnings, fmt.Sprintf(format, args...))
}

// studied lists the procedure's responses.
func (t Task) studied() []spec.Response {
	return append([]spec.Response{t.Procedure.Response}, t.Procedure.Responses...)
}

// draws reports whether the procedure samples a variable that it does not vary.
func (t Task) draws(index int) bool {
	return t.Procedure.SampleNoise && t.Study.Variables[index].Noise && !t.Procedure.Hold.Sets(index)
}

// expectedPoints gives, for each run, where this procedure would have put the variables that it does not
// vary, with NaN for anywhere. Noise in a file from elsewhere counts as drawn unless it is constant.
func (t Task) expectedPoints(o offer, varied []int) []spec.Point {
	held := t.HeldPoint()
	if t.Procedure.SampleNoise && o.ownDraws {
		return t.SampleNoise(slices.Repeat([]spec.Point{held}, len(o.Points)), o.Streams, varied)
	}
	for index := range held {
		if !t.draws(index) {
			continue
		}
		held[index] = math.Inf(1)
		if len(o.Points) < 2 || slices.ContainsFunc(o.Points, func(p spec.Point) bool { return p[index] != o.Points[0][index] }) {
			held[index] = math.NaN()
		}
	}
	return slices.Repeat([]spec.Point{held}, len(o.Points))
}

// firstElsewhere finds a variable that is neither varied nor where it is expected, or gives -1.
func firstElsewhere(p, expected spec.Point, varied []int) int {
	const rounding = 1e-9 // relative
	for index, x := range p {
		if math.Abs(x-expected[index]) > rounding*math.Abs(x) && !slices.Contains(varied, index) {
			return index
		}
	}
	return -1
}

func (t Task) whyElsewhere(index int) string {
	v := &t.Study.Variables[index]
	if t.draws(index) {
		return fmt.Sprintf("in which %s was set, whereas here it is drawn.", v.Name)
	}
	return fmt.Sprintf("in which %s is not at %s, where it is held here. To use them, vary %[1]s or hold it where they did.", v.Name, v.Format(t.HeldPoint()[index]))
}

// includedSeeds are those that the procedure's own runs must avoid, to be independent of the included
// ones. A file may come from this very procedure, and so have the seeds that it would take first.
func (t Task) includedSeeds() map[int]bool {
	taken := map[int]bool{}
	for _, source := range t.Procedure.Include {
		offers, _ := t.offers(source, nil, new(Included)) // the outline has reported any error
		for _, o := range offers {
			for _, stream := range o.Streams {
				taken[stream.Seed] = true
			}
		}
	}
	return taken
}

// keep remembers a batch, if a later procedure includes this one's runs.
func (j *Job) keep(o Observations) {
	own := spec.Source{Address: j.Procedure.Address()}
	if !slices.ContainsFunc(j.Study.Procedures, func(p spec.Procedure) bool { return slices.Contains(p.Include, own) }) {
		return
	}
	made := &j.record.made
	if made.Responses == nil {
		made.Responses = make([][]float64, len(o.Responses))
	}
	for _, p := range o.Points {
		made.Points = append(made.Points, slices.Clone(p))
	}
	made.Streams = append(made.Streams, o.Streams...)
	for r, values := range o.Responses {
		made.Responses[r] = append(made.Responses[r], values...)
	}
}

// Keep leaves only some of the runs, in a new order. It warns of the others, for a reason that ends a sentence.
func (in *Included) Keep(runs []int, reason string) {
	if lost := in.Len() - len(runs); lost > 0 {
		in.warn("include leaves out %s, %s", prose.Count(lost, "run"), reason)
	}
	for r, values := range in.Responses {
		in.Responses[r] = Pick(values, runs)
	}
	in.Points, in.Streams, in.Y = Pick(in.Points, runs), Pick(in.Streams, runs), Pick(in.Y, runs)
	in.Sources, in.Lines = Pick(in.Sources, runs), Pick(in.Lines, runs)
}

// KeepSets leaves the runs that make whole sets at one setting of the factors, set by set: a run under each
// row of an outer design or, if that is nil, size runs.
func (in *Included) KeepSets(factors []int, outer *Layout, size int) {
	open := map[string][][]int{} // the sets under way at a setting, with -1 for each run that they lack
	var whole []int
	for i, p := range in.Points {
		key := fmt.Sprint(in.Sources[i], Pick(p, factors))
		placeIn := func(set []int) int {
			for row, run := range set {
				if run < 0 && (outer == nil || slices.Equal(Pick(p, outer.Varied), Pick(outer.Settings[row], outer.Varied))) {
					return row
				}
			}
			return -1
		}
		sets := append(open[key], slices.Repeat([]int{-1}, size))
		if at := slices.IndexFunc(sets, func(set []int) bool { return placeIn(set) >= 0 }); at >= 0 {
			sets[at][placeIn(sets[at])] = i
			if !slices.Contains(sets[at], -1) {
				whole, sets = append(whole, sets[at]...), slices.Delete(sets, at, at+1)
			}
		}
		open[key] = slices.DeleteFunc(sets, func(set []int) bool { return slices.Max(set) < 0 })
	}
	reason := fmt.Sprintf("since each setting needs a set of %d.", size)
	if outer != nil {
		reason = "since each setting needs a run under every row of the outer design."
	}
	in.Keep(whole, reason)
}
