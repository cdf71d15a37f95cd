package dsl

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"

	"github.com/studyrun/studyrun/dsl/internal/expr"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// mostProblems is where decoding gives up.
const mostProblems = 100

// decoder is one pass over a study. The first pass fills the Study in, with stand-ins for results.
// Later passes have results, change nothing in the Study, and decode only what one block reads.
type decoder struct {
	*Study
	results   *result.Named[result.Procedure] // nil in the first pass
	evaluator expr.Evaluator
	problems  Problems
	reports   int // problems, with their repeats
	halted    bool

	trace   trace            // of the attribute under evaluation
	memos   map[string]*memo // variables, locals, designs and inputs, by reference
	chain   []string         // the memos under way
	designs map[string]*spec.Design

	variableBodies []*body // of the factors and noise variables, in the first pass
	responseBodies map[string]*body
	simulatorBody  *body
	outputs        []string // of the simulator; nil if only a run can tell

	unusable map[string]bool // variables and procedures whose problems would only echo in their users
	later    []func()        // checks that wait until every procedure is decoded
	deferred map[string]bool // what those checks are about
	recorded []placedAttribute
}

type placedAttribute struct {
	Attribute
	at int
}

func newDecoder(s *Study, results *result.Named[result.Procedure]) *decoder {
	d := &decoder{Study: s, results: results, memos: map[string]*memo{}, designs: map[string]*spec.Design{},
		responseBodies: map[string]*body{}, unusable: map[string]bool{}, deferred: map[string]bool{}}
	d.evaluator = expr.Evaluator{Root: d.root, Report: d.report, Read: d.noteScreen, Mention: d.mention, Spelling: d.spelling}
	return d
}

func (d *decoder) spelling(r hcl.Range) []byte {
	if r.Filename != d.file.name {
		return nil
	}
	return r.SliceBytes(d.file.text)
}

func (d *decoder) report(at int, message string) {
	if d.halted {
		return
	}
	p := d.file.problemAt(at, message)
	if !slices.Contains(d.problems, p) {
		d.problems = append(d.problems, p)
	}
	if d.reports++; len(d.problems) >= mostProblems || d.reports >= 3*mostProblems {
		d.stop()
	}
}

func (d *decoder) fail(at int, format string, args ...any) {
	d.report(at, fmt.Sprintf(format, args...))
}

// halt reports a problem after which no other would mean anything.
func (d *decoder) halt(at int, format string, args ...any) {
	d.fail(at, format, args...)
	d.stop()
}

func (d *decoder) stop() {
	d.halted = true
	d.evaluator.Stop()
}

// postpone makes a check once for each subject and place, after every procedure is decoded.
func (d *decoder) postpone(subject string, at int, check func()) {
	if key := fmt.Sprint(at, " ", subject); d.results == nil && !d.deferred[key] {
		d.deferred[key], d.later = true, append(d.later, check)
	}
}

func (d *decoder) record(at int, path, value string) {
	d.recorded = append(d.recorded, placedAttribute{Attribute{path, value}, at})
}

func (d *decoder) decodeStudy() {
	d.catalogue()
	for _, step := range []func(){d.checkOverrides, d.header, d.variables, d.constraints, d.simulator, d.responses, d.allDesigns, d.procedures, d.expects, d.unused} {
		if !d.halted {
			step()
		}
	}
	for _, check := range d.later {
		if !d.halted {
			check()
		}
	}
	slices.SortStableFunc(d.recorded, func(a, b placedAttribute) int { return cmp.Compare(a.at, b.at) })
	for _, a := range slices.Compact(d.recorded) { // a block may have been opened twice
		d.attributes = append(d.attributes, a.Attribute)
	}
}

// header decodes the study block, which may be left out.
func (d *decoder) header() {
	d.Name, d.Seed, d.Edition, d.streams = "study", 1, 1, spec.Independent
	if blocks := d.blocks.of("study"); len(blocks) > 0 {
		d.Name = blocks[0].Labels[0]
		b := d.open(blocks[0])
		edition := b.get("edition")
		if edition.is(expr.Number) && edition.Num > float64(spec.Edition) {
			// What else is unknown in the file may be right in that edition.
			d.problems = nil
			d.halt(edition.At, "The study is written for edition %s, and this studyrun knows editions up to %d. Install a studyrun whose version command shows edition %[1]s or later.", edition.Spelling(), spec.Edition)
			return
		}
		d.Edition, d.EditionStated = edition.whole(1, 1, spec.Edition), edition.given
		const exact = 1<<53 - 1 // the largest whole number that no other rounds to
		d.Seed = int64(b.get("seed").whole(1, -exact, exact))
		d.streams, d.streamsStated = b.get("streams").streams(spec.Independent), b.get("streams").given
		b.get("description").text("")
	}
	if d.options.Seed != nil {
		d.Seed = *d.options.Seed
	}
	d.recorded = slices.DeleteFunc(d.recorded, func(a placedAttribute) bool { return a.Path == "study" || a.Path == "study.seed" })
	d.record(-1, "study.name", expr.TextOf(d.Name).String())
	d.record(-1, "study.seed", fmt.Sprint(d.Seed))
}

// unused checks the variables and locals that nothing has read.
func (d *decoder) unused() {
	for _, name := range d.blocks.names["variable"] {
		d.inputVariable(name, 0)
	}
	for _, name := range d.blocks.names["locals"] {
		d.traced(func() { d.local(name, 0) })
	}
}
