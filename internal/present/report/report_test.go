package report

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

func TestRoundsAreFolded(t *testing.T) {
	kinds := slices.Concat(strings.Fields("pilot first_order descent first_order descent first_order"),
		slices.Repeat([]string{"central_composite"}, 30), []string{"validation"})
	got := fold(lists.Each(kinds, func(kind string) Stage { return Stage{Kind: kind, Runs: 2} }))
	want := []node{{[]string{"pilot"}, 1, 2}, {[]string{"first order", "descent"}, 2, 8}, {[]string{"first order"}, 1, 2},
		{[]string{"central composite"}, 30, 60}, {[]string{"validation"}, 1, 2}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnyKindIsLaidOut(t *testing.T) {
	table := view.NewTable("dish", "eaten", "burnt")
	for range mostRows + 2 {
		table.Add("<pie>", "12", "")
	}
	cookbook := view.Source{Short: "Cook 1900", Full: "Cook (1900). Pies."}
	study := &Study{Findings: view.Findings{
		Study: &spec.Study{Procedures: []spec.Procedure{{Kind: "tasting", Name: "p"}}},
		Table: func(string) (artifacts.Table, error) { return artifacts.Table{}, nil },
		Present: func(view.Stored) view.Section {
			return view.Section{Answer: []string{"Pie wins."}, Page: func() view.Page {
				return view.Page{Methods: []view.Method{cookbook.Cite("All were baked"), {}, cookbook.Cite("All were tasted")},
					Groups: []view.Group{{Title: "Dishes", Tables: []view.Table{table}}, {Title: "Drinks", Tables: []view.Table{view.NewTable("drink")}}}}
			}}
		},
	}}
	study.Results.Add("tasting.p", &result.Common{})
	page, err := HTML(study)
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{"<p>Pie wins.</p>": 1, `<td class="name">&lt;pie&gt;</td><td>12</td></tr>`: mostRows, "has 2 more rows.": 1,
		"burnt": 0, "Drinks": 0, "All were baked (Cook 1900). All were tasted (Cook 1900).": 1, cookbook.Full: 1} {
		if got := strings.Count(string(page), text); got != want {
			t.Errorf("%q stands %d times, want %d", text, got, want)
		}
	}
}

func TestFiguresBeyondTheRoomAreLeftOut(t *testing.T) {
	heavy := view.Figure{Chart: &chart.Chart{Shapes: []chart.Shape{{D: strings.Repeat("h0", mostFigureBytes/5)}}}}
	s := section{Groups: slices.Repeat([]view.Group{{Figures: []view.Figure{heavy}}}, 4)}
	s.lighten()
	for i, g := range s.Groups {
		if kept := i < 2; (len(g.Figures) == 1) != kept || strings.Contains(g.Note, "--figures") == kept {
			t.Errorf("group %d has %d figures and the note %q", i, len(g.Figures), g.Note)
		}
	}
}
