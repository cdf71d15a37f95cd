package main

import (
	"bytes"
	"context"
	"encoding/xml"
	"html"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/present/report"
)

var (
	// All that a report may be made of. None of it loads anything, and the only script that runs is report.Script.
	reportElements = strings.Fields(`html head meta title style body header main article aside section h1 h2 h3 h4 p a b span small code pre
		div dl dt dd ul ol li details summary table thead tbody tr th td figure figcaption svg path text script button input select option output`)
	reportAttributes = strings.Fields("lang charset name content http-equiv class id href role aria-label aria-hidden aria-live viewBox d x y type min max value autocomplete")

	unwanted  = regexp.MustCompile(`NaN|[+-]Inf|ZgotmplZ|%!|url\(|@import`)
	dataClass = regexp.MustCompile(`^(line|dots|band|bar) `)
)

// checkPage reads a report as strict XML, and returns its text and the number of its charts.
func checkPage(t *testing.T, page []byte) (text string, charts int) {
	t.Helper()
	page = bytes.Replace(page, []byte("<script>"+report.Script()+"</script>"), nil, 1)
	if all, data := bytes.Count(page, []byte("<script")), bytes.Count(page, []byte(`<script type="application/json">`)); all != data {
		t.Errorf("the page has %d other scripts", all-data)
	}
	if found := unwanted.Find(page); found != nil {
		t.Errorf("the page has %q", found)
	}
	var content strings.Builder
	var marks, labels int
	decoder, inChart := xml.NewDecoder(bytes.NewReader(page)), false
	for {
		token, err := decoder.Token()
		if err == io.EOF {
			return content.String(), charts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			content.Write(token)
		case xml.StartElement:
			switch class := checkElement(t, page, token); {
			case class == "chart":
				inChart, charts, marks, labels = true, charts+1, 0, 0
			case token.Name.Local == "text":
				labels++
			case dataClass.MatchString(class):
				marks++
			}
		case xml.EndElement:
			if inChart && token.Name.Local == "svg" {
				if inChart = false; marks == 0 || labels == 0 {
					t.Errorf("chart %d has %d marks and %d labels", charts, marks, labels)
				}
			}
		}
	}
}

func checkElement(t *testing.T, page []byte, element xml.StartElement) (class string) {
	t.Helper()
	if !slices.Contains(reportElements, element.Name.Local) {
		t.Errorf("the page has the element %s", element.Name.Local)
	}
	for _, a := range element.Attr {
		switch target, inside := strings.CutPrefix(a.Value, "#"); {
		case !slices.Contains(reportAttributes, a.Name.Local):
			t.Errorf("the page has the attribute %s", a.Name.Local)
		case a.Name.Local == "href" && !(inside && bytes.Contains(page, []byte(`id="`+target+`"`))):
			t.Errorf("the link %q leads to no part of the page", a.Value)
		case a.Name.Local == "class":
			class = a.Value
		}
	}
	return class
}

func studyToReport(t *testing.T, dir string) *report.Study {
	t.Helper()
	results, err := engine.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	study, err := reportedStudy(results)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func mustReport(t *testing.T, dir string) []byte {
	t.Helper()
	page, err := report.HTML(studyToReport(t, dir))
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func reportOnStudy(t *testing.T, file string) []byte {
	t.Helper()
	return mustReport(t, resultsOfStudy(t, file))
}

func resultsOfStudy(t *testing.T, file string) string {
	t.Helper()
	study, err := engine.Load(filepath.Join("testdata", "report", file), engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(t.TempDir(), "results")
	if _, err := engine.Run(context.Background(), study, engine.Options{Out: dir}); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestEveryGoldenHasASoundReport(t *testing.T) {
	found := 0
	err := filepath.WalkDir("../../golden", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != "manifest.json" {
			return err
		}
		found++
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			page := mustReport(t, filepath.Dir(path))
			if _, charts := checkPage(t, page); charts < 2 {
				t.Errorf("the report has %d charts", charts)
			}
			if !bytes.Equal(page, mustReport(t, filepath.Dir(path))) {
				t.Error("a second report has other bytes")
			}
		})
		return nil
	})
	if err != nil || found < 10 {
		t.Fatalf("found %d goldens: %v", found, err)
	}
}

func TestReportOnASearch(t *testing.T) {
	text, _ := checkPage(t, mustReport(t, "../../golden/testdata/edition1/inventory"))
	for _, part := range []string{"Best settings for low cost", "cost, validated", "Stages", "Profiler", "Local importance for cost",
		"Parallel coordinates", "95% confidence region", "Path through", "Progress",
		"Half-normal plot", "Analysis of variance", "Decisions", "(Panis 1994)", "Panis, R. P.", "studyrun run inventory.hcl --seed 1994"} {
		_, rest, found := strings.Cut(text, part)
		if !found {
			t.Fatalf("%q is missing, or out of its order", part)
		}
		text = rest
	}
}

func TestReportKeepsUsersTextAsText(t *testing.T) {
	page := reportOnStudy(t, "hostile.hcl")
	checkPage(t, page)
	evidence, _, _ := strings.Cut(string(page), "The study file")
	for _, want := range []string{"R&D 'x' {{.}}", "</text><img src=x onerror=alert(1)>", "</svg><script>alert(2)</script>",
		`" onload="alert(3)`, "<b>found</b>", "]]>&amp;", "Box-Cox profile", "at each level"} {
		if !strings.Contains(evidence, html.EscapeString(want)) {
			t.Errorf("%q is not on the page as text", want)
		}
	}
}

func TestReportLeavesOutWhatItCannotPlot(t *testing.T) {
	page := reportOnStudy(t, "degenerate.hcl")
	checkPage(t, page)
	for _, c := range []struct{ procedure, has, lacks string }{
		{"experiment.flat", "the fit is exact", "<svg"},
		{"experiment.exact", "The surface of exact", "Residuals against"},
		{"experiment.saturated", "Half-normal plot", "Residuals against"},
		{"experiment.levels", "noisy by kind", "band b0"},
		{"optimize.line", "Progress", "Path through"},
		{"optimize.steady", "Constraints", "Mean against sd"},
		{"optimize.robust", "Mean against sd", "Constraints"},
	} {
		_, section, _ := strings.Cut(string(page), "<h2>"+c.procedure+"</h2>")
		section, _, _ = strings.Cut(section, "</section>")
		if !strings.Contains(section, c.has) || strings.Contains(section, c.lacks) {
			t.Errorf("%s should have %q and not %q", c.procedure, c.has, c.lacks)
		}
	}
}

func TestReportOnAKrigingSearch(t *testing.T) {
	text, _ := checkPage(t, mustReport(t, "../../golden/inventory"))
	for _, words := range []string{"95% region", "Path through", "Local importance for cost", "stochastic kriging", "Boesel, J."} {
		if !strings.Contains(text, words) {
			t.Errorf("%q is missing", words)
		}
	}
	if strings.Contains(text, "aliased") {
		t.Error("a kriging model has no terms to be aliased")
	}
}
