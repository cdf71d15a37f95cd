package engine

import (
	"encoding/json"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine/internal/correction"
	"github.com/studyrun/studyrun/engine/internal/walk"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
)

// document is results.json. It leaves out how many runs were reused, which is no result.
type document[R any] struct {
	Study string `json:"study"`
	Runs  struct {
		Total  int `json:"total"`
		Failed int `json:"failed"`
	} `json:"runs"`
	Warnings []string        `json:"warnings"`
	Results  result.Named[R] `json:"results"`
	Expects  []Expect        `json:"expects"`
}

// results gathers what a finished walk found, and what is stored of it.
func (s *Study) results(w *walk.Walk, identity []sims.Trait, simulated int) (*Results, artifacts.Contents, error) {
	r, tables, err := s.gather(w, identity, simulated)
	if err != nil {
		return nil, artifacts.Contents{}, err
	}
	contents, err := r.contents(s, tables)
	return r, contents, err
}

func (s *Study) gather(w *walk.Walk, identity []sims.Trait, simulated int) (*Results, []artifacts.Table, error) {
	o, err := w.Finish()
	if err != nil {
		return nil, nil, err
	}
	r := &Results{Study: s.parsed.Name, Results: o.Results, Warnings: []string{}, manifest: s.manifest(identity), procedures: o.Procedures}
	total := o.Tables[0].Rows()
	r.Runs = Runs{Total: total, Simulated: simulated, Reused: total - simulated, Failed: o.Failed}
	for _, text := range slices.Concat(o.Warnings, driverWarnings(s.Declarations(), o.Tables[0])) {
		r.Warnings = append(r.Warnings, s.unplaced(text))
	}
	r.hold(s, o.Tables)
	r.Expects, err = s.judge(r.Results)
	return r, o.Tables, err
}

func (s *Study) manifest(identity []sims.Trait) artifacts.Manifest {
	var addresses []string
	for _, p := range s.plan.Procedures {
		addresses = append(addresses, p.Address)
	}
	return artifacts.Manifest{
		Edition: s.parsed.Edition, Simulator: identity, Corrections: correction.Names(addresses), Cuts: s.cuts,
		Study: artifacts.Origin{Name: s.parsed.Name, File: s.fileName(), Seed: s.parsed.Seed, Variables: s.variables},
	}
}

// hold makes results answer from memory.
func (r *Results) hold(study *Study, tables []artifacts.Table) {
	for _, t := range tables {
		r.tables = append(r.tables, t.Name)
	}
	r.data = map[string]string{}
	for _, d := range study.data {
		r.data[d.Source] = d.Digest()
	}
	r.table = func(name string) (artifacts.Table, error) { return tables[slices.Index(r.tables, name)], nil }
	r.parse = func() (*dsl.Study, error) { return study.parsed, nil }
}

func (s *Study) judge(results result.Named[Result]) ([]Expect, error) {
	expects := []Expect{}
	for _, e := range s.parsed.Expects {
		if !haveAll(results, e.Needs) {
			continue
		}
		verdict, err := s.parsed.Expect(e.Name, results)
		if err != nil {
			return nil, err
		}
		expects = append(expects, Expect{Name: e.Name, Condition: e.Condition, Holds: verdict.Holds, Detail: s.unplaced(verdict.Detail)})
	}
	return expects, nil
}

// haveAll reports whether some procedures have finished.
func haveAll(results result.Named[Result], needs []spec.Need) bool {
	return !slices.ContainsFunc(needs, func(n spec.Need) bool {
		_, finished := results.Get(n.Address)
		return !finished
	})
}

func (r *Results) contents(study *Study, tables []artifacts.Table) (artifacts.Contents, error) {
	c := artifacts.Contents{Manifest: r.manifest, Study: study.parsed.Source(), Data: study.data, Tables: tables}
	d := document[Result]{Study: r.Study, Warnings: r.Warnings, Results: r.Results, Expects: r.Expects}
	d.Runs.Total, d.Runs.Failed = r.Runs.Total, r.Runs.Failed
	var err error
	if c.Results, err = artifacts.Document(d); err == nil {
		c.Manifest.Procedures, err = json.Marshal(r.procedures)
	}
	if err != nil {
		return c, fault.Inputf("The results cannot be stored: %w. Ask for fewer predictions or candidates; the runs are kept.", err)
	}
	return c, nil
}
