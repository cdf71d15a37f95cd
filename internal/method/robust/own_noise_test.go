package robust

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestOwnVariancePoolsTheRepeatsOfEachRow(t *testing.T) {
	// The rows' repeats are 1, 3, 5 and 10, 14, with squares of 8 and 8 on 2 and 1 degrees of freedom.
	if got := OwnVariance([]float64{1, 10, 3, math.NaN(), 5, 14}, 2); math.Abs(got-16.0/3) > 1e-12 {
		t.Errorf("got %v, want 16/3", got)
	}
	if got := OwnVariance([]float64{1, 10}, 2); !math.IsNaN(got) {
		t.Errorf("one pass gives %v", got)
	}
}

// Two passes through z = ±1, of y = βz + ε with a total variance of 1.
func TestLogBiasAgreesWithSimulation(t *testing.T) {
	const samples, n = 100000, 4
	random := rand.New(rand.NewPCG(1, 2))
	for _, share := range []float64{0, 0.1, 0.5, 1} {
		variances, logs := 0.0, 0.0
		for range samples {
			y := make([]float64, n)
			for i := range y {
				y[i] = math.Sqrt(1-share)*float64(2*(i%2)-1) + math.Sqrt(share)*random.NormFloat64()
			}
			_, variance := Moments(y)
			variance = (1-1.0/n)*variance + OwnVariance(y, 2)/n
			variances, logs = variances+variance/samples, logs+math.Log(variance)/samples
		}
		if bias := LogBias(share, n); math.Abs(variances-1) > 0.01 || !(math.Abs(logs+bias) < 0.06) {
			t.Errorf("with a share of %v, the variance averages %v and its logarithm %v, against a bias of %v", share, variances, logs, bias)
		}
	}
}
