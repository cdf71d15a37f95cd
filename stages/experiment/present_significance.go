package experiment

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/base/lists"
	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// byImportance lists the significant factors, first those that explain most. Older results lack the table.
func (p presenter) byImportance() []string {
	order := p.Rows("factor_tests").Distinct("factor")
	names := slices.Clone(p.result.Significant)
	slices.SortStableFunc(names, func(a, b string) int { return slices.Index(order, a) - slices.Index(order, b) })
	return names
}

func (p presenter) testTable(name, title string, rows view.Rows) view.Table {
	rows = lists.Keep(rows, func(r view.Row) bool {
		return !math.IsNaN(r.Number("p")) || p.familyWise() && !math.IsNaN(r.Number("adjusted_p"))
	})
	columns := []view.Column[view.Row]{view.NameColumn(name, name), view.NumberColumn("df", "df"),
		view.NumberColumn(present.LastFit(p.Stored).Squares(), "sum_of_squares"), view.NumberColumn("F", "f"), view.PColumn("p", "p")}
	if p.familyWise() {
		columns = append(columns, view.PColumn("adjusted p", "adjusted_p"))
	}
	return view.Tabulate(view.Table{Title: title}, rows, columns...)
}

// termTests keeps the most significant, where there are too many.
func (p presenter) termTests(most int) view.Table {
	rows := slices.Clone(p.Rows("term_tests"))
	if len(rows) > most {
		slices.SortStableFunc(rows, func(a, b view.Row) int { return cmp.Compare(a.Number("p"), b.Number("p")) })
	}
	return p.testTable("term", "Each term, given the others and averaged over any levels:", rows).First(most)
}

func (p presenter) factorTests(most int) view.Table {
	table := p.testTable("factor", "Each factor, by all its terms:", p.Rows("factor_tests")).First(most)
	if len(table.Rows) == 0 {
		return view.Table{}
	}
	return table.Noting(prose.IfKnown("The model as a whole has %s.", view.PEquals(p.result.ModelP)), p.curvatureAside())
}

func (p presenter) testsGroup() view.Group {
	g := view.Group{Title: "The equation and its tests", Note: p.equation(math.MaxInt)}
	factors := p.factorTests(math.MaxInt)
	if p.familyWise() && !math.IsNaN(p.Rows("factor_tests").Last().Number("adjusted_p")) {
		factors = factors.Noting("A factor's adjusted p is the least of its own and its terms'.")
	}
	for _, table := range []view.Table{p.termTests(math.MaxInt), factors} {
		table.Folded = len(table.Rows) > view.MostSmall
		g.Add(table)
	}
	return g
}

func (p presenter) curvatureAside() string {
	if len(present.LastFit(p.Stored).Own("anova").Where("source", "curvature")) == 0 {
		return ""
	}
	return "The curvature that the centre runs show is left out of the tests' error."
}

// adjustment says what the predictions take for the columns that the fit adjusts for.
func (p presenter) adjustment() string {
	settings := lists.Each(p.result.AdjustedFor, func(a result.Entry[result.Value]) string {
		return a.Name + " = " + cmp.Or(a.Value.Level, view.Digits(a.Value.Number, 5))
	})
	return prose.IfKnown("The fit is adjusted to %s.", prose.List(settings, "and"))
}

func (p presenter) covariateUnits() string {
	numeric := lists.Keep(p.result.AdjustedFor, func(a result.Entry[result.Value]) bool { return a.Value.Level == "" })
	names := lists.Each(numeric, func(a result.Entry[result.Value]) string { return a.Name })
	return prose.IfKnown("Per natural unit: %s", strings.Join(names, ", "))
}

func (p presenter) familyWise() bool { return p.Study.Rules().Experiment.FamilyWise }

// nearMisses names the factors that would be significant but for the number of terms tested.
func (p presenter) nearMisses() string {
	var names []string
	for _, factor := range p.Procedure.Factors {
		name := p.Study.Variables[factor].Name
		own, tested := p.result.FactorPValues.Get(name)
		main := p.Rows("term_tests").Where("term", name)
		level := p.Procedure.Experiment.Significance
		if (tested && float64(own) < level || len(main) > 0 && main[0].Number("p") < level) && !slices.Contains(p.result.Significant, name) {
			names = append(names, name)
		}
	}
	if !p.familyWise() {
		return ""
	}
	return prose.IfKnown("More runs might show an effect of %s; with so many terms tested, it could be chance.", prose.List(names, "or"))
}

func (p presenter) unequalVariance() string {
	if p.result.Errors != hc3Errors {
		return ""
	}
	return "The variance seems to differ from point to point, and the tests and intervals allow for that."
}

// hiddenNoise says what the runs could not have shown of the noise, where the intervals rest on what they did show.
func (p presenter) hiddenNoise() string {
	const enoughReplicates = 5 // for the test of equal variance to have some power
	r := p.result
	if r.Errors != pooledErrors && r.Errors != hc3Errors || r.Statistic != "" || !(r.RootMSE > 0) {
		return ""
	}
	unseen, pure := present.Unseen(r.Runs+r.IncludedRuns, "runs"), present.LastFit(p.Stored).Own("anova").Where("source", "pure_error").Last().Number("df")
	if settings := float64(r.Runs+r.IncludedRuns) - pure; unseen != "" && r.Errors == pooledErrors && !(pure >= (enoughReplicates-1)*settings) {
		return strings.TrimSuffix(unseen, ".") + ", or a noisier setting; the intervals assume neither."
	}
	return unseen
}

// errorMethods are the sentences of a report's methods on the standard errors and the tests.
func (p presenter) errorMethods() []string {
	sentences := []string{map[string]string{
		hc3Errors:         "The variance seemed to differ, so the standard errors are HC3's, with Welch's degrees of freedom.",
		betweenSeedErrors: "The standard errors come from the variation between seeds.",
		withheldErrors:    "With only one shared seed, no standard errors or tests are given.",
	}[p.result.Errors]}
	if p.familyWise() && p.result.Errors != withheldErrors {
		sentences = append(sentences, "Factors were called significant by Holm's weighted method over all the terms.")
	}
	if p.Study.Rules().Experiment.AllowForChoice && p.result.AtBest.Low.Known() {
		sentences = append(sentences, "The interval at the best point allows for its having been chosen, by a parametric bootstrap.")
	}
	return sentences
}
