package gameformat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// The formats of lrsnash, GameTracer and GAMUT hold numbers alone, so players and
// strategies are numbered.

// numberedTable has unknown payoffs for players with these numbers of strategies.
func numberedTable(counts []int, note string) (*game.Table, error) {
	profiles, total := 1.0, 0
	for _, count := range counts {
		profiles, total = profiles*float64(count), total+min(count, input.MaxValues)
	}
	if err := input.CheckSize(profiles, len(counts)); err != nil {
		return nil, err
	}
	if total > game.MaxStrategies {
		return nil, fmt.Errorf("a game can have at most %s strategies in all", wording.Thousands(game.MaxStrategies))
	}
	roles := make([]game.Role, len(counts))
	for r, count := range counts {
		if roles[r] = (game.Role{Name: "player" + strconv.Itoa(r+1), Strategies: wording.Numbered(count)}); len(counts) == 2 {
			roles[r].Name = [...]string{"row", "column"}[r]
		}
	}
	shape, err := input.NewShape(roles)
	if err != nil {
		return nil, err
	}
	t, err := game.NewTable(shape)
	if err == nil {
		t.Note = note
	}
	return t, err
}

// FromArray gives the game of an array whose first axis is the players, and whose
// other axes are their strategies, with the last varying fastest.
func FromArray(shape []int, payoffs []float64, note string) (*game.Table, error) {
	t, err := numberedTable(shape[1:], note)
	if err != nil {
		return nil, err
	}
	profiles := t.Shape().Profiles()
	for i, payoff := range payoffs {
		if math.IsInf(payoff, 0) {
			return nil, errors.New("the array has an infinite payoff; use finite numbers, and NaN for one that is unknown")
		}
		t.Set(i%profiles*shape[0]+i/profiles, payoff)
	}
	return t, nil
}

// lines yields the number and the text of each line that is not empty or a comment.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' && line[0] != '*' && !yield(number, line) {
				return
			}
		}
	}
}

// countsIn reads a line of whole numbers from 1 up, and gives nil for any other.
func countsIn(line string) (counts []int) {
	for word := range strings.FieldsSeq(line) {
		count, err := strconv.Atoi(word)
		if err != nil || count < 1 || len(counts) > input.MaxValues {
			return nil
		}
		counts = append(counts, count)
	}
	return counts
}

// opening gives the first lines of a text, their numbers, and how many words it has in all.
func opening(text string, wanted int) (first []string, numbers []int, words int) {
	for number, line := range lines(text) {
		if len(first) < wanted {
			first, numbers = append(first, line), append(numbers, number)
		}
		if len(first) == 1 && (len(line) > 40 || countsIn(line) == nil) {
			return nil, nil, 0
		}
		for range strings.FieldsSeq(line) {
			words++
		}
	}
	return first, numbers, words
}

// ReadSized reads the formats that begin with the size of the game: GameTracer's and
// lrsnash's. It gives neither a game nor an error for a text in neither. With sure,
// a text that could also be one matrix is read as two.
func ReadSized(ctx context.Context, text string, sure bool) (*game.Table, error) {
	first, numbers, words := opening(text, 3)
	if len(first) < 2 {
		return nil, nil
	}
	size, next := countsIn(first[0]), countsIn(first[1])
	if len(size) == 1 && size[0] > 1 && len(next) == size[0] && float64(words-1-len(next)) == payoffsIn(next) {
		return ReadGameTracer(ctx, text)
	}
	if len(size) != 2 {
		return nil, nil
	}
	width, fits := len(strings.Fields(first[1])), float64(words-2) == payoffsIn(size)
	apart := numbers[1] > numbers[0]+1 && (len(numbers) < 3 || numbers[2] == numbers[1]+1 || size[0] == 1)
	switch {
	case !fits && apart && width == size[1] && (width != 2 || words-2 >= 2*size[0]):
		return nil, fmt.Errorf("line %d gives the size %d×%d, as lrsnash's files do, so two matrices with %s payoffs must follow, but there are %s; "+
			"if the file is one table, say matrices=1", numbers[0], size[0], size[1], wording.Number(payoffsIn(size)), wording.Thousands(words-2))
	case !fits || width == 2 && !apart && !sure && size[0] == 1:
		return nil, nil
	case width == 2 && !apart && !sure && !strings.Contains(strings.TrimSpace(text), "\n\n"):
		return nil, fmt.Errorf("line %d could be the size of two matrices, as in lrsnash's files, or the first row of one; say matrices=2 or matrices=1", numbers[0])
	}
	t, err := numberedTable(size, "Read as lrsnash's format: the size, then the row player's matrix and the column player's.")
	if err != nil {
		return nil, err
	}
	profiles := t.Shape().Profiles()
	return t, readPayoffs(ctx, text, 2, t, func(i int) int { return i%profiles*2 + i/profiles })
}

