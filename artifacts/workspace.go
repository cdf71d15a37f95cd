package artifacts

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/limit"
)

// Workspace is a results folder that this process has locked for writing.
type Workspace struct {
	Dir     string
	root    *os.Root
	lock    *flock.Flock
	claimed string // the name of its claim, where the file system has no locks
	created bool
}

// Acquire creates a results folder or takes over one of ours, locks it, and finishes an update that
// a crash cut short. It refuses any other folder that is not empty.
func Acquire(dir string) (*Workspace, error) { return acquireWith(dir, (*flock.Flock).TryLock) }

func acquireWith(dir string, tryLock func(*flock.Flock) (bool, error)) (*Workspace, error) {
	_, absent := os.Stat(dir)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		if info, statErr := os.Stat(dir); statErr == nil && !info.IsDir() {
			return nil, fault.Inputf("%s is a file, so it cannot hold results. Name a new or empty folder.", dir)
		}
		return nil, fmt.Errorf("The results folder %s cannot be made: %w.", dir, fault.Bare(err))
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("The results folder %s cannot be opened: %w.", dir, fault.Bare(err))
	}
	w := &Workspace{Dir: dir, root: root, created: absent != nil}
	if err = w.checkOwnership(); err == nil {
		err = w.takeLock(tryLock)
	}
	if err != nil {
		root.Close()
		return nil, err
	}
	if err := w.prepare(); err != nil {
		w.Release()
		return nil, err
	}
	return w, nil
}

func (w *Workspace) checkOwnership() error {
	if !isOurs(w.root) && !isEmpty(w.root) {
		return fault.Inputf("%s holds other files and is not a studyrun results folder, so it is left alone. Name a new or empty folder.", w.Dir)
	}
	for name, kind := range map[string]fs.FileMode{lockFile: 0, journalFile: 0, LogsFolder: fs.ModeDir, stagingFolder: fs.ModeDir} {
		if info, err := w.root.Lstat(name); err == nil && info.Mode().Type() != kind {
			return fault.Failuref("%s is a link, or not the kind of file that studyrun keeps under that name. Remove it.", w.Path(name))
		}
	}
	return nil
}

func (w *Workspace) prepare() error {
	if _, err := w.Previous(); errors.Is(err, errNewer) && fault.StatusOf(err) == fault.BadInput {
		return err
	}
	if err := w.install(); err != nil {
		return err
	}
	if exists(w.root, attributesFile) {
		return nil
	}
	return w.WriteFile(attributesFile, []byte(attributes))
}

// isOurs looks for a mark that studyrun leaves: the lock comes first, then the attributes, then the manifest.
func isOurs(root *os.Root) bool {
	if exists(root, lockFile) {
		return true
	}
	if text, err := readFile(root, attributesFile, limit.DocumentBytes); err == nil && checkAttributes(text) == nil {
		return true
	}
	text, _ := readFile(root, ManifestFile, 2*limit.DocumentBytes)
	return bytes.Contains(text, []byte(`"tool": "`+toolName+`"`)) && bytes.Contains(text, []byte(sealStart))
}

// isEmpty overlooks what file managers and version control leave in an empty folder.
func isEmpty(root *os.Root) bool {
	entries, err := fs.ReadDir(root.FS(), ".")
	return err == nil && !slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return !slices.Contains([]string{".DS_Store", ".gitkeep", "Thumbs.db", "lost+found"}, e.Name())
	})
}

// Release unlocks the folder, and removes it if it was made for nothing.
func (w *Workspace) Release() {
	if !exists(w.root, journalFile) && !exists(w.root, PendingFile) { // the study has finished, or has left nothing to read
		_ = w.root.Remove(unfinishedFile)
	}
	_ = w.root.Remove(LogsFolder) // only if it is empty
	entries, _ := fs.ReadDir(w.root.FS(), ".")
	unused := !slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return !slices.Contains([]string{lockFile, attributesFile, w.claimed}, e.Name())
	})
	if unused {
		_ = w.root.Remove(attributesFile)
	}
	stillOpen := w.root.Remove(lockFile) != nil // Windows removes no open file
	w.lock.Close()
	if stillOpen {
		_ = w.root.Remove(lockFile)
	}
	if w.claimed != "" {
		_ = w.root.Remove(w.claimed)
	}
	w.root.Close()
	if unused && w.created {
		_ = os.Remove(w.Dir)
	}
}

