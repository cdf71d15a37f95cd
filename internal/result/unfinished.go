package result

// Unfinished is how far a study has come that has not finished.
type Unfinished struct {
	State      string          `json:"state"`
	Procedures Named[*Pending] `json:"procedures"` // those that have no result yet, by KIND.NAME
}

// The values of State.
const (
	Running = "running" // as far as can be told: a process on another machine may have been killed
	Waiting = "waiting" // for manual runs
	Stopped = "stopped"
)

// Pending is a procedure that has not finished.
type Pending struct {
	Stage    string    `json:"stage"` // "" if it has not begun
	Runs     int       `json:"runs"`
	MostRuns int       `json:"most_runs"` // by the plan
	Lacking  int       `json:"lacking"`   // runs of its present batch
	WaitsFor []string  `json:"waits_for"` // the unfinished procedures whose results it reads
	Error    string    `json:"error"`     // what ended its last try, if anything did
	BestYet  []BestYet `json:"best_yet"`
}

// BestYet is a setting that leads so far. No fresh runs have tested it, and the choice flatters its value.
type BestYet struct {
	Point    Point  `json:"point"`
	Quantity string `json:"quantity"`
	Value    Number `json:"value"`
	Basis    string `json:"basis"`
	Runs     int    `json:"runs"` // that stand behind Value
}

// The values of Basis.
const (
	ByFit  = "fit"  // a search's present choice
	ByRuns = "runs" // the best of the settings that were run, by their own runs
)
