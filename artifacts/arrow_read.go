package artifacts

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/studyrun/studyrun/internal/base/limit"
)

// IsArrow reports whether data starts like an Arrow IPC file, which is also Feather version 2, or stream.
func IsArrow(data []byte) bool { return bytes.HasPrefix(data, []byte(arrowMagic)) || isStream(data) }

func isStream(data []byte) bool { return bytes.HasPrefix(data, []byte(streamMagic)) }

// ReadArrow reads an Arrow IPC file or stream that any program wrote. No content makes it panic or use
// memory beyond the limits on data.
//
// Numbers of any width, strings, booleans and dictionaries of these are read; other columns, such
// as lists and dates, are left out. Integers with nulls become a Float column and booleans with
// nulls a Text column. A null string is empty.
func ReadArrow(data []byte) (Table, error) {
	return readArrow(data, readLimits{cells: limit.Cells, bytes: limit.DataBytes, foreign: true})
}

// readStored reads a table of a results folder, which is never compressed.
func readStored(data []byte) (Table, error) {
	return readArrow(data, readLimits{cells: limit.StoredCells, bytes: len(data)})
}

type readLimits struct {
	cells, bytes int
	foreign      bool
	visit        func(Table) // if set, it is lent each batch of rows, and none is kept
}

func readArrow(data []byte, limits readLimits) (t Table, err error) {
	defer func() {
		switch cause := recover(); {
		case cause == errInflates:
			t, err = Table{}, errInflates
		case cause != nil:
			t, err = Table{}, errors.New("it is not a valid Arrow file: its offsets and lengths do not agree")
		}
	}()
	measure, open := vet, openFile
	if limits.foreign && isStream(data) {
		measure, open = vetStream, openStream
	}
	claimed, err := measure(data, limits.cells)
	if err == nil && limits.foreign && claimed.narrow != nil {
		data = bytes.Clone(data)
		claimed, _ = measure(data, limits.cells) // to point into the copy
		claimed.hideNarrowDecimals()
		claimed, err = measure(data, limits.cells) // other metadata may share the bytes that changed
	}
	if err != nil {
		return Table{}, err
	}
	if claimed.compressed && !limits.foreign {
		return Table{}, errors.New("it is compressed, which a stored table never is")
	}
	// Arrow copies each byte twice and pads its buffers; a third copy of the texts is ours.
	budget := &budget{left: 3*limits.bytes + len(data) + 1<<20}
	file, err := open(data, budget)
	if err != nil {
		return Table{}, err
	}
	t, sources := emptyTable(file.Schema(), limits.foreign)
	if !limits.foreign && len(sources) != claimed.columns {
		return Table{}, errors.New("it has a type of column that a stored table never has")
	}
	if !limits.foreign && !t.fitsIn(claimed.rows, len(data)) {
		return Table{}, errInflates
	}
	if !limits.foreign && limits.visit == nil {
		t.reserve(claimed.rows)
	}
	for {
		batch, err := file.Read()
		if err == io.EOF {
			return t, nil
		}
		if err != nil {
			return Table{}, err
		}
		for c, source := range sources {
			budget.appendValues(&t.Columns[c], batch.Column(source), int(batch.NumRows()))
		}
		if limits.visit != nil {
			limits.visit(t)
			t.truncate()
		}
	}
}

// batchReader is a file or a stream. Read gives io.EOF after the last batch.
type batchReader interface {
	Schema() *arrow.Schema
	Read() (arrow.Record, error)
}

func openFile(data []byte, allocator memory.Allocator) (batchReader, error) {
	return ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
}

func openStream(data []byte, allocator memory.Allocator) (batchReader, error) {
	return ipc.NewReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
}

// fitsIn reports whether a file of some size can really hold a stored table's rows.
// Columns that shared their buffers would let a small file fill the memory.
func (t *Table) fitsIn(rows, fileBytes int) bool {
	bits := 0
	for _, c := range t.Columns {
		bits += map[Type]int{Float: 64, Int: 64, Text: 32, Bool: 1}[c.Type]
	}
	return rows*bits <= 8*fileBytes
}

func (t *Table) truncate() {
	for i := range t.Columns {
		c := &t.Columns[i]
		c.Floats, c.Ints, c.Texts, c.Bools = c.Floats[:0], c.Ints[:0], c.Texts[:0], c.Bools[:0]
	}
}

func (t *Table) reserve(rows int) {
	for i := range t.Columns {
		switch c := &t.Columns[i]; c.Type {
		case Float:
			c.Floats = slices.Grow(c.Floats, rows)
		case Int:
			c.Ints = slices.Grow(c.Ints, rows)
		case Text:
			c.Texts = slices.Grow(c.Texts, rows)
		case Bool:
			c.Bools = slices.Grow(c.Bools, rows)
		}
	}
}