// Previous reads the manifest of the results that the folder holds, or returns nil if it has none.
func (w *Workspace) Previous() (*Folder, error) {
	if !exists(w.root, ManifestFile) {
		return nil, nil
	}
	f := &Folder{Dir: w.Dir}
	if err := f.readManifest(w.root); err != nil {
		return nil, err
	}
	return f, nil
}

// Verify checks the files of the previous results. One that is missing is no damage here, since a
// run makes it again.
func (w *Workspace) Verify(previous *Folder) error {
	for _, file := range previous.Manifest.Files {
		if err := verify(w.root, file); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%w Restore it, or delete it and run again to have it made anew.", previous.Damaged(file.Name, err))
		}
	}
	return previous.readUnlisted(w.root)
}

// Path is where a name in the folder is, as the user would type it.
func (w *Workspace) Path(name string) string { return filepath.Join(w.Dir, name) }

// ReadFile reads a file that the manifest does not list.
func (w *Workspace) ReadFile(name string, maxBytes int64) ([]byte, error) {
	content, err := readFile(w.root, name, maxBytes)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w.", w.Path(name), fault.Bare(err))
	}
	return content, nil
}

// WriteFile makes or replaces a file that the manifest does not list, in one step.
func (w *Workspace) WriteFile(name string, content []byte) error {
	return w.cannotWrite(name, w.replace(name, content))
}

func (w *Workspace) replace(name string, content []byte) error {
	defer w.root.RemoveAll(stagingFolder)
	err := cmp.Or(w.root.MkdirAll(path.Dir(staged(name)), 0o777), w.root.MkdirAll(path.Dir(name), 0o777))
	if err == nil {
		err = create(w.root, staged(name), writing(content))
	}
	if err == nil {
		err = w.root.Rename(staged(name), name)
	}
	syncFolder(w.root, ".")
	return err
}

// Archive moves a file into the logs, under a name that is still free, and returns its path.
func (w *Workspace) Archive(name string) (string, error) {
	extension := filepath.Ext(name)
	for n := 1; ; n++ {
		target := fmt.Sprintf("%s/%s-%d%s", LogsFolder, strings.TrimSuffix(name, extension), n, extension)
		if exists(w.root, target) {
			continue
		}
		err := w.root.MkdirAll(LogsFolder, 0o777)
		if err == nil {
			err = w.root.Rename(name, target)
		}
		return w.Path(target), w.cannotWrite(target, err)
	}
}

func (w *Workspace) cannotWrite(name string, err error) error {
	if err == nil {
		return nil
	}
	return fault.Failuref("%s cannot be written: %w. The runs stored so far are safe: put that right, then give the same command to go on.", w.Path(name), fault.Bare(err))
}

// HasWork reports whether a study has been run into the folder, as opposed to recorded as a golden.
func (w *Workspace) HasWork() bool {
	return exists(w.root, provenanceFile) || exists(w.root, journalFile) || exists(w.root, unusedFile)
}

// LastWritten is when results or a run were last stored, or the zero time if the folder has none.
func (w *Workspace) LastWritten() (last time.Time) {
	for _, name := range []string{ManifestFile, journalFile} {
		if info, err := w.root.Lstat(name); err == nil && info.ModTime().After(last) {
			last = info.ModTime()
		}
	}
	return last
}

// IsWorkspace reports whether dir is a results folder, finished or not.
func IsWorkspace(dir string) bool {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return false
	}
	defer root.Close()
	return isOurs(root)
}
