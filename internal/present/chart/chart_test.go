package chart

import (
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// area is by the shoelace formula; a hole counts against it.
func area(rings ...[]Point) (sum float64) {
	for _, ring := range rings {
		for i, p := range ring {
			q := ring[(i+1)%len(ring)]
			sum += (p.X*q.Y - q.X*p.Y) / 2
		}
	}
	return sum
}

func TestContoursEncloseKnownAreas(t *testing.T) {
	side := Over(-2, 2)
	for _, c := range []struct {
		name        string
		f           func(Point) float64
		level, want float64
		rings       int
	}{
		{"peak", func(p Point) float64 { return -p.X*p.X - 4*p.Y*p.Y }, -2, math.Pi, 1},
		{"bowl", func(p Point) float64 { return p.X*p.X + p.Y*p.Y }, 1, 16 - math.Pi, 2},
		{"plane", func(p Point) float64 { return p.X + p.Y }, 1, 4.5, 1},
		{"saddle", func(p Point) float64 { return p.X * p.Y }, 1, 2 * (3 - math.Log(4)), 2},
		{"undefined half", func(p Point) float64 { return math.Sqrt(p.X) }, -1, 8, 1},
		{"all below", func(Point) float64 { return 0 }, 1, 0, 0},
	} {
		rings := Sample(side, side, c.f).outlines(c.level)
		// Chords across cells of 0.1 cut a little off a curve.
		if got := area(rings...); len(rings) != c.rings || math.Abs(got-c.want) > 0.02 {
			t.Errorf("%s: %d rings enclose %g, want %d and %g", c.name, len(rings), got, c.rings, c.want)
		}
	}
}

func TestContourLiesOnItsLevel(t *testing.T) {
	f := func(p Point) float64 { return -math.Hypot((p.X-130)/50, p.Y-0.2) }
	for _, p := range Sample(Over(0, 200), Over(-2, 2), f).outlines(-1)[0] {
		if math.Abs(f(p)+1) > 0.002 {
			t.Fatalf("at %v the field is %g, not -1", p, f(p))
		}
	}
}

func TestContourLineLeavesOutTheRim(t *testing.T) {
	field, c := Sample(Over(0, 1), Over(0, 1), func(p Point) float64 { return p.X }), New(Square, Over(0, 1), Over(0, 1))
	if c.Contour("c1", field, -1) || !c.Contour("c1", field, 0.31) {
		t.Fatal("only a level within the field has a line")
	}
	if xs := slices.Compact(across(c, "line c1")); len(xs) != 1 || math.Abs(xs[0]-c.x.place(0.31)) > 0.05 {
		t.Errorf("the line passes %v, want only %g", xs, c.x.place(0.31))
	}
}

func TestBetterIsLighter(t *testing.T) {
	field := Sample(Over(0, 1), Over(0, 1), func(p Point) float64 { return p.X })
	for reversed, want := range map[bool]string{false: "band b8", true: "band b0"} {
		if plot, _ := Contours(field, Levels(false, field), reversed); plot.Shapes[len(plot.Shapes)-1].Class != want {
			t.Errorf("reversed %v: the highest band is not %s", reversed, want)
		}
	}
}

func TestHull(t *testing.T) {
	got := Hull([]Point{{1, 1}, {2, 2}, {0, 0}, {2, 0}, {1, 0}, {0, 2}, {0, 0}, {math.NaN(), 9}})
	if want := []Point{{0, 0}, {2, 0}, {2, 2}, {0, 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTicks(t *testing.T) {
	for want, r := range map[string]Range{
		"-0.2 0 0.2 0.4 0.6":            Over(-0.25, 0.7),
		"1000000.0 1000000.5 1000001.0": Over(1e6, 1e6+1),
		"0 100k 200k 300k":              Over(0, 3e5),
		"0 1M 2M 3M":                    Over(0, 3e6),
		"1e-09 2e-09 3e-09 4e-09":       Over(1e-9, 4e-9),
		"1 10 100 1000":                 Over(1, 1000).LogIfWide(),
		"":                              Over(3, 3),
	} {
		var got []string
		for _, tick := range r.ticks(5) {
			got = append(got, tick.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%v has ticks %q, want %q", r, got, want)
		}
	}
}

// across lists the x coordinates of the shapes of a class.
func across(c *Chart, class string) (xs []float64) {
	for _, s := range c.Shapes {
		for _, m := range regexp.MustCompile(`[ML]([\d.]+) `).FindAllStringSubmatch(s.D, -1) {
			if x, _ := strconv.ParseFloat(m[1], 64); s.Class == class {
				xs = append(xs, x)
			}
		}
	}
	return xs
}

func TestIntervalEndsStandAtTheirTicks(t *testing.T) {
	c := Rows(AboutZero, []Row{{Name: "a", Class: "c0", Value: 2, Low: -2, High: 8}})
	at := map[string]float64{}
	for _, l := range c.Labels {
		at[l.Text], _ = strconv.ParseFloat(l.X, 64)
	}
	got := slices.Concat(across(c, "line c0"), across(c, "dots large c0"), across(c, "rule")[:1])
	if want := []float64{at["-2"], at["8"], at["2"], at["0"]}; !slices.Equal(got, want) || !(want[0] < want[3] && want[3] < want[1]) {
		t.Errorf("the ends, the value and zero are at %v, and their ticks at %v", got, want)
	}
}

func TestCrowdIsThinnedButKeepsItsOutlier(t *testing.T) {
	random, points := rand.New(rand.NewPCG(1, 1)), make([]Point, 100_000)
	for i := range points {
		points[i] = Point{random.Float64(), random.Float64()}
	}
	c := New(Wide, Over(0, 1.2), Over(0, 1))
	c.Dots("c0", append(points, Point{1.2, 0.5})...)
	if xs := across(c, "dots c0"); len(xs) > c.mostDots() || len(xs) < c.mostDots()/2 || slices.Max(xs) != c.x.to {
		t.Errorf("%d dots reach %g of %g", len(xs), slices.Max(xs), c.x.to)
	}
}

func TestWhatIsNotFiniteIsNotDrawn(t *testing.T) {
	c, nowhere := New(Wide, Over().Padded(), Over(5).Padded()), Point{math.NaN(), math.Inf(1)}
	c.Line("c0", nowhere, Point{0.5, 5}, nowhere)
	c.Dots("c0", nowhere)
	c.Area("region", nowhere, nowhere, nowhere)
	if c.Diamond(nowhere); !c.Empty() {
		t.Errorf("drew %v", c.Shapes)
	}
}

func TestEveryScaleGetsLabels(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		low := random.NormFloat64() * math.Pow10(random.IntN(60)-30)
		r := Over(low, low+math.Abs(low)*random.Float64()*math.Pow10(random.IntN(10)-6)).Padded()
		anchors := map[string][]string{}
		for _, l := range New(Wide, r, r).Labels {
			if slices.Contains(anchors[l.Anchor], l.Text) {
				t.Fatalf("%v has the label %s twice", r, l.Text)
			}
			anchors[l.Anchor] = append(anchors[l.Anchor], l.Text)
		}
		if len(anchors["middle"]) == 0 || len(anchors["end"]) < 2 {
			t.Fatalf("%v has only the labels %v", r, anchors)
		}
	}
}
