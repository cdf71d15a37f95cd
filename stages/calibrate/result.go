package calibrate

import "github.com/studyrun/studyrun/internal/result"

// The values of Result.Fits.
const (
	fits      = "yes"
	fitsNot   = "no"
	undecided = "undecided"
)

// Result is the result of a calibrate block.
type Result struct {
	result.Common
	Best result.Point `json:"best"`
	// BestLow and BestHigh are a 95% interval for each quantitative factor. An end is unknown if it is open, or if no setting fits.
	BestLow  result.Point   `json:"best_low"`
	BestHigh result.Point   `json:"best_high"`
	Others   []result.Point `json:"others"` // separate settings that match about as well; the intervals span them

	// Fits is "yes", "no", or "undecided" where the misfit was taken as the observations' error, or no match was found or ruled out,
	// or the search was cut short.
	Fits    string        `json:"fits"`
	MisfitP result.Number `json:"misfit_p"`
	// MisfitDF is how many more means were observed than it takes to fix the factors.
	MisfitDF int `json:"misfit_df"`
	// Misfit is each response's fitted mean less the observed, under the condition where that is most standard errors.
	Misfit       result.Named[result.Number] `json:"misfit"`
	Observations []Observation               `json:"observations"`

	Confounded   [][]string `json:"confounded"`   // pairs of factors that the observations cannot tell apart
	Undetermined []string   `json:"undetermined"` // other factors of which they say little
}

// matched reports whether the best setting is near enough to the observations to have intervals.
func (r *Result) matched() bool {
	return r.Fits == fits || r.Fits == undecided && !r.MisfitP.Known() && !r.CutShort
}

// Observation is one response under one condition, at the best setting.
type Observation struct {
	Response  string        `json:"response"`
	Condition result.Point  `json:"condition"`
	Observed  result.Number `json:"observed"`
	StdError  result.Number `json:"std_error"` // as stated, or from repeated rows
	Predicted result.Number `json:"predicted"`
	Misfit    result.Number `json:"misfit"` // Predicted less Observed
	// MisfitStdError has the errors of both.
	MisfitStdError result.Number `json:"misfit_std_error"`
	Simulated      result.Number `json:"simulated"` // the mean of the validation runs
}
