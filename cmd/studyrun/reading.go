package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine"
)

const (
	// A folder that changes as it is read is read again, after a pause, at most so many times.
	rereadPause = 50 * time.Millisecond
	mostRereads = 8
	// longestUpdate is how long a reader waits for new results to be moved into place.
	longestUpdate = 5 * time.Second
)

// source is a results folder that a command reads, and that another process may be writing.
type source struct {
	dir    string
	latest bool // whether an unfinished study comes before the results of an earlier one
}

func addLatestFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("latest", false, "read a rerun that has not finished, in place of the last results that did")
}

func (s source) hasResults() bool {
	_, err := os.Lstat(filepath.Join(s.dir, artifacts.ManifestFile))
	return !errors.Is(err, fs.ErrNotExist)
}

func (s source) open(ctx context.Context) (*engine.Results, error) {
	if s.latest || !s.hasResults() {
		return engine.OpenLatest(ctx, s.dir)
	}
	return engine.Open(s.dir)
}

// readFrom gives what use makes of a folder's results. Since no lock is held, it starts again if new results were stored
// meanwhile, so use must write nothing.
func readFrom[T any](ctx context.Context, s source, use func(*engine.Results) (T, error)) (value T, err error) {
	for range mostRereads {
		before := artifacts.StampOf(s.dir)
		for start := time.Now(); before.Updating && before.Running && time.Since(start) < longestUpdate; before = artifacts.StampOf(s.dir) {
			time.Sleep(rereadPause)
		}
		var results *engine.Results
		if results, err = s.open(ctx); err == nil {
			value, err = use(results)
		}
		if err != nil && before.Running {
			time.Sleep(rereadPause) // the writer may be between two steps
		}
		after := artifacts.StampOf(s.dir)
		if ctx.Err() != nil || after == before || err == nil && after.Study == before.Study && !after.Updating {
			break
		}
	}
	return value, err
}

// readPatiently is readFrom for a command that reads once. To replay an unfinished search can take a while.
func readPatiently[T any](c *console, s source, use func(*engine.Results) (T, error)) (T, error) {
	ctx := context.Background()
	if !artifacts.IsUnfinished(s.dir) {
		return readFrom(ctx, s, use)
	}
	return patiently(ctx, c, "Replaying the runs so far", func() (T, error) { return readFrom(ctx, s, use) })
}

// warnOfState is for the commands whose output has no place for a sentence.
func (c *console) warnOfState(results *engine.Results) {
	if results.Unfinished == nil {
		c.warnUnfinished(results.Dir)
	} else {
		c.say("Warning", yellow, "The study in "+results.Dir+" is unfinished. This is from its runs so far.")
	}
}

// markUnfinished adds a column that goes wherever the table does.
func markUnfinished(t artifacts.Table) artifacts.Table {
	return artifacts.NewTable(t.Name, append(slices.Clone(t.Columns), artifacts.Bools("unfinished", slices.Repeat([]bool{true}, t.Rows())...))...)
}
