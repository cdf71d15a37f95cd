package experiment

import (
	"cmp"
	"fmt"

	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/stages/internal/present"
)

// krigingSection is the section of an experiment with model = "kriging".
func (p presenter) krigingSection() view.Section {
	r, optimum := p.result, p.optimum()
	optimum.Supported = r.PredictedRSquared >= leastPredicted || r.Validation != nil
	confirmed, agreement := p.quantity().Confirmation(r.Validation, "")
	return view.Section{
		Answer:  append([]string{optimum.BestSentence(), confirmed, agreement, p.leftOut()}, p.predictionSentences()...),
		Brief:   []string{cmp.Or(optimum.BestSentence(), p.leftOut()), confirmed},
		Details: func(rows int) []view.Table { return []view.Table{p.predictions(rows)} },
		Page: func() view.Page {
			return present.Page(p.Stored, p.krigingPage(optimum.Supported && r.AtBest.Doubt == ""))
		},
	}
}

func (p presenter) leftOut() string {
	k, q := p.result.Kriging, p.quantity()
	text := fmt.Sprintf("Leaving out each of %s in turn, kriging misses %s there by %s (root mean square), where noise alone would give %s.",
		prose.Count(k.Settings, "setting"), q.Name, q.Amount(view.Digits(k.Error, 3)), view.Digits(k.Noise, 3))
	switch share := p.result.PredictedRSquared; {
	case share > 0.999:
		return text + " It predicts over 99.9% of the variation."
	case share > 0:
		return text + " It predicts " + view.Percent(share) + " of the variation."
	}
	return text + " It predicts none of the variation."
}

func (p presenter) krigingPage(hasBest bool) view.Page {
	r, title := p.result, p.QuantityTitle(p.fitted())
	page := view.Page{Methods: append(p.runsMethods(),
		present.Ankenman.Cite("Stochastic kriging with a quadratic trend and a model of the noise was fitted to "+title),
		view.Method{Text: "It was checked by leaving out each setting in turn, and its intervals were widened if the misses exceeded their errors."})}
	var best result.Point
	if hasBest {
		best = r.Best
		page.Tiles = append(present.SettingTiles(p.Stored, best), present.OutcomeTiles(title, &r.AtBest, r.Validation)...)
	}
	page.Groups = []view.Group{p.everyResponse()}
	if f, err := present.RebuildKriging(p.Stored, p.Rows("kriging_models").Last()); err == nil && len(p.Rows("ties")) == 0 {
		surface := f.OverItsRuns(best)
		page.Groups = append(page.Groups, present.Beside(surface.Explore(r.use()), surface.Groups())...)
	}
	checks, rows := view.Group{Title: "Checks on the fit of " + title, Note: p.leftOut()}, p.Rows("left_out").Points("predicted", "value")
	x, _ := chart.Extent(rows)
	diagonal := []chart.Point{{X: x.Low, Y: x.Low}, {X: x.High, Y: x.High}}
	c := chart.Holding(chart.Wide, rows, diagonal)
	c.Rule(diagonal[0], diagonal[1])
	c.Dots("c0", rows...)
	checks.Draw(view.Figure{Chart: c, Title: "Each setting, left out", X: "predicted from the other settings", Y: title,
		Caption: "A model that predicts well has its points near the dashed line."})
	page.Groups = append(page.Groups, checks, p.predictionsGroup())
	return page
}
