package view

import (
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// Profiler is a prediction profiler: each response's curve along each variable, through a point that sliders move.
// Its JSON is what the report's script reads. A point has a value for each of the study's variables.
type Profiler struct {
	Variables   []ProfiledVariable `json:"variables"`
	Start       []result.Number    `json:"start"`
	AtBest      bool               `json:"atBest"` // whether Start is the best point
	Sliders     []Slider           `json:"sliders"`
	Samples     int                `json:"samples"`  // about how many stops a curve goes through
	Apart       int                `json:"apart"`    // the most stops that are drawn as dots
	Models      []ProfiledModel    `json:"models"`   // none if they do not fit the page, which then has no controls
	Settings    [][][]float64      `json:"settings"` // of the kriging models' rows
	Constraints []Bound            `json:"constraints"`

	// For a reader without the script.
	Readings []Tile `json:"-"` // by model, at Start
	Warning  string `json:"-"` // about Start
}

// ProfiledVariable is one of the study's variables.
type ProfiledVariable struct {
	Reference string   `json:"reference"` // as a formula spells it
	Levels    []string `json:"levels"`
	Log       bool     `json:"log"`
}

// Slider moves one variable among some stops. Those of a qualitative factor are the indices of its levels.
type Slider struct {
	Variable int       `json:"variable"`
	Stops    []float64 `json:"stops"`
	Texts    []string  `json:"texts"`
	At       int       `json:"at"` // the stop of the start
	// Weight is the variable's in a linear equation that the sliders keep, as in a mixture; 0 for one that moves alone.
	Weight float64 `json:"weight"`

	Title   string   `json:"-"`
	Choice  bool     `json:"-"`
	Figures []Figure `json:"-"` // by model, for as many as there is room

	Frames []chart.Frame `json:"frames"` // of those figures
}

// ProfiledModel is the final model of a response or a statistic.
type ProfiledModel struct {
	Name      string `json:"name"`
	Reference string `json:"reference"` // as a formula spells it, if it is a response
	Reads     []Read `json:"reads"`
	// Reach is the half-width of a 95% interval in standard errors.
	Reach result.Number `json:"reach"`
	// Unsigned says that no run was below 0.
	Unsigned bool  `json:"unsigned"`
	Scale    Scale `json:"scale"`

	Polynomial *Polynomial        `json:"polynomial,omitempty"`
	Kriging    *kriging.Equations `json:"kriging,omitempty"`
	Rows       int                `json:"rows"` // its place in Settings

	// Proofs are what [Predictor.At] gives at a few points. The script does not start unless it agrees.
	Proofs []Proof `json:"proofs"`
}

// Read is a variable as a model reads it.
type Read struct {
	Variable int           `json:"variable"`
	Center   result.Number `json:"center"`
	Half     result.Number `json:"half"`
	// The runs lie from Low to High, or at the levels Ran. The model is trusted to Trusted half-widths, if that is known.
	Low     result.Number `json:"low"`
	High    result.Number `json:"high"`
	Ran     []float64     `json:"ran"`
	Trusted result.Number `json:"trusted"`
}

// Scale is the transform of a model, and how a prediction comes back from it.
type Scale struct {
	Name   string        `json:"name"`
	Lambda result.Number `json:"lambda"`
	Scale  result.Number `json:"scale"`
	Offset result.Number `json:"offset"`
	Link   bool          `json:"link"` // whether the model is of the mean itself
	Sigma  float64       `json:"sigma"`
	// Sigmas, if set, is the 95% interval of Sigma, and the prediction is the mean of a lognormal.
	Sigmas []result.Number `json:"sigmas"`
}

// Polynomial is a regression in coded units.
type Polynomial struct {
	Terms      [][][3]int  `json:"terms"` // of each power: the place in Reads, the exponent and the level
	Estimates  []float64   `json:"estimates"`
	Covariance [][]float64 `json:"covariance"` // the lower triangle; nil if it is unknown
}

// Proof is a prediction that a script must reproduce.
type Proof struct {
	Point   []result.Number  `json:"point"`
	Figures [3]result.Number `json:"figures"` // value, low and high
}

// Bound is a constraint. Formula is its canonical source.
type Bound struct {
	Name    string        `json:"name"`
	Formula string        `json:"formula"`
	Min     result.Number `json:"min"`
	Max     result.Number `json:"max"`
}
