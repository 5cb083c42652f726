package matchlog

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// A resultColumn says who won each match: one column of a table, or several that
// each mark one result with a 1.
type resultColumn struct {
	names []string
	texts []string
	// reversed marks the rows in which the result in texts did not happen.
	reversed []bool
}

// resultsOf reads two strategies and who won. Of the columns that could be the
// strategies, it takes the first two that the results make sense for.
func (l Layout) resultsOf(f *frame.Frame) (*matches, error) {
	results, err := l.findResults(f)
	if err != nil {
		return nil, err
	}
	likely := l.pairs(f, results.names, false)
	var refusal error
	for i, pair := range slices.Concat(likely, l.pairs(f, results.names, true)) {
		seats, err := seatsOf(f, Layout{Strategies: pair}, false)
		var scores []float64
		var how string
		if err == nil {
			scores, how, err = l.scores(results, pair, seats, i >= len(likely))
		}
		if err == nil {
			return results.matches(pair, seats, scores, how), nil
		}
		if i == 0 && len(likely) > 0 {
			refusal = err
		}
		if errors.Is(err, errEitherPlayer) && i < len(likely) {
			return nil, err
		}
	}
	return nil, cmp.Or(refusal, errUnclearLog(f))
}

func (r resultColumn) matches(pair []string, seats []seat, scores []float64, how string) *matches {
	for row, reversed := range r.reversed {
		if reversed {
			scores[row] = win - scores[row]
		}
	}
	seats[0].payoffs, seats[1].payoffs = scores, input.Map(scores, func(score float64) float64 { return win - score })
	m := &matches{seats: seats, wins: true, total: new(float64(win)), columns: slices.Concat(pair, r.names)}
	m.remark("Read as matches of %s against %s, with the result in %s%s.", input.Quote(pair[0]), input.Quote(pair[1]), input.List(r.names), how)
	if unfinished := floats.Count(math.IsNaN, scores); unfinished > 0 {
		m.remark("Left out: %s.", wording.Count(unfinished, "unfinished game (*)", "unfinished games (*)"))
	}
	return m
}

func (l Layout) findResults(f *frame.Frame) (resultColumn, error) {
	name := cmp.Or(l.Winner, named(f, outcomeWords), scorelineColumn(f), named(f, strings.Fields("ftr res victor verdict preference preferred vote")))
	if name == "" {
		if flags, err := flagsOf(f); flags.names != nil || err != nil {
			return flags, err
		}
		if name = named(f, winWords); name == "" || slices.Contains(tallyWords, strings.ToLower(name)) {
			return resultColumn{}, errUnclearLog(f)
		}
	}
	c, err := f.Column(name)
	if err != nil {
		return resultColumn{}, err
	}
	return resultColumn{names: []string{name}, texts: input.LabelsOf(c)}, nil
}

// pairs lists the pairs of columns that could hold the strategies: those that their
// names and types suggest, the likeliest first, or else all the others.
func (l Layout) pairs(f *frame.Frame, results []string, others bool) (pairs [][]string) {
	const mostColumns = 30
	if l.Strategies != nil {
		if len(l.Strategies) == 2 && !others {
			return [][]string{l.Strategies}
		}
		return nil
	}
	candidates, _ := l.candidates(f)
	candidates = slices.DeleteFunc(candidates, func(name string) bool { return slices.Contains(results, name) })
	usual := likelyStrategies(f, candidates)
	isText := func(name string) bool { c, _ := f.Column(name); return input.IsText(c) }
	names := slices.DeleteFunc(f.Names(), func(name string) bool { return slices.Contains(results, name) })
	names = names[:min(len(names), mostColumns)]
	for j, second := range names {
		for _, first := range names[:j] {
			if areTwins(first, second) != others {
				pairs = append(pairs, []string{first, second})
			}
		}
	}
	// Names are better than numbers, and white is better than white_team.
	rank := func(pair []string) int {
		if isText(pair[0]) && isText(pair[1]) {
			return len(pair[0])
		}
		return len(pair[0]) + 1<<20
	}
	slices.SortStableFunc(pairs, func(a, b []string) int { return rank(a) - rank(b) })
	switch {
	case len(usual) != 2 || others:
	case areTwins(usual[0], usual[1]) || NamesSeat(usual[0]) && NamesSeat(usual[1]):
		pairs = slices.Insert(pairs, 0, usual)
	default:
		pairs = append(pairs, usual)
	}
	for i, pair := range pairs { // as in (opponent, agent, result)
		if slices.Contains(secondSeats, whose(pair[0])) || slices.Contains(opponentWords, whose(pair[0])) {
			pairs[i] = []string{pair[1], pair[0]}
		}
	}
	return pairs
}

