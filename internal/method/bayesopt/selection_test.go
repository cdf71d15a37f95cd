package bayesopt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/method/search"
)

func TestThePairedTestHoldsItsLevelAndHasPower(t *testing.T) {
	const trials, runs, sd = 400, 20, 0.3
	lab := noisy(bowl, sd)
	region := fitted(cube(2, 5), lab, grid(2, 4, 1), 8)
	wins := func(lead float64) (count int) {
		for range trials {
			made, _ := lab.Run([][]float64{region.best.x, region.best.x}, runs, false)
			a, b := &finalist{x: made[0].X, basin: region, costs: made[0].Y[0]}, &finalist{x: made[1].X, basin: region}
			b.costs = lists.Each(made[1].Y[0], func(y float64) float64 { return y + lead })
			if region.clearlyBeats(a, b) {
				count++
			}
		}
		return count
	}
	// By Student's t on 19 df, 1.1% pass 2.5 by chance, and 98% with a lead of 4.7 standard errors.
	if chance, power := wins(0), wins(4.7*sd*math.Sqrt(2.0/runs)); chance > 0.03*trials || power < 0.95*trials {
		t.Errorf("of %d, %d win by chance and %d with a lead", trials, chance, power)
	}
}

func TestRunsThatMissedAllTheNoiseProveNothing(t *testing.T) {
	region := fitted(cube(2, 5), noisy(bowl, 1), grid(2, 4, 1), 8)
	a := &finalist{x: region.best.x, basin: region, costs: slices.Repeat([]float64{0}, 20)}
	b := &finalist{x: region.best.x, basin: region, costs: slices.Repeat([]float64{0.3}, 20)}
	if region.clearlyBeats(a, b) {
		t.Error("a lead of one standard error is called clear")
	}
}

// The runs lead downhill to the right, where a wall stands that none has met.
func TestSelectionUndoesALastStepOverAWall(t *testing.T) {
	wall := func(x []float64) float64 {
		if x[0] > 1.2 {
			return 50
		}
		return -x[0]
	}
	p := cube(1, 5)
	p.Budget, p.Start.Center = 40, []float64{0.5}
	region := fitted(p, noisy(wall, 0.1), grid(1, 7, 1), 2)
	if region.best.x[0] <= 1.2 {
		t.Fatalf("the step to %v tests nothing", region.best.x)
	}
	a, err := region.selectBest()
	if wantNear(t, a.Box.Center, 0.01, 1); err != nil || !a.Unsettled {
		t.Errorf("error %v, unsettled %v", err, a.Unsettled)
	}
}

// The model's best is a short step from the runs, so it is the only finalist, and no run has met the spike there.
func TestSelectionFallsBackOnTheBestRun(t *testing.T) {
	spiked := func(x []float64) float64 {
		if math.Abs(x[0]-0.6) < 0.05 {
			return 50
		}
		return square(x[0] - 0.6)
	}
	p := cube(1, 5)
	p.Budget = 200
	region := fitted(p, noisy(spiked, 0.001), grid(1, 5, 1), 2)
	if n := len(region.finalists(region)); n != 1 || spiked(region.best.x) < 50 {
		t.Fatalf("%d finalists and the step to %v test nothing", n, region.best.x)
	}
	a, err := region.selectBest()
	if wantNear(t, a.Box.Center, 0.01, 0.5); err != nil || !a.Unsettled {
		t.Errorf("error %v, unsettled %v", err, a.Unsettled)
	}
}

// The first round's streams favour the start by far, and the second's the fit's best by more.
func TestTheFitsBestSurvivesOneUnluckyRound(t *testing.T) {
	lab := noisy(func(x []float64) float64 { return square(x[0] - 0.4) }, 1)
	region := fitted(cube(1, 5), lab, grid(1, 9, 2), 2)
	best := region.best.x
	if len(region.finalists(region)) < 2 {
		t.Fatal("one finalist tests nothing")
	}
	lab.outputs = func(x []float64, stream *rand.Rand) []float64 {
		y := stream.NormFloat64()
		if !slices.Equal(x, best) {
			y += []float64{-4, 6}[len(lab.batches)-2]
		}
		return []float64{y}
	}
	if _, err := region.selectBest(); err != nil || lab.decisions[len(lab.decisions)-1].Action != "keep" {
		t.Errorf("it decides %+v, with error %v", lab.decisions, err)
	}
}

