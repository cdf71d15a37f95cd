package bayesopt

import (
	"math"
	"slices"
	"testing"
)

// twoWells is least at ±2, and lower at 2.
func twoWells(x []float64) float64 { return -math.Exp(-square(x[0]+2)) - 1.5*math.Exp(-square(x[0]-2)) }

func explorer(p Problem, lab *bench, settings [][]float64) *searcher {
	p.Explore = true
	earlier, _ := lab.Run(settings, 1, false)
	return newSearcher(p, lab, earlier)
}

func TestLocalOptimaAreTheWellsBestFirst(t *testing.T) {
	optima := explorer(cube(1, 4), noisy(twoWells, 0.01), grid(1, 25, 4)).fitGlobal(true).localOptima()
	wantNear(t, slices.Concat(optima[:2]...), 0.1, 2, -2)
}

func TestARidgePartsTwoBasins(t *testing.T) {
	s := explorer(cube(1, 4), noisy(twoWells, 0.01), grid(1, 25, 4))
	if s.joined([]float64{-2}, []float64{2}) || !s.joined([]float64{3.5}, []float64{2}) {
		t.Error("the hill-valley test is wrong")
	}
}

func TestExplorationLooksWhereNothingHasRun(t *testing.T) {
	lab := noisy(twoWells, 0.01)
	s := explorer(cube(1, 4), lab, grid(1, 25, 4)[:12])
	if err := s.exploreBatch(4, 1); err != nil {
		t.Fatal(err)
	}
	batch := slices.Sorted(slices.Values(slices.Concat(lab.batches[1]...)))
	if batch[2] < 0.5 || batch[3]-batch[2] < 0.2 {
		t.Errorf("the batch is %.3g, and nothing has run above 0", batch)
	}
}

func TestOnlyAPlainGetsALargerFirstDesign(t *testing.T) {
	well := func(x []float64) float64 { return -math.Exp(-square(x[0]-2) - square(x[1]+1)) }
	for want, mean := range map[bool]func([]float64) float64{true: well, false: bowl} {
		p, lab := cube(2, 4), noisy(mean, 0.01)
		p.Explore, p.Budget = true, 130
		if err := newSearcher(p, lab, nil).explore(); err != nil || lab.decided("mostly_plain") != want {
			t.Errorf("error %v, decisions %v", err, lab.decisions)
		}
	}
}

// shyLevel has a first factor of three levels. The last is best, but the worst by far at the others' optimum.
func shyLevel(budget int, seed uint64) (*Answer, error) {
	p := cube(3, 1)
	p.Factors[0], p.Start.Half[0], p.Budget, p.Seed, p.Streams = Factor{Levels: 3, Max: 2}, 0, budget, seed, Independent
	p.Fraction = [][]float64{{0, -1, -1}, {1, -1, 1}, {2, 1, -1}, {0, 1, 1}}
	p.Allowed = func(x, _ []float64) ([]float64, bool) {
		return []float64{math.Round(clamp(x[0], 0, 2)), clamp(x[1], -1, 1), clamp(x[2], -1, 1)}, true
	}
	return Search(p, noisy(func(x []float64) float64 {
		if x[0] == 2 {
			return 4*(square(x[1]+0.8)+square(x[2]-0.8)) - 1
		}
		return x[0]/2 + bowl(x[1:])
	}, 0.05), nil)
}

func TestEveryLevelIsSearchedOrNamed(t *testing.T) {
	for seed := range uint64(5) {
		a, err := shyLevel(120, seed)
		if err != nil || a.Unsearched != nil {
			t.Fatalf("seed %d: error %v, answer %+v", seed, err, a)
		}
		wantNear(t, a.Box.Center, 0.1, 2, -0.8, 0.8)
	}
	if a, err := shyLevel(14, 1); err != nil || len(a.Unsearched) != 2 {
		t.Errorf("with no runs to spare: error %v, answer %+v", err, a)
	}
}