var errEitherPlayer = errors.New("could be either player")

// A reading gives the first player's score in a row, or NaN.
type reading func(row int, text string) float64

// scores finds a way to read all the results. With mustName, only one in which they
// name the winner will do. how is what the note should add.
func (l Layout) scores(r resultColumn, pair []string, seats []seat, mustName bool) (scores []float64, how string, err error) {
	isDraw, sideOf, ownResult := remembered(l.isDraw), remembered(sideReader(pair, seats)), remembered(ownResult)
	read := func(ways ...reading) (scores []float64, stuck int) {
		decisive := false
		for row, text := range r.texts {
			score := math.NaN()
			for _, way := range ways {
				if math.IsNaN(score) {
					score = way(row, text)
				}
			}
			switch {
			case !math.IsNaN(score):
				decisive = true
			case isDraw(text):
				score = draw
			case text != "*":
				return nil, row
			}
			scores = append(scores, score)
		}
		if mustName && !decisive {
			return nil, 0
		}
		return scores, 0
	}
	byStrategy := func(row int, text string) float64 {
		first, second := text == seats[0].strategies[row], text == seats[1].strategies[row]
		switch {
		case first && (!second || l.Symmetric):
			return win
		case second && !first:
			return loss
		}
		return math.NaN()
	}
	bySide := func(_ int, text string) float64 { return sideOf(text) }
	byResult := func(_ int, text string) float64 {
		if mustName {
			return math.NaN()
		}
		return ownResult(text)
	}
	coded := func(code map[string]float64) []float64 {
		scores, _ := read(func(_ int, text string) float64 {
			initial, _, _ := strings.Cut(strings.ToLower(text), "+") // as in B+R, from Go
			if score, ok := code[initial]; ok && !mustName {
				return score
			}
			return math.NaN()
		})
		return scores
	}
	differ := func(a, b []float64) bool { return a != nil && b != nil && !floats.Same(a, b) }
	namesWinner := len(r.names) == 1 && mentions(r.names[0], []string{"winner", "victor"})
	named, _ := read(byStrategy, byResult)
	sided, _ := read(bySide, byResult)
	either, stuck := read(func(row int, text string) float64 {
		if a, b := byStrategy(row, text), bySide(row, text); a == b || math.IsNaN(a) || math.IsNaN(b) {
			return firstKnown(a, b)
		}
		return math.NaN()
	}, byResult)
	initials := initialsOf(pair)
	switch own, byInitials := coded(ownScores), coded(initials); {
	case differ(named, sided) && either == nil:
		return nil, "", errEither(stuck, r.texts[stuck], pair)
	case !namesWinner && differ(named, own):
		return nil, "", fmt.Errorf(`the result %s %w: column %s may name the winner or give the first player's score; `+
			`say .rename(winner=%[3]s) or payoffs=[%[3]s]`, input.Quote(r.texts[0]), errEitherPlayer, input.Quote(r.names[0]))
	case byInitials != nil && (either == nil && r.texts[stuck] != seats[0].strategies[stuck] || namesWinner && named != nil && sided != nil):
		return byInitials, ", by the winner's initial", nil
	case either != nil || named != nil || sided != nil:
		if slices.ContainsFunc(r.texts, remembered(scoreline.MatchString)) {
			how = ", where the first number is the first one's and the higher wins"
		}
		return firstSlice(either, named, sided), how, nil
	case own != nil && (!namesWinner || slices.Contains([]string{"true", "false"}, r.texts[0])):
		return own, ", as the first one's score", nil
	}
	for _, code := range resultCodes {
		if scores := coded(code.scores); scores != nil && slices.ContainsFunc(r.texts, func(text string) bool { return strings.EqualFold(text, code.telltale) }) {
			return scores, ", where " + code.meaning, nil
		}
	}
	return nil, "", unreadResult(r, stuck, pair, seats)
}

func firstKnown(a, b float64) float64 {
	if math.IsNaN(a) {
		return b
	}
	return a
}

func firstSlice(choices ...[]float64) []float64 {
	return choices[slices.IndexFunc(choices, func(scores []float64) bool { return scores != nil })]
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
			return text != "" && (lower == strings.ToLower(pair[i]) || lower == strings.ToLower(seats[i].role) || lower == whose(pair[i]) ||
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
