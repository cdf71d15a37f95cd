package edition

// Kriging is the table's part for the search by kriging, in package bayesopt. Distances are in half-widths
// of a region, and "errors" are standard errors.
type Kriging struct {
	MaxFactors, MaxRegions            int
	Runs, RunsPerFactor, LeastBatches int // the default budget
	PilotReplicates                   int
	OtherModels                       int // of responses that the search does not read, which are fitted at its end

	// Shares of the budget.
	FillingShare     float64 // the space-filling design
	ExplorationShare float64 // that design, and the global batches after it
	RivalsFrom       float64 // when other basins get a look, if the best one has not settled by then
	RivalShare       float64 // and the most that they then take
	RivalsUntil      float64 // after which only the best basin is searched
	SelectionShare   float64
	VarianceShare    float64   // under dual_response, of the search for the least variance
	LevelVariance    float64   // and how far above it still counts as level with it
	HoldingShares    []float64 // of the usual evidence that a factor moves the variance, tried in turn until one does
	LeastSelection   int

	// A simulator's own noise, beside that of an outer design.
	LeastOwnShare float64 // of the variance, from which each trial passes through the design twice
	TwoPassTrials int     // for each factor and one more, that the budget must then pay for

	// Replicates grow so that a search has about twice so many settings, with more for each factor.
	Settings, SettingsPerFactor int
	NoiseOverDoubt              float64 // the variance of a setting's mean, over that which it is to resolve
	LocalRounds, GlobalRounds   int     // a batch is at least this part of the settings so far
	CheapSettings               int     // beyond which local batches grow faster
	RetuneGrowth                float64 // of the settings, before the hyperparameters are tuned again

	// Gains, as shares of the gain so far.
	LeastGain, BudgetedGain       float64 // under which a basin has settled, without max_runs and with it
	RoughGain                     float64 // under which other basins come first
	LookingGain                   float64 // under which they get a look, and come first once there is a second
	LevelsGain                    float64 // and under which each level gets a search of its own
	SteepestGains, SteepestNoises float64 // a side shrinks if the cost changes along it by more than so many of that gain, and so many sds of noise
	UnsettledGain                 float64 // above which the answer carries a warning
	SlightGain                    float64 // and above which it does, if it is not clearly better than the start
	CollapsedSide                 float64 // it does too if every side is under this share of the first, and noise hides the slopes
	GainOverChallengers           float64 // on a quadratic, knowing the optimum gains this many times the best challengers' expected improvement
	LeastGainedParts              float64 // the gain so far counts as at least this part of the change across a region

	// The ceiling. Heights are in spreads of the first settings.
	OffScale             float64 // times the median's distance from the best, from which a setting calls for one
	OnScale              float64 // the height up to which a setting has done well
	Ceiling, CeilingBend float64 // its least height, and the b in b·ln(1 + h/b), to which a height h above it is drawn in
	OffScaleRepeats      int     // the most settings of a batch that run again, to tell them from chance
	SpreadSettings       int     // that measure the spread, for each of the factors and three more

	MostFirstRuns, SpreadFirstRuns int // for each first-order term: in a fraction, and in the Latin hypercube that replaces a larger one

	// Streams.
	LeastSharing     int // first settings on one set of streams, with two more for each factor
	StreamsToJudge   int
	LeastCorrelation float64

	// Exploration.
	PlainSpread, PlainFilling     float64   // if the poorer settings differ by under this share of the best's lead, the first design grows by that share
	PartsToStart                  int       // one in so many first settings lies in the declared ranges
	Prospects, ProspectsPerFactor int       // settings rated for a batch
	Parents                       int       // the best runs, which half of them are near
	Mutations                     []float64 // how near
	MutatedFactors                int       // about how many factors differ
	Boldness                      float64   // the factor on the doubt in every other pick
	Repulsion                     float64   // a pick counts as this many runs, which keeps a batch apart
	ClusterRadius                 float64   // for each factor
	Margin                        float64   // that is left out of a box in very many factors
	FirstSide                     float64   // of a trust region

	// Other basins.
	MostBasins, RivalRounds, MostRivalRounds int
	RidgeErrors                              float64 // by which a ridge must stand out to part two basins
	HopeErrors, HopeFactor                   float64 // optimism about a start, and about the gains to come
	BasinAllowance, LevelAllowance           float64 // how much worse a start may seem, as a share of the gain so far

	// The trust region.
	NearReach, AnchorReach, EdgeReach float64
	ReturnErrors                      float64 // by which a run outside the region must be better
	FarPenalty                        float64 // on the worth of a run, for the square of its reach
	FirstSafety                       float64 // the share of the constraints' margins that holds at first
	StepShares                        []float64
	StepCaution                       float64 // errors of a step's gain that count against it
	UsualReach                        float64 // of a batch, at which the region keeps its size
	MostGrowth, MostShrinkage         float64
	MostReshaping                     float64
	GrowthAfterBadMiss                float64
	TolerableMiss, BadMiss            float64 // a batch's errors over its changes, up to which the region may grow, and keep its size
	MissAllowance                     float64 // sds of noise that are no error
	LeastRelief                       float64 // across a region, in sds of a setting's noise; with less, the region grows
	AudibleNoise                      float64 // beside the change across a region
	WidestSide, WidestWithoutSignal   float64 // in declared half-ranges
	WideningFrom                      float64 // the share of the budget after which a factor without signal may have the wider
	SidePerWay                        float64 // times the way from the start, that any side may reach
	LogarithmicPower                  float64 // under which a side is no longer than the height above the floor
	NarrowestSide                     float64
	SignalErrors, FlatErrors          float64

	// Candidates for a batch, and the best setting of a surrogate.
	AxialDistances, CornerDistances []float64
	RepeatPenalty                   float64 // on the worth of a setting, for each time that it is in the batch already
	Corners                         int
	JointFactors                    int // more are not turned or optimised together
	LevelsTried                     int
	LatticeRounds, GapDoublings     int
	NoiseAllowance                  float64
	BindingErrors, ConstraintSlack  float64
	LimitErrors                     float64 // by which a binding constraint must change across a region, or it grows
	ConstraintInset                 float64 // of a constraint's change across a region

	// Descent, and the attempts to refute an optimum.
	DescentErrors            float64
	PathRuns                 int
	PathPerSide              float64 // the next region's side is this part of the path
	Refutations, ProbeScales int

	// A local search that has gone astray.
	RestartFrom   float64 // the share of the budget at which it is judged
	RestartErrors float64 // by which it must then lead the start
	RestartSide   float64 // of its new region, in declared half-ranges

	StrayReach  float64 // in declared half-ranges, beyond which a factor of the answer must show a gain
	StrayErrors float64 // unless its local effect was once this plain; the best of many rounds often passes SignalErrors by luck

	// Selection.
	Finalists                   int
	FinalistSpacing             float64
	UntriedStep                 float64 // the length of a last step, beyond which its start is a finalist
	LuckErrors, SelectionErrors float64
	AsNoisy                     float64 // the share of a finalist's sd from which a run speaks of its fit
	FlatteredGain               float64 // and the share of the gain so far by which such runs must be worse than the fit, to overrule it
	ExtraSafety                 float64 // errors added to a constraint's margin, since the answer was chosen for seeming to meet it
	PastMargin                  float64 // errors inside its margin, within which a constraint is reported to bind
	VarianceSafety              float64 // times that margin under max_sd: a sample variance is skewed, and its fitted errors run a sixth too small
	ChosenErrors                float64 // times the standard error of a prediction at the answer, which was chosen for seeming good
	ChanceErrors                float64 // the same for a 0/1 response, whose fit flattens the optimum since each run says so little

	// The confidence region.
	ConfidenceErrors, ConfidenceReach, ConfidencePadding float64
	MostLopsided                                         float64 // the most that a factor's lopsidedness adds, in its own extents
	LimitDoubt                                           float64 // errors beyond its margin, by which a setting must break a constraint to be ruled out
	LopsidedPadding                                      float64 // times its lopsidedness, that a factor gains on either side
	LeakedMisfit                                         float64 // the share of what that lopsidedness costs, by which any setting may be worse
	Chords                                               int
	ChordJitter                                          float64
}

