package optimize

import (
	"fmt"
	"math"
	"slices"

	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/stats/surface"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

const textbookName = "textbook"

// textbook is response surface methodology as in Panis 2.2: regions of one size, and least squares on each one's design.
type textbook struct{}

func (textbook) tuning() tuning {
	return tuning{
		resolution:        4,
		centerRuns:        3,
		budgetedGainShare: leastGainShare,

		firstStep:    1,
		regionGrowth: func(float64) float64 { return 1 },
		mostDescents: math.MaxInt,
	}
}

func (textbook) outline(p *searchPlan, after string) []procedure.Step {
	o := p.outlineDescentLoop(after, "axial runs; canonical and ridge analysis")
	// A ridge leads out of the second-order stage.
	for _, step := range []*procedure.Step{&o.plane, &o.descent, &o.fallback} {
		step.After = step.After.And("central_composite")
	}
	return o.steps(p)
}

func (textbook) find(s *searcher, q *subproblem) (finding, error) {
	return s.descentLoop(q, func(v firstOrderRegion) (finding, outcome, error) {
		if v.fit == nil {
			return finding{stop: s.outOfRuns()}, ended, nil
		}
		return s.centralComposite(q, v)
	})
}

// centralComposite is the textbook's second-order stage (Panis 2.2.2): one design, one least-squares
// fit, its canonical analysis, and a ridge analysis unless that finds the optimum inside.
func (s *searcher) centralComposite(q *subproblem, v firstOrderRegion) (finding, outcome, error) {
	st := s.Begin("central_composite")
	st.Set("quantity", "%s", q.name)
	trials, err := s.completeComposite(st, v)
	if err != nil || trials == nil {
		return finding{stop: s.outOfRuns()}, ended, err
	}
	s.designed = trials
	f, err := s.fitDesign(q.quantity, term.SecondOrder, trials)
	if err != nil {
		return finding{}, ended, err
	}
	allowed, bounds, err := s.allowed(q)
	if err != nil {
		return finding{}, ended, err
	}
	aim, box := q.aimOn(f.Transform), s.feasibleBox()
	objective := aim.Objective(f.at)
	best, feasible := allowed.Best(objective, box)
	beyond, _ := allowed.Best(objective, box.Scaled(extrapolation))
	st.EmitFit(f.Metamodel)
	shape := emitShape(st, s, f.Metamodel, best, aim)
	s.emitRegion(st, f, best)
	s.choose(best, naturalAt(f, best), feasible)

	found := finding{x: best, fit: f, bounds: bounds}
	gain := f.difference(best, box.Center)
	natural, floor := math.Abs(naturalAt(f, beyond)-naturalAt(f, box.Center)), s.improvementFloor(q, naturalAt(f, best))
	switch centerAllowed := allowed.Feasible(box.Center); {
	case !q.signal && !(f.overall() < s.Significance):
		return finding{stop: flat(f.overall(), s.Significance)}, ended, nil
	case box.Reach(beyond) <= 1+edgeTolerance || aim.OnTarget && feasible && box.Reach(best) < 1:
		found.stop = procedure.Decided("stop", "converged", box.Reach(best), 1, "The second-order fit has its best point inside the region"+shapeClause(shape)+".")
	case centerAllowed && natural < floor:
		found.stop = s.settled(natural, floor)
	case centerAllowed && !(gain.P() < 2*s.Significance):
		found.stop = procedure.Decided("stop", "significance", gain.P()/2, s.Significance,
			"The fit's best point is on the edge of the region"+shapeClause(shape)+", but it is not significantly better than the centre.")
	default:
		st.Decide(procedure.Decided("follow_ridge", "optimum_beyond", box.Reach(beyond), 1, "The fit's best point is beyond the region"+shapeClause(shape)+"."))
		return s.followRidge(q, f, allowed, best)
	}
	return s.finish(st, q, found, allowed), finished, nil
}

func shapeClause(c surface.Canonical) string {
	if c.Point == nil {
		return ""
	}
	return fmt.Sprintf("; its stationary point is a %s", c.Kind)
}

// followRidge descends along the best points of ever larger spheres, or boxes where fitted limits or a target bend the path.
func (s *searcher) followRidge(q *subproblem, f *designFit, allowed search.Space, edge []float64) (finding, outcome, error) {
	aim, box := q.aimOn(f.Transform), s.feasibleBox()
	ridge := s.sliceAt(f.Metamodel, edge).Quadratic().Scaled(aim.Sign)
	box.Center = slices.Clone(box.Center)
	for j, factor := range s.space.Factors {
		if factor.Qualitative() {
			box.Center[j] = edge[j]
		}
	}
	along := s.pathThrough(box, func(distance float64) []float64 { return ridge.Ridge(distance)[0] })
	if aim.OnTarget || len(allowed.Limits) > 0 {
		along = func(distance float64) []float64 {
			x, _ := allowed.Best(aim.Objective(f.at), box.Scaled(distance))
			x, _ = s.space.Repair(x, box)
			return x
		}
	}
	next, why, err := secondOrder, procedure.Decision{}, error(nil)
	if s.room() > 0 && q.narrow == nil {
		next, why, err = s.descend(q, f, along)
	}
	if next == secondOrder {
		s.box = s.box.At(edge)
		next = movedOn
	}
	return finding{stop: why}, next, err
}
