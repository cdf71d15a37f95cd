package result

import "github.com/studyrun/studyrun/internal/spec"

// Procedure is a pointer to the result type of one kind of procedure.
type Procedure interface{ Base() *Common }

// Screen is a result with a list, significant, from which another procedure can take its factors.
type Screen interface {
	// Better is where to hold the other factors.
	Better() Point
}

// Common is what every procedure reports.
type Common struct {
	Runs     int    `json:"runs"`
	Response string `json:"response"`
	// IndependentRuns is how many independent runs the same precision would have cost, where
	// streams were shared.
	IndependentRuns int `json:"independent_runs,omitempty"`
	// IncludedRuns is how many runs of other procedures and of files it used, besides Runs.
	IncludedRuns int `json:"included_runs,omitempty"`
	// CutShort says that a search was made to conclude from the runs in hand.
	CutShort bool `json:"cut_short,omitempty"`
}

// Base implements Procedure.
func (c *Common) Base() *Common { return c }

// PointOf names the values that some of a study's variables take at p.
func PointOf(study *spec.Study, p spec.Point, variables []int) Point {
	var named Point
	for _, i := range variables {
		if v := study.Variables[i]; v.Qualitative() {
			named.Add(v.Name, Value{Level: v.Format(p[i])})
		} else {
			named.Add(v.Name, Value{Number: Number(p[i])})
		}
	}
	return named
}
