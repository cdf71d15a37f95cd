package optimize

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/studyrun/studyrun/internal/design"
	"github.com/studyrun/studyrun/internal/method/search"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/internal/stats/correlated"
	"github.com/studyrun/studyrun/internal/stats/regression"
	"github.com/studyrun/studyrun/internal/stats/term"
	"github.com/studyrun/studyrun/stages/internal/procedure"
)

// searcher is a search under way: where it stands, what it has run and what it may still spend.
type searcher struct {
	*procedure.Job
	*searchPlan
	box        search.Box // the present region
	regions    int
	trials     []trial
	atMeanFrom int // the first trial since a composite search put the noise at its mean; the arrays before it are far noisier
	budget     int // the job's runs may not pass it

	sharingRule spec.Streams // the declared one, unless the pilot fell back
	piloted     *procedure.PilotOutcome
	batches     int
	random      *rand.PCG
	precision   []correlated.Analysis // of the first-order fits under shared streams

	bounded         []*quantity // by response: those that constraints read
	dispersive      []bool      // the factors found to move the variance
	warnedOfStandIn bool
	designed        []int  // the trials of the last second-order design, while an ordinary regression on them is the fit
	seeking         string // the name of the quantity being searched
}

// trial is one setting, run under each row of the outer design: once, or twice to show the simulator's own noise.
type trial struct {
	x         []float64
	responses [][]float64      // by response, then by row
	stream    procedure.Stream // of the first row
	batch     int              // above 0 if it shares random numbers with others of that batch
	source    spec.Source      // of an included trial
}

func newSearcher(j *procedure.Job, p *searchPlan) *searcher {
	return &searcher{Job: j, searchPlan: p, box: p.start, budget: p.maxRuns - p.validationRuns(), sharingRule: j.Procedure.Streams,
		random: rand.NewPCG(procedure.DesignSeed(j.Study, j.Procedure.Address()), 0), bounded: make([]*quantity, len(j.Study.Responses))}
}

// room is how many more settings the budget allows.
func (s *searcher) room() int { return s.runsLeft() / s.rows }

func (s *searcher) runsLeft() int {
	if s.CutShort {
		return 0
	}
	return max(s.budget-s.RunsMade, 0)
}

func (s *searcher) current() *procedure.Stage { return s.Stages[len(s.Stages)-1] }

func (s *searcher) points(settings [][]float64) []spec.Point {
	points := make([]spec.Point, len(settings))
	for i, x := range settings {
		points[i] = s.pointAt(x)
	}
	return points
}

// pointAt and settingOf convert between points and the settings of the space, which has the logarithm of a factor on a log scale.
func (s *searcher) pointAt(x []float64) spec.Point { return s.PointAt(s.factors, s.space.Natural(x)) }

func (s *searcher) settingOf(p spec.Point) []float64 {
	return s.space.Setting(procedure.Pick(p, s.factors))
}

func (s *searcher) named(x []float64) result.Point { return s.namedSome(x, procedure.UpTo(len(x))) }

func (s *searcher) namedSome(x []float64, positions []int) result.Point {
	return result.PointOf(s.Study, s.pointAt(x), procedure.Pick(s.factors, positions))
}

// regionOf codes the factors by a box.
func (s *searcher) regionOf(b search.Box) spec.Region {
	r := s.Study.Region(s.factors)
	for _, j := range s.quantitative {
		r.Center[j], r.Half[j] = b.Center[j], b.Half[j]
	}
	return r
}

func (s *searcher) outerVariables() []int {
	if s.outer == nil {
		return nil
	}
	return s.outer.Varied
}

// replicate lists the runs of some settings, setting by setting.
func (s *searcher) replicate(settings [][]float64) []spec.Point {
	if s.outer != nil {
		return s.outer.Crossed(repeatEach(s.points(settings), s.rows/len(s.outer.Settings)))
	}
	return repeatEach(s.points(settings), s.rows)
}

func repeatEach(points []spec.Point, times int) (runs []spec.Point) {
	for _, p := range points {
		runs = append(runs, slices.Repeat([]spec.Point{p}, times)...)
	}
	return runs
}

// batch is the streams of some settings that are to be compared with one another.
type batch struct {
	*procedure.Sharing
	number int
}

func (s *searcher) newBatch() batch {
	s.batches++
	return batch{s.NewSharing(s.sharingRule, procedure.MainLane, s.rows), s.batches}
}

// try runs some settings and returns their indices among the trials, or none if the search is cut short.
func (s *searcher) try(st *procedure.Stage, b batch, settings [][]float64, slots []procedure.StreamSlot) ([]int, error) {
	if len(settings) == 0 {
		return nil, nil
	}
	if s.outer != nil && len(s.trials)*s.rows == s.included.Len() {
		st.EmitLayout("outer", *s.outer)
	}
	o, err := st.Run(s.replicate(settings), b.Assign(slots), s.outerVariables())
	if err == procedure.ErrCutShort {
		return nil, s.keepPart(o, b, settings, slots)
	} else if err != nil {
		return nil, err
	}
	indices := make([]int, len(settings))
	for i, x := range settings {
		indices[i] = s.keep(x, o, i, b.number, slots[i].Alone)
	}
	return indices, nil
}

// keep makes a trial of the i-th setting among some observations.
func (s *searcher) keep(x []float64, o procedure.Observations, i, batch int, alone bool) int {
	t := trial{x: x, stream: o.Streams[i*s.rows]}
	if s.sharingRule != spec.Independent && !alone {
		t.batch = batch
	}
	for _, values := range o.Responses {
		t.responses = append(t.responses, values[i*s.rows:(i+1)*s.rows])
	}
	s.trials = append(s.trials, t)
	return len(s.trials) - 1
}

