package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/summary"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/stages"
)

func showCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "show DIR",
		Short:             "Print stored results, or how far a study is",
		Example:           "  studyrun show study.results --full",
		Args:              asInUse,
		ValidArgsFunction: completeFolders,
	}
	full, latest := addFullFlag(cmd), addLatestFlag(cmd)
	c.addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		var text string
		results, err := readPatiently(c, source{args[0], *latest}, func(r *engine.Results) (_ *engine.Results, err error) {
			text, err = c.summarise(r, *full)
			return r, err
		})
		if err != nil {
			return err
		}
		return c.answer(results, text)
	}
	return cmd
}

func addFullFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("full", false, "print every detail, even if it takes more than one screen")
}

func (c *console) printResults(results *engine.Results, full bool) error {
	text, err := c.summarise(results, full)
	if err != nil {
		return err
	}
	return c.answer(results, text)
}

// summarise gives the results as text, which --json has no use for.
func (c *console) summarise(results *engine.Results, full bool) (string, error) {
	if c.json {
		return "", nil
	}
	findings, err := findingsOf(results)
	if err != nil {
		return "", err
	}
	text, shortened := summary.Text(&findings, c.columns, full)
	expects, flags := expectLine(results.Expects), " --full"
	if results.Unfinished != nil {
		expects, flags = expectsSoFar(results.Expects, len(findings.Study.Expects)), " --full --latest"
	}
	if text += "\n" + expects + runsLine(results); shortened {
		text += "For every detail: studyrun show " + shellWord(results.Dir) + flags + "\n"
	}
	return text, nil
}

func expectsSoFar(judged []engine.Expect, declared int) string {
	if len(judged) == declared {
		return expectLine(judged)
	}
	unmet := lists.Keep(judged, func(e engine.Expect) bool { return !e.Holds })
	return expectLine(unmet) + fmt.Sprintf("%s cannot be judged yet.\n", prose.Count(declared-len(judged), "expect"))
}

// findingsOf lets each procedure's kind present it.
func findingsOf(results *engine.Results) (view.Findings, error) {
	study, err := results.Declarations()
	present := func(s view.Stored) view.Section { return stages.KindOf(s.Procedure.Kind).Present(s) }
	simulated := map[string]bool{}
	for _, p := range results.Procedures() {
		for _, s := range p.Stages {
			simulated[p.Address] = simulated[p.Address] || s.Runs > 0
		}
	}
	findings := view.Findings{Study: study, Results: results.Results, Warnings: results.Warnings, Table: results.Table, Present: present,
		Scan: results.Scan, Simulated: simulated}
	if results.Unfinished != nil {
		findings.AddUnfinished(results.Unfinished, lists.Each(results.Procedures(), func(p engine.Procedure) string { return p.Address }))
	}
	return findings, err
}

func expectLine(expects []engine.Expect) string {
	holding := 0
	for _, e := range expects {
		if e.Holds {
			holding++
		}
	}
	switch {
	case len(expects) == 0:
		return ""
	case len(expects) == 1 && holding == 1:
		return fmt.Sprintf("Expect %q holds.\n", expects[0].Name)
	case len(expects) == holding:
		return fmt.Sprintf("All %d expects hold.\n", holding)
	}
	var lines strings.Builder
	for _, e := range expects {
		if !e.Holds {
			fmt.Fprintf(&lines, "Expect %q is false.\n", e.Name)
		}
	}
	return lines.String()
}

func runsLine(results *engine.Results) string {
	stored, runs := "Results are in "+results.Dir+"\n", results.Runs
	if results.Unfinished != nil {
		return fmt.Sprintf("%s so far%s. The unfinished study is in %s\n", prose.Count(runs.Total, "run"), failedRuns(runs), results.Dir)
	}
	if runs.Total == 0 {
		return stored
	}
	return fmt.Sprintf("%s: %d simulated, %d reused%s. %s", prose.Count(runs.Total, "run"), runs.Simulated, runs.Reused, failedRuns(runs), stored)
}

func failedRuns(runs engine.Runs) string {
	if runs.Failed == 0 {
		return ""
	}
	return fmt.Sprintf(", %d failed", runs.Failed)
}

// shellWord quotes a path where a command that we suggest would otherwise not work.
func shellWord(path string) string {
	if strings.ContainsAny(path, " \t'\"$`&|;<>()*?[]{}#!") {
		return prose.ShellQuoted(path)
	}
	return path
}
