package ledger

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"slices"

	"github.com/studyrun/studyrun/artifacts"
)

// Index finds runs by their keys.
type Index map[artifacts.Key]*artifacts.Run

// Cache is every run that a results folder held at the start. It does not change during a walk.
type Cache struct {
	All     map[artifacts.Key]Index // by simulator
	Recent  []artifacts.Key         // the simulators of the last results and of the journal, the latest last
	Journal int                     // how many runs of the present simulator an unfinished study left
	Refresh bool                    // whether that study was a fresh one

	simulator  artifacts.Key
	sinceFresh Index
}

// Reusable is the runs that the present simulator need not make again.
func (c *Cache) Reusable() Index {
	if c.Refresh {
		return c.sinceFresh
	}
	return c.All[c.simulator]
}

// LoadCache reads, from oldest to newest, the runs kept aside, the last results and the journal.
func LoadCache(w *artifacts.Workspace, previous *artifacts.Folder, journal []artifacts.Entry, simulator artifacts.Key) (*Cache, error) {
	entries, err := w.Unused()
	if err != nil {
		return nil, err
	}
	return NewCache(entries, previous, journal, simulator)
}

// NewCache is LoadCache with the runs kept aside already read.
func NewCache(entries []artifacts.Entry, previous *artifacts.Folder, journal []artifacts.Entry, simulator artifacts.Key) (*Cache, error) {
	c := &Cache{All: map[artifacts.Key]Index{}, simulator: simulator}
	if previous != nil {
		last, err := entryOf(previous)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		entries, c.Recent = append(entries, last), []artifacts.Key{last.Simulator}
	}
	for _, e := range entries {
		c.Add(e)
	}
	for _, e := range journal {
		c.Apply(e)
		if e.Simulator == simulator {
			c.Journal += len(e.Runs)
		}
		if len(e.Runs) > 0 {
			c.Recent = append(slices.DeleteFunc(c.Recent, func(k artifacts.Key) bool { return k == e.Simulator }), e.Simulator)
		}
	}
	return c, nil
}

// Apply does what an entry of the journal says.
func (c *Cache) Apply(e artifacts.Entry) {
	if e.MoveTo != (artifacts.Key{}) {
		c.move(e.Simulator, e.MoveTo)
		return
	}
	if c.Add(e); e.Simulator != c.simulator {
		return
	}
	if e.Fresh {
		c.sinceFresh, c.Journal, c.Refresh = Index{}, 0, true
	}
	if c.Refresh {
		c.sinceFresh.Add(e.Runs)
	}
}

func entryOf(folder *artifacts.Folder) (artifacts.Entry, error) {
	e := artifacts.Entry{Simulator: IdentityKey(folder.Manifest.Simulator)}
	stored, err := Read(folder)
	if err != nil {
		return e, err
	}
	e.Runs = stored.All()
	return e, nil
}

func (c *Cache) Add(e artifacts.Entry) {
	if len(e.Runs) == 0 {
		return
	}
	if c.All[e.Simulator] == nil {
		c.All[e.Simulator] = make(Index, len(e.Runs))
	}
	c.All[e.Simulator].Add(e.Runs)
}

// Add lets a later run take an earlier one's place, unless it failed where that one did not.
func (index Index) Add(runs []artifacts.Run) {
	for i := range runs {
		if run := &runs[i]; run.Failure == "" || index[run.Key] == nil {
			index[run.Key] = run
		}
	}
}

// Unused lists the good runs that a finished study's own table does not hold, in the order of their keys.
func (c *Cache) Unused(simulator artifacts.Key, held func(artifacts.Key) bool) []artifacts.Entry {
	byKey := func(a, b artifacts.Key) int { return bytes.Compare(a[:], b[:]) }
	var entries []artifacts.Entry
	for _, identity := range slices.SortedFunc(maps.Keys(c.All), byKey) {
		e := artifacts.Entry{Simulator: identity}
		for key, run := range c.All[identity] {
			if run.Failure == "" && (identity != simulator || !held(key)) {
				e.Runs = append(e.Runs, *run)
			}
		}
		if slices.SortFunc(e.Runs, func(a, b artifacts.Run) int { return byKey(a.Key, b.Key) }); e.Runs != nil {
			entries = append(entries, e)
		}
	}
	return entries
}
