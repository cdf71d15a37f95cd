package optimize_test

import "testing"

func TestValidationSeesAResponseThatIsCurvedInTheNoise(t *testing.T) {
	const curved = "curved in the noise"
	for _, strategy := range []string{"signal_to_noise", "dual_response", "composite"} {
		for _, own := range []string{"", " + normal(0, 0.2)"} {
			search := func(effect string) *searched {
				return krige(t, oneNoise, tilted+" + (factor.a - 1) * noise.z + "+effect+own, "strategy = \""+strategy+"\"\nstop { max_runs = 140 }", 1)
			}
			if s := search("pow(noise.z, 2)"); !s.warned(curved) {
				t.Errorf("%s%s: a square gives the warnings %q", strategy, own, s.record.Warnings)
			}
			if s := search("0"); s.warned(curved) {
				t.Errorf("%s%s: a line gives the warnings %q", strategy, own, s.record.Warnings)
			}
		}
	}
}

// The sd of 0.3z + z² is √2.09.
func TestTheWarningOfCurvatureGivesTheTrueSD(t *testing.T) {
	if s := krige(t, oneNoise, tilted+" + 0.3 * noise.z + pow(noise.z, 2)", `strategy = "signal_to_noise"`, 1); !s.warned("about 1.4 and not 0.3") {
		t.Errorf("warnings %q", s.record.Warnings)
	}
}
