package artifacts

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
)

// The file unfinishedFile lets others read a study before it has results. It is a heading on one line, and then a
// sealed document. No run depends on it.
type (
	heading struct {
		Process int    `json:"process"`
		Host    string `json:"host"`
		// Follows is the hash of the manifest that the folder had. An earlier release knows nothing of this
		// file and leaves it behind, so under another manifest it is out of date.
		Follows string `json:"follows"`
	}
	begun struct {
		Manifest Manifest `json:"manifest"`
		Study    []byte   `json:"study"`
		Data     []Data   `json:"data"`
	}
)

// Begin notes which study is being run. Of the contents it keeps the manifest, the study and its data.
func (w *Workspace) Begin(c Contents) error {
	b := begun{c.Manifest, c.Study, c.Data}
	b.Manifest.Format, b.Manifest.Tool = Format, toolName
	body, err := seal(b)
	if b.Data = nil; err != nil { // data so large are no reason to stop a study
		body, err = seal(b)
	}
	if err == nil {
		line, _ := json.Marshal(heading{os.Getpid(), hostName(), manifestDigest(w.root)})
		err = w.replace(unfinishedFile, append(append(line, '\n'), body...))
	}
	if err != nil {
		_ = w.root.Remove(unfinishedFile) // it may be another study's
	}
	return err
}

func manifestDigest(root *os.Root) string {
	text, err := readFile(root, ManifestFile, 2*limit.DocumentBytes)
	if err != nil {
		return ""
	}
	return digest(withLF(text))
}

func readHeading(root *os.Root) (h heading, ok bool) {
	const mostBytes = 1024
	file, _, err := openRegular(root, unfinishedFile, 2*limit.DocumentBytes)
	if err != nil {
		return h, false
	}
	defer file.Close()
	line, _ := bufio.NewReader(io.LimitReader(file, mostBytes)).ReadBytes('\n')
	return h, json.Unmarshal(line, &h) == nil && h.Process > 0
}

// isRunning goes by the lock's file and not by the lock, since to test that would be to hold it.
func isRunning(root *os.Root) bool {
	h, ok := readHeading(root)
	return exists(root, lockFile) && !(ok && h.Host == hostName() && hasEnded(h.Process))
}

func openFolder(dir string) (*os.Root, error) {
	root, err := os.OpenRoot(dir + string(filepath.Separator) + ".") // the suffix keeps a FIFO from being opened
	if err != nil {
		return nil, fault.Inputf("%s is not a results folder: %v.", dir, fault.Bare(err))
	}
	return root, nil
}

// IsUnfinished reports whether a run into dir has started and not finished.
func IsUnfinished(dir string) bool {
	root, err := openFolder(dir)
	if err != nil {
		return false
	}
	defer root.Close()
	if exists(root, journalFile) {
		return true
	}
	h, ok := readHeading(root)
	return ok && h.Follows == manifestDigest(root)
}

// Unfinished is what a folder holds of a study that has not finished.
type Unfinished struct {
	Contents // only the manifest, which lists no files, the study, its data and the runs kept aside
	Journal  []Entry
	Previous *Folder // nil unless an earlier study has finished. Its files are verified as they are read
	Running  bool    // whether a process is at work on it, or may be
}

// OpenUnfinished reads an unfinished study, which may be running. It takes no lock and changes nothing.
func OpenUnfinished(dir string) (*Unfinished, error) {
	root, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	u, reader := &Unfinished{Running: isRunning(root)}, &Workspace{Dir: dir, root: root}
	if err := checkNotUpdating(root, dir); err != nil {
		return nil, err
	}
	if u.Journal, _, err = reader.readEntries(journalFile); err != nil {
		return nil, err
	}
	if u.Unused, err = reader.Unused(); err != nil {
		return nil, err
	}
	u.Previous, _ = reader.Previous() // only a fresh study runs under a damaged manifest
	// This comes last: if it is still in force, the journal that was read is its own.
	b, err := readBegun(root)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.Inputf("%s holds the runs of a study that has not finished, but no copy of that study, which an earlier studyrun did not keep. "+
			"Run the study again: it goes on from those runs, and can be read from the moment that it starts.", dir)
	case errors.Is(err, errNewer):
		return nil, fmt.Errorf("%s %w", reader.Path(unfinishedFile), err)
	case err != nil:
		return nil, fmt.Errorf("%w No run is lost: run the study again, which writes it anew.", (&Folder{Dir: dir}).Damaged(unfinishedFile, err))
	}
	u.Manifest, u.Study, u.Data = b.Manifest, b.Study, b.Data
	return u, nil
}

func readBegun(root *os.Root) (b begun, err error) {
	text, err := readFile(root, unfinishedFile, 2*limit.DocumentBytes)
	if err != nil {
		return b, err
	}
	var h heading
	line, body, _ := bytes.Cut(withLF(text), []byte("\n"))
	if err := errors.Join(json.Unmarshal(line, &h), unseal(body, &b)); err != nil {
		return b, errChecksum
	}
	if h.Follows != manifestDigest(root) {
		return b, fs.ErrNotExist
	}
	if needs := newerNeeds(b.Manifest.Format, b.Manifest.Edition); needs != "" {
		return b, fault.Inputf("%s. %w", needs, errNewer)
	}
	return b, nil
}

// Stamp tells a reader whether a folder has changed. Compare two with ==.
type Stamp struct {
	Study    string // changes when a study begins, or results are stored
	Runs     string // changes with each run
	Running  bool
	Updating bool // whether new results are on their way into place
}

// StampOf costs a few calls to the file system, however large the folder is.
func StampOf(dir string) Stamp {
	root, err := openFolder(dir)
	if err != nil {
		return Stamp{}
	}
	defer root.Close()
	state := func(name string) string {
		info, err := root.Lstat(name)
		if err != nil {
			return "none;"
		}
		return fmt.Sprintf("%d %d;", info.Size(), info.ModTime().UnixNano())
	}
	return Stamp{Study: state(ManifestFile) + state(unfinishedFile), Runs: state(journalFile), Running: isRunning(root), Updating: exists(root, staged(ManifestFile))}
}
