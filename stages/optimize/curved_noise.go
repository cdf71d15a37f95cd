package optimize

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/robust"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// An outer design with two levels gives the variance of a response that is linear in the noise. It is blind to any other,
// and so is a validation on the same design. Runs with the noise at its mean show the curvature, as centre runs do in any factorial.

// curvedNoiseLevel is that of the test.
const curvedNoiseLevel = 0.01

// twoLevelOuter reports whether each variable of the outer design is on either side of its mean equally often, and equally far.
func twoLevelOuter(t procedure.Task, outer *procedure.Layout) bool {
	center := t.HeldPoint()
	return !slices.ContainsFunc(outer.Varied, func(index int) bool {
		offset, sum, uneven := math.Abs(outer.Settings[0][index]-center[index]), 0.0, 0.0
		for _, row := range outer.Settings {
			sum, uneven = sum+row[index]-center[index], uneven+math.Abs(math.Abs(row[index]-center[index])-offset)
		}
		return t.Study.Variables[index].Qualitative() || !(math.Abs(sum)+uneven < negligibleError*offset)
	})
}

// checkCurvedNoise sets runs at the noise's mean against the validation's. Where the response is c·z² of a standard normal z,
// they differ by c, and the design misses a variance of 2c².
func (s *searcher) checkCurvedNoise(f finding, validation procedure.Observations) error {
	st := s.Begin(procedure.ValidationStage)
	st.Tentative = true
	o, err := st.Run(slices.Repeat([]spec.Point{s.pointAt(f.x)}, s.validations), s.Seeds.Fresh(procedure.ValidationLane, s.validations), s.outer.Varied)
	if err != nil {
		return err
	}
	var differences []float64
	for i, atMean := range o.Y {
		overDesign, _ := robust.Moments(validation.Y[i*s.rows : (i+1)*s.rows])
		differences = append(differences, overDesign-atMean)
	}
	curvature := robust.MeanOf(differences).Symmetric()
	sd := math.Hypot(f.sd, math.Sqrt2*curvature.Value)
	if curvature.P() < curvedNoiseLevel && sd > (1+negligibleSDShare)*f.sd+roundingError*math.Abs(f.mean.Value) {
		s.Warn("At best, %s is curved in the noise, which an outer design of two levels cannot see: it is %s with the noise at its mean, and %s over the design. "+
			`Its sd may be about %s and not %s, and other settings may be steadier. With noise = "sample" and no outer design, "dual_response" and "signal_to_noise" see it all.`,
			s.Procedure.Response.Name, procedure.SpellFigure(robust.MeanOf(o.Y).Value, 4), procedure.SpellFigure(robust.MeanOf(validation.Y).Value, 4),
			procedure.SpellFigure(sd, 2), procedure.SpellFigure(f.sd, 2))
	}
	return nil
}