func payoffsIn(counts []int) float64 {
	payoffs := float64(len(counts))
	for _, count := range counts {
		payoffs *= float64(count)
	}
	return payoffs
}

// ReadGameTracer reads a .gam file: the number of players, each one's number of
// strategies, and then each one's payoffs, with the first player's strategy varying fastest.
func ReadGameTracer(ctx context.Context, text string) (*game.Table, error) {
	var head []int
	words := 0
	for number, line := range lines(text) {
		for word := range strings.FieldsSeq(line) {
			if words++; len(head) > 0 && len(head) > head[0] {
				continue
			}
			if head = append(head, countsIn(word)...); len(head) < words {
				return nil, fmt.Errorf("line %d: a .gam file begins with the number of players and each one's number of strategies, but has %s", number, input.Quote(word))
			}
		}
	}
	if len(head) == 0 || len(head) <= head[0] {
		return nil, errors.New("a .gam file begins with the number of players and each one's number of strategies, but this one ends too soon")
	}
	if float64(words-len(head)) != payoffsIn(head[1:]) {
		return nil, fmt.Errorf("the game needs %s payoffs, one for each player in each profile, but the file has %s", wording.Number(payoffsIn(head[1:])), wording.Thousands(words-len(head)))
	}
	t, err := numberedTable(head[1:], "Read as GameTracer's format.")
	if err != nil {
		return nil, err
	}
	order := slices.Collect(gambitOrder(t.Shape()))
	return t, readPayoffs(ctx, text, len(head), t, func(i int) int { return order[i%len(order)]*head[0] + i/len(order) })
}

// readPayoffs puts the words of a text, after the first few, in the cells given for them.
func readPayoffs(ctx context.Context, text string, skip int, t *game.Table, cell func(i int) int) error {
	i := -skip
	for number, line := range lines(text) {
		for word := range strings.FieldsSeq(line) {
			if i++; i <= 0 {
				continue
			}
			payoff, err := input.ParseExact(word)
			if err != nil {
				return fmt.Errorf("line %d: %w", number, err)
			}
			payoff.Put(t, cell(i-1))
			if i%4096 == 1 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

var (
	gamutLine    = regexp.MustCompile(`^\[([\d\s]+)\]\s*:\s*\[([^\[\]]*)\]$`)
	gamutActions = regexp.MustCompile(`(?m)^#\s*Actions:([\d \t]+)$`)
)

// IsGAMUT recognises GAMUT's default output by its first profile.
func IsGAMUT(text string) bool {
	for _, line := range lines(text) {
		return gamutLine.MatchString(line)
	}
	return false
}

// ReadGAMUT reads lines such as "[2 1] : [ 1.0 0.5 ]": each player's strategy, and each one's payoff.
func ReadGAMUT(ctx context.Context, text string) (*game.Table, error) {
	var counts []int
	if declared := gamutActions.FindStringSubmatch(text[:min(len(text), 1<<16)]); declared != nil {
		counts = countsIn(declared[1])
	}
	listed := 0
	err := eachGAMUTProfile(ctx, text, func(strategies []int, _ []string) error {
		if listed++; listed == 1 && len(counts) != len(strategies) {
			counts = make([]int, len(strategies))
		}
		if len(strategies) != len(counts) {
			return fmt.Errorf("the profile has %s, but the first has %d", wording.Count(len(strategies), "strategy", "strategies"), len(counts))
		}
		for player, strategy := range strategies {
			counts[player] = max(counts[player], strategy)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if needed := payoffsIn(counts) / float64(len(counts)); needed > float64(listed) {
		return nil, fmt.Errorf("the game has %s profiles, but the file lists %s", wording.Number(needed), wording.Thousands(listed))
	}
	t, err := numberedTable(counts, "")
	if err != nil {
		return nil, err
	}
	return t, eachGAMUTProfile(ctx, text, func(strategies []int, payoffs []string) error {
		index := 0
		for player, strategy := range strategies {
			index = index*counts[player] + strategy - 1
		}
		if !math.IsNaN(t.At(index * len(counts))) {
			return errors.New("this profile is listed twice")
		}
		for player, word := range payoffs {
			payoff, err := input.ParseExact(word)
			if err != nil {
				return err
			}
			payoff.Put(t, index*len(counts)+player)
		}
		return nil
	})
}

func eachGAMUTProfile(ctx context.Context, text string, visit func(strategies []int, payoffs []string) error) error {
	for number, line := range lines(text) {
		var strategies []int
		var payoffs []string
		if parts := gamutLine.FindStringSubmatch(line); parts != nil {
			strategies, payoffs = countsIn(parts[1]), strings.Fields(parts[2])
		}
		if strategies == nil || len(payoffs) != len(strategies) {
			return fmt.Errorf(`line %d: %s does not give each player's strategy and payoff, as "[1 2] : [ 0.5 3 ]" does`, number, input.Quote(line))
		}
		if err := cmp.Or(ctx.Err(), visit(strategies, payoffs)); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return nil
}
