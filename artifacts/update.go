package artifacts

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/studyrun/studyrun/internal/base/limit"
)

// Contents is everything that a finished study stores.
type Contents struct {
	Manifest   Manifest // without its format, tool and files
	Study      []byte
	Results    []byte
	Data       []Data
	Tables     []Table
	Unused     []Entry     // runs to keep aside
	Provenance *Provenance // nil for a golden
}

// Data is a file of recorded runs.
type Data struct {
	Source  string // its path as the study gives it
	Content []byte
}

// Digest is the hash that a manifest gives the data's copy.
func (d Data) Digest() string {
	if isText(d.Content) {
		return digest(withLF(d.Content))
	}
	return digest(d.Content)
}

func staged(name string) string { return stagingFolder + "/" + name }

// Store replaces the folder's results, and removes the journal, which must be closed.
//
// Every file is first written and synced in a staging folder, the manifest last. Until that
// manifest exists the old results are untouched; once it does, [Acquire] can finish the update.
func (w *Workspace) Store(c Contents) error {
	if err := w.stage(c); err != nil {
		_ = w.root.RemoveAll(stagingFolder)
		return err
	}
	if err := w.install(); err != nil {
		return err
	}
	if len(c.Unused) == 0 {
		if err := removeIfPresent(w.root, unusedFile); err != nil {
			return w.cannotWrite(unusedFile, err)
		}
	}
	if err := removeIfPresent(w.root, journalFile); err != nil {
		return w.cannotWrite(journalFile, err)
	}
	return w.cannotWrite(unfinishedFile, removeIfPresent(w.root, unfinishedFile))
}

// staging writes files until the first error.
type staging struct {
	*Workspace
	manifest Manifest
	err      error
}

func (w *Workspace) stage(c Contents) error {
	s := &staging{Workspace: w, manifest: c.Manifest}
	s.manifest.Format, s.manifest.Tool = Format, toolName
	s.err = w.cannotWrite(stagingFolder, w.root.Mkdir(stagingFolder, 0o777))
	s.listBytes(File{Name: StudyFile}, c.Study)
	for _, d := range c.Data {
		s.listBytes(File{Name: s.dataName(d.Source), Source: d.Source}, d.Content)
	}
	for _, t := range c.Tables {
		s.list(File{Name: s.manifest.freeName(t.Name, ".arrow"), Table: t.Name}, func(w io.Writer) error {
			if t.Rows()*len(t.Columns) > limit.StoredCells {
				return fmt.Errorf("it would have more than the limit of %d cells", limit.StoredCells)
			}
			return WriteArrow(w, t)
		})
	}
	s.listBytes(File{Name: ResultsFile}, c.Results)
	s.write(attributesFile, writing(w.keptAttributes()))
	if len(c.Unused) > 0 {
		s.write(unusedFile, func(w io.Writer) error { return writeRecords(w, c.Unused) })
	}
	if c.Provenance != nil {
		s.writeSealed(provenanceFile, c.Provenance)
	}
	s.writeSealed(ManifestFile+".tmp", s.manifest)
	if s.err != nil {
		return s.err
	}
	if err := removeIfPresent(w.root, provenanceFile); err != nil {
		return w.cannotWrite(provenanceFile, err)
	}
	syncFolder(w.root, stagingFolder)
	return w.cannotWrite(ManifestFile, w.root.Rename(staged(ManifestFile+".tmp"), staged(ManifestFile)))
}

// keptAttributes is the present file if it is sound, since it may have lines of the user's.
func (w *Workspace) keptAttributes() []byte {
	if text, err := readFile(w.root, attributesFile, limit.DocumentBytes); err == nil && checkAttributes(text) == nil {
		return withLF(text)
	}
	return []byte(attributes)
}

