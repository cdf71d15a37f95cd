// Package browser tests the report in Chromium. It is a module of its own, so that studyrun does not depend on chromedp.
package browser

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// The widths of a screen, in CSS pixels.
const desktop, phone = 1280, 360

//go:embed inspect.js
var inspect string

var (
	scratch string
	browser context.Context
	running sync.Mutex // a study
)

func TestMain(m *testing.M) {
	if err := runInBrowser(m); err != nil {
		log.Fatal(err)
	}
}

func runInBrowser(m *testing.M) (err error) {
	if scratch, err = os.MkdirTemp("", "studyrun-browser"); err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if out, err := exec.Command("go", "-C", "../..", "build", "-o", scratch, "./cmd/studyrun").CombinedOutput(); err != nil {
		return fmt.Errorf("building studyrun: %w\n%s", err, out)
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		return err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // as root it does not start otherwise
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	var cancel context.CancelFunc
	browser, cancel = chromedp.NewContext(allocator)
	defer cancel()
	if err = chromedp.Do(browser); err == nil {
		m.Run()
	}
	return err
}

func studyrun(t *testing.T, input string, args ...string) []byte {
	t.Helper()
	var complaint strings.Builder
	cmd := exec.Command(filepath.Join(scratch, "studyrun"), args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("studyrun %s: %v\n%s", strings.Join(args, " "), err, &complaint)
	}
	return out
}

// resultsOf runs a study file, once. A results folder is its own.
func resultsOf(t *testing.T, path string) string {
	t.Helper()
	if filepath.Ext(path) != ".hcl" {
		return path
	}
	running.Lock()
	defer running.Unlock()
	dir := filepath.Join(scratch, filepath.Base(path)+".results")
	if _, err := os.Stat(dir); err != nil {
		studyrun(t, "", "run", path, "--out", dir, "--quiet")
	}
	return dir
}

func reportOf(t *testing.T, results string) string {
	t.Helper()
	return string(studyrun(t, "", "report", results, "--out", "-"))
}

// tab shows one report.
type tab struct {
	*testing.T
	ctx context.Context
}

// newTab fails its test, at the end, if anything was logged.
func newTab(t *testing.T) tab {
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewWindow(true)) // a hidden tab draws no frames
	t.Cleanup(closeTab)
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	t.Cleanup(cancel)
	b, messages := tab{t, ctx}, chromedp.Console(ctx)
	t.Cleanup(func() {
		const last = "the end of the test"
		b.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf("console.log(%q)", last)))
		for message, err := range messages {
			if err == nil && message.Text == last {
				return
			}
			t.Errorf("the page logged %q (%v)", message.Text, err)
		}
	})
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b tab) load(page string) tab {
	b.Helper()
	file := filepath.Join(b.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(page), 0o666); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.EmulateViewport(desktop, 900), chromedp.Navigate("file://"+file), chromedp.Evaluate[chromedp.Void](inspect))
	return b
}

// ask evaluates an expression, which may call the functions of inspect.js.
func ask[T any](b tab, format string, args ...any) T {
	b.Helper()
	answer, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatal(err)
	}
	return answer
}
