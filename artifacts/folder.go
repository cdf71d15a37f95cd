package artifacts

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
)

// Folder is a finished results folder. It may come from a stranger: only regular files inside it
// are read, each within a limit and only after its hash has been checked.
type Folder struct {
	Dir        string
	Manifest   Manifest
	Provenance *Provenance // nil if the folder has none
}

// Open reads a results folder's manifest and verifies every stored file.
func Open(dir string) (*Folder, error) {
	root, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	if err := checkNotUpdating(root, dir); err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir}
	if err := f.readManifest(root); err != nil {
		return nil, err
	}
	for _, file := range f.Manifest.Files {
		if err := verify(root, file); err != nil {
			return nil, f.Damaged(file.Name, err)
		}
	}
	if err := f.readUnlisted(root); err != nil {
		return nil, err
	}
	return f, nil
}

func checkNotUpdating(root *os.Root, dir string) error {
	if exists(root, staged(ManifestFile)) {
		return fault.Failuref("%s is being updated, or its update was cut short. Run the study again to finish it.", dir)
	}
	return nil
}

func (f *Folder) readManifest(root *os.Root) error {
	text, err := readFile(root, ManifestFile, 2*limit.DocumentBytes)
	switch missing := errors.Is(err, fs.ErrNotExist); {
	case missing && exists(root, ResultsFile) && exists(root, RunsTable+".arrow"):
	case missing && isOurs(root):
		return fault.Inputf("%s holds a study that has not finished, so it has no %s yet. Run the study again.", f.Dir, ManifestFile)
	case missing:
		return fault.Inputf("%s is not a results folder: it has no %s.", f.Dir, ManifestFile)
	case err == nil:
		f.Manifest, err = parseManifest(text)
	}
	if errors.Is(err, errNewer) {
		return fmt.Errorf("%s %w", filepath.Join(f.Dir, ManifestFile), err)
	}
	return f.Damaged(ManifestFile, err)
}

// readUnlisted verifies the files that may be absent, and so vouch for themselves.
func (f *Folder) readUnlisted(root *os.Root) error {
	for _, optional := range []struct {
		name     string
		maxBytes int64
		check    func([]byte) error
	}{
		{provenanceFile, limit.DocumentBytes, func(text []byte) error { return unseal(withLF(text), &f.Provenance) }},
		{attributesFile, limit.DocumentBytes, checkAttributes},
		{unusedFile, limit.StoredBytes, checkRecords},
	} {
		content, err := readFile(root, optional.name, optional.maxBytes)
		if err == nil {
			err = optional.check(content)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%w The results do not need this file, so you may delete it.", f.Damaged(optional.name, err))
		}
	}
	return nil
}

// checkAttributes allows lines of the user's own after ours.
func checkAttributes(text []byte) error {
	if !bytes.HasPrefix(withLF(text), []byte(attributes)) {
		return errors.New("it does not start with the lines that studyrun wrote")
	}
	return nil
}

// Damaged makes the error for a stored file that cannot be used, or nil if cause is nil.
func (f *Folder) Damaged(name string, cause error) error {
	path := filepath.Join(f.Dir, name)
	switch {
	case cause == nil:
		return nil
	case errors.Is(cause, fs.ErrNotExist):
		return fault.Failuref("%s is missing: %w.", path, fs.ErrNotExist)
	case errors.Is(cause, fs.ErrPermission):
		return fault.Failuref("%s cannot be read: %v.", path, fault.Bare(cause))
	}
	return fault.Failuref("%s is damaged: %.300s.", path, fault.Bare(cause).Error())
}

// Read returns a listed file's content, with LF line ends if it is text.
func (f *Folder) Read(file File) ([]byte, error) {
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	content, err := readListed(root, file)
	return content, f.Damaged(file.Name, err)
}

// Table reads a listed table.
func (f *Folder) Table(file File) (Table, error) {
	content, err := f.Read(file)
	if err != nil {
		return Table{}, err
	}
	t, err := readStored(content)
	t.Name = file.Table
	return t, f.Damaged(file.Name, err)
}

// Scan reads a listed table one batch of rows at a time. Visit must not keep a batch's slices.
func (f *Folder) Scan(file File, visit func(Table)) error {
	content, err := f.Read(file)
	if err != nil {
		return err
	}
	_, err = readArrow(content, readLimits{cells: limit.StoredCells, bytes: len(content), visit: visit})
	return f.Damaged(file.Name, err)
}

var errHash = errors.New("its SHA-256 is not the one in " + ManifestFile)

func readListed(root *os.Root, file File) ([]byte, error) {
	content, err := readFile(root, file.Name, file.maxBytes())
	if err != nil {
		return nil, err
	}
	if file.Text {
		content = withLF(content)
	}
	if digest(content) != file.SHA256 {
		return nil, errHash
	}
	return content, nil
}

// verify checks a file's hash without holding a large table in memory.
func verify(root *os.Root, file File) error {
	if file.Text {
		_, err := readListed(root, file)
		return err
	}
	in, size, err := openRegular(root, file.Name, file.maxBytes())
	if err != nil {
		return err
	}
	defer in.Close()
	hash := sha256.New()
	if _, err := io.CopyN(hash, in, size); err != nil {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != file.SHA256 {
		return errHash
	}
	return nil
}
