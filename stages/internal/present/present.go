// Package present has the sentences, tables and figures that several kinds of procedure share. It
// reads only what is stored. A [Fit] gives the tables for a terminal; a [Metamodel] and its [Surface]
// give the figures, and belong inside a [view.Section]'s Page.
package present

import (
	"slices"

	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/term"
)

// Page adds to a kind's own page what any procedure may have: a pilot, decisions, validation and
// shared random numbers.
func Page(s view.Stored, own view.Page) view.Page {
	caveat := ""
	if len(s.Rows("pilot")) > 0 {
		caveat = ", unless the pilot's decision says otherwise"
	}
	return page(s, own, s.Procedure.Streams, caveat)
}

// PageOnStreams is [Page] for a kind whose result tells which streams it used in the end.
func PageOnStreams(s view.Stored, own view.Page, used spec.Streams) view.Page {
	return page(s, own, used, "")
}

func page(s view.Stored, own view.Page, streams spec.Streams, caveat string) view.Page {
	var methods []view.Method
	if len(s.Rows("pilot")) > 0 {
		methods = append(methods, Donohue.Cite("A pilot of replicated runs measured the noise and tested the assumptions of the fits"))
	}
	methods = append(methods, own.Methods...)
	if len(s.Rows("validation")) > 0 {
		methods = append(methods, Irizarry.Cite("Fresh replicates at the best settings gave a 95% interval for predicted minus simulated"))
	}
	if sharing, shared := streamMethods[streams]; shared && s.HasRuns() {
		methods = append(methods, Donohue.Cite(sharing+caveat+", and standard errors allow for their correlation"))
	}
	return view.Page{Tiles: own.Tiles, Groups: slices.Concat(own.Groups, []view.Group{pilot(s), decisions(s)}), Methods: methods}
}

var streamMethods = map[spec.Streams]string{
	spec.Common:  "Runs shared common random numbers",
	spec.Blocked: "Blocks of runs had common and antithetic random numbers by the rule of Schruben and Margolin",
}

// Regression gives the views of a procedure's last fit, over all the runs behind it. Best may be nil.
func Regression(s view.Stored, best result.Point, significance float64, use Use) []view.Group {
	fits := s.Rows("fit")
	if len(fits) == 0 {
		return nil
	}
	f := Rebuild(s, fits.Last())
	surface := f.OverItsRuns(best)
	explored := surface.Explore(use)
	if f.tied() {
		return append(Beside(explored, []view.Group{surface.simplex()}), f.Diagnostics())
	}
	effects, surfaces := surface.Effects(significance), surface.Groups()
	for i := range surfaces {
		if use.Lacking {
			surfaces[i].Note = "The model does not fit the runs, so do not trust this surface. " + surfaces[i].Note
		} else if len(best) == 0 && !f.exact() {
			surfaces[i].Note = "The runs support no best point on this surface, and its shape may be noise. " + surfaces[i].Note
		}
	}
	if !slices.ContainsFunc(f.model.Terms, func(t term.Term) bool { return t.Degree() > len(t) }) { // a screening fit leads with its effects
		return slices.Concat([]view.Group{effects}, Beside(explored, surfaces), []view.Group{f.Diagnostics()})
	}
	return append(Beside(explored, surfaces), effects, f.Diagnostics())
}
