package main

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
)

// A family makes a random problem of one kind from a seed.
type family struct {
	name string
	make func(g *generator)
}

var families = []family{
	{"bowl", bowl}, {"wells", wells(4, 4)}, {"sparse_wells", wells(15, 4)}, {"crease", crease}, {"levels", levels}, {"cliff", cliff},
	{"newsvendor", newsvendor}, {"durations", durations}, {"rare_cost", rareCost}, {"failures", failures}, {"chance", chance},
	{"tandem_queue", tandemQueue}, {"loss_system", lossSystem}, {"network", network}, {"trading", trading}, {"heavy_tails", heavyTails},
	{"penalty", penalty}, {"decades", decades}, {"wait_limit", waitLimit}, {"thin_margin", thinMargin},
}

// generator writes one problem as a study. Its outputs are the noisy y, and the regret and any excess without noise.
type generator struct {
	*rand.Rand
	factors, extra strings.Builder
	simulator      string
	inside         string // the optimize block
	budget         int
	optimum        []float64
	regret         func(spec.Point) float64 // for a simulator that is no formula
}

func (f family) problem(seed int64) problem {
	g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(crc32.ChecksumIEEE([]byte(f.name)))))}
	f.make(g)
	source := fmt.Sprintf("%s%s\n%s\nresponse \"y\" {}\noptimize \"y\" {\nresponse = response.y\n%s\nvalidate { replicates = 0 }\nstop { max_runs = %d }\n}\n",
		g.factors.String(), g.extra.String(), g.simulator, g.inside, g.budget)
	return problem{source: source, optimum: g.optimum, regret: g.regret}
}

func (g *generator) between(low, high float64) float64 {
	return math.Round((low+(high-low)*g.Float64())*1000) / 1000
}

// factor declares the next factor, and returns its reference.
func (g *generator) factor(attributes string, args ...any) string {
	name := fmt.Sprint("x", strings.Count(g.factors.String(), "factor "))
	fmt.Fprintf(&g.factors, "factor %q {\n%s\n}\n", name, strings.ReplaceAll(fmt.Sprintf(attributes, args...), ";", "\n"))
	return "factor." + name
}

// formula sets the simulator. Regret is the share of the way from a reference to the least mean that is left.
func (g *generator) formula(y, mean string, reference, least float64, more ...string) {
	g.simulator = fmt.Sprintf("simulator \"formula\" {\noutputs = {\ny = %s\nregret = (%s - (%v)) / %v\n%s\n}\n}", y, mean, least, reference-least, strings.Join(more, "\n"))
}

// additive adds normal noise to a mean. Shared streams would cancel it exactly, which no real simulator allows, so they are ruled out.
func (g *generator) additive(mean string, sd, reference, least float64) {
	g.inside = `streams = "independent"`
	g.formula(fmt.Sprintf("%s + normal(0, %v)", mean, sd), mean, reference, least)
}

// register adds models whose one output is y.
func register(models ...sims.Model) {
	for _, m := range models {
		m.Outputs = []sims.Quantity{{Name: "y"}}
		if err := sims.Register(m); err != nil {
			panic(err)
		}
	}
}

func builtinSimulator(model, inputs string) string {
	return fmt.Sprintf("simulator \"builtin\" {\nmodel = %q\ninputs = { %s }\n}", model, inputs)
}

func sum(terms []string) string { return "(" + strings.Join(terms, " + ") + ")" }

// bowl is a skewed valley in 2 to 8 factors, with a start far from its floor.
func bowl(g *generator) {
	k := 2 + g.IntN(7)
	var offsets, terms []string
	for range k {
		g.optimum = append(g.optimum, g.between(-6, 6))
		offsets = append(offsets, fmt.Sprintf("(%s - (%v))", g.factor("range = [-1, 1];min = -10;max = 10"), g.optimum[len(offsets)]))
	}
	start := 0.0
	for j := range k {
		weight, mix, next := math.Exp(g.between(-1.5, 1)), g.between(-0.8, 0.8), (j+1)%k
		terms = append(terms, fmt.Sprintf("%v * (exp(0.3 * (%[2]s + %[3]v * %[4]s)) - 0.3 * (%[2]s + %[3]v * %[4]s) - 1)", weight, offsets[j], mix, offsets[next]))
		u := -0.3 * (g.optimum[j] + mix*g.optimum[next])
		start += weight * (math.Exp(u) - u - 1)
	}
	g.budget = 40 + 20*k
	g.additive(sum(terms), start*g.between(0.005, 0.05), start, 0)
}

