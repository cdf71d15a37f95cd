package engine

import (
	"slices"

	"github.com/studyrun/studyrun/artifacts"
)

// Scan is [Results.Table] for a table too long to hold: it gives visit the rows in batches, in order.
// Visit must not keep or change a batch's slices.
func (r *Results) Scan(name string, visit func(artifacts.Table)) error {
	if r.folder != nil && slices.Contains(r.tables, name) {
		return r.folder.Scan(tableFile(r.folder, name), visit)
	}
	table, err := r.Table(name)
	if err == nil {
		visit(table)
	}
	return err
}
