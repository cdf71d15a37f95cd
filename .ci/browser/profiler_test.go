package browser

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const search = "testdata/search.hcl"

// studies have every form of model between them.
var studies = []string{search, "testdata/fits.hcl", "testdata/parts.hcl", "testdata/mixture.hcl", "../../cmd/studyrun/testdata/report/hostile.hcl",
	"../../golden/inventory_robust", "../../golden/rework_shop", "../../golden/testdata/edition1/inventory"}

type state struct {
	Procedure, Status, Curves string
	Live                      bool
	Settings                  map[string]string
	Readings                  []struct{ Quantity, Value, Low, High, Text string }
}

type forecast struct {
	Value, Low, High *float64
	Outside          bool
	Doubt            string
}

// predict asks the command about the settings of some states.
func predict(t *testing.T, results, quantity string, states []state) []forecast {
	t.Helper()
	var points strings.Builder
	names := slices.Sorted(maps.Keys(states[0].Settings))
	rows := [][]string{names}
	for _, s := range states {
		var row []string
		for _, name := range names {
			row = append(row, s.Settings[name])
		}
		rows = append(rows, row)
	}
	if err := csv.NewWriter(&points).WriteAll(rows); err != nil {
		t.Fatal(err)
	}
	var answer struct{ Predictions []forecast }
	text := studyrun(t, points.String(), "predict", results, states[0].Procedure, "--response", quantity, "--points", "-", "--json")
	if err := json.Unmarshal(text, &answer); err != nil || len(answer.Predictions) != len(states) {
		t.Fatalf("%v in %s", err, text)
	}
	return answer.Predictions
}

// tour gives a profiler's state at its start, and then at scattered settings.
func (b tab) tour(profiler, turns int) []state {
	return ask[[]state](b, "[inspect.state(%d), ...Array.from({length: %d}, (_, turn) => inspect.scatter(%[1]d, turn))]", profiler, turns)
}

func (b tab) checkAgainstPredict(results string, states []state) {
	for m, first := range states[0].Readings {
		forecasts, size := predict(b.T, results, first.Quantity, states), 0.0
		for _, f := range forecasts {
			if f.Value != nil {
				size = max(size, math.Abs(*f.Value))
			}
		}
		for i, f := range forecasts {
			shown := states[i].Readings[m]
			for at, want := range []*float64{f.Value, f.Low, f.High} {
				got, err := strconv.ParseFloat([]string{shown.Value, shown.Low, shown.High}[at], 64)
				// The variance of an exact simulator's model is a difference of nearly equal numbers, and its root keeps half the digits.
				tolerance := []float64{1e-8, 1e-5, 1e-5}[at] * size
				if unknown := math.IsNaN(got) || math.IsInf(got, 0); err != nil || unknown != (want == nil) || !unknown && math.Abs(got-*want) > tolerance {
					text, _ := json.Marshal(f)
					b.Errorf("%s at %v shows %+v, but predict gives %s", states[i].Procedure, states[i].Settings, shown, text)
				}
			}
			if m == 0 && f.Outside && !strings.Contains(states[i].Status, "outside the runs") && !strings.Contains(states[i].Status, "do not trust") {
				b.Errorf("%v is outside the runs, but the profiler says %q", states[i].Settings, states[i].Status)
			}
		}
	}
}

func (b tab) checkLayout() {
	b.Helper()
	for _, width := range []int64{desktop, phone} {
		b.do(chromedp.EmulateViewport(width, 900))
		for _, fault := range ask[[]string](b, "inspect.faults()") {
			b.Errorf("at a width of %d, %s", width, fault)
		}
	}
}

