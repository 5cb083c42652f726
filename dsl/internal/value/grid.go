package value

import (
	"fmt"
	"math"
)

// Grid writes a range from lo to hi that has a handy number of items.
func Grid(lo, hi Number) string {
	span, gap := lo.Spell()+".."+hi.Spell(), hi.Sub(lo)
	if width := gap.Float(); width != math.Trunc(width) || width < 4 || width > 100 {
		span += " step " + gap.Div(Int(10)).Spell()
	}
	return span
}

// LoneItem is a note on a range without a step whose ends are less than 1 apart, and otherwise "".
func LoneItem(lo, hi Number) string {
	if gap := hi.Float() - lo.Float(); !(0 < gap && hi.Sub(lo).Float() < 1) {
		return ""
	}
	return fmt.Sprintf("%s..%s is only the number %[1]s, since a range counts in steps of 1; for the numbers between, write %[3]s.", lo.Spell(), hi.Spell(), Grid(lo, hi))
}
