package generate

import (
	"errors"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// Bimatrix is the game in which "row" gets a[i][j] and "column" gets b[i][j]
// when they play their strategies i and j. With a nil b it is zero-sum.
func Bimatrix(a, b [][]float64) (*game.Table, error) {
	if len(a) == 0 || len(a[0]) == 0 {
		return nil, errors.New("matrix A needs at least one row and one column")
	}
	rows, columns := len(a), len(a[0])
	if err := checkMatrix("A", a, rows, columns); err != nil {
		return nil, err
	}
	if b != nil {
		if err := checkMatrix("B", b, rows, columns); err != nil {
			return nil, err
		}
	}
	table, err := emptyTable(game.Role{Name: "row", Strategies: wording.Numbered(rows)}, game.Role{Name: "column", Strategies: wording.Numbered(columns)})
	if err != nil {
		return nil, err
	}
	for i, row := range a {
		for j, payoff := range row {
			other := 0 - payoff // unlike -payoff, never -0
			if b != nil {
				other = b[i][j]
			}
			cell := 2 * (i*columns + j)
			table.Set(cell, payoff)
			table.Set(cell+1, other)
		}
	}
	return table, nil
}

func checkMatrix(name string, matrix [][]float64, rows, columns int) error {
	if len(matrix) != rows {
		return fmt.Errorf("matrix %s has %s, but A has %d", name, wording.Count(len(matrix), "row", "rows"), rows)
	}
	for i, row := range matrix {
		if len(row) != columns {
			return fmt.Errorf("row %d of matrix %s has %s, but row 1 of A has %d", i+1, name, wording.Count(len(row), "number", "numbers"), columns)
		}
		for j, payoff := range row {
			if math.IsNaN(payoff) || math.IsInf(payoff, 0) {
				return fmt.Errorf("row %d, column %d of matrix %s must be a finite number", i+1, j+1, name)
			}
		}
	}
	return nil
}
