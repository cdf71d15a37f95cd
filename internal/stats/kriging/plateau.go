package kriging

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/numeric/linalg"
)

// scatterPlateaus finds the rows where every run gives one and the same value at several settings, as where a plant never
// starts. They share no noise with their group. And they are given some scatter, since a log variance that tried
// to fall to 0 there would rise absurdly elsewhere.
func (p *process) scatterPlateaus() {
	var variances []float64
	var still []*row
	for i := range p.rows {
		if r := &p.rows[i]; len(r.Y) > 1 && slices.Min(r.Y) == slices.Max(r.Y) {
			still = append(still, r)
		} else if len(r.Y) > 1 {
			variances = append(variances, linalg.Dot(r.residuals, r.residuals)/float64(len(r.Y)-1))
		}
	}
	if len(variances) == 0 {
		return
	}
	slices.Sort(variances)
	for _, r := range still {
		if n := float64(len(r.Y)); slices.ContainsFunc(still, func(other *row) bool { return other.Y[0] == r.Y[0] && !slices.Equal(other.X, r.X) }) {
			r.Group, r.residuals = 0, slices.Repeat([]float64{math.Sqrt(plateauShare * variances[len(variances)/2] * (n - 1) / n)}, len(r.Y))
		}
	}
}

// repeatsWithin reports that some setting has run twice, and that no setting's runs have ever differed by more than a share of their size.
func repeatsWithin(rows []Row, share float64) (repeated bool) {
	for i, r := range rows {
		runs := slices.Clone(r.Y)
		for _, earlier := range rows[:i] {
			if slices.Equal(earlier.X, r.X) {
				runs = append(runs, earlier.Y[0])
			}
		}
		if slices.Max(runs)-slices.Min(runs) > share*math.Abs(runs[0]) {
			return false
		}
		repeated = repeated || len(runs) > 1
	}
	return repeated
}
