// Command levels runs the claims that a summary can make against known truths, and prints how often
// each is right beside how often it should be. It exits with 1 if a claim of the newest edition fails.
//
//	go run ./internal/bench/levels [-seeds 500] [-first 1] [-write] [PATTERN]
//
// Each kind of procedure has a file of studies, which is listed in [studies].
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
)

// studies are all that are measured, in the order of the table.
var studies = slices.Concat(
	experimentStudies,
	krigingStudies,
	searchStudies,
	constraintStudies,
	robustStudies,
	sequentialStudies,
	toleranceStudies,
	compareStudies,
	selectionStudies,
	estimateStudies,
	calibrateStudies,
	validationStudies,
	transformStudies,
	sensitivityStudies,
)

// page holds the table. Its path starts from the repository's root.
const page = "docs/levels.md"

func main() {
	seeds := flag.Int("seeds", 500, "how many seeds to try on each study")
	first := flag.Int("first", 1, "the first seed")
	write := flag.Bool("write", false, "rewrite the rows of "+page+" for the studies that ran")
	flag.Parse()
	if err := report(flag.Arg(0), *first, *seeds, *write); err != nil {
		fmt.Fprintln(os.Stderr, "levels:", err)
		os.Exit(1)
	}
}

// report prints the rows of each study whose name matches the pattern.
func report(pattern string, first, seeds int, write bool) error {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(slices.Clone(studies), func(s study) bool { return !wanted.MatchString(s.name) })
	if len(chosen) == 0 || seeds < 1 {
		return fmt.Errorf("nothing to run: %d studies match %q, with %d seeds each", len(chosen), pattern, seeds)
	}
	fmt.Println(aligned(headings))
	var failures []error
	measured := map[string][]string{}
	for _, s := range chosen {
		rows, err := s.measure(first, seeds)
		if err != nil {
			return err
		}
		for _, r := range rows {
			fmt.Println(aligned(r.cells()))
			measured[s.name] = append(measured[s.name], markdown(r.cells()))
			if r.verdict() == fails {
				failures = append(failures, fmt.Errorf("%s does not hold its level: %s", s.name, r.claim.says))
			}
		}
	}
	if write {
		failures = append(failures, rewrite(page, measured))
	}
	return errors.Join(failures...)
}
