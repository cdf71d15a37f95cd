package bayesopt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
)

func TestExpectedImprovementMatchesItsClosedForm(t *testing.T) {
	for z := -5.0; z <= 3; z += 0.25 {
		const sd = 2
		want := sd * (z*distuv.UnitNormal.CDF(z) + distuv.UnitNormal.Prob(z))
		// The logistic form of Φ is good to 2·10⁻⁴, and the ranking of remote settings needs only a rough figure.
		if got, _ := expectedImprovement(z*sd, sd); math.Abs(got-want) > 4e-4*sd*math.Abs(z)+1e-12 || math.Abs(got/want-1) > 0.15 {
			t.Errorf("z = %v: %.5g, want %.5g", z, got, want)
		}
	}
}

func TestAStepLandsOnTheOptimumOfAQuadratic(t *testing.T) {
	region := fitted(cube(2, 5), noisy(bowl, 0), grid(2, 4, 1), 1)
	wantNear(t, region.best.x, 0.005, 0.3, -0.2)
}

// With no noise a constraint has no slack, and rounding takes a step along it over the line.
func TestAStepFollowsAnExactConstraint(t *testing.T) {
	const most = 0.1234567
	p := cube(2, 5)
	p.Start.Center = []float64{0.123456, 0.8}
	p.Constraints = []Constraint{{Excess: func(x, _ []float64) float64 { return x[0] - most }}}
	region := fitted(p, noisy(bowl, 0), append(grid(2, 4, 1), p.Start.Center), 1)
	if wantNear(t, region.best.x, 0.005, most, -0.2); region.best.x[0] > most {
		t.Errorf("%v breaks the constraint", region.best.x)
	}
}

// The cost (x - 1)² falls at the rate 2(1 - x) as the limit on x is eased.
func TestTheShadowPriceIsTheLagrangeMultiplier(t *testing.T) {
	p := cube(1, 5)
	p.Worse, p.Constraints = []float64{1, 1}, []Constraint{{Excess: func(_, means []float64) float64 { return means[1] - 0.25 }}}
	region := fitted(p, &bench{outputs: func(x []float64, stream *rand.Rand) []float64 {
		return []float64{square(x[0] - 1), x[0] + 0.05*stream.NormFloat64()}
	}}, grid(1, 9, 1), 6)
	wantNear(t, region.outlook.prices, 0.1, 1, 1.5)
}

// The optimum of a quadratic moves with its slope, which is measured best by runs at both ends.
func TestABatchMeasuresTheSlopeFromBothSides(t *testing.T) {
	region := fitted(cube(1, 5), noisy(func(x []float64) float64 { return square(x[0]) }, 0.2), grid(1, 7, 1.5), 4)
	offsets := lists.Each(region.outlook.choose(5, 2), func(p *point) float64 { return p.x[0] - region.best.x[0] })
	if offsets[0] != 0 || slices.Min(offsets) > -0.45 || slices.Max(offsets) < 0.45 {
		t.Errorf("the batch is %.2g from the centre", offsets)
	}
}

func TestReplicatesGrowAsTheDoubtFalls(t *testing.T) {
	replicates := func(made int) int {
		return fitted(cube(2, 5), noisy(bowl, 0.3), grid(2, 4, 1), made).outlook.replicates
	}
	// The rule is noise over doubt, and the doubt falls at least as fast as 1/n.
	if few, many := replicates(2), replicates(32); many < 8*few {
		t.Errorf("%d replicates after 2, and %d after 32", few, many)
	}
}

