package meaning

import (
	"cmp"
	"errors"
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

// A rigour says which ways of reading results are allowed.
type rigour int

const (
	// plain results name the winner, or are such as "win" and "2-1".
	plain rigour = iota
	// naming results must name the winner, by its strategy or its column.
	naming
	// coded results may also be in one of resultCodes.
	coded
)

// resultsOf reads two strategies and who won. Of the columns that could be the
// strategies, it takes the first two that the results make sense for.
func (l Layout) resultsOf(f *frame.Frame) (*matches, error) {
	results, err := l.findResults(f)
	if err != nil {
		return nil, err
	}
	var refusal error
	for _, level := range []rigour{plain, naming, coded} {
		for _, pair := range l.pairs(f, results.names, level == naming) {
			seats, err := seatsOf(f, Layout{Strategies: pair}, false)
			var scores []float64
			var how string
			if err == nil {
				scores, how, err = l.newScorer(results, pair, seats, level).scores()
			}
			switch {
			case err == nil:
				return results.matches(pair, seats, scores, how), nil
			case level == plain && errors.Is(err, errEitherPlayer):
				return nil, err
			case level == plain:
				refusal = cmp.Or(refusal, err)
			}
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
