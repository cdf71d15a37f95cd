package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/summary"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/stages"
)

func showCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "show DIR",
		Short:             "Print stored results again",
		Example:           "  studyrun show study.results --full",
		Args:              asInUse,
		ValidArgsFunction: completeFolders,
	}
	full := addFullFlag(cmd)
	c.addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		results, err := engine.Open(args[0])
		if err != nil {
			return err
		}
		return c.printResults(results, *full)
	}
	return cmd
}

func addFullFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("full", false, "print every detail, even if it takes more than one screen")
}

func (c *console) printResults(results *engine.Results, full bool) error {
	if c.json {
		return c.printJSON(results)
	}
	findings, err := findingsOf(results)
	if err != nil {
		return err
	}
	text, shortened := summary.Text(&findings, c.columns, full)
	c.printf("%s\n%s%s", text, expectLine(results.Expects), runsLine(results))
	if shortened {
		c.printf("For every detail: studyrun show %s --full\n", shellWord(results.Dir))
	}
	return nil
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
	return view.Findings{Study: study, Results: results.Results, Warnings: results.Warnings, Table: results.Table, Present: present,
		Scan: results.Scan, Simulated: simulated}, err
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
	if runs.Total == 0 {
		return stored
	}
	text := fmt.Sprintf("%s: %d simulated, %d reused", prose.Count(runs.Total, "run"), runs.Simulated, runs.Reused)
	if runs.Failed > 0 {
		text += fmt.Sprintf(", %d failed", runs.Failed)
	}
	return text + ". " + stored
}

// shellWord quotes a path where a command that we suggest would otherwise not work.
func shellWord(path string) string {
	if strings.ContainsAny(path, " \t'\"$`&|;<>()*?[]{}#!") {
		return prose.ShellQuoted(path)
	}
	return path
}
