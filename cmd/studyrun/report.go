package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/report"
	"github.com/studyrun/studyrun/internal/result"
)

func reportCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write stored results as one HTML file",
		Long: `Write the answer, the plots behind it and the methods as one HTML file that needs nothing else.
It replaces an earlier report, but no other file.`,
		Example:           "  studyrun report study.results\n  studyrun report study.results --out report.html\n  studyrun report study.results --watch",
		Args:              asInUse,
		ValidArgsFunction: completeFolders,
	}
	out := cmd.Flags().StringP("out", "o", "", "write to `FILE`, or to standard output for - (default: NAME.html, for NAME.results)")
	figures := cmd.Flags().String("figures", "", "also write each figure into the folder `DIR`, as an SVG and a CSV of its data")
	watch := cmd.Flags().Bool("watch", false, "keep the page current until the study has finished")
	latest := addLatestFlag(cmd)
	c.addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if *out == "-" && c.json {
			return fault.Inputf("--json and --out - both need standard output. Give --out a file.")
		}
		answer, drawn := reportFiles{Report: cmp.Or(*out, reportName(args[0]))}, ""
		made, err := c.makeReport(source{args[0], *latest || *watch}, answer.Report, *watch)
		if err != nil {
			return err
		}
		study, page := made.study, made.page
		if answer.Unfinished = study.Unfinished != ""; answer.Unfinished {
			c.warnOfState(made.results)
		}
		if *figures != "" {
			if answer.Figures, err = saveFigures(study, *figures); err != nil {
				return err
			}
			drawn = fmt.Sprintf("Wrote %s to %s\n", prose.Count(len(answer.Figures), "figure"), *figures)
		}
		if *out == "-" {
			_, err := c.stdout.Write(page)
			return err
		}
		if err := saveReport(answer.Report, page); err != nil {
			return err
		}
		return c.answer(answer, "The report is in "+answer.Report+"\n"+drawn)
	}
	return cmd
}

// reportFiles is what report prints with --json.
type reportFiles struct {
	Report  string   `json:"report"`
	Figures []string `json:"figures,omitzero"`

	Unfinished bool `json:"unfinished,omitempty"`
}

// drawnReport is a page and what it was made from.
type drawnReport struct {
	results *engine.Results
	study   *report.Study
	page    []byte
}

// makeReport reads a folder once or, under watch, until its study has finished.
func (c *console) makeReport(s source, path string, watch bool) (*drawnReport, error) {
	if !watch {
		return readPatiently(c, s, drawing(0))
	}
	if info, err := os.Stat(path); path == "-" || err == nil && (!info.Mode().IsRegular() || isOwnOutput(info)) {
		return nil, fault.Inputf("--watch writes the page again and again, so it needs a file. Give --out one.")
	}
	made, err := (&watcher{source: s, console: c, path: path}).watch(interruptible())
	if errors.Is(err, context.Canceled) {
		return nil, watchEnded{}
	}
	return made, err
}

// drawing makes a page that, while the study is unfinished, loads itself again after some seconds.
func drawing(refresh int) func(*engine.Results) (*drawnReport, error) {
	return func(results *engine.Results) (*drawnReport, error) {
		study, err := reportedStudy(results)
		if err != nil {
			return nil, err
		}
		if results.Unfinished != nil {
			study.Refresh = refresh
		}
		page, err := report.HTML(study)
		return &drawnReport{results, study, page}, err
	}
}

func reportName(dir string) string {
	if whole, err := filepath.Abs(dir); err == nil {
		dir = whole
	}
	return strings.TrimSuffix(filepath.Base(dir), ".results") + ".html"
}

func reportedStudy(results *engine.Results) (*report.Study, error) {
	findings, err := findingsOf(results)
	if err != nil {
		return nil, err
	}
	source, err := results.Source()
	if err != nil {
		return nil, err
	}
	study := &report.Study{
		Findings: findings, Source: string(source), Runs: results.Runs.Total, Failed: results.Runs.Failed,
		Stages: map[string][]report.Stage{}, Commands: reproduction(results),
	}
	for _, p := range results.Procedures() {
		for _, s := range p.Stages {
			study.Stages[p.Address] = append(study.Stages[p.Address], report.Stage{Name: s.Name, Kind: s.Kind, Inputs: s.Inputs, Runs: s.Runs})
		}
	}
	for _, e := range results.Expects {
		study.Expects = append(study.Expects, report.Expect(e))
	}
	return study, nil
}

// reproduction gives the commands that run a study as it was run, and that replay it.
func reproduction(results *engine.Results) []string {
	origin := results.Origin()
	file := origin.File
	if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	dir := shellWord(strings.TrimSuffix(file, filepath.Ext(file)) + ".results")
	run := fmt.Sprintf("studyrun run %s --seed %d", shellWord(file), origin.Seed)
	if slices.ContainsFunc(results.Results, func(e result.Entry[engine.Result]) bool { return e.Value.Base().CutShort }) { // only the folder knows where
		run = fmt.Sprintf("studyrun check %s --golden %s --seed %d", shellWord(file), dir, origin.Seed)
	}
	for _, variable := range origin.Variables {
		run += " --var " + prose.ShellQuoted(variable)
	}
	return []string{run, "studyrun replay " + dir}
}

func saveReport(path string, page []byte) error {
	if holdsOtherWork(path, report.Signature) {
		return fault.Inputf("%s is not a report, so it is left as it is. Choose another file with --out.", path)
	}
	if err := replaceFile(path, page); err != nil {
		return fault.Inputf("the report could not be written to %s: %w. Choose another file with --out.", path, fault.Bare(err))
	}
	return nil
}