func TestAFinalistJustShortOfItsMarginStepsBackAndWins(t *testing.T) {
	p := cube(1, 5)
	p.Worse, p.Constraints = []float64{1, 1}, []Constraint{{Excess: func(_, means []float64) float64 { return means[1] - 0.25 }, MostMargin: math.Inf(1)}}
	region := fitted(p, &bench{outputs: func(x []float64, stream *rand.Rand) []float64 {
		return []float64{square(x[0] - 1), x[0] + 0.05*stream.NormFloat64()}
	}}, grid(1, 9, 1), 6)
	finalists := lists.Each([]float64{0.26, -0.5}, func(x float64) *finalist {
		return &finalist{x: []float64{x}, basin: region, rating: region.rateSafely(region.at([]float64{x})), rated: true}
	})
	if bestOf(finalists) != finalists[1] {
		t.Fatal("the first finalist is safe, which tests nothing")
	}
	finalists[0].regainMargins()
	wantNear(t, bestOf(finalists).x, 0.02, 0.235)
}

func TestARegionThatNoiseDrownsIsNoProof(t *testing.T) {
	for want, sd := range map[bool]float64{true: 0.3, false: 1e-4} {
		p := cube(1, 5)
		p.Streams = Independent
		region := fitted(p, noisy(func(x []float64) float64 { return square(x[0] - 1) }, sd), grid(1, 9, 0.01), 2)
		region.box = search.Box{Center: []float64{0}, Half: []float64{0.01}}
		if region.update(region); region.collapsed() != want {
			t.Errorf("with noise %v, collapsed is %v", sd, !want)
		}
	}
}

func TestAGainWithinTheNoiseIsNotClaimed(t *testing.T) {
	for want, least := range map[bool]float64{true: 0.05, false: 0.8} {
		region := fitted(cube(1, 5), noisy(func(x []float64) float64 { return square(x[0] - least) }, 0.3), grid(1, 9, 1.5), 10)
		if lead, stdError := region.leadOverStart(region); math.Abs(lead-square(least)) > 3*stdError+0.01 || lead <= 2*stdError != want {
			t.Errorf("with the optimum at %v, the lead is %.3g with standard error %.2g", least, lead, stdError)
		}
	}
}

// The first runs put the start's cost at 100, where it is 0.09. What is left to gain is large only beside the true figure.
func TestAnUnluckyStartDoesNotSettleASearch(t *testing.T) {
	region := fitted(cube(1, 5), noisy(func(x []float64) float64 { return square(x[0] - 0.3) }, 0.5), grid(1, 5, 1), 2)
	region.origin = 100
	only := &finalist{x: region.best.x, basin: region}
	if a := region.conclude(only, []*finalist{only}); !a.Unsettled || a.Gain > 1 {
		t.Errorf("with %.2g left to gain, unsettled is %v", a.Gain, a.Unsettled)
	}
}

func TestTheQuietFallbackIsBorneOutByItsOwnRuns(t *testing.T) {
	region := fitted(cube(1, 5), noisy(func(x []float64) float64 { return square(x[0] - 0.5) }, 0.01), grid(1, 9, 1), 2)
	for i, o := range region.observations {
		if o.X[0] >= 0.5 { // the models have not seen these values
			region.observations[i].Y = [][]float64{{9, 9}}
		}
	}
	x, _ := region.quietRun()
	wantNear(t, x, 0, 0.25)
	region.origin = 0.01
	if x, _ := region.quietRun(); x != nil {
		t.Errorf("%v is offered, though it is worse than the start", x)
	}
}

func TestTheRegionCoversTheOptimum(t *testing.T) {
	const seeds = 40
	covered := 0
	for seed := range uint64(seeds) {
		lab := noisy(bowl, 0.2)
		lab.streams = 1000 * seed
		region := fitted(cube(2, 5), lab, grid(2, 5, 1), 4)
		ends, _ := region.confidence(region, &Answer{Assured: true})
		if low, high := span(ends, 0); low <= 0.3 && 0.3 <= high {
			if low, high = span(ends, 1); low <= -0.2 && -0.2 <= high {
				covered++
			}
		}
	}
	if covered < 0.95*seeds {
		t.Errorf("%d of %d cover", covered, seeds)
	}
}

// A scan of every setting gives what the walk is to find. Its padding is a factor of 1.4 in two factors.
func TestTheWalkSpansThePlausibleSettings(t *testing.T) {
	valley := func(x []float64) float64 { return square(x[0]+x[1]) + 0.2*square(x[0]-x[1]) }
	region := fitted(cube(2, 5), noisy(valley, 0.05), grid(2, 7, 1), 2)
	ends, _ := region.confidence(region, &Answer{Assured: true})
	scanned := lists.Keep(grid(2, 81, 0.4), func(x []float64) bool {
		p := region.at(x)
		return p.means[0]-region.cost <= 2*region.differenceError(region.weights, p, region.best)
	})
	for j := range 2 {
		low, high := span(ends, j)
		if least, most := span(scanned, j); low > least || high < most || high-low > 2*(most-least) {
			t.Errorf("factor %d: the walk spans %.3g to %.3g, and the scan %.3g to %.3g", j, low, high, least, most)
		}
	}
}

func span(settings [][]float64, j int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range settings {
		low, high = math.Min(low, x[j]), math.Max(high, x[j])
	}
	return low, high
}