// heavyTails is a quadratic in 2 to 4 factors. Its noise is Student's t on 2 to 3 degrees of freedom, or lognormal.
func heavyTails(g *generator) {
	var terms []string
	start := 0.0
	for range 2 + g.IntN(3) {
		at, weight := math.Copysign(g.between(0.8, 2), g.between(-1, 1)), g.between(0.5, 2)
		terms = append(terms, fmt.Sprintf("%v * pow(%s - (%v), 2)", weight, g.factor("range = [-1, 1];min = -3;max = 3"), at))
		g.optimum, start = append(g.optimum, at), start+weight*at*at
	}
	df := g.between(2, 3)
	noise := []string{fmt.Sprintf("normal(0, 1) / sqrt(gamma(%v, %v))", df/2, 2/df), "exp(normal(0, 1.3))"}[g.IntN(2)]
	g.budget, g.inside = 60*len(terms), `streams = "independent"`
	g.formula(fmt.Sprintf("%s + %v * %s", sum(terms), start*g.between(0.1, 0.3), noise), sum(terms), start, 0)
}

// scatteredBowl is a quadratic in 2 to 5 factors between 0 and 10, with its value at the centre.
func (g *generator) scatteredBowl() (mean string, start float64) {
	var terms []string
	for range 2 + g.IntN(4) {
		at, weight := 5+math.Copysign(g.between(1, 3.5), g.between(-1, 1)), g.between(0.5, 2)
		terms = append(terms, fmt.Sprintf("%v * pow(%s - %v, 2)", weight, g.factor("min = 0;max = 10"), at))
		g.optimum, start = append(g.optimum, at), start+weight*(at-5)*(at-5)
	}
	g.budget = 60 + 30*len(terms)
	return sum(terms), start
}

// penalty is a bowl whose simulator gives 10³ to 10⁹ from a little beyond the optimum.
func penalty(g *generator) {
	bowl, start := g.scatteredBowl()
	beyond := fmt.Sprintf("%v * (factor.x0 - %v) + %v * (factor.x1 - %v)", g.optimum[0]-5, g.optimum[0], g.optimum[1]-5, g.optimum[1])
	g.additive(fmt.Sprintf("(%s > %v ? %v : %s)", beyond, g.between(0.5, 4), math.Pow(10, g.between(3, 9)), bowl), 0.02*start, start, 0)
}

// decades is the exponential of a bowl, with noise in proportion. It falls 3 to 30 times from the start, and rises by many decades.
func decades(g *generator) {
	bowl, start := g.scatteredBowl()
	fall := g.between(1.1, 3.4)
	mean := fmt.Sprintf("exp(%v * %s)", fall/start, bowl)
	g.inside = `streams = "independent"`
	g.formula(mean+" * gamma(50, 0.02)", mean, math.Exp(fall), 1)
}

// wells hides four Gaussian wells in a plain. Only some of the factors matter. The wells do not add, so the deepest is exact.
func wells(k, active int) func(*generator) {
	return func(g *generator) {
		var names, depths []string
		for range k {
			names = append(names, g.factor("min = 0;max = 1"))
		}
		matter := g.Perm(k)[:active]
		for well := range 4 {
			var squares []string
			for _, j := range matter {
				squares = append(squares, fmt.Sprintf("pow((%s - %v) / %v, 2)", names[j], g.between(0.12, 0.88), g.between(0.18, 0.4)))
			}
			depth := 1.0
			if well > 0 {
				depth = g.between(0.4, 0.8)
			}
			depths = append(depths, fmt.Sprintf("%v * exp(-%s)", depth, sum(squares)))
		}
		g.budget = 110 + 12*k
		g.additive("(2 - max("+strings.Join(depths, ", ")+"))", 0.02, 2, 1)
	}
}

