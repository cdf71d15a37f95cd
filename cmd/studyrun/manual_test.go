package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

var refresh = flag.Bool("refresh", false, "rewrite the output that the manual shows")

const howToRefresh = "go test ./cmd/studyrun -run Manual -refresh"

// page is README.md or a page of docs/.
type page struct{ name, path, text string }

func manual(t *testing.T) []page {
	var pages []page
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/*/*.md"} {
		paths, _ := filepath.Glob("../../" + pattern)
		if len(paths) == 0 {
			t.Fatalf("there is no %s", pattern)
		}
		for _, path := range paths {
			pages = append(pages, page{strings.TrimPrefix(filepath.ToSlash(path), "../../"), path, readText(t, path)})
		}
	}
	return pages
}

func readText(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

var fence = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")

// TestManualExamplesWork follows each page from top to bottom, in an empty folder:
//
//	```hcl            a whole study, which must run with exit status 0
//	```hcl fragment   must parse
//	```LANG file=F    is added to the end of the file F
//	```console        each line that starts with "$ " runs, and must print what is shown
//
// In any other block, each studyrun command line must name a real command and real flags.
func TestManualExamplesWork(t *testing.T) {
	for _, p := range manual(t) {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			current := fence.ReplaceAllStringFunc(p.text, func(block string) string {
				parts := fence.FindStringSubmatch(block)
				return "```" + parts[1] + "\n" + tryExample(t, dir, parts[1], parts[2]) + "```"
			})
			if *refresh && !t.Failed() && current != p.text {
				if err := os.WriteFile(p.path, []byte(current), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// tryExample returns the text that the block should have.
func tryExample(t *testing.T, dir, info, text string) string {
	_, file, saved := strings.Cut(info, " file=")
	switch {
	case saved:
		appendTo(t, filepath.Join(dir, file), text)
	case info == "hcl":
		own := t.TempDir()
		appendTo(t, filepath.Join(own, "study.hcl"), text)
		if out, err := exec.Command("studyrun", "run", filepath.Join(own, "study.hcl"), "--out", filepath.Join(own, "out")).CombinedOutput(); err != nil {
			t.Errorf("%v: %s\nfrom:\n%s", err, out, text)
		}
	case info == "hcl fragment":
		if _, problems := hclsyntax.ParseConfig([]byte(text), "fragment", hcl.InitialPos); problems.HasErrors() {
			t.Errorf("%v in:\n%s", problems, text)
		}
	case info == "console":
		real := transcript(t, dir, text)
		if real != text && !*refresh {
			t.Errorf("the page shows:\n%s\nbut the output is:\n%s\nIf that is meant, run: %s", text, real, howToRefresh)
		}
		return real
	default:
		checkCommandLines(t, text)
	}
	return text
}

func appendTo(t *testing.T, path, text string) {
	before, _ := os.ReadFile(path) // none the first time
	if err := os.WriteFile(path, append(before, text...), 0o666); err != nil {
		t.Fatal(err)
	}
}

// asOnATerminal leaves progress out, as a terminal has by the time that a command ends.
const asOnATerminal = `studyrun() { case $1 in run | check) command studyrun "$@" --quiet ;; *) command studyrun "$@" ;; esac; }; `

// transcript runs a console block's commands. Output that the page ends with a line "…" is cut to as
// many paragraphs as the page shows. If it begins with that line, it starts at the line that the page shows next.
func transcript(t *testing.T, dir, shown string) string {
	needs := []string{"sh"}
	if scripts, _ := filepath.Glob(filepath.Join(dir, "*.py")); len(scripts) > 0 || strings.Contains(shown, "$ python3") {
		needs = append(needs, "python3")
	}
	if strings.Contains(shown, "$ Rscript") {
		needs = append(needs, "Rscript")
	}
	for _, program := range needs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("the rest of the page needs %s", program)
		}
	}
	var real strings.Builder
	for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(shown, -1)[1:] {
		line, want, _ := strings.Cut(step, "\n")
		cmd := exec.Command("sh", "-c", asOnATerminal+line)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		got := string(out)
		if err != nil && !strings.HasPrefix(want, "Failed:") {
			t.Fatalf("%s: %v\n%s", line, err, got)
		}
		want, skips := strings.CutPrefix(want, "…\n")
		if skips {
			first, _, _ := strings.Cut(want, "\n")
			got = got[strings.Index(got, "\n"+first+"\n")+1:]
		}
		if kept, cut := strings.CutSuffix(want, "…\n"); cut {
			paragraphs := strings.SplitAfter(got, "\n\n")
			got = strings.Join(paragraphs[:min(len(paragraphs), strings.Count(kept, "\n\n"))], "") + "…\n"
		}
		if skips {
			got = "…\n" + got
		}
		real.WriteString("$ " + line + "\n" + got)
	}
	return real.String()
}

var commandLine = regexp.MustCompile(`(?m)(?:^|- |run: |go run \./cmd/)studyrun ([^#|>\n]+)`)

func checkCommandLines(t *testing.T, text string) {
	for _, line := range commandLine.FindAllStringSubmatch(text, -1) {
		args := append(strings.Fields(line[1]), "--help") // flags are parsed, and nothing runs
		out, err := exec.Command("studyrun", args...).CombinedOutput()
		if err != nil || !strings.Contains(string(out), "Usage:\n  studyrun "+args[0]) {
			t.Errorf("%s: %v\n%s", line[0], err, out)
		}
	}
}

func TestManualLinksResolve(t *testing.T) {
	pages := manual(t)
	link := regexp.MustCompile(`\]\(([^)#\s]*)(?:#([^)\s]+))?\)`)
	for _, p := range pages {
		for _, found := range link.FindAllStringSubmatch(fence.ReplaceAllString(p.text, ""), -1) {
			target, anchor := p.path, found[2]
			if strings.Contains(found[1], "://") {
				continue
			} else if found[1] != "" {
				target = filepath.Join(filepath.Dir(p.path), found[1])
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(readText(t, target)), anchor) {
				t.Errorf("%s has the broken link %s", p.name, found[0])
			}
		}
		if p.name != "README.md" && !strings.Contains(pages[0].text, "]("+p.name+")") {
			t.Errorf("README.md does not list %s", p.name)
		}
	}
}

// anchors names a page's headings as GitHub does.
func anchors(text string) []string {
	var names []string
	punctuation := regexp.MustCompile(`[^\p{L}\p{N}_ -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}
