package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/studyrun/studyrun/internal/bench/direct"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages"
	"github.com/studyrun/studyrun/stages/optimize"
)

// problem is a study with one search, and what is known of its optimum.
type problem struct {
	source  string
	optimum []float64                // nil if it is not known
	regret  func(spec.Point) float64 // nil if the simulator has an output regret
}

var statedOptimum = regexp.MustCompile(`The optimum is at \((.*)\)`)

// problemIn reads a problem's file, whose comment may state its optimum.
func problemIn(source string) problem {
	p := problem{source: source}
	if stated := statedOptimum.FindStringSubmatch(source); stated != nil {
		for text := range strings.SplitSeq(stated[1], ", ") {
			value, _ := strconv.ParseFloat(text, 64)
			p.optimum = append(p.optimum, value)
		}
	}
	if strings.Contains(source, `"inventory"`) && strings.Contains(source, `"builtin"`) {
		p.regret = inventoryRegret
	}
	return p
}

// attempt is one search of one problem.
type attempt struct {
	factors, budget, runs int
	regret, seconds       float64
	converged, warned     bool
	infeasible            bool // by the simulator's output excess
	bounded, covered      bool // whether there was a confidence region to judge, and it held the optimum
}

func (a attempt) String() string {
	text := fmt.Sprintf("%.3g", 100*a.regret)
	if a.warned {
		text += "!"
	}
	return text
}

// try searches with more attributes in the optimize block, unless the problem sets them itself.
func (p problem) try(seed int64, attributes ...string) (attempt, error) {
	source := p.source
	for _, attribute := range attributes {
		if name, _, _ := strings.Cut(attribute, " "); !strings.Contains(source, name+" =") {
			source = regexp.MustCompile(`optimize "\w+" \{`).ReplaceAllString(source, "$0\n"+attribute+"\n")
		}
	}
	study, err := direct.Open(source, seed)
	if err != nil {
		return attempt{}, err
	}
	start := time.Now()
	record, err := study.RunFirst()
	if err != nil {
		return attempt{}, fmt.Errorf("seed %d: %w", seed, err)
	}
	found, best := record.Result.(*optimize.Result), study.Nominal()
	a := attempt{factors: len(found.Best), budget: study.Procedures[0].Optimize.MaxRuns, runs: found.Runs, seconds: time.Since(start).Seconds(),
		converged: found.Stopped == "converged", warned: len(record.Warnings) > 0, bounded: p.optimum != nil && len(found.BestLow) == len(p.optimum)}
	a.covered = a.bounded
	for j, setting := range found.Best {
		best[j] = float64(setting.Value.Number)
		if setting.Value.Level != "" {
			best[j] = float64(slices.Index(study.Variables[j].Levels, setting.Value.Level))
		}
		if a.bounded {
			slack := statedDigits * math.Abs(p.optimum[j])
			a.covered = a.covered && float64(found.BestLow[j].Value.Number)-slack <= p.optimum[j] && p.optimum[j] <= float64(found.BestHigh[j].Value.Number)+slack
		}
	}
	if p.regret != nil {
		a.regret = p.regret(best)
		return a, nil
	}
	outputs, err := study.Simulate(best, stages.Stream{Seed: 1})
	a.regret, _ = outputs.Get("regret")
	excess, _ := outputs.Get("excess")
	a.infeasible = excess > 0
	return a, err
}

// statedDigits is the rounding of a stated optimum, as a share of it.
const statedDigits = 5e-4

// longRun is the inventory model over so many days that its cost is the expected one. Every
// setting meets the same random numbers.
const longRun = `
simulator "builtin" {
  model  = "inventory"
  inputs = { days = 2000000 }
}
factor "reorder_point" { range = [0, 1] }
factor "reorder_quantity" { range = [0, 1] }
response "cost" {}
`

// longRunCost is NaN if the model fails.
func longRunCost(at spec.Point) float64 {
	study, err := direct.Open(longRun, 1)
	if err != nil {
		return math.NaN()
	}
	outputs, err := study.Simulate(at, stages.Stream{Seed: 1})
	if cost, ok := outputs.Get("cost"); ok && err == nil {
		return cost
	}
	return math.NaN()
}

var leastInventoryCost = sync.OnceValue(func() float64 { return longRunCost(spec.Point{9450, 3450}) })

func inventoryRegret(best spec.Point) float64 { return longRunCost(best)/leastInventoryCost() - 1 }
