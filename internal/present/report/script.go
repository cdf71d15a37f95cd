package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"html/template"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/internal/present/view"
)

var (
	//go:embed models.js
	modelsScript string
	//go:embed profiler.js
	profilerScript string
)

// Script is the only code that a report runs. It is the same in every report that has a profiler.
func Script() string {
	return strings.Map(printable, "\n\"use strict\";\n"+modelsScript+"\n"+profilerScript)
}

// scriptSource names the script by its hash, so that the page's policy lets no other run.
func scriptSource() string {
	hash := sha256.Sum256([]byte(Script()))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

func (s section) needsScript() bool {
	return slices.ContainsFunc(s.Groups, func(g view.Group) bool { return g.Profiler != nil && len(g.Profiler.Models) > 0 })
}

// scriptData is safe inside a script element, since package json escapes <, > and &.
func scriptData(p *view.Profiler) (template.JS, error) {
	text, err := json.Marshal(p)
	return template.JS(text), err
}
