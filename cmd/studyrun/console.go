package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/dsl"
	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/base/fault"
	"github.com/studyrun/studyrun/internal/spec"
)

// console is where a command writes: answers to out, and everything else to messages.
type console struct {
	out, messages io.Writer // both escape control characters
	stdout        *bufio.Writer
	stderr        *os.File
	toTerminal    bool // of standard output
	columns       int  // of that terminal, or 0

	json, quiet bool
	answered    bool // whether the one JSON object has been printed
}

func newConsole(stdout, stderr *os.File) *console {
	c := &console{stdout: bufio.NewWriterSize(stdout, 1<<16), stderr: stderr, toTerminal: isTerminal(stdout)}
	c.out, c.messages = escaper{c.stdout}, escaper{stderr}
	if c.toTerminal {
		c.columns = columnsOf(stdout)
	}
	return c
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" }

func columnsOf(terminal *os.File) int {
	if width, _, err := term.GetSize(int(terminal.Fd())); err == nil && width > 1 {
		return width
	}
	return 80
}

func (c *console) addJSONFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.json, "json", false, "print one JSON object, and nothing else, on standard output")
}

func (c *console) addQuietFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVarP(&c.quiet, "quiet", "q", false, "show no progress")
}

// data is for output that programs read, which is changed only on its way to a terminal.
func (c *console) data() io.Writer {
	if c.toTerminal {
		return c.out
	}
	return c.stdout
}

func (c *console) printf(format string, args ...any) { fmt.Fprintf(c.out, format, args...) }

// answer prints value under --json, and text otherwise.
func (c *console) answer(value any, text string) error {
	if c.json {
		return c.printJSON(value)
	}
	c.printf("%s", text)
	return nil
}

func (c *console) printJSON(value any) error {
	encoder := json.NewEncoder(c.out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	c.answered = err == nil
	return err
}

func (c *console) warn(warnings []string) {
	for _, warning := range warnings {
		c.say("Warning", yellow, warning)
	}
}

// noteEdition says which edition a study gets that states none.
func (c *console) noteEdition(path string, study *spec.Study) {
	if !study.EditionStated && !c.quiet {
		c.say("Note", yellow, fmt.Sprintf("%s states no edition, so it stays on edition 1. For the newest methods, put edition = %d in its study block.", path, spec.Edition))
	}
}

// warnUnfinished is for the commands that read results but do not print their warnings.
func (c *console) warnUnfinished(dirs ...string) {
	for _, dir := range dirs {
		if artifacts.IsUnfinished(dir) {
			c.say("Warning", yellow, "A later run into "+dir+" has not finished. Its results are those of the last one that did; show --latest reads the other.")
		}
	}
}

// The colours of a message's label, as ANSI codes.
const (
	red    = "1;31"
	yellow = "1;33"
)

func (c *console) say(label, colour, text string) {
	understood := runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != "" // the old console shows the codes
	if label += ":"; isTerminal(c.stderr) && understood && os.Getenv("NO_COLOR") == "" {
		label = "\x1b[" + colour + "m" + label + "\x1b[0m"
	}
	fmt.Fprintf(c.stderr, "%s %s\n", label, escapeControls([]byte(strings.TrimRight(text, "\n"))))
}

// failure is the JSON form of an error.
type failure struct {
	Status     fault.Status       `json:"status"`
	Message    string             `json:"message"`
	Problems   dsl.Problems       `json:"problems,omitempty"`
	Difference *engine.Difference `json:"difference,omitempty"`
}

func failureOf(err error) *failure {
	f := &failure{Status: fault.StatusOf(err), Message: err.Error()}
	errors.As(err, &f.Problems)
	errors.As(err, &f.Difference)
	return f
}

// finish reports how a command ended.
func (c *console) finish(err error) fault.Status {
	if err != nil && c.json && !c.answered {
		err = errors.Join(err, c.printJSON(map[string]*failure{"error": failureOf(err)}))
	}
	if unwritten := c.stdout.Flush(); err == nil && unwritten != nil {
		err = fmt.Errorf("The output could not be written: %w", unwritten)
	}
	status := fault.StatusOf(err)
	switch status {
	case fault.Success:
	case fault.Interrupted:
		text := "studyrun run keeps every finished run, and the same command goes on from there."
		if errors.Is(err, watchEnded{}) {
			text = err.Error()
		}
		c.say("Interrupted", yellow, text)
	case fault.Waiting:
		c.say("Waiting", yellow, err.Error())
	case fault.Difference:
		c.say("Failed", red, err.Error())
	default:
		c.say("Error", red, err.Error())
	}
	return status
}

// escaper keeps the text of studies, data and simulators from steering a terminal.
type escaper struct{ io.Writer }

func (e escaper) Write(text []byte) (int, error) {
	if _, err := e.Writer.Write(escapeControls(text)); err != nil {
		return 0, err
	}
	return len(text), nil
}

// escapeControls spells control characters as \u001b, which inside a JSON string means the same.
func escapeControls(text []byte) []byte {
	unsafe := func(r rune) bool {
		return r != '\n' && r != '\t' && unicode.IsControl(r) || r == utf8.RuneError || r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r)
	}
	if !bytes.ContainsFunc(text, unsafe) {
		return text
	}
	var escaped []byte
	for _, r := range string(text) {
		if unsafe(r) && r != utf8.RuneError {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}
