package matchlog

import (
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
// a row, if there are any.
func winsOf(f *frame.Frame, l Layout) ([]seat, error) {
	rows, err := seatsOf(f, Layout{Strategies: []string{l.Winner, l.Loser}}, false)
	if err != nil {
		return nil, err
	}
	draws, err := drawsOf(f)
	if err != nil {
		return nil, err
	}
	counts, err := countsOf(f)
	if err != nil {
		return nil, err
	}
	seats := make([]seat, 2)
	for row, count := range counts {
		if name := rows[0].strategies[row]; isDraw(name) && !slices.Contains(rows[1].strategies, name) || isDraw(name) && isDraw(rows[1].strategies[row]) {
			return nil, fmt.Errorf(`row %d: the winner %s does not say who played; name both sides, and mark the row in a column "draw"`, row+1, input.Quote(name))
		}
		score := float64(win)
		if draws[row] {
			score = draw
		}
		for range count {
			for i, payoff := range []float64{score, win - score} {
				seats[i].strategies, seats[i].payoffs = append(seats[i].strategies, rows[i].strategies[row]), append(seats[i].payoffs, payoff)
			}
		}
	}
	return seats, nil
}

func isDraw(text string) bool {
	word, _, _ := strings.Cut(strings.ToLower(text), " (") // as in "tie (both bad)"
	return slices.Contains(drawWords, word)
}

// drawsOf reads a column such as "draw", or one such as "result" that says "draw".
func drawsOf(f *frame.Frame) ([]bool, error) {
	draws := make([]bool, f.Len())
	if c, err := f.Column(named(f, outcomeWords[1:])); err == nil {
		draws = input.Map(input.LabelsOf(c), func(text string) bool { return isDraw(text) || scores[text] == draw })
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

// scores are the first player's, for results that do not name a side.
var scores = map[string]float64{
	"1-0": win, "0-1": loss, "1/2-1/2": draw, "½-½": draw, "0.5-0.5": draw, "0.5": draw,
	"win": win, "won": win, "w": win, "loss": loss, "lose": loss, "lost": loss, "l": loss, "d": draw,
}

// outcomesOf reads two strategies and a column that says who won.
func outcomesOf(f *frame.Frame, l Layout) ([]seat, error) {
	seats, err := seatsOf(f, Layout{Strategies: l.Strategies}, false)
	if err != nil {
		return nil, err
	}
	c, err := f.Column(l.Winner)
	if err != nil {
		return nil, err
	}
	sides := [2][]string{}
	for i, name := range l.Strategies {
		sides[i] = []string{strings.ToLower(name), strings.ToLower(seats[i].role), whose(name)}
	}
	for row, text := range input.LabelsOf(c) {
		score, err := l.scoreOf(text, [2]string{seats[0].strategies[row], seats[1].strategies[row]}, sides)
		if err != nil {
			return nil, fmt.Errorf("row %d: %w", row+1, err)
		}
		seats[0].payoffs, seats[1].payoffs = append(seats[0].payoffs, score), append(seats[1].payoffs, win-score)
	}
	return seats, nil
}

// scoreOf reads a winner named by its strategy or its side, or a result.
func (l Layout) scoreOf(text string, strategies [2]string, sides [2][]string) (float64, error) {
	lower := strings.ToLower(text)
	names := func(i int) bool { return text == strategies[i] || text != "" && slices.Contains(sides[i], lower) }
	score, isResult := scores[lower]
	switch {
	case names(0) && names(1) && (!l.Symmetric || strategies[0] != strategies[1]):
		return 0, fmt.Errorf("the winner %s could be either player; write %s or %s there, or give symmetric=true if seats make no difference",
			input.Quote(text), input.Quote(l.Strategies[0]), input.Quote(l.Strategies[1]))
	case names(0):
		return win, nil
	case names(1):
		return loss, nil
	case isDraw(text):
		return draw, nil
	case isResult:
		return score, nil
	}
	return 0, fmt.Errorf(`column %s has %s, which is not %s, %s or "draw"; if it is the first player's score, give payoffs=[%s]`,
		input.Quote(l.Winner), input.Quote(text), input.Quote(strategies[0]), input.Quote(strategies[1]), input.Quote(l.Winner))
}