// crease has a lopsided kink along each of 2 to 4 factors, which have no bounds.
func crease(g *generator) {
	var terms []string
	start := 0.0
	for range 2 + g.IntN(3) {
		x, at, left, right := g.factor("range = [-1, 1]"), g.between(-2, 2), g.between(0.5, 2), g.between(3, 8)
		if g.IntN(2) == 0 {
			left, right = right, left
		}
		terms = append(terms, fmt.Sprintf("max(%v * (%v - %s), %v * (%[3]s - (%[2]v)))", left, at, x, right))
		g.optimum, start = append(g.optimum, at), start+math.Max(left*at, -right*at)
	}
	g.budget = 40 * len(terms)
	g.additive(sum(terms), 0.01*start, start, 0)
}

// levels gives each of 3 or 4 levels its own optimum, and the best level one far from the start.
func levels(g *generator) {
	n := 3 + g.IntN(2)
	names := []string{`"p"`, `"q"`, `"r"`, `"s"`}[:n]
	level, best := g.factor("levels = [%s]", strings.Join(names, ", ")), g.IntN(n)
	x := []string{g.factor("range = [2, 6];min = 0;max = 12"), g.factor("range = [2, 6];min = 0;max = 12")}
	mean, start := "0", 0.0
	for l := n - 1; l >= 0; l-- {
		floor, a, b, steep := g.between(1, 3), g.between(2, 6), g.between(2, 6), g.between(0.2, 0.6)
		if l == best {
			floor, a, b = 0, g.between(7, 11), g.between(1, 11)
		}
		mean = fmt.Sprintf("(%s == %s ? %v + %v * (pow(%s - %v, 2) + pow(%s - %v, 2)) : %s)", level, names[l], floor, steep, x[0], a, x[1], b, mean)
		start += (floor + steep*((4-a)*(4-a)+(4-b)*(4-b))) / float64(n)
	}
	g.budget = 120
	g.additive(mean, 0.2, start, 0)
}

// cliff is a price whose revenue rises to the most that customers will pay, and then falls away. A second factor is smooth.
func cliff(g *generator) {
	price, other, edge, at := g.factor("range = [20, 80];min = 0"), g.factor("range = [0, 10]"), g.between(60, 140), g.between(-5, 15)
	mean := fmt.Sprintf("(0.002 * pow(%s - (%v), 2) - (%s < %v ? %[3]s / %[4]v : max(-0.5, 1 - 0.2 * (%[3]s - %[4]v))))", other, at, price, edge)
	g.optimum, g.budget = []float64{edge, at}, 300
	g.additive(mean, 0.15, 0.002*(5-at)*(5-at)-50/edge, -1)
}

// newsvendor stocks 1 to 4 products against exponential demand. The mean cost is c q + p m exp(-q/m).
func newsvendor(g *generator) {
	var costs, means []string
	start, least := 0.0, 0.0
	for range 1 + g.IntN(4) {
		q, m, p := g.factor("range = [0, 20];min = 0;max = 300"), g.between(20, 50), g.between(3, 20)
		costs = append(costs, fmt.Sprintf("%s + %v * max(exponential(%v) - %[1]s, 0)", q, p, m))
		means = append(means, fmt.Sprintf("%s + %v * exp(-%[1]s / %[3]v)", q, p*m, m))
		g.optimum, start, least = append(g.optimum, m*math.Log(p)), start+10+p*m*math.Exp(-10/m), least+m*math.Log(p)+m
	}
	g.budget = 300 + 200*len(costs)
	g.formula(sum(costs), sum(means), start, least)
}

// durations pays c/x for each of 5 to 13 tasks whose exponential time has the mean x.
func durations(g *generator) {
	var costs, means []string
	start, least := 0.0, 0.0
	for range 5 + g.IntN(9) {
		x, c := g.factor("range = [4, 12];min = 0.01"), g.between(0.3, 6)
		costs, means = append(costs, fmt.Sprintf("%s * exponential(1) + %v / %[1]s", x, c)), append(means, fmt.Sprintf("%s + %v / %[1]s", x, c))
		g.optimum, start, least = append(g.optimum, math.Sqrt(c)), start+8+c/8, least+2*math.Sqrt(c)
	}
	g.budget = 50 * len(costs)
	g.formula(sum(costs), sum(means), start, least)
}

