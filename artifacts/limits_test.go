package artifacts

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/internal/base/limit"
	"github.com/studyrun/studyrun/sims"
)

func TestATablePastTheLimitOnCellsIsNeitherWrittenNorRead(t *testing.T) {
	flags := Bools("flag", make([]bool, limit.StoredCells/1000+1)...)
	large := Table{Name: "large"}
	for range 1000 {
		large.Columns = append(large.Columns, flags)
	}
	w, err := Acquire(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer w.Release()
	if err := w.Store(Contents{Tables: []Table{large}}); !strings.Contains(fmt.Sprint(err), "limit of 100000000 cells") {
		t.Errorf("writing: %v", err)
	}
	var file bytes.Buffer
	if err := WriteArrow(&file, NewTable("small", flags)); err != nil {
		t.Fatal(err)
	}
	if _, err := readArrow(file.Bytes(), readLimits{cells: flags.Len() - 1, bytes: file.Len()}); !strings.Contains(fmt.Sprint(err), "cells") {
		t.Errorf("reading: %v", err)
	}
}

func TestAStoredTableCannotClaimMoreRowsThanItsFileHolds(t *testing.T) {
	table := NewTable("t", Floats("x"), Texts("name"))
	if tight, short := table.fitsIn(1000, 12_000), table.fitsIn(1000, 11_999); !tight || short {
		t.Errorf("got %v and %v", tight, short)
	}
}

func TestADocumentPastItsLimitIsNotWritten(t *testing.T) {
	if _, err := document(strings.Repeat("x", 1<<20), 1<<20); !strings.Contains(fmt.Sprint(err), "limit of 1 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestRecordsAreReadWithinTheirMemory(t *testing.T) {
	runs := []Run{{Outputs: sims.Outputs{{Name: "y"}}}, {Outputs: sims.Outputs{{Name: "y"}}}}
	const needed = 3*runMemory + 3*outputMemory + len("y")
	data := appendRecord(nil, Entry{Runs: runs})
	_, _, enough := decodeRecords(data, needed)
	if _, _, short := decodeRecords(data, needed-1); enough != nil || !errors.Is(short, errTooManyRuns) {
		t.Errorf("got %v and %v", enough, short)
	}
}
