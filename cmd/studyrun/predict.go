package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/files/tabular"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/stages"
)

func predictCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict DIR PROCEDURE",
		Short: "Predict from a stored fit or search, with no simulator",
		Long: `Write what a procedure's final model predicts at some points, as CSV: each point, value, the 95%
interval from low to high, whether the point is outside the runs, and any other doubt. A factor that
is not set stays at the centre of an experiment, or at the best setting of a search.`,
		Example:           "  studyrun predict study.results optimize.cost --at servers=4 --at policy=shared\n  studyrun predict study.results surface --points plans.csv",
		Args:              asInUse,
		ValidArgsFunction: completeFolders,
	}
	at := cmd.Flags().StringArray("at", nil, "set one factor, as `NAME=VALUE`; repeat it for others")
	file := cmd.Flags().String("points", "", "read a point from each row of `FILE`, a table with a column for each factor, or - for standard input")
	response := cmd.Flags().String("response", "", "predict `NAME`, another response or statistic that the procedure fitted")
	latest := addLatestFlag(cmd)
	c.addJSONFlag(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		var results *engine.Results
		q, err := readPatiently(c, source{args[0], *latest}, func(r *engine.Results) (question, error) {
			results = r
			return predictorOf(r, args[1], *response)
		})
		if err != nil {
			return err
		}
		c.warnOfState(results)
		if len(*at) == 0 && *file == "" {
			return fault.Inputf("There is no point to predict at. Give --at NAME=VALUE or --points FILE. The model reads %s.", q.reads())
		}
		points, err := q.points(*at, *file, c.warn)
		if err != nil {
			return err
		}
		forecasts := lists.Each(points, q.At)
		c.warn(doubtsOf(forecasts))
		if c.json {
			return c.printJSON(q.answer(points, forecasts))
		}
		return c.printTable(q.table(points, forecasts))
	}
	return cmd
}

// question is a stored procedure and its model.
type question struct {
	view.Stored
	view.Predictor
}

func predictorOf(results *engine.Results, name, response string) (q question, err error) {
	findings, err := findingsOf(results)
	if err != nil {
		return q, err
	}
	var unread error // a summary does without a damaged table, but a prediction must not
	findings.Scan = nil
	findings.Table = func(name string) (table artifacts.Table, err error) {
		if slices.Contains(results.Tables(), name) && unread == nil {
			table, unread = results.Table(name)
		}
		return table, unread
	}
	addresses := lists.Each(findings.Results, func(e result.Entry[engine.Result]) string { return e.Name })
	matches := lists.Keep(addresses, func(address string) bool { return address == name || strings.HasSuffix(address, "."+name) })
	if len(matches) > 1 {
		return q, fault.Inputf("Several procedures are called %q. Choose %s.", name, prose.List(matches, "or"))
	}
	found := false
	if len(matches) == 1 {
		q.Stored, found = findings.Stored(matches[0])
	}
	if !found {
		return q, fault.Inputf("There is no procedure %.80q in %s. %s", name, results.Dir, fault.Suggest(name, addresses))
	}
	kind, predicts := stages.KindOf(q.Procedure.Kind).(view.Predicting)
	if !predicts {
		return q, fault.Inputf("%s has no model of the factors to predict from. Name an experiment or a search.", matches[0])
	}
	if _, finished := results.Results.Get(matches[0]); !finished {
		return q, fault.Inputf("%s has not finished, so it has no final model to predict from. Wait for it, or end a search early with run --finish.", matches[0])
	}
	if q.Predictor, err = kind.Predictor(q.Stored, response); unread != nil {
		return q, unread
	}
	return q, err
}

func (q question) names(variables []int) []string {
	return lists.Each(variables, func(index int) string { return q.Study.Variables[index].Name })
}

func (q question) reads() string { return prose.List(q.names(q.Variables), "and") }