// together puts settings on one common stream, and a setting's repeats on further ones.
func together(settings [][]float64) []procedure.StreamSlot {
	slots := make([]procedure.StreamSlot, len(settings))
	for i, x := range settings {
		for j := i - 1; j >= 0 && slots[i].Group == 0; j-- {
			if slices.Equal(settings[j], x) {
				slots[i].Group = slots[j].Group + 1
			}
		}
	}
	return slots
}

// placed lays a design out in the present region, moving any run that would break a constraint.
func (s *searcher) placed(d *spec.Design, region spec.Region) (procedure.Layout, error) {
	built := design.Design{}
	if d.Type == design.Points {
		// A list of points is in natural units, so it is coded by the first region and moves with the search.
		l, err := s.Unconstrained().LayOut(d, s.Study.Region(region.Variables), s.HeldPoint())
		if err != nil {
			return l, err
		}
		built = l.Design
	} else {
		var err error
		if built, err = design.Build(d.Recipe, s.Study.TermVariables(region.Variables), procedure.DesignSeed(s.Study, d.Name)); err != nil {
			return procedure.Layout{}, procedure.InDesign(d, err)
		}
	}
	l := s.Place(built, region, s.HeldPoint())
	l.Name, l.Kind, l.Warnings = d.Name, d.Type, nil // a search expects to meet its bounds
	for i, p := range l.Settings {
		x, _ := s.space.Repair(s.settingOf(p), s.feasibleBox())
		l.Settings[i] = slices.Clone(p)
		for j, index := range s.factors {
			l.Settings[i][index] = s.space.NaturalOf(j, x[j])
		}
	}
	return l, nil
}

// feasibleBox is the present region, about a setting that keeps the constraints on the factors.
func (s *searcher) feasibleBox() search.Box {
	x, _ := s.space.Repair(s.box.Center, s.box.At(s.feasible))
	return s.box.At(x)
}

// runDesign runs a layout, less any run that an earlier trial can stand in for. It returns the
// trials that make up the design, or nil if the budget does not reach.
func (s *searcher) runDesign(st *procedure.Stage, l procedure.Layout, b batch, reusable []int) ([]int, error) {
	slots, err := s.assignSlots(l)
	if err != nil {
		return nil, err
	}
	var settings [][]float64
	var needed []procedure.StreamSlot
	unused := slices.Clone(reusable)
	for i, p := range l.Settings {
		x := s.settingOf(p)
		if at := slices.IndexFunc(unused, func(t int) bool { return slices.Equal(s.trials[t].x, x) }); at >= 0 {
			unused = slices.Delete(unused, at, at+1)
		} else {
			settings = append(settings, x)
			needed = append(needed, slots[i])
		}
	}
	if len(settings) > s.room() {
		return nil, nil
	}
	st.EmitLayout("design", l)
	fresh, err := s.try(st, b, settings, needed)
	if len(fresh) < len(settings) {
		return nil, err
	}
	return append(slices.Clone(reusable), fresh...), err
}

// assignSlots assigns a layout's streams. The user's designs were checked for blocking beforehand; one of
// the search's own that does not split runs on common streams.
func (s *searcher) assignSlots(l procedure.Layout) ([]procedure.StreamSlot, error) {
	model, err := term.Recipe{Name: term.FirstOrder}.Over(s.Study.TermVariables(l.Region.Variables))
	if err != nil {
		return nil, err
	}
	if slots, err := procedure.AssignSlots(s.sharingRule, l.Design, model); err == nil {
		return slots, nil
	}
	return procedure.AssignSlots(spec.Common, l.Design, model)
}

// runPilot replicates the first corners of the first design. Without an outer design its runs are trials too.
func (s *searcher) runPilot() error {
	if s.pilotRuns() == 0 {
		return nil
	}
	corners := &spec.Design{Recipe: design.Recipe{Type: design.Fractional, Resolution: 3}}
	if s.Strategy != spec.CompositeStrategy {
		corners = s.first
	}
	l, err := s.placed(corners, s.regionOf(s.box))
	if err != nil {
		return err
	}
	var points []spec.Point
	for _, p := range l.Settings {
		if len(points) < s.pilotPoints && !slices.ContainsFunc(points, func(q spec.Point) bool { return slices.Equal(p, q) }) {
			points = append(points, p)
		}
	}
	p, err := s.RunPilot(procedure.PilotPlan{Points: points, Replicates: s.pilotReplicates, Advisory: s.tuning.modelsNoise})
	if err != nil {
		return err
	}
	if s.rows == 1 && s.outer == nil {
		s.batches++
		for i, point := range p.Points {
			s.keep(s.settingOf(point), p.Observations, i, s.batches, false)
		}
	}
	s.piloted, s.sharingRule = &p, p.Strategy
	return nil
}

// independentRuns scales the search's runs by what shared streams were worth to its slopes.
func (s *searcher) independentRuns() int {
	if s.tuning.modelsNoise { // its runs are not those that independent streams would have led to
		return 0
	}
	worth, spent := 0, 0
	for _, a := range s.precision {
		if a.IndependentRuns > 0 {
			worth, spent = worth+a.IndependentRuns, spent+len(a.Fit.Data.Y)
		}
	}
	if p := s.piloted; spent == 0 && p != nil && s.sharingRule != spec.Independent && p.RhoPlus < mostCorrelation {
		return int(math.Round(float64(s.RunsMade) / (1 - p.RhoPlus))) // a contrast's variance falls by 1 - ρ+
	} else if spent == 0 {
		return 0
	}
	return int(math.Round(float64(s.RunsMade) * float64(worth) / float64(spent)))
}

func rankOf(model term.Model, points [][]float64) int {
	return regression.New(model, regression.Data{X: points, Y: make([]float64, len(points))}).Rank
}
