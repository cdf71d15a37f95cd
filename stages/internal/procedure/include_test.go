package procedure

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/spec"
)

// includingFile is a procedure that varies a and holds b at 5.
func includingFile(t *testing.T, text string) Task {
	t.Helper()
	study := &spec.Study{Responses: []spec.Response{{Name: "y"}, {Name: "z", Index: 1}}}
	for _, name := range []string{"a", "b"} {
		study.Variables = append(study.Variables, spec.Variable{Name: name, High: 10, Min: math.Inf(-1), Max: math.Inf(1)})
	}
	source := spec.Source{Path: "old.csv"}
	sheet, err := tabular.Read(source.Path, []byte(text), tabular.Options{Columns: []string{"a", "b", "y"}})
	if err != nil {
		t.Fatal(err)
	}
	p := &spec.Procedure{Kind: "toy", Name: "x", Factors: []int{0}, Response: study.Responses[0], Include: []spec.Source{source}}
	return Including(Task{Study: study, Procedure: p}, map[string]*tabular.Sheet{source.Key(): sheet}, nil)
}

func TestIncludedLeavesOutWhatDoesNotBelong(t *testing.T) {
	task := includingFile(t, "a,b,seed,y\n1,5,11,10\n2,6,12,20\n3,5,13,\n1,5,11,10\n4,5,,40\n4,5,,40\n")
	in, err := task.Included([]int{0})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(in.Y, []float64{10, 40, 40}) || !math.IsNaN(in.Responses[1][0]) || in.Where(1) != "old.csv: row 6" {
		t.Errorf("got %+v", in)
	}
	if in.Streams[0].Seed != 11 || in.Streams[1].Seed >= 0 || in.Streams[1] == in.Streams[2] {
		t.Errorf("the streams are %v", in.Streams)
	}
	for _, want := range []string{"b is not at 5", "for want of a value of y", "as copies"} {
		if !strings.Contains(strings.Join(in.Warnings, "\n"), want) {
			t.Errorf("no warning says %q: %q", want, in.Warnings)
		}
	}
	if both, _ := task.Included([]int{0, 1}); both.Len() != 4 {
		t.Errorf("with b varied there are %d runs, not 4", both.Len())
	}
}

func TestIncludedWarnsOfAFileWithoutRuns(t *testing.T) {
	in, err := includingFile(t, "a,b,y\n").Included([]int{0})
	if err != nil || len(in.Warnings) != 1 || !strings.Contains(in.Warnings[0], "old.csv holds no runs") {
		t.Errorf("got %+v, %v", in, err)
	}
}

func TestIncludedSaysWhatItAssumes(t *testing.T) {
	in, err := includingFile(t, "a,y\n1,10\n").Included([]int{0})
	if err != nil || in.Len() != 1 || len(in.Warnings) != 1 || !strings.Contains(in.Warnings[0], "b = 5") {
		t.Errorf("got %+v, %v", in, err)
	}
}

func TestFreshSeedsAvoidIncludedOnes(t *testing.T) {
	usual := NewJob(includingFile(t, "a,y\n1,10\n"), Outline{}, nil).Seeds.Fresh(MainLane, 2)
	j := NewJob(includingFile(t, "a,seed,y\n1,"+strconv.Itoa(usual[0].Seed)+",10\n"), Outline{}, nil)
	if got := j.Seeds.Fresh(MainLane, 1)[0]; got != usual[1] {
		t.Errorf("the first stream is %v, and should be the second of %v", got, usual)
	}
}
