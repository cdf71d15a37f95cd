package robust

import "math"

// OwnVariance is that of the noise which an outer design leaves to chance: the variance between repeats of a row, pooled over
// the rows. The runs are whole passes through the design, one after another. It is NaN unless some row has two that worked.
func OwnVariance(runs []float64, rows int) float64 {
	squares, df := 0.0, 0.0
	for row := range rows {
		var repeats []float64
		for i := row; i < len(runs); i += rows {
			repeats = append(repeats, runs[i])
		}
		if repeats = Present(repeats); len(repeats) > 1 {
			_, variance := Moments(repeats)
			squares, df = squares+float64(variance*float64(len(repeats)-1)), df+float64(len(repeats)-1)
		}
	}
	return squares / df
}

// LogBias is how far ln v falls short of ln σ² on average, where v estimates σ² from n runs, and a share of σ² is normal noise
// left to chance. The rest is laid out by a design, and exact. With Satterthwaite's (1946) degrees of freedom,
//
//	1/ν = 2·share·(1 − share)/n + share²/(n − 1),   the bias is about 1/ν + 1/3ν².
func LogBias(share float64, n int) float64 {
	share = math.Min(share, 1)
	df := float64(n-1) / (float64(share*share) + 2*share*(1-share)*float64(n-1)/float64(n))
	return 1/df + 1/(3*df*df)
}