func (s *staging) dataName(source string) string {
	base := path.Base(strings.ReplaceAll(source, `\`, "/"))
	extension := path.Ext(base)
	if len(extension) > 8 || !listable.MatchString("data.x"+extension) {
		extension = ".dat"
	}
	return s.manifest.freeName("data."+strings.TrimSuffix(base, extension), extension)
}

func (s *staging) write(name string, write func(io.Writer) error) {
	if s.err == nil {
		s.err = s.cannotWrite(strings.TrimSuffix(name, ".tmp"), create(s.root, staged(name), write))
	}
}

func (s *staging) writeSealed(name string, object any) {
	s.write(name, func(w io.Writer) error {
		text, err := seal(object)
		if err != nil {
			return err
		}
		return writing(text)(w)
	})
}

func (s *staging) list(file File, write func(io.Writer) error) {
	hash := sha256.New()
	s.write(file.Name, func(w io.Writer) error {
		counted := &position{Writer: io.MultiWriter(w, hash)}
		if err := write(counted); err != nil || counted.offset <= file.maxBytes() {
			return err
		}
		return fmt.Errorf("it would be larger than the limit of %d MiB", file.maxBytes()>>20)
	})
	file.SHA256 = hex.EncodeToString(hash.Sum(nil))
	s.manifest.Files = append(s.manifest.Files, file)
}

func (s *staging) listBytes(file File, content []byte) {
	if file.Text = isText(content); file.Text {
		content = withLF(content)
	}
	s.list(file, writing(content))
}

// install moves a complete staged update into place, or discards an incomplete one. It can be cut
// short and repeated any number of times.
func (w *Workspace) install() error {
	text, err := readFile(w.root, staged(ManifestFile), 2*limit.DocumentBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return w.cannotWrite(stagingFolder, w.root.RemoveAll(stagingFolder))
	}
	var next Manifest
	if err == nil {
		next, err = parseManifest(text)
	}
	if err != nil {
		return (&Folder{Dir: w.Dir}).Damaged(staged(ManifestFile), err)
	}
	syncFolder(w.root, stagingFolder)
	for _, step := range w.installSteps(next) {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// installSteps lists the changes that install makes, each of which is atomic.
func (w *Workspace) installSteps(next Manifest) (steps []func() error) {
	var old Manifest
	if previous, _ := w.Previous(); previous != nil {
		old = previous.Manifest
	}
	move := func(name string) {
		if exists(w.root, staged(name)) {
			steps = append(steps, func() error { return w.cannotWrite(name, w.root.Rename(staged(name), name)) })
		}
	}
	for _, f := range old.Files {
		// Where case does not count, an old name may by now belong to a new file.
		if !next.lists(f.Name) && !w.installed(next, f.Name) {
			steps = append(steps, func() error { return w.cannotWrite(f.Name, removeIfPresent(w.root, f.Name)) })
		}
	}
	for _, f := range next.Files {
		if !old.lists(f.Name) && exists(w.root, staged(f.Name)) {
			steps = append(steps, func() error { return w.makeWayFor(f) })
		}
		move(f.Name)
	}
	move(attributesFile)
	move(unusedFile)
	move(provenanceFile)
	steps = append(steps, func() error { syncFolder(w.root, "."); return nil })
	move(ManifestFile)
	return append(steps, func() error {
		syncFolder(w.root, ".")
		return w.cannotWrite(stagingFolder, w.root.RemoveAll(stagingFolder))
	})
}

func (w *Workspace) installed(next Manifest, name string) bool {
	for _, f := range next.Files {
		if strings.EqualFold(f.Name, name) && !exists(w.root, staged(f.Name)) {
			return verify(w.root, File{Name: name, Table: f.Table, SHA256: f.SHA256}) == nil
		}
	}
	return false
}

// makeWayFor moves a file that no manifest accounts for into the logs, unless it equals its successor.
func (w *Workspace) makeWayFor(f File) error {
	if !exists(w.root, f.Name) || verify(w.root, f) == nil {
		return nil
	}
	_, err := w.Archive(f.Name)
	return err
}
