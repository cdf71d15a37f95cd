package chart

// Row is a named value, with its interval and the observations behind it where it has them.
type Row struct {
	Name, Class      string
	Value, Low, High float64
	Observations     []float64
	Text             string // written after the row
}

// Style says how Rows draws values.
type Style int

// The styles.
const (
	Intervals Style = iota // a dot on a line
	AboutZero              // the same, with a rule at zero
	Bars
)

// Rows draws a value for each row against one axis. Names stand to the left, or above if any is long.
// The axis also holds any values that it is to share with other charts.
func Rows(style Style, rows []Row, shared ...float64) *Chart {
	values, nameWidth, textRoom := Over(shared...), 0.0, 0.0
	for _, r := range rows {
		values = values.With(r.Value, r.Low, r.High).With(r.Observations...)
		nameWidth, textRoom = max(nameWidth, textWidth(r.Name)+1), max(textRoom, textWidth(r.Text)+1)
	}
	if style != Intervals {
		values = values.With(0)
	}
	left, pitch, above := nameWidth+10, 24.0, nameWidth+textRoom > 180
	reach := 0.5
	if above {
		left, pitch, reach = 4, 34, 0.22
	}
	n := float64(len(rows))
	c := &Chart{Size: Size{Wide.Width, n*pitch + 28}}
	c.x, c.y = axis{values.Padded(), left, c.Width - 8 - textRoom}, axis{Range{Low: 0, High: n}, c.Height - 22, 6}
	c.drawX(nil)
	for i, r := range rows {
		y := n - float64(i) - 0.5
		if i%2 == 0 {
			var stripe path
			stripe.join(Box(Over(0, c.Width), Over(c.y.place(y-0.5), c.y.place(y+0.5)))...)
			c.guide("stripe", stripe)
		}
		if above {
			y -= 0.22
			c.label(left, c.y.place(y)-14, "start", "name", r.Name, c.Width-2*left)
		} else {
			c.label(left-8, c.y.place(y), "end", "name", r.Name, nameWidth)
		}
		if r.Text != "" {
			c.label(c.Width-3, c.y.place(y), "end", "", r.Text, textRoom)
		}
		if style != Intervals { // in pieces, so that it crosses no name
			c.Rule(Point{0, y - reach}, Point{0, y + reach})
		}
		c.drawRow(style, r, y, 5.5/pitch)
		c.drawn = append(c.drawn[:i], drawn{class: "row", row: &r}) // in place of its marks, whose heights mean nothing
	}
	return c
}

func (c *Chart) drawRow(style Style, r Row, y, half float64) {
	var observations []Point
	for _, v := range r.Observations {
		observations = append(observations, Point{v, y})
	}
	c.Dots("faint", observations...)
	if style == Bars && Finite(r.Value) {
		c.Area("bar "+r.Class, Point{0, y - half}, Point{r.Value, y - half}, Point{r.Value, y + half}, Point{0, y + half})
		c.Line("ink thin", Point{r.Low, y}, Point{r.High, y})
		return
	}
	c.Line(r.Class, Point{r.Low, y}, Point{r.High, y})
	c.Dots("large "+r.Class, Point{r.Value, y})
}
