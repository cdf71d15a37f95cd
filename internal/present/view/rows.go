package view

import (
	"math"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/result"
)

// Row is a row of a stored table. A column that the table lacks, as a stranger's folder may, reads
// as "", NaN or false.
type Row struct {
	table *artifacts.Table
	index int
}

// Index is the row's place in its table.
func (r Row) Index() int { return r.index }

func (r Row) column(role artifacts.Role, name string) artifacts.Column {
	if r.table != nil {
		if found := r.table.Column(role, name); found != nil {
			return *found
		}
	}
	return artifacts.Column{}
}

// Text reads a column of text.
func (r Row) Text(name string) string {
	if c := r.column("", name); r.index < len(c.Texts) {
		return c.Texts[r.index]
	}
	return ""
}

// Number reads a column of numbers.
func (r Row) Number(name string) float64 {
	switch c := r.column("", name); {
	case r.index < len(c.Floats):
		return c.Floats[r.index]
	case r.index < len(c.Ints):
		return float64(c.Ints[r.index])
	}
	return math.NaN()
}

// Flag reads a column of truth values.
func (r Row) Flag(name string) bool {
	c := r.column("", name)
	return r.index < len(c.Bools) && c.Bools[r.index]
}

// Value reads a column that the study names.
func (r Row) Value(role artifacts.Role, name string) result.Value {
	switch c := r.column(role, name); {
	case r.index < len(c.Floats):
		return result.Value{Number: result.Number(c.Floats[r.index])}
	case r.index < len(c.Texts):
		return result.Value{Number: result.None(), Level: c.Texts[r.index]}
	}
	return result.Value{Number: result.None()}
}

// Factor reads the setting of a quantitative factor.
func (r Row) Factor(name string) float64 { return float64(r.Value(artifacts.Factor, name).Number) }

// Response reads the value of a response.
func (r Row) Response(name string) float64 { return float64(r.Value(artifacts.Response, name).Number) }

// Rows is some rows of a stored table.
type Rows []Row

func rowsOf(table *artifacts.Table) Rows {
	rows := make(Rows, table.Rows())
	for i := range rows {
		rows[i] = Row{table, i}
	}
	return rows
}

// copyTo appends rows from one table to another, which is empty or has the same columns.
func (rows Rows) copyTo(to *artifacts.Table) {
	if len(rows) == 0 {
		return
	}
	for at, from := range rows[0].table.Columns {
		if at == len(to.Columns) {
			to.Columns = append(to.Columns, artifacts.Column{Name: from.Name, Type: from.Type, Role: from.Role})
		}
		c := &to.Columns[at]
		c.Floats, c.Ints = appendAt(c.Floats, from.Floats, rows), appendAt(c.Ints, from.Ints, rows)
		c.Texts, c.Bools = appendAt(c.Texts, from.Texts, rows), appendAt(c.Bools, from.Bools, rows)
	}
}

func appendAt[T any](to, from []T, rows Rows) []T {
	for i := 0; i < len(rows) && rows[i].index < len(from); i++ {
		to = append(to, from[rows[i].index])
	}
	return to
}

// Where keeps the rows that have a text in a column.
func (rows Rows) Where(column, text string) Rows {
	return lists.Keep(rows, func(r Row) bool { return r.Text(column) == text })
}

// Last is the last row, or one with no columns.
func (rows Rows) Last() Row {
	if len(rows) == 0 {
		return Row{}
	}
	return rows[len(rows)-1]
}

// Distinct lists a column's texts in the order in which they first appear.
func (rows Rows) Distinct(column string) []string {
	var texts []string
	seen := map[string]bool{}
	for _, r := range rows {
		if text := r.Text(column); !seen[text] {
			seen[text] = true
			texts = append(texts, text)
		}
	}
	return texts
}

// Numbers reads a whole column.
func (rows Rows) Numbers(column string) []float64 {
	return lists.Each(rows, func(r Row) float64 { return r.Number(column) })
}

// Points sets one column against another.
func (rows Rows) Points(x, y string) []chart.Point {
	return lists.Each(rows, func(r Row) chart.Point { return chart.Point{X: r.Number(x), Y: r.Number(y)} })
}

// Settings sets one factor against another.
func (rows Rows) Settings(x, y string) []chart.Point {
	return lists.Each(rows, func(r Row) chart.Point { return chart.Point{X: r.Factor(x), Y: r.Factor(y)} })
}
