package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
)

// Two discrete-event models. Each starts in its steady state, so queueing theory gives its exact mean.

const mostStations = 4

func init() {
	for _, m := range []sims.Model{{Name: "tandem_queue", Run: runTandem}, {Name: "loss_system", Run: runLoss}} {
		m.Inputs = []sims.Parameter{{Name: "stations"}, {Name: "weight"}}
		for j := range mostStations {
			m.Inputs = append(m.Inputs, sims.Parameter{Name: fmt.Sprint("x", j)}, sims.Parameter{Name: fmt.Sprint("c", j)})
		}
		register(m)
	}
}

// queueing sets a built-in simulator with a constant for each station.
func (g *generator) queueing(model string, weight float64, constants []float64) {
	inputs := fmt.Sprintf("stations = %d, weight = %v", len(constants), weight)
	for j := range mostStations {
		if j < len(constants) {
			inputs += fmt.Sprintf(", c%d = %v", j, constants[j])
		} else {
			inputs += fmt.Sprintf(", c%d = 0, x%[1]d = 0", j)
		}
	}
	g.simulator = builtinSimulator(model, inputs)
}

// tandemQueue buys service rates x at prices c for 2 to 4 stations in a row, with arrivals at rate 1.
// The mean cost is Σ c x + weight / (x - 1).
func tandemQueue(g *generator) {
	weight := g.between(1, 4)
	var prices []float64
	for range 2 + g.IntN(mostStations-1) {
		g.factor("range = [4, 8];min = 1.05;max = 12")
		prices = append(prices, g.between(1, 6))
		g.optimum = append(g.optimum, 1+math.Sqrt(weight/prices[len(prices)-1]))
	}
	cost := func(x spec.Point) (total float64) {
		for j, c := range prices {
			total += c*x[j] + weight/(x[j]-1)
		}
		return total
	}
	g.budget = 50 * len(prices)
	g.regret = func(x spec.Point) float64 {
		return (cost(x) - cost(g.optimum)) / (cost(spec.Point{6, 6, 6, 6}) - cost(g.optimum))
	}
	g.queueing("tandem_queue", weight, prices)
}

// runTandem follows 200 customers by Lindley's recursion. The customer before the first spent an exponential time at
// each station, as in the steady state, where those times are independent.
func runTandem(_ context.Context, r sims.Request) (sims.Outputs, error) {
	const customers = 200
	arrivals, times, cost := r.Stream("arrivals"), make([]float64, customers+1), 0.0
	for i := range customers {
		times[i+1] = times[i] + arrivals.Exponential(1)
	}
	for j := range int(r.Inputs.Number("stations")) {
		rate, service := r.Inputs.Number(fmt.Sprint("x", j)), r.Stream(fmt.Sprint("service", j))
		cost += float64(rate * r.Inputs.Number(fmt.Sprint("c", j)))
		times[0] += service.Exponential(1 / (rate - 1))
		for i := 1; i <= customers; i++ {
			leaves := math.Max(times[i], times[i-1]) + service.Exponential(1/rate)
			cost += float64(r.Inputs.Number("weight")*(leaves-times[i])) / customers
			times[i] = leaves
		}
	}
	return sims.Outputs{{Name: "y", Value: cost}}, nil
}

// lossSystem chooses whole numbers of lines x for 2 to 4 groups with offered loads c. A line costs 1, and the
// load that is turned away costs the weight.
func lossSystem(g *generator) {
	weight := g.between(4, 12)
	var loads []float64
	cost := func(j int, lines float64) float64 { return lines + weight*loads[j]*erlangB(int(lines), loads[j]) }
	for j := range 2 + g.IntN(mostStations-1) {
		g.factor("range = [2, 10];min = 1;max = 60;step = 1")
		loads, g.optimum = append(loads, g.between(6, 25)), append(g.optimum, 1)
		for cost(j, g.optimum[j]+1) < cost(j, g.optimum[j]) {
			g.optimum[j]++
		}
	}
	g.budget = 40 * len(loads)
	g.regret = func(x spec.Point) float64 {
		left, whole := 0.0, 0.0
		for j, best := range g.optimum {
			left, whole = left+cost(j, x[j])-cost(j, best), whole+cost(j, 6)-cost(j, best)
		}
		return left / whole
	}
	g.queueing("loss_system", weight, loads)
}

func erlangB(lines int, load float64) float64 {
	blocked := 1.0
	for n := 1; n <= lines; n++ {
		blocked = load * blocked / (float64(n) + float64(load*blocked))
	}
	return blocked
}

// runLoss counts the calls that find every line busy in 30 mean holding times.
func runLoss(_ context.Context, r sims.Request) (sims.Outputs, error) {
	const horizon = 30
	cost := 0.0
	for j := range int(r.Inputs.Number("stations")) {
		lines, load := int(r.Inputs.Number(fmt.Sprint("x", j))), r.Inputs.Number(fmt.Sprint("c", j))
		calls, start := r.Stream(fmt.Sprint("calls", j)), r.Stream(fmt.Sprint("start", j))
		chances := []float64{1} // of each number busy: a truncated Poisson
		for n := 1; n <= lines; n++ {
			chances = append(chances, chances[n-1]*load/float64(n))
		}
		freeAt := make([]float64, lines)
		for line := range start.Choice(chances...) {
			freeAt[line] = start.Exponential(1)
		}
		cost += float64(lines)
		for now := calls.Exponential(1 / load); now < horizon; now += calls.Exponential(1 / load) {
			holds, line := calls.Exponential(1), slices.IndexFunc(freeAt, func(t float64) bool { return t <= now })
			if line < 0 {
				cost += r.Inputs.Number("weight") / horizon
			} else {
				freeAt[line] = now + holds
			}
		}
	}
	return sims.Outputs{{Name: "y", Value: cost}}, nil
}
