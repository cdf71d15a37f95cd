package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/planner"
	"github.com/studyrun/studyrun/sims"
	"github.com/studyrun/studyrun/sims/adapter"
	"github.com/studyrun/studyrun/sims/builtin"
	"github.com/studyrun/studyrun/stages"
)

// LoadOptions is what the command line adds to a study file.
type LoadOptions struct {
	Variables []string // each NAME=VALUE; a later one wins
	Seed      *int64   // in place of the study's own
}

// Study is a study file that has been read, checked and planned. It may be run any number of times.
type Study struct {
	path      string   // as the user gave it
	variables []string // sorted, and one for each name
	parsed    *dsl.Study
	data      []artifacts.Data
	sheets    map[string]*tabular.Sheet // by procedure, or by the key of an included file
	plan      *planner.Plan
	cuts      []artifacts.Cut
}

// Load reads a study and its data, and plans it. It runs nothing. The error lists every problem
// that it finds, files that the simulator lacks included.
func Load(path string, options LoadOptions) (_ *Study, err error) {
	defer bug.Catch(&err, "Reading "+path)
	source, err := readInput(path, limit.StudyBytes)
	if err != nil {
		return nil, fault.Inputf("The study %s cannot be read: %v.", path, err)
	}
	parsed, problems := dsl.Parse(path, source, dsl.Options{Variables: options.Variables, Seed: options.Seed, Models: builtin.Specs()})
	s := &Study{path: path, variables: lastOfEach(options.Variables), parsed: parsed}
	err = s.complete(problems, s.readRuns)
	// A simulator block that did not decode would only repeat its problems.
	if declared := parsed.Simulator; declared != nil && (len(problems) == 0 || s.commandDecoded(problems)) {
		err = joinProblems(err, s.trySimulator())
	}
	if err != nil {
		return nil, fault.With(fault.BadInput, err)
	}
	return s, nil
}

// Declarations is the decoded study.
func (s *Study) Declarations() *spec.Study { return &s.parsed.Study }

// Plan is the study's stage graph and the bounds on its runs.
func (s *Study) Plan() *planner.Plan { return s.plan }

// walk carries the study out, with its runs from answer. Busy may be nil.
func (s *Study) walk(ctx context.Context, answer walk.Answerer, busy func(string)) (*walk.Walk, error) {
	return walk.Run(ctx, s.toWalk(busy), answer)
}

func (s *Study) toWalk(busy func(string)) walk.Study {
	return walk.Study{Declarations: s.Declarations(), Plan: s.plan, Task: s.task, Busy: busy, Cuts: s.cuts}
}

func (s *Study) task(p planner.Procedure, needed result.Named[stages.Record]) (_ stages.Task, _ stages.Outline, err error) {
	task := stages.Task{Study: s.Declarations(), Procedure: &s.parsed.Procedures[p.Index], Data: s.sheets[p.Address]}.Including(s.sheets, needed)
	plan := p.Outline
	if len(needed) > 0 {
		var results result.Named[Result]
		for _, entry := range needed {
			results.Add(entry.Name, entry.Value.Result)
		}
		if task.Procedure, err = s.parsed.Resolve(p.Address, results); err != nil {
			return task, plan, err
		}
		if plan, err = task.Outline(); err != nil { // only now are all its values known
			return task, plan, fault.With(fault.BadInput, err)
		}
	}
	return task, plan, nil
}

// defaultOut is the results folder for a Run that names none: NAME.results in the current folder
// for a study file NAME.hcl.
func (s *Study) defaultOut() string {
	name := filepath.Base(s.path)
	return strings.TrimSuffix(name, filepath.Ext(name)) + ".results"
}

// complete reads the data and plans the study, as far as its problems allow.
func (s *Study) complete(problems dsl.Problems, read func(source string) ([]byte, error)) error {
	for _, c := range planner.Cycles(s.Declarations()) {
		problems = append(problems, s.parsed.ProblemAt(c.Place, c.Message))
	}
	s.sheets = map[string]*tabular.Sheet{}
	for i := range s.parsed.Procedures {
		p := &s.parsed.Procedures[i]
		err := s.readSheets(stages.Task{Study: s.Declarations(), Procedure: p}, read)
		if err != nil {
			problems = append(problems, s.parsed.ProblemAt(p.Place, err.Error()))
		}
		if errors.Is(err, errTooMuchData) {
			break
		}
	}
	if err := problems.Err(); err != nil {
		return err
	}
	var err error
	s.plan, err = planner.Build(s.Declarations(), s.sheets)
	return err
}

