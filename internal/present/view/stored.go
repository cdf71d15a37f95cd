package view

import (
	"math"
	"slices"
	"strings"

	"github.com/studyrun/studyrun/artifacts"
	"github.com/studyrun/studyrun/internal/result"
	"github.com/studyrun/studyrun/internal/spec"
)

// Stored is one procedure as a results folder holds it. [Findings.Stored] makes one.
type Stored struct {
	Study     *spec.Study
	Procedure *spec.Procedure
	Result    result.Procedure

	findings *Findings
}

// Rows reads one of the procedure's tables. One that the procedure did not make has no rows.
func (s Stored) Rows(table string) Rows {
	name := s.Procedure.Address() + "." + table
	return slices.Clone(s.findings.once(name, func() artifacts.Table {
		whole, _ := s.findings.Table(name)
		return whole
	}))
}

// EachRow visits the rows of a table that may be too long to hold. A row is good only during its visit.
func (s Stored) EachRow(table string, visit func(Row)) {
	s.findings.scan(s.Procedure.Address()+"."+table, func(batch artifacts.Table) {
		for i := range batch.Rows() {
			visit(Row{&batch, i})
		}
	})
}

// Runs reads the procedure's simulation runs, of which recorded data have none.
func (s Stored) Runs() Rows {
	address := s.Procedure.Address()
	return slices.Clone(s.findings.once(address, func() (own artifacts.Table) {
		s.findings.scan(artifacts.RunsTable, func(batch artifacts.Table) { rowsOf(&batch).Where("procedure", address).copyTo(&own) })
		return own
	}))
}

// HasRuns reports whether the procedure simulated.
func (s Stored) HasRuns() bool {
	if s.findings.Simulated != nil {
		return s.findings.Simulated[s.Procedure.Address()]
	}
	return len(s.Runs()) > 0
}

// Variable finds a factor or a noise variable. One that the study lacks has only its name.
func (s Stored) Variable(name string) spec.Variable {
	for _, variable := range s.Study.Variables {
		if variable.Name == name {
			return variable
		}
	}
	return spec.Variable{Name: name}
}

// IsWhole reports whether a variable takes only whole numbers.
func (s Stored) IsWhole(name string) bool {
	v := s.Variable(name)
	return v.Discrete() && !slices.ContainsFunc(append([]float64{v.Step, v.Origin}, v.Values...), func(x float64) bool { return x != math.Trunc(x) })
}

// Setting spells a variable's value, without its unit, to a thousandth of its range, or exactly
// where it has steps.
func (s Stored) Setting(name string, value result.Value) string {
	switch variable, x := s.Variable(name), float64(value.Number); {
	case value.Level != "":
		return value.Level
	case variable.Discrete() && variable.Allowed(x) == x:
		return variable.Format(x)
	default:
		scale := (variable.High - variable.Low) / 100
		if variable.Log {
			scale = x / 10
		}
		if math.Abs(x) < scale*1e-6 {
			return "0"
		}
		return Within(x, scale)
	}
}

// Point spells settings, such as "heat = 175 °C, oven = big".
func (s Stored) Point(p result.Point) string {
	var parts []string
	for _, e := range p {
		if setting := s.Setting(e.Name, e.Value); setting != "" {
			parts = append(parts, e.Name+" = "+WithUnit(setting, s.Variable(e.Name).Unit))
		}
	}
	return strings.Join(parts, ", ")
}

func titled(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// VariableTitle names a variable for an axis, such as "heat (°C)".
func (s Stored) VariableTitle(name string) string { return titled(name, s.Variable(name).Unit) }

// ResponseTitle names the procedure's response for an axis.
func (s Stored) ResponseTitle() string { return s.QuantityTitle(s.Procedure.Response.Name) }

// QuantityTitle names any response for an axis, or a statistic of the procedure's own.
func (s Stored) QuantityTitle(quantity string) string {
	for _, r := range s.Study.Responses {
		if r.Name == quantity {
			return titled(r.Name, r.Unit)
		}
	}
	response := s.Procedure.Response
	switch spec.Statistic(quantity) {
	case spec.SignalToNoise:
		return "signal-to-noise of " + titled(response.Name, "dB")
	case spec.SD:
		return "sd of " + titled(response.Name, response.Unit)
	}
	return Words(quantity) + " of " + response.Name
}
