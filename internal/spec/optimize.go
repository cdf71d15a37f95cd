package spec

// The strategies of an optimize block.
const (
	MeanStrategy          = "mean"
	SignalToNoiseStrategy = "signal_to_noise"
	DualResponseStrategy  = "dual_response"
	CompositeStrategy     = "composite"
)

// Optimize is a sequential search for the best settings.
type Optimize struct {
	Strategy    string
	Method      string
	Textbook    bool    // whether Method is "textbook"
	Start       Setting // the centre of the first region, in place of the middle of each range
	FirstOrder  *Design
	SecondOrder *Design
	Outer       *Design
	Constraints []Constraint
	Local       bool // scope = "local"
	Batch       int  // runs at a time; 0 if not declared

	// The dual strategies may trade variance for a better mean.
	SDAllowance float64 // sd_allowance: how far above the least sd, as a share of it; default 0
	MaxSD       float64 // max_sd: the same in natural units; NaN if not declared

	Pilot    int // replicates; -1 if not declared, for the default that fits MaxRuns
	Validate int // likewise

	MaxRuns        int     // 0 if not declared, for a default that grows with the problem
	MaxRegions     int     // default 20
	MinImprovement float64 // NaN if not declared
	Significance   float64 // default 0.10
}

// Constraint bounds a formula over the factors, or over responses too.
type Constraint struct {
	Name     string
	Place    string // file:line
	Value    Formula
	Min, Max float64 // infinite where not declared; equal for an equation
}

// Equation reports whether the constraint allows one value only.
func (c Constraint) Equation() bool { return c.Min == c.Max }

// ReadsResponses reports whether the constraint's value needs runs, and is not known from the settings alone.
func (c Constraint) ReadsResponses() bool { return len(c.Value.Responses) > 0 }
