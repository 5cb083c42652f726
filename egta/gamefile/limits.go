package gamefile

import (
	"fmt"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	maxFileBytes = 256 << 20
	// maxValues caps the payoffs of a game and the cells of a table. A short
	// file can declare a game in which nearly every payoff is unknown.
	maxValues  = 10_000_000
	maxColumns = 10_000
	// maxDigits caps one number, since exact arithmetic on it is not linear.
	maxDigits = 1000
)

var (
	errTooManyCells   = fmt.Errorf("the table has more than the limit of %s cells", wording.Thousands(maxValues))
	errTooManyColumns = fmt.Errorf("the table has more than the limit of %s columns", wording.Thousands(maxColumns))
)

// newShape is game.NewShape within the limit for files.
func newShape(roles []game.Role) (*game.Shape, error) {
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	return shape, checkSize(shape.Size(), shape.Width())
}

func checkSize(profiles float64, payoffsEach int) error {
	if profiles*float64(payoffsEach) <= maxValues {
		return nil
	}
	return fmt.Errorf("the game is too large: it has %s profiles, and the limit for a file is %s payoffs",
		strings.Replace(wording.Number(profiles), "inf", "more than 1e308", 1), wording.Thousands(maxValues))
}
