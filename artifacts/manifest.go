package artifacts

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
)

// Format is the version of the storage format that is written, and the newest that is read.
const Format = 1

// The names in a results folder.
const (
	ResultsFile = "results.json"
	StudyFile   = "study.hcl"
	PendingFile = "pending.csv"
	LogsFolder  = "logs"
	RunsTable   = "runs"

	ManifestFile   = "manifest.json"
	provenanceFile = "provenance.json"
	attributesFile = ".gitattributes"
	journalFile    = "runs.journal"
	unusedFile     = "unused.runs"
	unfinishedFile = "studyrun.unfinished"
	lockFile       = "studyrun.lock"
	stagingFolder  = "studyrun.tmp"
)

const (
	toolName   = "studyrun"
	attributes = "# studyrun results: every file is hashed, so leave line ends alone.\n* -text\n*.arrow binary\n"
)

// Manifest says what a results folder holds and what it was computed from.
type Manifest struct {
	Format     int             `json:"format"`
	Tool       string          `json:"tool"`
	Edition    int             `json:"edition"`
	Study      Origin          `json:"study"`
	Simulator  []sims.Trait    `json:"simulator"`
	Procedures json.RawMessage `json:"procedures"` // each stage's resolved settings and inputs
	Files      []File          `json:"files"`

	// Corrections names those that the results were computed with. A folder that lacks one was written before it.
	Corrections []string `json:"corrections,omitempty"`
	// Cuts lists the searches that were made to conclude from the runs in hand.
	Cuts []Cut `json:"cuts,omitempty"`
}

// Cut is where a search was cut short.
type Cut struct {
	Procedure string `json:"procedure"`
	After     int    `json:"after"` // the runs of its whole batches
	Kept      []int  `json:"kept"`  // those of the next batch that were in hand, counted from 0
}

// Origin is the study as it was run.
type Origin struct {
	Name      string   `json:"name"`
	File      string   `json:"file"` // without its folder
	Seed      int64    `json:"seed"`
	Variables []string `json:"variables"` // NAME=VALUE, as set from outside the file
}

// File is one file that a manifest vouches for.
type File struct {
	Name   string `json:"name"`
	Table  string `json:"table,omitempty"`  // the table that it holds
	Source string `json:"source,omitempty"` // for recorded data, the path that the study gives
	Text   bool   `json:"text,omitempty"`   // whether it is hashed with LF line ends
	SHA256 string `json:"sha256"`
}

// maxBytes is the most that is read of the file.
func (f File) maxBytes() int64 {
	switch {
	case f.Table != "":
		return limit.StoredBytes
	case f.Source != "":
		return 2 * limit.DataBytes // with room for CRLF
	}
	return 2 * limit.DocumentBytes
}

// listable matches every name that a manifest may list. None leads out of the folder.
var listable = regexp.MustCompile(`^(results\.json|study\.hcl|data\.[\w.-]*\w|\w[\w.-]*\.arrow)$`)

func (f File) valid() bool {
	return listable.MatchString(f.Name) && (f.Table == "" || !f.Text && f.Source == "")
}

var errNewer = errors.New("Install a newer studyrun.")

// newerNeeds says what this release lacks to read a format and an edition, or is "".
func newerNeeds(format, edition int) string {
	switch {
	case format > Format:
		return fmt.Sprintf("needs a studyrun that reads storage format %d; this one reads format %d", format, Format)
	case edition > spec.Edition:
		return fmt.Sprintf("needs a studyrun that has edition %d; this one has edition %d", edition, spec.Edition)
	}
	return ""
}

func parseManifest(text []byte) (Manifest, error) {
	text = withLF(text)
	var version struct{ Format, Edition int }
	sealErr := unseal(text, &version)
	_ = json.Unmarshal(text, &version) // a newer format may be sealed in another way
	switch needs := newerNeeds(version.Format, version.Edition); {
	case needs != "" && sealErr == nil:
		return Manifest{}, fault.Inputf("%s. %w", needs, errNewer)
	case needs != "":
		return Manifest{}, fault.Failuref("is damaged, or else it %s. %w", needs, errNewer)
	case sealErr != nil:
		return Manifest{}, sealErr
	}
	var m Manifest
	if err := json.Unmarshal(text, &m); err != nil {
		return Manifest{}, err
	}
	return m, m.validate()
}

func (m *Manifest) validate() error {
	if m.Tool != toolName || m.Format < 1 || m.Edition < 1 {
		return errors.New("it does not state the tool, the format and the edition")
	}
	names, tables := map[string]bool{}, map[string]bool{}
	for _, f := range m.Files {
		if !f.valid() || names[strings.ToLower(f.Name)] || tables[f.Table] {
			return fmt.Errorf("it lists %.80q, which is no file of a results folder or stands twice", f.Name)
		}
		names[strings.ToLower(f.Name)], tables[f.Table] = true, f.Table != ""
	}
	if !names[ResultsFile] || !names[StudyFile] || !tables[RunsTable] {
		return errors.New("it does not list the study, its runs and its results")
	}
	return nil
}

func (m *Manifest) lists(name string) bool {
	return slices.ContainsFunc(m.Files, func(f File) bool { return f.Name == name })
}

var unportable = regexp.MustCompile(`[^\w.-]+|\.+$`)

// freeName makes a file name that every file system accepts, and that differs from the names
// listed so far in more than case.
func (m *Manifest) freeName(stem, extension string) string {
	const longest = 120
	stem = unportable.ReplaceAllString(stem[:min(len(stem), longest)], "_")
	name := stem + extension
	for n := 2; slices.ContainsFunc(m.Files, func(f File) bool { return strings.EqualFold(f.Name, name) }); n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	return name
}

// Provenance says when and where results were made. It is the only part that varies between equal studies.
type Provenance struct {
	Started   string             `json:"started"` // RFC 3339
	Host      string             `json:"host"`
	Platform  string             `json:"platform"`
	Build     string             `json:"build"`
	Jobs      int                `json:"jobs"`
	Simulated int                `json:"simulated"` // runs that were not reused
	Seconds   map[string]float64 `json:"seconds"`   // by procedure, and "total"
}
