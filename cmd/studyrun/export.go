package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/files/tabular"
)

func exportCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR [TABLE]",
		Short: "Write a stored table as CSV or JSON",
		Long: `Write a stored table to standard output. Without TABLE, list the tables. The start of a name may
be left off where the rest is unique: anova for optimize.cost.anova.`,
		Example:           "  studyrun export study.results\n  studyrun export study.results runs > runs.csv",
		Args:              asInUse,
		ValidArgsFunction: completeTables,
	}
	format := addChoice(cmd, "format", "CSV, or a JSON list with an object for each row", "csv", "json")
	latest := addLatestFlag(cmd)
	c.addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		var table artifacts.Table
		results, err := readPatiently(c, source{args[0], *latest}, func(r *engine.Results) (_ *engine.Results, err error) {
			if len(args) > 1 {
				table, err = r.Table(args[1])
			}
			return r, err
		})
		if results != nil {
			c.warnOfState(results)
		}
		if err != nil {
			return err
		}
		if len(args) == 1 {
			c.json = c.json || format.value == "json"
			return c.answer(tableList{results.Tables(), results.Unfinished != nil}, strings.Join(results.Tables(), "\n")+"\n")
		}
		if results.Unfinished != nil {
			table = markUnfinished(table)
		}
		if format.value == "json" && !c.json {
			return tabular.WriteJSONRows(c.out, table)
		}
		return c.printTable(table)
	}
	return cmd
}

// tableList is what export prints with --json and no table.
type tableList struct {
	Tables     []string `json:"tables"`
	Unfinished bool     `json:"unfinished,omitempty"`
}

func (c *console) printTable(table artifacts.Table) error {
	if c.json {
		c.answered = true
		return tabular.WriteJSON(c.out, table)
	}
	if c.toTerminal { // in one piece, so that no character is cut in two before it is escaped
		var text strings.Builder
		err := tabular.WriteCSV(&text, table)
		c.printf("%s", text.String())
		return err
	}
	return tabular.WriteCSV(c.stdout, table)
}

func completeTables(cmd *cobra.Command, args []string, partial string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return completeFolders(cmd, args, partial)
	}
	results, err := engine.Open(args[0])
	if err != nil || len(args) > 1 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return results.Tables(), cobra.ShellCompDirectiveNoFileComp
}