func TestProfilersAgreeWithPredictAndStayLegible(t *testing.T) {
	t.Parallel()
	for _, study := range studies {
		t.Run(filepath.Base(study), func(t *testing.T) {
			t.Parallel()
			results := resultsOf(t, study)
			b := newTab(t).load(reportOf(t, results))
			b.checkLayout()
			profilers := ask[int](b, "inspect.profilers().length")
			if profilers == 0 {
				t.Fatal("there is no profiler")
			}
			for p := range profilers {
				states := b.tour(p, 8)
				if !states[0].Live {
					t.Fatalf("the profiler of %s did not start: %s", states[0].Procedure, states[0].Status)
				}
				b.checkAgainstPredict(results, states)
				if off := ask[float64](b, "inspect.drawn().then(() => inspect.misplaced(%d))", p); !(off < 1) {
					t.Errorf("a marker of %s is %g pixels from its reading", states[0].Procedure, off)
				}
			}
			b.checkLayout()
		})
	}
}

func TestTheStudiesHaveTheRarerModels(t *testing.T) {
	t.Parallel()
	for search, family := range map[string]string{"rare": "two_part", "tails": "heavy_tailed", "limited": "gamma"} {
		if models := studyrun(t, "", "export", resultsOf(t, "testdata/parts.hcl"), "optimize."+search+".kriging_models"); !strings.Contains(string(models), family) {
			t.Errorf("no model is %s: %s", family, models)
		}
	}
}

func TestOtherKindsAreLegible(t *testing.T) {
	t.Parallel()
	for _, golden := range []string{"conveyor_tradeoff", "ishigami", "rework_calibration", "queue/mm1", "circuit"} {
		t.Run(golden, func(t *testing.T) { newTab(t).load(reportOf(t, "../../golden/"+golden)).checkLayout() })
	}
}

func TestProfilerStartsAtTheBestAndKeepsToSettingsThatCanRun(t *testing.T) {
	t.Parallel()
	results := resultsOf(t, search)
	var stored struct {
		Results map[string]struct{ Best map[string]any }
	}
	if err := json.Unmarshal(studyrun(t, "", "show", results, "--json"), &stored); err != nil {
		t.Fatal(err)
	}
	states, best := newTab(t).load(reportOf(t, results)).tour(0, 40), stored.Results["optimize.cost"].Best
	for name, want := range best {
		got := states[0].Settings[name]
		if number, _ := strconv.ParseFloat(got, 64); want != any(got) && want != any(number) {
			t.Errorf("%s starts at %q, and is best at %v", name, got, want)
		}
	}
	for _, s := range states {
		if len(best) != 5 || !slices.Contains(strings.Fields("1 2 3 4 5 6"), s.Settings["crews"]) || !slices.Contains(strings.Fields("10 16 25 40"), s.Settings["bore"]) {
			t.Errorf("%v cannot run", s.Settings)
		}
	}
}

func TestSlidersKeepAMixtureWhole(t *testing.T) {
	t.Parallel()
	b := newTab(t).load(reportOf(t, resultsOf(t, "testdata/mixture.hcl")))
	for _, s := range slices.Concat(b.tour(0, 10), b.tour(1, 10)) {
		total := 0.0
		for _, setting := range s.Settings {
			part, _ := strconv.ParseFloat(setting, 64)
			total += part
		}
		if math.Abs(total-1) > 1e-9 || strings.Contains(s.Status, `"whole"`) {
			t.Errorf("%s has %v, and says %q", s.Procedure, s.Settings, s.Status)
		}
	}
}

func TestProfilerNamesBrokenConstraints(t *testing.T) {
	t.Parallel()
	results := resultsOf(t, search)
	b, seen := newTab(t).load(reportOf(t, results)), map[string]bool{}
	says := func(s state, constraint string) bool {
		breaks := strings.Contains(s.Status, "break "+strconv.Quote(constraint))
		seen[fmt.Sprint(constraint, breaks)] = true
		return breaks
	}
	states := b.tour(0, 40)
	for i, delay := range predict(t, results, "delay", states) {
		if says(states[i], "wait") != (*delay.Value > 13) {
			t.Errorf("at %v the delay is %g, but the profiler says %q", states[i].Settings, *delay.Value, states[i].Status)
		}
	}
	states = b.tour(1, 100)
	for i, cost := range predict(t, results, "cost", states) {
		if power, fitting := says(states[i], "power"), says(states[i], "fitting"); (power || fitting) != (cost.Doubt == "not_allowed") {
			t.Errorf("at %v the doubt is %q, but the profiler says %q", states[i].Settings, cost.Doubt, states[i].Status)
		}
	}
	if len(seen) != 6 {
		t.Errorf("the tours should meet and break each constraint: %v", seen)
	}
}