// points gives the one point of --at, or those of a file, in which --at sets what has no column.
func (q question) points(settings []string, file string, warn func([]string)) ([]spec.Point, error) {
	base, set := slices.Clone(q.Base), []int{}
	for _, setting := range settings {
		index, value, err := q.parse(setting)
		if err == nil && slices.Contains(set, index) {
			err = fmt.Errorf("%s is set twice. For several points, use --points.", q.Study.Variables[index].Name)
		}
		if err != nil {
			return nil, fault.Inputf("--at %.80s: %w", setting, err)
		}
		base[index], set = value, append(set, index)
	}
	if file == "" {
		return []spec.Point{base}, nil
	}
	sheet, err := q.readSheet(file)
	if err != nil {
		return nil, err
	}
	points := make([]spec.Point, sheet.Rows())
	for row := range points {
		points[row] = slices.Clone(base)
	}
	var lacking []int
	for index, v := range q.Study.Variables {
		switch read := slices.Contains(q.Variables, index); {
		case sheet.Has(v.Name) && slices.Contains(set, index):
			return nil, fault.Inputf("%s is set by --at and by a column of %s. Remove one of the two.", v.Name, sheet.File)
		case sheet.Has(v.Name) && (read || !v.Noise):
			if err := q.readColumn(sheet, index, points); err != nil {
				return nil, err
			}
		case read && !slices.Contains(set, index):
			lacking = append(lacking, index)
		}
	}
	if !slices.ContainsFunc(q.names(q.Variables), sheet.Has) {
		return nil, fault.Inputf("%s has no column for any factor. The model reads %s.", sheet.File, q.reads())
	}
	warn(sheet.Warnings())
	if lacking = lists.Keep(lacking, func(index int) bool { return !q.Study.Variables[index].Noise }); len(lacking) > 0 {
		warn([]string{fmt.Sprintf("%s has no column for %s, so every point has %s.", sheet.File, prose.List(q.names(lacking), "or"), q.Point(result.PointOf(q.Study, base, lacking)))})
	}
	return points, nil
}

func (q question) parse(setting string) (index int, value float64, err error) {
	name, text, found := strings.Cut(setting, "=")
	name, text = strings.TrimSpace(name), strings.TrimSpace(text)
	if !found {
		return 0, 0, fmt.Errorf("Write it as NAME=VALUE.")
	}
	if index = slices.IndexFunc(q.Study.Variables, func(v spec.Variable) bool { return v.Name == name }); index < 0 {
		return 0, 0, fmt.Errorf("There is no factor %.80q. %s", name, fault.Suggest(name, q.names(q.Variables)))
	}
	if v := &q.Study.Variables[index]; v.Qualitative() {
		if value = float64(slices.Index(v.Levels, text)); value < 0 {
			return 0, 0, fmt.Errorf("%s has no level %.80q. %s", name, text, fault.Suggest(text, v.Levels))
		}
	} else if value, err = strconv.ParseFloat(text, 64); err != nil || !result.Number(value).Known() {
		return 0, 0, fmt.Errorf("%s must be one number, such as 2.5. Give each factor its own --at.", name)
	}
	return index, value, q.check(index, value)
}

// check refuses a value that the model cannot take.
func (q question) check(index int, value float64) error {
	switch v, held := &q.Study.Variables[index], q.Base[index]; {
	case !slices.Contains(q.Variables, index) && value != held:
		return fmt.Errorf("The model of %s cannot say what a change in %s does. It reads %s.", q.Procedure.Address(), v.Name, q.reads())
	case v.Log && value <= 0:
		return fmt.Errorf("%s is on a log scale, so it must be above 0.", v.Name)
	}
	return nil
}

func (q question) readSheet(file string) (*tabular.Sheet, error) {
	var content []byte
	var err error
	if file == "-" {
		file = "standard input"
		content, err = io.ReadAll(os.Stdin)
	} else {
		content, err = os.ReadFile(file)
	}
	if err != nil {
		return nil, fault.Inputf("The points could not be read from %s: %w.", file, fault.Bare(err))
	}
	return tabular.Read(file, content, tabular.Options{Columns: lists.Each(q.Study.Variables, func(v spec.Variable) string { return v.Name })})
}

func (q question) readColumn(sheet *tabular.Sheet, index int, points []spec.Point) error {
	v := &q.Study.Variables[index]
	var values []float64
	var err error
	if v.Qualitative() {
		var levels []int
		levels, err = sheet.Levels(v.Name, v.Levels)
		values = lists.Each(levels, func(level int) float64 { return float64(level) })
	} else {
		values, err = sheet.Numbers(v.Name)
	}
	if err != nil {
		return err
	}
	for row, value := range values {
		if math.IsNaN(value) || v.Qualitative() && value < 0 {
			return fault.Inputf("%s: The cell is empty. Fill it in, or remove the row.", sheet.Place(row, v.Name))
		}
		if err := q.check(index, value); err != nil {
			return fault.Inputf("%s: %w", sheet.Place(row, v.Name), err)
		}
		points[row][index] = value
	}
	return nil
}