// rareCost buys protection x against a loss whose chance is exp(-x/s). Half of the losses vary in size.
func rareCost(g *generator) {
	x, s, loss := g.factor("range = [0, 4];min = 0;max = 30"), g.between(1.5, 3), g.between(40, 150)
	size := []string{"1", "gamma(4, 0.25)"}[g.IntN(2)]
	g.optimum, g.budget = []float64{s * math.Log(loss/s)}, 400
	g.formula(fmt.Sprintf("%s + (uniform(0, 1) < exp(-%[1]s / %v) ? %v * %s : 0)", x, s, loss, size), fmt.Sprintf("%s + %v * exp(-%[1]s / %[3]v)", x, loss, s),
		2+loss*math.Exp(-2/s), g.optimum[0]+s)
}

// failures is a 0/1 outcome whose chance is least somewhere in 2 or 3 factors.
func failures(g *generator) {
	var squares []string
	start := 0.0
	for range 2 + g.IntN(2) {
		at := math.Copysign(g.between(0.4, 1), g.between(-1, 1))
		squares = append(squares, fmt.Sprintf("pow(%s - (%v), 2)", g.factor("range = [-1, 1];min = -2;max = 2"), at))
		g.optimum, start = append(g.optimum, at), start+at*at
	}
	chance := fmt.Sprintf("(1 - 0.9 * exp(-%s))", sum(squares))
	g.budget = 500
	g.formula("uniform(0, 1) < "+chance+" ? 1 : 0", chance, 1-0.9*math.Exp(-start), 0.1)
}

// waitLimit is a bowl in 2 to 4 factors, under a binding limit on a mean wait. That grows exponentially towards the bowl's
// bottom, and its noise has an sd of 0.3 to 1 times it.
func waitLimit(g *generator) {
	k, share, shape := 2+g.IntN(3), g.between(0.4, 0.8), 1/math.Pow(g.between(0.3, 1), 2)
	var squares, towards []string
	whole := 0.0
	for range k {
		x, bottom := g.factor("range = [-1, 1];min = -3;max = 3"), g.between(0.5, 2.5)
		squares, towards = append(squares, fmt.Sprintf("pow(%s - %v, 2)", x, bottom)), append(towards, fmt.Sprintf("%v * %s", bottom, x))
		whole, g.optimum = whole+bottom*bottom, append(g.optimum, share*bottom)
	}
	wait := fmt.Sprintf("exp(%v * (%s - %v))", g.between(0.5, 1.5)/math.Sqrt(whole), sum(towards), share*whole)
	g.extra.WriteString(`response "wait" {}`)
	g.inside, g.budget = "constraint \"wait\" {\nvalue = response.wait\nmax = 1\n}", 100*k
	g.formula(fmt.Sprintf("%s + normal(0, %v)", sum(squares), 0.05*whole), sum(squares), whole, (1-share)*(1-share)*whole,
		fmt.Sprintf("wait = %s * gamma(%v, %v)", wait, shape, 1/shape), "excess = "+wait+" - 1")
}

// chance finds the least stock at 2 or 3 depots such that all meet exponential demand on nine days in ten.
func chance(g *generator) {
	k, m := 2+g.IntN(2), g.between(10, 30)
	var stocks, short, met []string
	for range k {
		x := g.factor("range = [%v, %v];min = 0", 5*m, 11*m)
		stocks, short, met = append(stocks, x), append(short, fmt.Sprintf("exponential(%v) > %s", m, x)), append(met, fmt.Sprintf("(1 - exp(-%s / %v))", x, m))
		g.optimum = append(g.optimum, -m*math.Log(1-math.Pow(0.9, 1/float64(k))))
	}
	g.extra.WriteString(`response "short" {}`)
	g.inside, g.budget = "constraint \"service\" {\nvalue = response.short\nmax = 0.1\n}", 1000
	g.formula(sum(stocks), sum(stocks), 8*m*float64(k), g.optimum[0]*float64(k),
		"short = "+strings.Join(short, " || ")+" ? 1 : 0", "excess = 0.9 - "+strings.Join(met, " * "))
}
