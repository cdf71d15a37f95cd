package artifacts

import (
	"bytes"
	"testing"

	"github.com/studyrun/studyrun/internal/base/limit"
)

func TestBatchesMakeUpTheTable(t *testing.T) {
	const rows = batchCells/2 + 3
	long := NewTable("long", Floats("x", make([]float64, rows)...), Texts("s", make([]string, rows)...))
	long.Columns[0].Floats[rows-2], long.Columns[1].Texts[rows-1] = 7, "last"
	file, joined, batches := encode(t, long), NewTable("long", Floats("x"), Texts("s")), 0
	left, err := readArrow(file, readLimits{cells: limit.StoredCells, bytes: len(file), visit: func(batch Table) {
		batches++
		if err := joined.Append(batch); err != nil {
			t.Fatal(err)
		}
	}})
	if err != nil || batches != 2 || left.Rows() != 0 || !bytes.Equal(encode(t, joined), file) {
		t.Errorf("read %d rows in %d batches, and kept %d: %v", joined.Rows(), batches, left.Rows(), err)
	}
}
