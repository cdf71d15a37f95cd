package main

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/engine"
)

func runCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Run or resume a study",
		Long: `Run a study and store its results. Runs that the results folder already holds are reused, so the
same command resumes after an interruption, and a change to the analysis simulates nothing.

Running a study runs the commands in it.`,
		Example: "  studyrun run study.hcl\n  studyrun run study.hcl --var days=2000 --seed 7 --out trial.results\n" +
			"  studyrun run study.hcl --executor slurm --slurm-time 2:00:00 --jobs 200",
		Args: asInUse,
	}
	var options engine.Options
	cmd.Flags().StringVarP(&options.Out, "out", "o", "", "store the results in `DIR` (default: NAME.results here, for NAME.hcl)")
	cmd.Flags().BoolVar(&options.Fresh, "fresh", false, "simulate every run again")
	cmd.Flags().BoolVar(&options.KeepRuns, "keep-runs", false, "reuse the runs of a changed simulator if one or two agree when made again; also takes back an unfinished --fresh")
	cmd.Flags().BoolVar(&options.Finish, "finish", false, "conclude every search from the runs in hand, and simulate only the validation")
	cmd.Flags().StringArrayVar(&options.FinishOnly, "finish-only", nil, "conclude only the search `KIND.NAME` in that way, and run the rest in full; may be repeated")
	addJobsFlag(cmd, &options.Jobs)
	executor := addExecutorFlags(cmd)
	flags, full := addStudyFlags(c, cmd), addFullFlag(cmd)
	c.addJSONFlag(cmd)
	c.addQuietFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		if options.Slurm, err = executor.slurm(); err != nil {
			return err
		}
		ctx := interruptible()
		if options.Slurm != nil {
			signal.Reset(syscall.SIGHUP) // a dropped connection is no reason to cancel jobs
		}
		study, err := flags.load(ctx, args[0])
		if err != nil {
			return err
		}
		c.noteEdition(args[0], study.Declarations())
		update, clear := c.meter(study.Plan())
		options.Progress = update
		results, err := engine.Run(ctx, study, options)
		clear()
		if err != nil {
			return err
		}
		if err := c.printResults(results, *full); err != nil {
			return err
		}
		return results.Unmet()
	}
	return cmd
}
