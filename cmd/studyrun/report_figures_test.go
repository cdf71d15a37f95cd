package main

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/report"
)

// seriesOf gives the data of one series, in the first figure whose name has a text.
func seriesOf(t *testing.T, figures []report.Figure, name, series string) []chart.Datum {
	t.Helper()
	for _, f := range figures {
		if strings.Contains(f.Name, name) {
			data := lists.Keep(f.Data(), func(d chart.Datum) bool { return f.Series(d.Class) == series })
			if len(data) == 0 {
				t.Fatalf("%s has no %q", f.Name, series)
			}
			return data
		}
	}
	t.Fatalf("there is no figure %s", name)
	return nil
}

func TestFiguresShowKnownTruths(t *testing.T) {
	study := studyToReport(t, resultsOfStudy(t, "known.hcl"))
	figures, err := report.Figures(study)
	if err != nil {
		t.Fatal(err)
	}
	near := func(what string, got, want, tolerance float64) {
		t.Helper()
		if !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%s is %g, want %g", what, got, want)
		}
	}

	// A plane's swing is twice its coefficient, and so is its error. Three intervals on 12 df share the 5%: qt(1 - 0.05/6, 12) = 2.779473.
	plane, _ := study.Stored("experiment.plane")
	for i, d := range seriesOf(t, figures, "plane-local-importance", "row") {
		c := plane.Rows("coefficients").Where("term", d.Name).Last()
		near("the swing of "+d.Name, d.Value, []float64{6, 2, 0}[i], 0.2)
		near("its half-width", d.High-d.Value, 2*c.Number("std_error")*2.779473, 1e-6)
	}
	near("the load at the best settings", seriesOf(t, figures, "plane-load", "row")[0].Value, 8, 1e-9)

	const surface = "disc-the-surface-of-cost"
	for _, d := range seriesOf(t, figures, surface, "limit: lean") {
		near("a - b on its limit", d.X-d.Y, 0.2, 1e-6)
	}
	// A line is interpolated along the side h of a cell, which misses x² by up to h²/4.
	grid := seriesOf(t, figures, surface, "surface")
	side := max(grid[1].Y-grid[0].Y, grid[41].X-grid[0].X)
	for _, d := range seriesOf(t, figures, surface, "limit: round") {
		near("the load on its limit", d.X*d.X+d.Y*d.Y, 2, side*side/4+0.01)
	}
	for series, breaks := range map[string]bool{"runs": false, "runs that break a constraint": true} {
		for _, d := range seriesOf(t, figures, "disc-path", series) {
			if (d.X*d.X+d.Y*d.Y > 2+1e-9 || d.X-d.Y > 0.2+1e-9) != breaks {
				t.Errorf("(%g, %g) is among the %s", d.X, d.Y, series)
			}
		}
	}
	for trace := seriesOf(t, figures, "disc-parallel", "breaks a constraint"); len(trace) > 0; trace = trace[4:] {
		if a, b, load := trace[0], trace[1], trace[2]; a.Name+b.Name+load.Name != "abload" || load.Value <= 2 && a.Value-b.Value <= 0.2 {
			t.Errorf("%v breaks nothing", trace[:4])
		}
	}
}

func TestALargeSearchHasASmallReport(t *testing.T) {
	page := reportOnStudy(t, "large.hcl")
	if text, _ := checkPage(t, page); len(page) > 1e6 || !strings.Contains(text, "3000 simulation runs") || !bytes.Contains(page, []byte(report.Script())) {
		t.Errorf("the report has %d bytes, and should have 3000 runs and a profiler that moves", len(page))
	}
}

func TestAModelTooLargeForThePageKeepsOnlyItsCurves(t *testing.T) {
	page := reportOnStudy(t, "many_terms.hcl")
	if text, charts := checkPage(t, page); !strings.Contains(text, "too large for this page") || charts < 21 || bytes.Contains(page, []byte("<script")) {
		t.Errorf("the report has %d bytes and %d charts, and should have curves, a note and no script", len(page), charts)
	}
}
