package kriging

import (
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/numeric/linalg"
	"github.com/studyrun/studyrun/internal/numeric/portable"
)

// link joins a process to the mean of an output (McCullagh and Nelder 1989).
type link int

const (
	identity link = iota
	logit
	logarithm
	relative // the logarithm too, of a mean whose noise is in proportion to it
)

// links gives each part of a family its link.
var links = map[Family][]link{Normal: {identity}, Bernoulli: {logit}, Poisson: {logarithm}, Gamma: {relative}, TwoPart: {identity, logit}, HeavyTailed: {identity, identity}}

func (l link) inverse(eta float64) float64 {
	switch l {
	case logit:
		return 1 / (1 + portable.Exp(-eta))
	case logarithm, relative:
		return portable.Exp(math.Min(eta, widestLatent))
	}
	return eta
}

// slope is dμ/dη.
func (l link) slope(eta float64) float64 {
	switch mu := l.inverse(eta); l {
	case logit:
		return math.Max(mu*(1-mu), leastSlope)
	case logarithm, relative:
		return math.Max(mu, leastSlope)
	}
	return 1
}

// varianceOverSlope is the family's variance function over dμ/dη. It is 1 for a canonical link.
func (l link) varianceOverSlope(eta float64) float64 {
	if l == relative {
		return l.slope(eta)
	}
	return 1
}

// start is a first guess at η from some replicates.
func (l link) start(y []float64) float64 {
	n := float64(len(y))
	total := float64(mean(y) * n)
	if l == logit {
		return portable.Log((total + 0.5) / (n - total + 0.5))
	}
	return portable.Log((total + 0.5) / n)
}

// familyOf tells 0/1 outputs and small counts by their values. Whole numbers that are seldom 0 are near enough to normal.
func familyOf(rows []Row) Family {
	runs, zeros, largest := 0.0, 0.0, 0.0
	for _, r := range rows {
		for _, y := range r.Y {
			if y < 0 || y != math.Trunc(y) {
				return Normal
			}
			runs, largest = runs+1, math.Max(largest, y)
			if y == 0 {
				zeros++
			}
		}
	}
	switch {
	case largest <= 1:
		return Bernoulli
	case zeros >= countZeros*runs && largest <= largestCount:
		return Poisson
	}
	return Normal
}

// familyOfAmounts is for values that are never negative, and whose noise at the centre is a large share of their mean by an
// earlier fit. Such noise is skewed and grows with the mean, so a normal fit takes the high runs for noise, and lies too low.
// Where many are 0, the variance falls more slowly than the square of the mean, as a count's does. Any others are Normal,
// and so are values whose repeats agree, since a fit on the wrong link takes its own misfit for noise.
func familyOfAmounts(rows []Row, axes []Axis, earlier *Model) Family {
	values, center := slices.Concat(lists.Each(rows, func(r Row) []float64 { return r.Y })...), centerOf(axes)
	switch zeros := len(lists.Keep(values, func(y float64) bool { return y == 0 })); {
	case slices.Min(values) < 0 || zeros == len(values) || !(earlier.NoiseSD(center) > loudShare*earlier.Mean(center)) || repeatsWithin(rows, quietShare):
		return Normal
	case float64(zeros) > amountZeros*float64(len(values)):
		return Poisson
	}
	return Gamma
}

// inTypicalUnits divides the rows by a typical value, which keeps η near 0. A fit that starts from another keeps its unit.
func inTypicalUnits(rows []Row, family Family, previous *Model) (scaled []Row, unit float64) {
	if unit = mean(lists.Each(rows, func(r Row) float64 { return mean(r.Y) })); previous != nil && previous.Family == family {
		unit = previous.parts[0].weight
	}
	return lists.Each(rows, func(r Row) Row { return Row{r.X, linalg.Scaled(r.Y, 1/unit), r.Group} }), unit
}

// splitJumps looks for values in two tight clusters far apart, whose settings intermingle as those of a
// chance event do. It gives the values less the jump, and which of them jumped.
func splitJumps(rows []Row, axes []Axis) (bulk, events []Row, jump float64, ok bool) {
	var sorted []float64
	for _, r := range rows {
		sorted = append(sorted, r.Y...)
	}
	slices.Sort(sorted)
	at, n := 0, len(sorted)
	for i := 1; i < n; i++ {
		if at == 0 || sorted[i]-sorted[i-1] > sorted[at]-sorted[at-1] {
			at = i
		}
	}
	if len(rows) < leastEventRows || min(at, n-at) < leastEvents || !(sorted[at]-sorted[at-1] > jumpShare*(sorted[n-1]-sorted[0])) {
		return nil, nil, 0, false
	}
	threshold := sorted[at]
	var differences []float64  // between each high run and the nearest low one
	var high, mingled []stream // an event on one stream counts once
	for i, r := range rows {
		for replicate, y := range r.Y {
			if y < threshold {
				continue
			}
			low, nearest := nearestBelow(rows, i, threshold, axes)
			differences = append(differences, y-low)
			on := stream{r.Group, replicate}
			if r.Group == 0 {
				on.group = -1 - i
			}
			if high = append(high, on); nearest && (len(r.Y) == 1 || slices.Min(r.Y) < threshold) {
				mingled = append(mingled, on)
			}
		}
	}
	if count := countStreams(mingled); count < leastMingled || float64(count) < mingledShare*float64(min(at, countStreams(high))) {
		return nil, nil, 0, false
	}
	slices.Sort(differences)
	jump = differences[len(differences)/2]
	for _, r := range rows {
		rest, jumped := Row{r.X, slices.Clone(r.Y), r.Group}, Row{r.X, make([]float64, len(r.Y)), r.Group}
		for i, y := range r.Y {
			if y >= threshold {
				rest.Y[i], jumped.Y[i] = y-jump, 1
			}
		}
		bulk, events = append(bulk, rest), append(events, jumped)
	}
	return bulk, events, jump, true
}

type stream struct{ group, replicate int }

func countStreams(streams []stream) int {
	seen := map[stream]bool{}
	for _, s := range streams {
		seen[s] = true
	}
	return len(seen)
}

// nearestBelow finds the value under a threshold that was run nearest to a row, and whether no row on other streams is
// nearer. Rows on the same streams would share a chance event.
func nearestBelow(rows []Row, own int, threshold float64, axes []Axis) (value float64, nearest bool) {
	toLow, toAny := math.Inf(1), math.Inf(1)
	for i, r := range rows {
		distance := squaredDistance(r.X, rows[own].X, axes)
		if i != own && (r.Group == 0 || r.Group != rows[own].Group) {
			toAny = math.Min(toAny, distance)
		}
		if distance < toLow && slices.Min(r.Y) < threshold {
			toLow, value = distance, slices.Min(r.Y)
		}
	}
	return value, toLow <= toAny
}
