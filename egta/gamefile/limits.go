package gamefile

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	maxFileBytes = 256 << 20
	// maxValues caps the payoffs of a game and the cells of a table. A short
	// file can declare a game in which nearly every payoff is unknown.
	maxValues = 20_000_000
	// maxDigits caps one number, since exact arithmetic on it is not linear.
	maxDigits = 1000
)

// load reads a file that is within the limit, even one of unknown size.
func load(path string) ([]byte, error) {
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MB", maxFileBytes>>20)
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, plain(err)
	case info.IsDir():
		return nil, errFolder
	case info.Size() > maxFileBytes:
		return nil, tooLarge
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, plain(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, tooLarge
	}
	return data, plain(err)
}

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
