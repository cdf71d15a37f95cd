package kriging

// The constants of the model. Its priors are in prior.go. A change to any of them changes a search's runs.
const (
	mostRows      = 500 // in a fit, whose time grows with their cube
	tuningRows    = 110 // and to choose the hyperparameters, with rowsPerFactor more for each factor
	rowsPerFactor = 2

	// Steps of Rprop.
	coldSteps  = 30
	warmSteps  = 8
	roughSteps = 12
	roughStart = 2   // how much rougher a second start is, as a log
	quietStart = -20 // the log variance of the noise, in a start with none

	// The roughest fit that the runs allow.
	loudNoise        = 0.02 // as a variance, in standardised units
	rougherAllowance = 1    // the log posterior by which it may trail the likeliest
	rougherSteps     = 4
	rougherVariance  = 0.4 // each step's rise in the log variance of δ
	rougherLength    = 0.6 // and in its log roughness

	// In standardised units.
	interceptVariance = 100   // vague
	jitter            = 1e-13 // the share added to the diagonal, so that exact runs leave it positive definite
	leastScaleShare   = 1e-12 // of the level; a smaller change is rounding error
	leastScale        = 1e-100
	levelInput        = 1.2 // the input that marks a level: two levels are about as far apart as the ends of a range
	saturation        = 3   // half-widths, beyond which the noise's trend levels off

	leastOwnShare    = 0.03 // of the shared noise. Its form is never exact, and a fit that took it to be would trust a few streams too far
	levelOverScatter = 4    // the most that a stream's level may vary, over the pooled variance of replicates

	plateauShare = 0.2 // of the usual variance, that a row on a plateau is taken to have

	strayRows   = 5   // nearest to the centre, that must be fitted within
	strayScales = 0.2 // so many times the scale of the range of the runs

	// A row is far worse if it is beyond so many sds of its noise, and it is drawn in beyond so many times the scale.
	noiseAllowance = 5
	localCeiling   = 10
	globalCeiling  = 3

	// Families.
	countZeros       = 0.05 // the share of zeros from which whole numbers are counts
	largestCount     = 200
	loudShare        = 0.1  // of the mean, from which the sd of a positive output's noise is taken to be in proportion
	quietShare       = 0.01 // unless repeats have never differed by more than this share
	amountZeros      = 0.1  // the share of zeros beyond which its variance is in proportion instead
	jumpShare        = 0.4  // of the range, that the gap between two clusters must span
	leastEventRows   = 8
	mingledShare     = 0.15 // of the runs in the smaller cluster
	leastEvents      = 3
	leastMingled     = 2
	leastDifferences = 20
	outlyingSDs      = 3   // robust sds, beyond which a run is an outlier
	heavyShare       = 0.1 // of the variance, that outliers' excess must hold
	mostHeavyShare   = 0.9 // with more, they are events and not tails
	unevenNoise      = 1.5 // the ratio of two robust sds
	clippedSDs       = 2
	logitScale       = 2.5 // a typical change in the log odds across a region
	widestLatent     = 30
	leastSlope       = 1e-9
	newtonSteps      = 8
	longestNewton    = 2 // on the link's scale
	safeWorkingStep  = 3 // after a divergence
	safeRounds       = 2
	newtonSettled    = 0.05 // likewise
)
