// Package bayesopt finds the best setting of a noisy simulator by Bayesian optimisation. It explores
// with a global surrogate (Jones, Schonlau and Welch 1998), searches each promising basin in a trust
// region (Eriksson et al. 2019), and ends by replicating the few best settings (Boesel, Nelson and Kim 2003).
// Every surrogate is a model of package kriging. Results have the same bits on every platform.
//
// A setting has a value for each factor, on the scale on which the factor is searched.
package bayesopt

import (
	"github.com/studyrun/studyrun/internal/edition"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/stats/kriging"
)

// Factor is one coordinate of a setting.
type Factor struct {
	Min, Max float64 // infinite where unbounded
	Step     float64 // the least gap between two allowed values; 0 if it is continuous
	Levels   int     // of a qualitative factor, whose value is the index of a level
	Floor    float64 // as in kriging.Axis
}

// Function is a function of a setting and of the mean of each output there.
type Function func(x, means []float64) float64

// Constraint is a limit on the outputs' means.
type Constraint struct {
	Excess     Function // at most 0 where it holds
	Soft       bool     // a preference: the answer comes as near to it as it can, and is not in doubt for missing it
	Leeway     float64  // standard errors by which a setting may break it, where noise alone could make every setting seem to
	MostMargin float64  // the safety margin may not pass it, lest two bounds leave no room
}

// Problem is what to search, and how.
type Problem struct {
	Factors []Factor
	Start   search.Box // the first region; its centre is allowed
	// Allowed gives the nearest setting that may run, with distance measured in the given units.
	Allowed func(x, units []float64) ([]float64, bool)
	// Fill spreads n allowed settings over a box.
	Fill     func(n int, low, high []float64, seed uint64) [][]float64
	Fraction [][]float64       // a first-order design, in coded units
	Limits   []search.Function // the known constraints, which Allowed keeps; each is at most 0 where it holds

	Cost        Function
	Worse       []float64 // for each output, as in kriging.Options
	Limited     []bool    // likewise; it may be nil
	Constraints []Constraint
	Safety      float64 // standard errors by which the answer must keep a constraint

	Budget         int     // observations
	Spend          bool    // whether the budget is there to be spent
	MinImprovement float64 // the share of the cost that is worth more runs; NaN if the study does not say
	MaxRegions     int
	Batch          int // observations at a time; 0 leaves it to the search
	Explore        bool
	Streams        Streams
	Seed           uint64
	Rules          *edition.Kriging

	// Leading, which may be nil, is told of the best setting so far, its fitted means, and whether those meet the constraints.
	Leading func(x, means []float64, feasible bool)
}

// Streams says whether the settings of a batch share random numbers.
type Streams int

// The choices.
const (
	Independent Streams = iota
	Common
	Auto // common, unless the runs show that it does not help
)

// Observation is the replicates of one setting.
type Observation struct {
	X     []float64
	Y     [][]float64 // by output, then by replicate; NaN where a run failed
	Group int         // as in kriging.Row
}

// Lab makes a search's runs, and keeps its record.
type Lab interface {
	Begin(stage string)
	// Run replicates each setting. If shared, the i-th replicates are all on one new stream.
	Run(settings [][]float64, replicates int, shared bool) ([]Observation, error)
	Decide(Decision)
	// Stand tells where the search stands after a fit.
	Stand(Position)
}

// Decision is a turn that the search took: its action, its rule, and the figure that the rule tested.
type Decision struct {
	Action, Rule     string
	Value, Threshold float64
	Reason           string
}

// Position is a trust region, centred on the best setting that its models support.
type Position struct {
	Box    search.Box
	Region int
	Models []*kriging.Model // by output
}

// The stages.
const (
	Exploration = "exploration"
	FirstOrder  = "first_order"
	Descent     = "descent"
	Refinement  = "central_composite"
	Selection   = "selection"
)

// Stop is why a search ended.
type Stop int

// The reasons.
const (
	OutOfRuns Stop = iota
	Converged
	OutOfRegions
	Unbounded
	Flat       // no effect stands out from the noise
	Infeasible // no run met the constraints, and the fits say that none nearby would
)

// Answer is where a search ended.
type Answer struct {
	Position
	Stop      Stop
	Gain      float64 // what knowing this basin's optimum exactly is expected to gain
	Floor     float64 // the gain that is worth more runs
	Unsettled bool    // whether that gain is large beside the gain so far, or fresh runs have overruled the models
	NoGain    bool    // whether it is unsettled since the runs cannot show it to be better than the start
	Ceiling   float64 // beyond which the first output was fitted as less bad than it is; NaN if it never was
	Assured   bool    // whether the constraints hold with their margins
	Shared    bool    // whether the last batches shared streams
	// Confidence maps the settings that may be the optimum. If it is nil, Doubt says why.
	Confidence [][]float64
	Doubt      string
	Others     []Basin // those that were searched come first
	Strayed    []int   // factors that are far from their ranges, for no clear gain
	Unsearched []Level // that may have a better optimum of their own
}

// Level is one level of a qualitative factor.
type Level struct{ Factor, Index int }

// Basin is another local optimum, as far as it was searched.
type Basin struct {
	X      []float64
	Models []*kriging.Model
	Rival  bool // whether it may be as good as the answer
}