func TestProfilerWorksByKeyboard(t *testing.T) {
	t.Parallel()
	results := resultsOf(t, search)
	for _, width := range []int64{desktop, phone} {
		b := newTab(t).load(reportOf(t, results))
		press := func(keys string) state {
			b.do(chromedp.KeyEvent(keys))
			return ask[state](b, "inspect.drawn().then(() => inspect.state(0))")
		}
		b.do(chromedp.EmulateViewport(width, 900))
		states := []state{ask[state](b, "inspect.state(0)")}
		for tabs := 0; !ask[bool](b, `document.activeElement.matches(".profiler button")`); tabs++ {
			if b.do(chromedp.KeyEvent(kb.Tab)); tabs > 20 {
				t.Fatal("Tab does not reach the profiler")
			}
		}
		for _, name := range []string{"speed", "crews", "dose", "bore", "rule"} {
			forward := map[bool]string{false: kb.ArrowRight, true: kb.ArrowDown}[name == "rule"]
			first, second := press(kb.Tab+kb.Home), press(forward)
			if first.Settings[name] == second.Settings[name] || first.Curves == second.Curves {
				t.Errorf("a key took %s from %s to %s, or moved no curve", name, first.Settings[name], second.Settings[name])
			}
			if label := ask[string](b, "document.activeElement.ariaLabel"); !strings.HasPrefix(label, name) {
				t.Errorf("the control of %s is called %q", name, label)
			}
			states = append(states, first, second)
		}
		b.checkAgainstPredict(results, states)
		b.do(chromedp.KeyEvent(strings.Repeat(kb.Tab, 5), chromedp.KeyModifiers(kb.ModifierShift)))
		if reset := press(kb.Enter); !maps.Equal(reset.Settings, states[0].Settings) {
			t.Errorf("Reset gave %v, not %v", reset.Settings, states[0].Settings)
		}
	}
}

func TestProfilerReadsInPrintAndWithoutScripts(t *testing.T) {
	t.Parallel()
	page := reportOf(t, resultsOf(t, search))
	const factors, models = 5, 4 // the search's three responses, and the experiment's one
	check := func(b tab, when string) state {
		if controls, curves := ask[int](b, `inspect.visible("input, select, button")`), ask[int](b, `inspect.visible(".variable .chart:has(.c0)")`); controls != 0 || curves != factors*models {
			t.Errorf("%s there are %d controls and %d curves", when, controls, curves)
		}
		return ask[state](b, "inspect.state(0)")
	}
	printed := newTab(t).load(page)
	if _, err := chromedp.Call(printed.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	live := check(printed, "in print")
	still := newTab(t)
	if _, err := chromedp.Call(still.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
		t.Fatal(err)
	}
	dead := check(still.load(page), "without scripts")
	still.checkLayout()
	for m, reading := range live.Readings {
		if dead.Live || dead.Readings[m].Text != reading.Text {
			t.Errorf("the script shows %q, and the page without it %q", reading.Text, dead.Readings[m].Text)
		}
	}
}

func TestProfilerStaysStillIfItDisagreesWithItsProofs(t *testing.T) {
	t.Parallel()
	page := strings.Replace(reportOf(t, resultsOf(t, search)), `"levelInput":`, `"levelInput":0.1,"was":`, 1)
	if s := ask[state](newTab(t).load(page), "inspect.state(0)"); s.Live || !strings.Contains(s.Status, "does not reproduce") {
		t.Errorf("a damaged model gave %q", s.Status)
	}
}