// A quadratic c·x², whose slope has the standard error e, is expected to lose e²/4c for not knowing it.
func TestTheExpectedGainIsThatOfKnowingTheSlope(t *testing.T) {
	const sd, replicates, seeds = 0.05, 4, 20
	settings, ratios := grid(1, 21, 1), []float64{}
	for seed := range uint64(seeds) {
		lab := noisy(func(x []float64) float64 { return 2 * square(x[0]) }, sd)
		lab.streams = 1000 * seed
		region := fitted(cube(1, 5), lab, settings, replicates)
		ratios = append(ratios, region.Rules.GainOverChallengers*region.outlook.gain/(square(sd)/(replicates*7.7)/8))
	}
	// The model also doubts that it is a quadratic, so it may expect more, but not less.
	if slices.Sort(ratios); ratios[seeds/2] < 0.7 || ratios[seeds/2] > 10 {
		t.Errorf("expected gains over the closed form: %.2g", ratios)
	}
}

func TestASideThatReachesOverACliffShrinks(t *testing.T) {
	cliff := func(x []float64) float64 { return square(x[0]) + square(x[1]) + 300*square(math.Max(x[0]-0.3, 0)) }
	lab := noisy(cliff, 0.2)
	region := fitted(cube(2, 5), lab, grid(2, 7, 1), 3)
	batch := region.outlook.choose(6, 3)
	made, _ := lab.Run(lists.Each(batch, func(p *point) []float64 { return p.x }), 3, false)
	if region.resize(batch, made); region.box.Half[0] > 0.7 {
		t.Errorf("the sides are %.2g", region.box.Half)
	}
}

func TestADescentDoublesItsStepsUntilThePathTurns(t *testing.T) {
	lab := noisy(func(x []float64) float64 { return square(x[0] - 40) }, 0.1)
	region := fitted(cube(1, 1000), lab, grid(1, 3, 1), 2)
	from := region.best.x[0]
	if err := region.descend(region); err != nil {
		t.Fatal(err)
	}
	wantNear(t, linalg.Moved(slices.Concat(lab.batches[1:]...)[len(lab.batches[1])+1], -1, []float64{from}), 1e-6, 8)
	wantNear(t, slices.Concat(lab.batches[1]...), 1e-6, from, from+1, from+2, from+4)
	wantNear(t, region.best.x, 1, 40)
}

func TestRefutingFindsWhatASettledFitHasMissed(t *testing.T) {
	ledge := func(x []float64) float64 { return math.Min(square(x[0]), square(math.Abs(x[0])-1.2)-1) }
	p := cube(1, 5)
	p.Batch = 24
	region := fitted(p, noisy(ledge, 0), grid(1, 5, 0.1), 1)
	region.box, region.calm = region.box.At([]float64{0}).Scaled(0.1), 2
	region.settle()
	if err := region.refute(region); err != nil {
		t.Fatal(err)
	}
	if ledge(region.best.x) > -0.5 || region.calm > 1 {
		t.Errorf("it stays at %v, calm for %d rounds", region.best.x, region.calm)
	}
}

func TestOnlyAFactorWithNoVisibleEffectGetsAWideSide(t *testing.T) {
	region := fitted(cube(2, 100), noisy(func(x []float64) float64 { return square(x[0]) + 0.001*x[1] }, 0.1), grid(2, 5, 1), 2)
	for made, want := range map[int][]float64{0: {2, 2}, region.Budget / 2: {2, 8}} {
		region.made = made
		wantNear(t, []float64{region.widest(0), region.widest(1)}, 0, want...)
	}
}

// Beyond 3 lies a plain, whose height is given.
func TestASearchOnAPlainGoesBackUnlessItHasGained(t *testing.T) {
	for plain, want := range map[float64]bool{1: true, -5: false} {
		lab := noisy(func(x []float64) float64 {
			if x[0] > 3 {
				return plain
			}
			return square(x[0]-0.5) / 2
		}, 0.1)
		region := fitted(cube(1, 10), lab, append(grid(1, 7, 1), []float64{5}, []float64{6}, []float64{7}), 3)
		region.box = region.box.At([]float64{6})
		region.settle()
		if region.restartIfAstray(region); lab.decided("no_gain") != want || region.best.x[0] < 1 != want {
			t.Errorf("with the plain at %v, the search goes on from %v", plain, region.best.x)
		}
	}
}
