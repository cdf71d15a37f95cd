package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
)

// Two models with no formula for their mean. Their truth is the mean over one large sample, which no search sees.

const (
	networkNodes = 9
	mostArcs     = 13
	tradingDays  = 200
)

func init() {
	network := sims.Model{Name: "network", Run: runNetwork, Inputs: []sims.Parameter{{Name: "shape"}}}
	trading := sims.Model{Name: "trading", Run: runTrading, Inputs: []sims.Parameter{{Name: "drift"}, {Name: "volatility"}, {Name: "holding"}}}
	for j := range mostArcs {
		network.Inputs = append(network.Inputs, sims.Parameter{Name: fmt.Sprint("x", j)})
	}
	trading.Inputs = append(trading.Inputs, network.Inputs[1:4]...)
	register(network, trading)
}

// arc is a task between two events of a project.
type arc struct{ from, to int }

// arcsOf joins every event to an earlier and a later one, and then adds arcs at random. They are in order of their start.
func arcsOf(shape uint64) (arcs []arc) {
	random := rand.New(rand.NewPCG(shape, 0))
	for len(arcs) != mostArcs {
		arcs = nil
		for node := 1; node < networkNodes; node++ {
			arcs = append(arcs, arc{max(node-1-random.IntN(3), 0), node})
		}
		for node := range networkNodes - 1 {
			if random.IntN(4) == 0 || !slices.ContainsFunc(arcs, func(a arc) bool { return a.from == node }) {
				arcs = append(arcs, arc{node, min(node+1+random.IntN(3), networkNodes-1)})
			}
		}
	}
	slices.SortStableFunc(arcs, func(a, b arc) int { return a.from - b.from })
	return arcs
}

// projectCost is the longest path when task j takes x[j]·draws[j], plus Σ 1/x. It adds the path's derivatives to slopes, unless nil.
func projectCost(arcs []arc, x, draws, slopes []float64) (cost float64) {
	var reached [networkNodes]float64
	var last [networkNodes]int
	for j, a := range arcs {
		if cost += 1 / x[j]; reached[a.from]+x[j]*draws[j] > reached[a.to] {
			reached[a.to], last[a.to] = reached[a.from]+x[j]*draws[j], j
		}
	}
	for node := networkNodes - 1; node > 0 && slopes != nil; node = arcs[last[node]].from {
		slopes[last[node]] += draws[last[node]]
	}
	return cost + reached[networkNodes-1]
}

func runNetwork(_ context.Context, r sims.Request) (sims.Outputs, error) {
	x, draws, times := make([]float64, mostArcs), make([]float64, mostArcs), r.Stream("times")
	for j := range x {
		x[j], draws[j] = r.Inputs.Number(fmt.Sprint("x", j)), times.Exponential(1)
	}
	return sims.Outputs{{Name: "y", Value: projectCost(arcsOf(uint64(r.Inputs.Number("shape"))), x, draws, nil)}}, nil
}

// sampleOf draws a table.
func sampleOf(rows, columns int, draw func() float64) [][]float64 {
	sample := make([][]float64, rows)
	for i := range sample {
		for range columns {
			sample[i] = append(sample[i], draw())
		}
	}
	return sample
}

// network shortens a project of 13 tasks with exponential times. The mean cost is convex, and least where each
// x = 1/√(the mean derivative of the longest path), which a damped iteration finds.
func network(g *generator) {
	shape := g.Uint32()
	arcs, sample := arcsOf(uint64(shape)), sampleOf(4000, mostArcs, g.ExpFloat64)
	mean := func(x, slopes []float64) (sum float64) {
		for _, draws := range sample {
			sum += projectCost(arcs, x, draws, slopes)
		}
		return sum / float64(len(sample))
	}
	start := slices.Repeat([]float64{8}, mostArcs)
	best := slices.Clone(start)
	for range 30 {
		slopes := make([]float64, mostArcs)
		mean(best, slopes)
		for j, slope := range slopes {
			best[j] = math.Sqrt(best[j] / math.Sqrt((slope+1)/float64(len(sample))))
		}
	}
	for range mostArcs {
		g.factor("range = [4, 12];min = 0.01")
	}
	g.budget = 1000
	g.regret = func(x spec.Point) float64 {
		return (mean(x, nil) - mean(best, nil)) / (mean(start, nil) - mean(best, nil))
	}
	g.simulator = builtinSimulator("network", fmt.Sprint("shape = ", shape))
}

// market is a price that drifts, and is drawn back to 100.
type market struct{ drift, volatility, holding float64 }

// loss is that of a plant which makes one unit a day at a cost of 100. It starts when the price reaches x[0], stops when
// it falls to x[1], and sells its stock at x[2]. A plant that never starts has no noise, and one that never sells is ruined.
func (m market) loss(x, shocks []float64) (loss float64) {
	price, stock, making := 100.0, 0.0, false
	for _, shock := range shocks {
		price = math.Max(0, math.Min(price+m.drift+0.03*(100-price)+m.volatility*shock, 160))
		if making = making && price > x[1] || !making && price >= x[0]; making {
			stock, loss = stock+1, loss+100
		}
		if price >= x[2] {
			stock, loss = 0, loss-stock*price
		}
		loss += m.holding * stock
	}
	return loss
}

func runTrading(_ context.Context, r sims.Request) (sims.Outputs, error) {
	in, prices := r.Inputs.Number, r.Stream("prices")
	shocks := sampleOf(1, tradingDays, func() float64 { return prices.Normal(0, 1) })[0]
	loss := market{in("drift"), in("volatility"), in("holding")}.loss([]float64{in("x0"), in("x1"), in("x2")}, shocks)
	return sims.Outputs{{Name: "y", Value: loss}}, nil
}

// trading sells above its cost on most days.
func trading(g *generator) { g.plant(g.between(0.3, 2.5)) }

// thinMargin sells at about its cost, so the profit is a narrow ridge between plains, and no greater than the noise.
func thinMargin(g *generator) { g.plant(g.between(-0.1, 0.1)) }

// plant sets the three thresholds of a plant. Regret is the share of the best profit that is lost, by a pattern search's best.
func (g *generator) plant(drift float64) {
	m, sample := market{drift, g.between(4, 9), g.between(0.3, 1.5)}, sampleOf(300, tradingDays, g.NormFloat64)
	mean := func(x []float64) (sum float64) {
		for _, shocks := range sample {
			sum += m.loss(x, shocks)
		}
		return sum / float64(len(sample))
	}
	least := sync.OnceValue(func() float64 {
		best := []float64{100, 90, 110}
		least := mean(best)
		for step := 16.0; step >= 1; step /= 2 {
			for move := range 4 * 2 * len(best) {
				x := slices.Clone(best)
				x[move/2%len(x)] += step * float64(move%2*2-1)
				if loss := mean(x); loss < least {
					best, least = x, loss
				}
			}
		}
		return least
	})
	for _, span := range strings.Fields("40,120 20,60 50,150") {
		g.factor("range = [%s];min = 0", span)
	}
	g.budget = 1000
	g.regret = func(x spec.Point) float64 { return math.Max(1-mean(x)/least(), 0) }
	g.simulator = builtinSimulator("trading", fmt.Sprintf("drift = %v, volatility = %v, holding = %v", m.drift, m.volatility, m.holding))
}
