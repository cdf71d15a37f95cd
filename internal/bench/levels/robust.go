package main

import (
	"fmt"
	"math"

	"github.com/studyrun/studyrun/stages/optimize"
)

// robustSearch is a search whose noise has a known sd, which depends on the factor a alone. The mean pulls a to 1.2.
func robustSearch(name, noise, inside string, sd func(a float64) float64, claims ...claim) study {
	ratio := averages("`predicted_sd` over the true sd", math.NaN(), func(r *optimize.Result, _ run) float64 {
		return float64(r.PredictedSD) / sd(float64(r.Best[0].Value.Number))
	})
	return study{name: "robust/" + name, claims: append(claims, ratio), source: fmt.Sprintf(
		"%s\nnoise \"z\" { distribution = normal(0, 1) }\nsimulator \"formula\" { outputs = { y = %s + %s } }\nresponse \"y\" {}\noptimize \"o\" {\n%s\n}",
		aboutZero, shiftedBasin, noise, inside)}
}

// underMaxSD has a limit that binds at a = 0.3. Two thirds of the variance there is the simulator's own, from a draw with an sd of 1.
func underMaxSD(name, draw, inside string) study {
	sd := func(a float64) float64 { return math.Hypot(0.5+0.3*a, 0.75*math.Exp(0.3*a)) }
	return robustSearch(name, "(0.5 + 0.3 * factor.a) * noise.z + 0.75 * exp(0.3 * factor.a) * "+draw, fmt.Sprintf("%s\nmax_sd = %.4f", inside, sd(0.3)), sd,
		holds("the true sd keeps `max_sd`", func(r *optimize.Result, _ run) bool { return r.Best[0].Value.Number <= 0.3 }).
			at(0.1).unlessWarned("above max_sd|sd is too low|fresh runs' sd|cannot show that any setting|cannot be met"))
}

const dualResponse = `strategy = "dual_response"`

// leastAtZero is the sd of a response that is steadiest at a = 0.
func leastAtZero(a float64) float64 { return math.Hypot(0.8*a, 0.4) }

var robustStudies = []study{
	underMaxSD("outer", "normal(0, 1)", dualResponse),
	underMaxSD("outer_skewed", "(gamma(4, 0.5) - 2)", dualResponse),
	underMaxSD("sampled", "normal(0, 1)", dualResponse+"\nnoise = \"sample\""),
	underMaxSD("composite", "normal(0, 1)", `strategy = "composite"`),
	robustSearch("least", "0.8 * factor.a * noise.z + normal(0, 0.4)", dualResponse, leastAtZero,
		averages("the true sd over the least", math.NaN(), func(r *optimize.Result, _ run) float64 {
			return leastAtZero(float64(r.Best[0].Value.Number)) / leastAtZero(0)
		})),
}