// emptyTable has a column for each field that can be read, and gives those fields' indices.
func emptyTable(schema *arrow.Schema, foreign bool) (t Table, sources []int) {
	t.Name, _ = schema.Metadata().GetValue(tableKey)
	for i, field := range schema.Fields() {
		kind := typeFor(field.Type)
		if kind == "" || !foreign && !arrow.TypeEqual(field.Type, arrowTypes[kind]) {
			continue
		}
		role, _ := field.Metadata.GetValue(roleKey)
		unit, _ := field.Metadata.GetValue(unitKey)
		t.Columns = append(t.Columns, Column{Name: field.Name, Type: kind, Role: Role(role), Unit: unit})
		sources = append(sources, i)
	}
	return t, sources
}

func typeFor(t arrow.DataType) Type {
	switch id := t.ID(); {
	case id == arrow.DICTIONARY:
		return typeFor(t.(*arrow.DictionaryType).ValueType)
	case arrow.IsFloating(id), arrow.IsDecimal(id), id == arrow.FLOAT16, id == arrow.UINT64, id == arrow.NULL:
		return Float
	case arrow.IsInteger(id):
		return Int
	case id == arrow.STRING, id == arrow.LARGE_STRING, id == arrow.STRING_VIEW:
		return Text
	case id == arrow.BOOL:
		return Bool
	}
	return ""
}

var errInflates = errors.New("it inflates past the limit on the size of a table")

// budget is an allocator that panics with errInflates once it has handed out too much.
type budget struct {
	memory.GoAllocator
	left int
}

func (b *budget) spend(size int) {
	if size < 0 || size > b.left {
		panic(errInflates)
	}
	b.left -= size
}

func (b *budget) Allocate(size int) []byte {
	b.spend(size)
	return b.GoAllocator.Allocate(size)
}

func (b *budget) Reallocate(size int, old []byte) []byte {
	b.spend(size)
	return b.GoAllocator.Reallocate(size, old)
}

func (b *budget) appendValues(c *Column, values arrow.Array, rows int) {
	if plain, ok := values.(*array.Float64); ok && plain.NullN() == 0 {
		c.Floats = append(c.Floats, plain.Float64Values()[:rows:plain.Len()]...)
		return
	}
	dictionary, _ := values.(*array.Dictionary)
	if dictionary != nil {
		values = dictionary.Dictionary()
	}
	for row := range rows {
		i := row
		if dictionary != nil && dictionary.IsValid(row) {
			i = dictionary.GetValueIndex(row)
		}
		if dictionary != nil && dictionary.IsNull(row) || values.IsNull(i) || values.DataType().ID() == arrow.NULL {
			c.appendMissing()
			continue
		}
		switch c.Type {
		case Float:
			c.Floats = append(c.Floats, floatAt(values, i))
		case Int:
			c.Ints = append(c.Ints, intAt(values, i))
		case Bool:
			c.Bools = append(c.Bools, values.(*array.Boolean).Value(i))
		case Text:
			c.Texts = append(c.Texts, b.textAt(values, i, c.Texts))
		}
	}
}

// appendMissing first turns the column into a type that can lack a value.
func (c *Column) appendMissing() {
	for _, n := range c.Ints {
		c.Floats = append(c.Floats, float64(n))
	}
	for _, b := range c.Bools {
		c.Texts = append(c.Texts, strconv.FormatBool(b))
	}
	c.Ints, c.Bools = nil, nil
	if slices.Contains([]Type{Float, Int}, c.Type) {
		c.Type, c.Floats = Float, append(c.Floats, math.NaN())
	} else {
		c.Type, c.Texts = Text, append(c.Texts, "")
	}
}

// textAt copies a text out of its batch, unless it repeats the one before.
func (b *budget) textAt(values arrow.Array, i int, earlier []string) string {
	text := values.ValueStr(i)
	if n := len(earlier); n > 0 && earlier[n-1] == text {
		b.spend(len(text) / 64) // for the time that the comparison took
		return earlier[n-1]
	}
	b.spend(len(text))
	return strings.Clone(text)
}

func floatAt(values arrow.Array, i int) float64 {
	switch v := values.(type) {
	case *array.Float64:
		return v.Value(i)
	case *array.Float32:
		return widen(v.Value(i))
	case *array.Float16:
		return float64(v.Value(i).Float32())
	case *array.Uint64:
		return float64(v.Value(i))
	case *array.Decimal128:
		return decimal(v.Value(i).BigInt().String(), v.DataType())
	case *array.Decimal256:
		return decimal(v.Value(i).BigInt().String(), v.DataType())
	}
	return float64(intAt(values, i))
}

// widen keeps the digits that a float32 prints as, so that 0.1 stays 0.1.
func widen(x float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'e', -1, 32), 64)
	return wide
}

func decimal(digits string, t arrow.DataType) float64 {
	x, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", digits, -int64(t.(arrow.DecimalType).GetScale())), 64)
	return x
}

func intAt(values arrow.Array, i int) int64 {
	if v, ok := values.(*array.Int64); ok {
		return v.Value(i)
	}
	n, _ := strconv.ParseInt(values.ValueStr(i), 10, 64)
	return n
}
