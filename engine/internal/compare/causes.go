package compare

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
	"github.com/studyrun/studyrun/sims"
	"github.com/studyrun/studyrun/sims/builtin"
)

// shownChanges is how many changes of one kind are listed.
const shownChanges = 6

// Explain finds why the results differ. With no change in what went in, that leaves the
// simulator's own whim, or the tool.
func Explain(d *Difference, old, new *Side) {
	d.Causes = append(Changes(old, new), d.corrections(old, new)...)
	sameSimulator := !slices.ContainsFunc(d.Causes, func(c Cause) bool { return c.Kind == "simulator" })
	switch {
	case d.sameRequest && sameSimulator && !new.Reanalysed && !builtIntoTool(new):
		whim := "The simulator gives different answers for the same inputs and the same seed. Seed all of its random numbers from the " +
			"seed that it is given, declare what else it depends on (files, or a Go model's Version), or state a tolerance if it differs only by rounding."
		d.Causes = slices.Insert(d.Causes, 0, Cause{Kind: "simulator", Detail: whim})
	case len(d.Causes) == 0:
		d.Causes = []Cause{{Kind: "tool", Detail: "The study, its data, the seed and the simulator are unchanged, so the tool differs: " +
			"these results were computed by another build of studyrun" + builtBy(old) + "."}}
	}
}

// builtIntoTool reports whether the simulator is part of studyrun, and so never ignores its seed.
func builtIntoTool(r *Side) bool {
	parsed, err := r.Parse()
	return err == nil && parsed.Simulator != nil && parsed.Simulator.Kind == spec.FormulaSimulator || HasShippedModel(r)
}

// HasShippedModel reports whether the simulator is one of the models that come with studyrun.
func HasShippedModel(r *Side) bool {
	parsed, err := r.Parse()
	if err != nil || parsed.Simulator == nil {
		return false
	}
	name := parsed.Simulator.Model
	_, known := builtin.Find(name)
	return known && !slices.ContainsFunc(sims.Models(), func(m sims.Model) bool { return m.Name == name })
}

func builtBy(r *Side) string {
	if r.Provenance == nil {
		return ""
	}
	return fmt.Sprintf(" (the old ones by %s on %s)", r.Provenance.Build, r.Provenance.Platform)
}

// Changes lists how the things that went into two sets of results differ.
func Changes(old, new *Side) []Cause {
	var causes []Cause
	add := func(kind string, details []string) {
		if more := len(details) - shownChanges; more > 1 {
			details = append(details[:shownChanges], fmt.Sprintf("The %s has %d more changes.", kind, more))
		}
		for _, detail := range details {
			causes = append(causes, Cause{Kind: kind, Detail: detail})
		}
	}
	if a, b := old.Manifest.Study.Seed, new.Manifest.Study.Seed; a != b {
		add("seed", []string{fmt.Sprintf("The seed changed from %d to %d.", a, b)})
	}
	add("simulator", changed("simulator", traitsOf(old), traitsOf(new)))
	add("data", changed("data", dataOf(old), dataOf(new)))
	before, oldErr := old.Parse()
	after, newErr := new.Parse()
	if oldErr == nil && newErr == nil {
		add("study", changed("study", attributesOf(before), attributesOf(after)))
	}
	add("study", changed("study", cutsOf(old), cutsOf(new)))
	return causes
}

func cutsOf(r *Side) (named result.Named[string]) {
	for _, c := range r.Manifest.Cuts {
		named.Add("the --finish of "+c.Procedure, fmt.Sprint("run ", c.After+len(c.Kept)))
	}
	return named
}

func traitsOf(r *Side) (named result.Named[string]) {
	for _, t := range r.Manifest.Simulator {
		named.Add(t.Name, t.Value)
	}
	return named
}

func dataOf(r *Side) (named result.Named[string]) {
	for _, source := range slices.Sorted(maps.Keys(r.Data)) {
		named.Add(source, r.Data[source])
	}
	return named
}

// attributesOf leaves out the seed, which is a cause of its own, and the expects, which cause nothing.
func attributesOf(study *dsl.Study) (named result.Named[string]) {
	for _, a := range study.Attributes() {
		isSeed := strings.HasPrefix(a.Path, "study.") && strings.HasSuffix(a.Path, ".seed")
		if !isSeed && !strings.HasPrefix(a.Path, "expect.") {
			named.Add(a.Path, a.Value)
		}
	}
	return named
}

var contentHash = regexp.MustCompile(`^(sha256:)?[0-9a-f]{64}$`)

// changed has a sentence for each name whose value is not the same on both sides.
func changed(subject string, old, new result.Named[string]) (details []string) {
	say := func(format string, args ...any) {
		details = append(details, fmt.Sprintf("The %s changed: ", subject)+fmt.Sprintf(format, args...))
	}
	left := map[string]string{}
	for _, e := range old {
		left[e.Name] = e.Value
	}
	for _, e := range new {
		was, had := left[e.Name]
		delete(left, e.Name)
		switch hashed := contentHash.MatchString(e.Value); {
		case had && was == e.Value:
		case had && hashed:
			say("%s has other content.", e.Name)
		case had:
			say("%s was %.150s and is now %.150s.", e.Name, was, e.Value)
		case hashed || e.Value == "":
			say("%s is new.", e.Name)
		default:
			say("%s is now set, to %.150s.", e.Name, e.Value)
		}
	}
	for _, e := range old {
		if _, gone := left[e.Name]; gone {
			say("%s is gone.", e.Name)
		}
	}
	return details
}
