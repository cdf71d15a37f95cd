package procedure

import (
	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Runner answers a stage's requests for runs.
type Runner interface {
	// Run returns a slice for each of the study's responses, with a value for each run of the
	// batch. Every value of a run that failed and was skipped is NaN.
	Run(batch Batch) ([][]float64, error)
}

// Batch is some runs that do not depend on one another.
type Batch struct {
	Stage   string
	Points  []spec.Point
	Streams []Stream // one for each point
	// Tentative says that the procedure can go on even if every run fails, as after a step too far.
	Tentative bool
	Best      string // the best result so far, for a progress line; may be empty
	Series    SeriesRequest
}

// SeriesRequest asks for the outputs that are lists, of a batch's first runs. Those of other runs are
// dropped. A procedure that asks must store them in its table of series, from which a replay reads them.
type SeriesRequest struct {
	Runs int
	// Keep is called before the batch is answered, in the order of the runs and then of their outputs.
	Keep func(run int, output string, values []float64)
}

// Task is one procedure with all that it reads.
type Task struct {
	Study     *spec.Study
	Procedure *spec.Procedure
	Data      *tabular.Sheet // the recorded runs, if the procedure names a file
	sources   *sources
}

// Record is what a procedure did.
type Record struct {
	Stages []StageRecord
	// Tables are named KIND.NAME.TABLE. Each gathers the rows of all stages, with a first column, stage.
	Tables   []artifacts.Table
	Result   result.Procedure
	Warnings []string
	// Choice is the best setting yet of a search that has not finished, or nil.
	Choice *result.BestYet

	// For the procedures that include its runs.
	made  Observations
	sheet *tabular.Sheet
}

// StageRecord is one stage as it ran. A kind that repeats is named KIND, KIND.2, KIND.3 and so on.
type StageRecord struct {
	Name     string               `json:"name"`
	Kind     string               `json:"kind"`
	Inputs   []string             `json:"inputs"` // earlier stages of the same procedure
	Settings result.Named[string] `json:"settings"`
	Tables   []string             `json:"tables"`
	Runs     int                  `json:"runs"`
}
