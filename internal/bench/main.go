// Command bench measures how near the search comes to known optima within fixed budgets.
//
//	go run ./internal/bench [-seeds 20] [-first 1] [-method adaptive] [-streams independent] [-dir DIR] [PATTERN]
//
// The problems named random/ are new for each seed.
package main

import (
	"embed"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/studyrun/studyrun/internal/base/lists"
)

//go:embed problems
var embedded embed.FS

// suite is a named problem, or a kind of them.
type suite struct {
	name    string
	problem func(seed int64) problem
}

func main() {
	seeds := flag.Int("seeds", 20, "how many seeds to try on each problem")
	first := flag.Int64("first", 1, "the first seed")
	method := flag.String("method", "kriging", "kriging, adaptive or textbook")
	streams := flag.String("streams", "", "for the problems that state none (default: the method's)")
	dir := flag.String("dir", "", "a folder of problems to use in place of the usual ones")
	each := flag.Bool("each", false, "list every seed's regret, with a ! if it warned")
	flag.Parse()
	attributes := []string{fmt.Sprintf("method = %q", *method)}
	if *streams != "" {
		attributes = append(attributes, fmt.Sprintf("streams = %q", *streams))
	}
	suites, err := load(*dir, flag.Arg(0))
	if err == nil {
		err = measure(suites, *first, *seeds, attributes, *each)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// load lists the problems whose name matches a pattern.
func load(dir, pattern string) (suites []suite, err error) {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return nil, err
	}
	folder, _ := fs.Sub(embedded, "problems")
	if dir != "" {
		folder = os.DirFS(dir)
	}
	files, _ := fs.Glob(folder, "*/*.hcl")
	for _, file := range files {
		source, err := fs.ReadFile(folder, file)
		if err != nil {
			return nil, err
		}
		suites = append(suites, suite{strings.TrimSuffix(file, ".hcl"), func(int64) problem { return problemIn(string(source)) }})
	}
	for _, f := range families {
		suites = append(suites, suite{"random/" + f.name, f.problem})
	}
	if suites = slices.DeleteFunc(suites, func(s suite) bool { return !wanted.MatchString(s.name) }); len(suites) == 0 {
		return nil, fmt.Errorf("no problem matches %q; those of -dir are named FOLDER/NAME, for DIR/FOLDER/NAME.hcl", pattern)
	}
	return suites, nil
}

func (s suite) attempts(first int64, seeds int, attributes ...string) ([]attempt, error) {
	attempts := make([]attempt, seeds)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range attempts {
		group.Go(func() (err error) {
			attempts[i], err = s.problem(first+int64(i)).try(first+int64(i), attributes...)
			return err
		})
	}
	return attempts, group.Wait()
}

// measure prints a line for each suite. Its counts are of searches that warned; that said converged with over a tenth of
// the gap left; that left as much, or were infeasible, with no warning; whose answer is infeasible; and whose confidence
// region held the optimum, of those that gave one.
func measure(suites []suite, first int64, seeds int, attributes []string, each bool) error {
	fmt.Printf("%-24s %3s %5s %9s %9s %9s %6s %5s %6s %10s %7s %7s\n", "problem", "k", "runs", "median", "90th", "worst", "warned", "false", "silent", "infeasible", "covered", "seconds")
	logs, total := 0.0, 0
	for _, s := range suites {
		attempts, err := s.attempts(first, seeds, attributes...)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		regret := func(a attempt) float64 { return 100 * a.regret }
		count := func(is func(attempt) bool) int { return len(lists.Keep(attempts, is)) }
		fmt.Printf("%-24s %3.0f %5.0f %8.3g%% %8.3g%% %8.3g%% %6d %5d %6d %10d %3d/%-3d %7.2f\n", s.name,
			quantile(attempts, func(a attempt) float64 { return float64(a.factors) }, 0.5), quantile(attempts, func(a attempt) float64 { return float64(a.runs) }, 0.5),
			quantile(attempts, regret, 0.5), quantile(attempts, regret, 0.9), quantile(attempts, regret, 1),
			count(func(a attempt) bool { return a.warned }), count(func(a attempt) bool { return a.converged && a.regret > 0.1 }),
			count(func(a attempt) bool { return !a.warned && (a.regret > 0.1 || a.infeasible) }),
			count(func(a attempt) bool { return a.infeasible }), count(func(a attempt) bool { return a.covered }), count(func(a attempt) bool { return a.bounded }),
			quantile(attempts, func(a attempt) float64 { return a.seconds }, 0.5))
		if each {
			fmt.Println(" ", lists.Each(attempts, attempt.String))
		}
		for _, a := range attempts {
			logs, total = logs+math.Log(math.Abs(regret(a))+0.01), total+1
		}
	}
	fmt.Printf("geometric mean of regret + 0.01%%: %.3g%%\n", math.Exp(logs/float64(total)))
	return nil
}

// quantile interpolates between order statistics, as R does by default.
func quantile(attempts []attempt, figure func(attempt) float64, p float64) float64 {
	values := slices.Sorted(slices.Values(lists.Each(attempts, figure)))
	below, share := math.Modf(p * float64(len(values)-1))
	return values[int(below)] + share*(values[min(int(below)+1, len(values)-1)]-values[int(below)])
}