var kriging = Kriging{
	MaxFactors: 100, MaxRegions: 100, Runs: 60, RunsPerFactor: 35, LeastBatches: 8, PilotReplicates: 3, OtherModels: 8,

	FillingShare: 0.17, ExplorationShare: 0.33, RivalsFrom: 0.55, RivalShare: 0.15, RivalsUntil: 0.8, SelectionShare: 0.05, LeastSelection: 2,
	VarianceShare: 0.55, LevelVariance: 0.02, HoldingShares: []float64{1, 0.75, 0.5},

	LeastOwnShare: 1e-4, TwoPassTrials: 5,

	Settings: 80, SettingsPerFactor: 10, NoiseOverDoubt: 4, LocalRounds: 20, GlobalRounds: 8, CheapSettings: 150, RetuneGrowth: 1.15,

	LeastGain: 1e-4, BudgetedGain: 1e-7, RoughGain: 1e-3, LookingGain: 0.01, LevelsGain: 0.05, SteepestGains: 3, SteepestNoises: 6, UnsettledGain: 0.05, SlightGain: 0.01, CollapsedSide: 0.05, GainOverChallengers: 2.5, LeastGainedParts: 100,

	OffScale: 100, OnScale: 3, Ceiling: 1, CeilingBend: 0.5, OffScaleRepeats: 2, SpreadSettings: 5,

	MostFirstRuns: 6, SpreadFirstRuns: 2,

	LeastSharing: 8, StreamsToJudge: 8, LeastCorrelation: 0.1,

	PlainSpread: 0.35, PlainFilling: 0.4, PartsToStart: 4, Prospects: 120, ProspectsPerFactor: 30, Parents: 6, Mutations: []float64{0.1, 0.2, 0.3, 0.5, 0.8}, MutatedFactors: 6,
	Boldness: 2.5, Repulsion: 4, ClusterRadius: 0.3, FirstSide: 0.4, Margin: 0.3,

	MostBasins: 6, RivalRounds: 2, MostRivalRounds: 8, RidgeErrors: 0.5, HopeErrors: 2, HopeFactor: 3, BasinAllowance: 0.7, LevelAllowance: 0.3,

	NearReach: 2, AnchorReach: 1.6, EdgeReach: 0.8, StepShares: []float64{1, 0.7, 0.45, 0.2}, StepCaution: 0.3, ReturnErrors: 2, FarPenalty: 0.15, FirstSafety: 0.4,
	UsualReach: 0.8, MostGrowth: 1.6, MostShrinkage: 0.55, MostReshaping: 1.3, GrowthAfterBadMiss: 0.7, TolerableMiss: 0.3, BadMiss: 0.65, MissAllowance: 2.5, AudibleNoise: 0.02, LeastRelief: 1.5,
	WidestSide: 2, WidestWithoutSignal: 8, WideningFrom: 0.3, SidePerWay: 0.5, NarrowestSide: 1e-5, LogarithmicPower: 0.5, SignalErrors: 4, FlatErrors: 3,

	AxialDistances: []float64{0.03, 0.1, 0.25, 0.5, 1, 1.5}, CornerDistances: []float64{1, 0.5, 0.25, 1.4}, Corners: 12, RepeatPenalty: 0.3,
	JointFactors: 16, LevelsTried: 4, LatticeRounds: 6, GapDoublings: 20, NoiseAllowance: 5, BindingErrors: 3, ConstraintSlack: 0.02, LimitErrors: 4, ConstraintInset: 1e-4,

	DescentErrors: 1.5, PathRuns: 4, PathPerSide: 3, Refutations: 2, ProbeScales: 6,

	RestartFrom: 0.35, RestartErrors: 1, RestartSide: 0.5, StrayReach: 3, StrayErrors: 10,

	Finalists: 4, FinalistSpacing: 0.15, UntriedStep: 0.3, LuckErrors: 3, SelectionErrors: 2.5, AsNoisy: 0.5, FlatteredGain: 0.25,
	ExtraSafety: 0.5, PastMargin: 0.5, VarianceSafety: 1.2, ChosenErrors: 1.4, ChanceErrors: 2.5,

	ConfidenceErrors: 2, ConfidenceReach: 16, ConfidencePadding: 0.28, LimitDoubt: 0.5, MostLopsided: 2, LopsidedPadding: 1.5, LeakedMisfit: 0.03, Chords: 50, ChordJitter: 0.2,
}