func (s *Study) readSheet(key string, file *spec.DataFile, columns []string, read func(source string) ([]byte, error)) error {
	at := slices.IndexFunc(s.data, func(d artifacts.Data) bool { return d.Source == file.Path })
	if at < 0 {
		content, err := read(file.Path)
		if err != nil {
			return fmt.Errorf("The data file %q cannot be read: %v. Its path starts from the study file's folder.", file.Path, err)
		}
		at, s.data = len(s.data), append(s.data, artifacts.Data{Source: file.Path, Content: content})
	}
	sheet, err := tabular.Read(file.Path, s.data[at].Content, tabular.Options{Sheet: file.Sheet, Decimal: file.Decimal, Columns: columns, Study: s.Declarations()})
	s.sheets[key] = sheet
	return errors.Join(err, s.checkDataSize())
}

// checkDataSize bounds the memory that all of a study's data takes together.
func (s *Study) checkDataSize() error {
	bytes, rows := 0, 0
	for _, d := range s.data {
		bytes += len(d.Content)
	}
	for _, sheet := range s.sheets {
		if sheet != nil {
			rows += sheet.Rows()
		}
	}
	if bytes > limit.DataBytes || rows > limit.Runs {
		return errTooMuchData
	}
	return nil
}

var errTooMuchData = fmt.Errorf("The study's data files together pass the limit of %d MiB or %d rows.", limit.DataBytes>>20, limit.Runs)

// commandDecoded reports whether the simulator is a command whose own block has no problem.
func (s *Study) commandDecoded(problems dsl.Problems) bool {
	command := s.parsed.Simulator.Command
	if command == nil || len(command.Arguments) == 0 {
		return false
	}
	line := s.parsed.ProblemAt(s.parsed.Simulator.Place, "").Line
	return !slices.ContainsFunc(command.Arguments, func(f spec.Formula) bool { return f.Text == nil }) &&
		!slices.ContainsFunc(problems, func(p dsl.Problem) bool { return p.Line == line })
}

func (s *Study) manual() bool {
	return s.parsed.Simulator != nil && s.parsed.Simulator.Kind == spec.ManualSimulator
}

func (s *Study) searches() bool {
	return slices.ContainsFunc(s.parsed.Procedures, func(p spec.Procedure) bool { return p.Searches })
}

func (s *Study) trySimulator() error {
	simulator, _, err := s.openSimulator()
	if simulator != nil {
		return simulator.Close()
	}
	return err
}

// openSimulator starts nothing. The simulator is nil where there is none or a person does the runs.
func (s *Study) openSimulator() (simulator sims.Simulator, identity []sims.Trait, err error) {
	switch {
	case s.parsed.Simulator == nil:
		return nil, []sims.Trait{}, nil
	case s.manual():
		return nil, []sims.Trait{{Name: "kind", Value: spec.ManualSimulator}}, nil
	}
	if simulator, err = adapter.Open(s.Declarations(), filepath.Dir(s.path)); err != nil {
		return nil, nil, err
	}
	return simulator, simulator.Identity(), nil
}

func joinProblems(first, second error) error {
	if first == nil || second == nil {
		return errors.Join(first, second)
	}
	return fmt.Errorf("%w\n\n%w", first, second)
}

// readInput reads a file of the user's, up to a limit.
func readInput(path string, maxBytes int64) (content []byte, err error) {
	tooLarge := fmt.Errorf("it is larger than the limit of %d MiB", maxBytes>>20)
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Size() > maxBytes {
			return nil, tooLarge
		} else if err == nil && info.Mode()&os.ModeDevice != 0 {
			return nil, errors.New("it is a device and not a file")
		}
		content, err = io.ReadAll(io.LimitReader(file, maxBytes+1))
	}
	if int64(len(content)) > maxBytes { // a pipe has no size
		return nil, tooLarge
	}
	return content, fault.Bare(err)
}

func lastOfEach(variables []string) []string {
	last := map[string]string{}
	for _, assignment := range variables {
		name, _, _ := strings.Cut(assignment, "=")
		last[name] = assignment
	}
	return append([]string{}, slices.Sorted(maps.Values(last))...)
}

func (s *Study) fileName() string { return filepath.Base(s.path) }

// unplaced takes the study's folder out of a text that is stored.
func (s *Study) unplaced(text string) string {
	return strings.ReplaceAll(text, s.path+":", s.fileName()+":")
}
