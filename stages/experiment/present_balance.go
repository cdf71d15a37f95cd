package experiment

import (
	"slices"

	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// balance tells of an experiment on several responses.
func (p presenter) balance() view.Section {
	b := present.Balance{Stored: p.Stored, At: *p.result.AtCompromise}
	if p.result.Check != nil {
		b.Checks = []result.Check{*p.result.Check}
	}
	tables := func(rows int) []view.Table {
		all := []view.Table{b.ChecksTable()}
		for _, r := range p.Procedure.Responses {
			all = append(all, present.Fit{Stored: p.Stored, Row: p.Rows("fit").Where("quantity", r.Name).Last()}.Coefficients(rows))
		}
		return append(all, p.predictions(rows))
	}
	return view.Section{Answer: []string{b.MostDesirable(), b.Confirmation(), p.adjustment()}, Beneath: b.Desirabilities(), Details: tables, Page: func() view.Page {
		groups := []view.Group{{Title: "The compromise", Tables: append([]view.Table{b.Desirabilities()}, tables(view.MostBars)...)}}
		for i := range p.Procedure.Responses {
			groups[0].Tables[2+i].Folded = true // the coefficients, after the desirabilities and the fresh runs
		}
		return present.Page(p.Stored, view.Page{Tiles: b.Tiles(),
			Groups:  slices.Concat(groups, []view.Group{p.everyResponse()}, present.Regression(p.Stored, b.At.Point, p.Procedure.Experiment.Significance, p.result.use())),
			Methods: append(p.methods(), present.Derringer.Cite("Every response was fitted so, and the compromise has the greatest desirability"))})
	}}
}
