package gamefile

import (
	"fmt"
	"math"
	"strings"
)

// decimalMarks decides what 1,234 and 1.234 mean, from a file's other numbers.
type decimalMarks struct {
	given          string
	separator      byte
	points, commas bool
}

func (m *decimalMarks) observe(readings []reading) {
	for _, r := range readings {
		m.points = m.points || r.valid() && math.IsNaN(r.comma)
		m.commas = m.commas || r.valid() && math.IsNaN(r.point)
	}
}

func (m decimalMarks) choose(c cell, r reading) (float64, error) {
	text := c.text
	hasPoint, unmarked := strings.Contains(text, "."), !m.points && !m.commas
	switch {
	case m.separator == 0 && !c.quoted && isDecimal(text): // stored as a number
		return r.point, nil
	case m.given == "." && math.IsNaN(r.point) && r.valid(), m.given == "," && math.IsNaN(r.comma) && r.valid():
		return 0, fmt.Errorf("%s is not a number with decimal=%q", quote(text), m.given)
	case m.given == "," || math.IsNaN(r.point):
		return r.comma, nil
	case m.given == "." || !r.twoWay() || m.points && !m.commas:
		return r.point, nil
	case m.commas && !m.points:
		return r.comma, nil
	case unmarked && hasPoint && m.separator != ';':
		return r.point, nil
	case unmarked && !hasPoint && m.separator == ';': // semicolons go with decimal commas
		return r.comma, nil
	}
	return 0, fmt.Errorf(`%s could be %v or %v; say which with decimal="." or decimal=","`, quote(text), r.point, r.comma)
}
