package meaning

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

var errEitherPlayer = errors.New("could be either player")

// A scorer turns results into the first player's scores, for one choice of the two
// columns of strategies. One way of reading must serve for the whole column.
type scorer struct {
	resultColumn
	pair      []string
	seats     []seat
	level     rigour
	symmetric bool

	isDraw            func(string) bool
	sideOf, ownResult func(string) float64
}

func (l Layout) newScorer(r resultColumn, pair []string, seats []seat, level rigour) scorer {
	return scorer{r, pair, seats, level, l.Symmetric || l.anyMirror, remembered(l.isDraw), remembered(sideReader(pair, seats)), remembered(ownResult)}
}

// scores finds the way to read the results. how is what the note should say of it.
func (s scorer) scores() (scores []float64, how string, err error) {
	named, _ := s.read(s.byStrategy)
	sided, _ := s.read(func(row int) float64 { return s.sideOf(s.texts[row]) })
	either, stuck := s.read(s.byStrategyOrSide)
	own, initials := s.decode(ownScores), s.decode(initialsOf(s.pair))
	namesWinner := len(s.names) == 1 && mentions(s.names[0], []string{"winner", "victor"})
	differ := func(a, b []float64) bool { return a != nil && b != nil && !floats.Same(a, b) }
	switch {
	case either == nil && differ(named, sided):
		return nil, "", errEither(stuck, s.texts[stuck], s.pair)
	case !namesWinner && differ(named, own):
		return nil, "", fmt.Errorf(`the result %s %w: column %s may name the winner or give the first player's score; `+
			`say .rename(winner=%[3]s) or payoffs=[%[3]s]`, input.Quote(s.texts[0]), errEitherPlayer, input.Quote(s.names[0]))
	case initials != nil && (either == nil && s.texts[stuck] != s.seats[0].strategies[stuck] || namesWinner && named != nil && sided != nil):
		return initials, ", by the winner's initial", nil
	}
	if slices.ContainsFunc(s.texts, remembered(scoreline.MatchString)) {
		how = ", whose first number is that of " + input.Quote(s.pair[0])
	}
	for _, scores := range [][]float64{either, named, sided} {
		if scores != nil {
			return scores, how, nil
		}
	}
	if own != nil && (!namesWinner || s.texts[0] == "true" || s.texts[0] == "false") {
		return own, ", as the score of " + input.Quote(s.pair[0]), nil
	}
	for _, code := range resultCodes {
		if s.level == coded && (!namesWinner || code.telltale != "-1") && slices.ContainsFunc(s.texts, func(text string) bool { return strings.EqualFold(text, code.telltale) }) {
			if scores := s.decode(code.scores); scores != nil {
				return scores, ", where " + code.meaning, nil
			}
		}
	}
	return nil, "", unreadResult(s.resultColumn, stuck, s.pair, s.seats)
}

// read applies a way of naming the winner, which gives NaN where it finds none.
func (s scorer) read(winner func(row int) float64) (scores []float64, stuck int) {
	return s.complete(func(row int) float64 {
		if score := winner(row); !math.IsNaN(score) || s.level == naming {
			return score
		}
		return s.ownResult(s.texts[row])
	})
}

func (s scorer) decode(code map[string]float64) []float64 {
	scores, _ := s.complete(func(row int) float64 {
		initial, _, _ := strings.Cut(strings.ToLower(s.texts[row]), "+") // as in B+R, from Go
		if score, ok := code[initial]; ok && s.level != naming {
			return score
		}
		return math.NaN()
	})
	return scores
}

// complete adds the draws, and NaN for a game that is unfinished. If any other row
// has no score, it gives nil and that row.
func (s scorer) complete(scoreOf func(row int) float64) (scores []float64, stuck int) {
	decisive := false
	for row, text := range s.texts {
		score := scoreOf(row)
		switch {
		case !math.IsNaN(score):
			decisive = true
		case s.isDraw(text):
			score = draw
		case text != "*":
			return nil, row
		}
		scores = append(scores, score)
	}
	if s.level == naming && !decisive {
		return nil, 0
	}
	return scores, 0
}

func (s scorer) byStrategy(row int) float64 {
	switch first, second := s.texts[row] == s.seats[0].strategies[row], s.texts[row] == s.seats[1].strategies[row]; {
	case first && (!second || s.symmetric):
		return win
	case second && !first:
		return loss
	}
	return math.NaN()
}

func (s scorer) byStrategyOrSide(row int) float64 {
	switch a, b := s.byStrategy(row), s.sideOf(s.texts[row]); {
	case math.IsNaN(a):
		return b
	case math.IsNaN(b) || a == b:
		return a
	}
	return math.NaN()
}

func errEither(row int, text string, pair []string) error {
	return fmt.Errorf("row %d: the winner %s %w; write %s or %s there, or give symmetric=true if seats make no difference",
		row+1, input.Quote(text), errEitherPlayer, input.Quote(pair[0]), input.Quote(pair[1]))
}

func unreadResult(r resultColumn, row int, pair []string, seats []seat) error {
	text, first, second := r.texts[row], seats[0].strategies[row], seats[1].strategies[row]
	if text == first || text == second {
		return errEither(row, text, pair)
	}
	return fmt.Errorf(`row %d: column %s has %s, which is not %s, %s or "draw"; if it means a draw, give draw=[%[3]s], and if it is the first player's score, payoffs=[%[2]s]`,
		row+1, input.Quote(r.names[0]), input.Quote(text), input.Quote(first), input.Quote(second))
}

// sideReader reads a winner named by its side, as in "model_a", "A" and "Home win".
func sideReader(pair []string, seats []seat) func(text string) float64 {
	return func(text string) float64 {
		lower, side := strings.ToLower(text), strings.Join(besides(text, strategyWords, winWords), "_")
		names := func(i int) bool {
			return text != "" && (lower == strings.ToLower(pair[i]) || lower == strings.ToLower(seats[i].role) || lower == whose(pair[i]) || lower == sideOf(pair[i]) ||
				side != "" && side == whose(pair[i]) && !input.ReadNumber(text).Valid() && (mentions(text, winWords) || mentions(text, input.Words(pair[i])) && len(besides(text, input.Words(pair[i]))) == 0))
		}
		switch first, second := names(0), names(1); {
		case first && !second:
			return win
		case second && !first:
			return loss
		}
		return math.NaN()
	}
}

// initialsOf is the code of H for home and A for away, if the sides have different initials.
func initialsOf(pair []string) map[string]float64 {
	first, second := whose(pair[0]), whose(pair[1])
	if first == "" || second == "" || first[0] == second[0] || input.IsDigits(first) {
		return nil
	}
	return map[string]float64{first[:1]: win, second[:1]: loss}
}
