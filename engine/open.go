package engine

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine/internal/bug"
	"github.com/studyrun/studyrun/engine/internal/ledger"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages"
)

// Open verifies every file of a results folder and reads its results. It is safe on a folder from
// a stranger, and changes nothing.
func Open(dir string) (_ *Results, err error) {
	defer bug.Catch(&err, "Reading "+dir)
	folder, err := artifacts.Open(dir)
	if err != nil {
		return nil, err
	}
	return resultsOf(folder)
}

func resultsOf(folder *artifacts.Folder) (*Results, error) {
	r := describe(folder)
	if err := json.Unmarshal(folder.Manifest.Procedures, &r.procedures); err != nil {
		return nil, folder.Damaged(artifacts.ManifestFile, err)
	}
	text, err := folder.Read(fileWhere(folder, func(f artifacts.File) bool { return f.Name == artifacts.ResultsFile }))
	if err != nil {
		return nil, err
	}
	if err := r.decode(text); err != nil {
		return nil, folder.Damaged(artifacts.ResultsFile, err)
	}
	if artifacts.IsUnfinished(folder.Dir) {
		r.Warnings = append(r.Warnings, "A later run into this folder has not finished. These are the results of the last one that did; show --latest reads the other.")
	}
	if r.provenance != nil {
		r.Runs.Simulated = min(max(r.provenance.Simulated, 0), r.Runs.Total)
	}
	r.Runs.Reused = r.Runs.Total - r.Runs.Simulated
	return r, nil
}

// describe gives all that a folder's manifest says, and the means to read the rest.
func describe(folder *artifacts.Folder) *Results {
	r := &Results{Dir: folder.Dir, manifest: folder.Manifest, provenance: folder.Provenance, data: map[string]string{}}
	r.folder = folder
	for _, f := range folder.Manifest.Files {
		if f.Table != "" {
			r.tables = append(r.tables, f.Table)
		} else if f.Source != "" {
			r.data[f.Source] = f.SHA256
		}
	}
	r.table = func(name string) (artifacts.Table, error) { return folder.Table(tableFile(folder, name)) }
	r.parse = sync.OnceValues(func() (*dsl.Study, error) { return parseStored(folder) })
	return r
}

func (r *Results) decode(text []byte) error {
	var d document[json.RawMessage]
	if err := json.Unmarshal(text, &d); err != nil {
		return err
	}
	r.Study, r.Warnings, r.Expects = d.Study, append([]string{}, d.Warnings...), append([]Expect{}, d.Expects...)
	r.Runs.Total, r.Runs.Failed, r.storedJSON = d.Runs.Total, d.Runs.Failed, d.Results
	if !slices.EqualFunc(d.Results, r.procedures, func(e result.Entry[json.RawMessage], p Procedure) bool { return e.Name == p.Address }) {
		return fmt.Errorf("its procedures are not those of %s", artifacts.ManifestFile)
	}
	for _, entry := range d.Results {
		kind, _, _ := strings.Cut(entry.Name, ".")
		if stages.KindOf(kind) == nil {
			return fmt.Errorf("%.80q is no kind of procedure", kind)
		}
		value := stages.KindOf(kind).NewResult()
		if err := json.Unmarshal(entry.Value, value); err != nil {
			return err
		}
		r.Results.Add(entry.Name, value)
	}
	return nil
}

// parseStored checks nothing against the registered models, which the reader need not have.
func parseStored(folder *artifacts.Folder) (*dsl.Study, error) {
	source, err := folder.Read(fileWhere(folder, func(f artifacts.File) bool { return f.Name == artifacts.StudyFile }))
	if err != nil {
		return nil, err
	}
	origin := folder.Manifest.Study
	parsed, problems := dsl.Parse(origin.File, source, dsl.Options{Variables: origin.Variables, Seed: &origin.Seed})
	if err := problems.Err(); err != nil {
		return nil, folder.Damaged(artifacts.StudyFile, err)
	}
	return parsed, nil
}

// storedStudy loads the study from the copies in its folder, and from nowhere else.
func (r *Results) storedStudy() (*Study, error) {
	parsed, err := r.parse()
	if err != nil {
		return nil, err
	}
	s := &Study{path: r.manifest.Study.File, variables: r.manifest.Study.Variables, parsed: parsed, cuts: r.manifest.Cuts}
	err = s.complete(nil, func(source string) ([]byte, error) {
		if _, copied := r.data[source]; !copied {
			return nil, fs.ErrNotExist
		}
		return r.folder.Read(fileWhere(r.folder, func(f artifacts.File) bool { return f.Source == source }))
	})
	if err != nil {
		return nil, r.folder.Damaged(artifacts.StudyFile, fmt.Errorf("%v", err))
	}
	return s, nil
}

// fileWhere finds a file that the manifest is known to list.
func fileWhere(folder *artifacts.Folder, match func(artifacts.File) bool) artifacts.File {
	return folder.Manifest.Files[slices.IndexFunc(folder.Manifest.Files, match)]
}

func tableFile(folder *artifacts.Folder, name string) artifacts.File {
	return fileWhere(folder, func(f artifacts.File) bool { return f.Table == name })
}

func (r *Results) runs() (_ *ledger.Runs, err error) {
	switch {
	case r.runsRead != nil:
	case r.folder != nil:
		r.runsRead, err = ledger.Read(r.folder)
	default:
		table, _ := r.table(artifacts.RunsTable) // from memory
		r.runsRead, err = ledger.RunsOf(table)
	}
	return r.runsRead, err
}
