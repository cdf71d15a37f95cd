package kriging

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
)

// madToSD makes the median absolute deviation of normal values their sd.
const madToSD = 1.4826

// splitTails parts each value into one that is clipped near an earlier fit, as Huber's (1964) estimator clips it, and the
// excess. Fitted apart, outliers do not blur the bulk's shape, and they still count in full towards the mean.
//
// The noise must be loud and unshared, or an outlier may be news. And it must be as large at good settings as at poor
// ones, or the excess would have a shape that it is too noisy to show.
func splitTails(rows []Row, earlier *Model) (bulk, tails []Row, ok bool) {
	p := earlier.parts[0]
	if p.link != identity || p.noise.own < math.Max(loudNoise, p.noise.shared+p.noise.level) || !heavyReplicates(rows) {
		return nil, nil, false
	}
	centers := lists.Each(rows, func(r Row) float64 { return p.latent(r.X) })
	var lower, higher []float64 // the residuals, by the fitted mean
	for i, usual := 0, median(centers); i < len(rows); i++ {
		if residuals := lists.Each(rows[i].Y, func(y float64) float64 { return y - centers[i] }); centers[i] > usual {
			higher = append(higher, residuals...)
		} else {
			lower = append(lower, residuals...)
		}
	}
	if len(higher) == 0 || math.Max(robustSD(lower), robustSD(higher)) > unevenNoise*math.Min(robustSD(lower), robustSD(higher)) {
		return nil, nil, false
	}
	residuals := slices.Concat(lower, higher)
	middle, reach := median(residuals), float64(clippedSDs*robustSD(residuals))
	for i, r := range rows {
		center := centers[i] + middle
		if len(r.Y) > 1 { // if all its replicates lie to one side, it is the earlier fit that is off
			center = math.Max(slices.Min(r.Y), math.Min(center, slices.Max(r.Y)))
		}
		clipped, excess := Row{r.X, slices.Clone(r.Y), r.Group}, Row{r.X, make([]float64, len(r.Y)), 0}
		for replicate, y := range r.Y {
			clipped.Y[replicate] = math.Max(center-reach, math.Min(y, center+reach))
			excess.Y[replicate] = y - clipped.Y[replicate]
		}
		bulk, tails = append(bulk, clipped), append(tails, excess)
	}
	return bulk, tails, true
}

// heavyReplicates reports that outliers hold much of the variance. It reads only the differences between replicates,
// since a fit's residuals are also large where it misses a cliff.
func heavyReplicates(rows []Row) bool {
	var differences []float64
	for _, r := range rows {
		for i := 1; i < len(r.Y); i++ {
			differences = append(differences, math.Abs(r.Y[i]-r.Y[i-1]))
		}
	}
	if len(differences) < leastDifferences {
		return false
	}
	sd, total, beyond := madToSD*median(differences), 0.0, 0.0
	for _, d := range differences {
		total, beyond = total+square(d), beyond+square(math.Max(d-float64(outlyingSDs*sd), 0))
	}
	return beyond > heavyShare*total && beyond < mostHeavyShare*total
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func robustSD(values []float64) float64 {
	middle := median(values)
	return madToSD * median(lists.Each(values, func(y float64) float64 { return math.Abs(y - middle) }))
}
