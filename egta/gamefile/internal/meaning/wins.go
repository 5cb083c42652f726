package meaning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	win  = 1
	draw = 0.5
	loss = 0
)

// winsOf reads a winner and a loser, and the columns that mark a draw or repeat
// a row, if there are any. It also gives the row that each match came from.
func winsOf(f *frame.Frame, l Layout) (seats []seat, from []int, err error) {
	rows, err := seatsOf(f, Layout{Strategies: []string{l.Winner, l.Loser}}, false)
	if err != nil {
		return nil, nil, err
	}
	draws, err := l.drawsOf(f)
	if err != nil {
		return nil, nil, err
	}
	counts, err := countsOf(f)
	if err != nil {
		return nil, nil, err
	}
	seats, losers := make([]seat, 2), map[string]bool{}
	for _, name := range rows[1].strategies {
		losers[name] = true
	}
	saysDraw := remembered(func(name string) bool {
		word, _, _ := strings.Cut(strings.ToLower(name), "(") // as in "tie (both bad)"
		return slices.Contains(drawWords, strings.TrimSpace(word))
	})
	for row, count := range counts {
		if name := rows[0].strategies[row]; saysDraw(name) && (!losers[name] || saysDraw(rows[1].strategies[row])) {
			return nil, nil, fmt.Errorf(`row %d: the winner %s does not say who played; name both sides, and mark the row in a column "draw"`, row+1, input.Quote(name))
		}
		score := float64(win)
		if draws[row] {
			score = draw
		}
		for range count {
			from = append(from, row)
			for i, payoff := range []float64{score, win - score} {
				seats[i].strategies, seats[i].payoffs = append(seats[i].strategies, rows[i].strategies[row]), append(seats[i].payoffs, payoff)
			}
		}
	}
	return seats, from, nil
}

// drawsOf reads a column such as "draw", or one such as "result" that says "draw".
func (l Layout) drawsOf(f *frame.Frame) ([]bool, error) {
	draws := make([]bool, f.Len())
	if c, err := f.Column(cmp.Or(named(f, outcomeWords[1:]), scorelineColumn(f))); err == nil {
		draws = input.Map(input.LabelsOf(c), remembered(func(text string) bool {
			return text != "" && l.isDraw(text) || ownResult(text) == draw
		}))
	}
	c, err := f.Column(named(f, drawWords))
	if err != nil {
		return draws, nil
	}
	for row, text := range input.LabelsOf(c) {
		switch strings.ToLower(text) {
		case "true", "yes", "y", "1", "x", "draw", "tie":
			draws[row] = true
		case "false", "no", "n", "0", "":
		default:
			return nil, fmt.Errorf("row %d: column %s has %s; mark a draw with true, yes or 1", row+1, input.Quote(c.Name), input.Quote(text))
		}
	}
	return draws, nil
}

func countsOf(f *frame.Frame) ([]int, error) {
	name := named(f, countWords)
	if name == "" {
		return slices.Repeat([]int{1}, f.Len()), nil
	}
	counts, err := payoffColumn(f, name, true)
	total := 0.0
	for row, count := range counts {
		if count < 0 || count != math.Trunc(count) {
			return nil, fmt.Errorf("row %d: column %s must count matches, but has %s", row+1, input.Quote(name), wording.Number(count))
		}
		if total += count; total > input.MaxValues/2 {
			return nil, fmt.Errorf("the log has more than the limit of %s matches", wording.Thousands(input.MaxValues/2))
		}
	}
	return input.Map(counts, func(count float64) int { return int(count) }), err
}
