package present

import (
	"fmt"

	"github.com/studyrun/studyrun/internal/base/prose"
	"github.com/studyrun/studyrun/internal/present/chart"
	"github.com/studyrun/studyrun/internal/present/view"
	"github.com/studyrun/studyrun/internal/result"
)

// Confirmation tells what fresh runs gave, and whether they bore the prediction out. Over is
// "", or where they ran, such as " over the noise".
func (q Quantity) Confirmation(check *result.Validation, over string) (outcome, agreement string) {
	if check == nil || !check.Mean.Known() {
		return "", ""
	}
	outcome = fmt.Sprintf("In %s there%s, %s averaged %s.", prose.Count(check.Replicates, "fresh replicate"), over, q.Name,
		q.Estimate(check.Mean, check.MeanLow, check.MeanHigh)+prose.IfKnown(", with sd %s", view.Digits(check.SD, 3)))
	difference := view.Span(check.DifferenceLow, check.DifferenceHigh)
	unseen := Unseen(check.Replicates, "replicates")
	switch {
	case difference == "" && check.SD > 0:
		return outcome, unseen
	case difference == "" || max(check.DifferenceHigh, -check.DifferenceLow) < 1e-6*max(check.Mean, -check.Mean):
		return outcome, ""
	case check.DifferenceLow <= 0 && 0 <= check.DifferenceHigh:
		return outcome, "That mean agrees with the fit: predicted minus simulated is " + difference + ". " + unseen
	}
	return outcome, "The fit is off there, so trust the fresh runs: predicted minus simulated is " + difference + ". " + unseen
}

// ValidationPlot sets fresh runs against the prediction.
func ValidationPlot(title string, predicted *result.Prediction, check *result.Validation) view.Figure {
	if predicted == nil || check == nil {
		return view.Figure{}
	}
	return view.SomeBars(chart.Intervals, []chart.Row{
		{Name: "the fit", Class: "muted", Value: float64(predicted.Value), Low: float64(predicted.Low), High: float64(predicted.High)},
		{Name: "fresh runs", Class: "c0", Value: float64(check.Mean), Low: float64(check.MeanLow), High: float64(check.MeanHigh)},
	}, view.Figure{Title: "Validation at the best settings", X: title, Caption: "Lines are 95% intervals."})
}
