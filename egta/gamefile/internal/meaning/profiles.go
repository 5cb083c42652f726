package meaning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// Profiles reads a table that has a row for each profile or for each payoff. For any
// other table it gives neither a game nor an error.
func Profiles(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	given := layout.Strategies != nil || layout.Payoffs != nil
	if payoff := cmp.Or(named(f, payoffWords), named(f, []string{"mean"})); !given && payoff != "" && hasColumns(f, "profile", "player", "strategy") {
		return listedGame(ctx, f, payoff)
	}
	layout = layout.withPlayers(f)
	switch {
	case layout.hasPlayers() && (given || len(layout.Strategies) > 1):
		t, err := profileGame(ctx, f, layout)
		if err == nil && !given {
			t.Note = fmt.Sprintf("Read as one row for each profile, with the strategies in %s and the payoffs in %s.", input.List(layout.Strategies), input.List(layout.Payoffs))
		}
		return t, err
	case given:
		return nil, ErrUnclearColumns(f)
	case named(f, winnerWords) != "" || len(layout.Strategies) == 2 && named(f, outcomeWords) != "":
		return nil, errors.New("this table is a log of matches; use estimate")
	}
	return nil, nil
}

func hasColumns(f *frame.Frame, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(f.Names(), name) })
}

func profileGame(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	seats, err := seatsOf(f, layout, true)
	if err != nil {
		return nil, err
	}
	if len(seats) == 2 && len(layout.Payoffs) == 1 {
		total, err := layout.total(seats[layout.scorer].payoffs)
		if err != nil {
			return nil, err
		}
		layout.complete(seats, total)
	}
	log, err := logOf(ctx, seats, true)
	if err != nil {
		return nil, err
	}
	shape := log.Shape()
	for _, cell := range log.Sampled() {
		if len(log.Samples(cell)) > 1 {
			return nil, errRepeated(shape.Label(shape.Profile(cell/shape.Width(), nil)))
		}
	}
	t := log.Means()
	t.Caveat = "" // each payoff was given, not sampled
	return t, nil
}

func errRepeated(profile string) error {
	return fmt.Errorf("profile %s is in the table more than once; if the rows are matches, use estimate", input.Quote(profile))
}

// listedGame reads one payoff a row, as games and results list them.
func listedGame(ctx context.Context, f *frame.Frame, payoff string) (*game.Table, error) {
	var labels [3][]string
	for i, name := range []string{"profile", "player", "strategy"} {
		c, _ := f.Column(name)
		labels[i] = input.LabelsOf(c)
	}
	profiles, players, strategies := labels[0], labels[1], labels[2]
	payoffs, err := payoffColumn(f, payoff, true)
	if err != nil {
		return nil, err
	}
	shape, roles, err := listedShape(profiles[0], players, strategies)
	if err != nil {
		return nil, err
	}
	t, err := game.NewTable(shape)
	for row := 0; row < f.Len() && err == nil; row++ {
		if err = listPayoff(t, profiles[row], roles[players[row]], strategies[row], payoffs[row]); err != nil {
			return nil, fmt.Errorf("row %d: %w", row+1, err)
		}
		err = ctx.Err()
	}
	return t, err
}

func listPayoff(t *game.Table, label string, role int, name string, payoff float64) error {
	shape := t.Shape()
	p, err := shape.ParseProfile(label)
	if err != nil {
		return err
	}
	strategy, _ := shape.Strategy(role, name) // the shape came from these names
	k, ok := p.Find(role, strategy)
	if !ok {
		return fmt.Errorf("%s does not play %s in profile %s; the table must first mention the players in their order",
			input.Quote(shape.Roles()[role].Name), input.Quote(name), input.Quote(label))
	}
	cell := shape.Index(p)*shape.Width() + k
	if !math.IsNaN(t.At(cell)) {
		return errRepeated(label)
	}
	t.Set(cell, payoff)
	return nil
}

// listedShape takes players and strategies in the order in which they appear,
// and the size of each group from one profile.
func listedShape(label string, players, strategies []string) (*game.Shape, map[string]int, error) {
	var names input.Index
	var seen []input.Index
	for row, player := range players {
		r := names.Number(player)
		if r == len(seen) {
			seen = append(seen, input.Index{})
		}
		seen[r].Number(strategies[row])
	}
	roles := make([]game.Role, len(seen))
	for r := range roles {
		roles[r] = game.Role{Name: names.Labels[r], Strategies: seen[r].Labels}
		label = countPlayers(&roles[r], strings.TrimLeft(label, ", "))
	}
	shape, err := input.NewShape(roles)
	return shape, names.Numbers, err
}

// countPlayers reads a role's part of a profile, and returns the rest. A faulty
// profile is left for ParseProfile to explain.
func countPlayers(role *game.Role, label string) string {
	if rest := afterStrategy(role, label); len(rest) < len(label) || !strings.HasPrefix(label, "{") {
		return rest
	}
	role.Group = true
	for strings.HasPrefix(label, "{") || strings.HasPrefix(label, ",") {
		label = strings.TrimPrefix(afterStrategy(role, strings.TrimLeft(label[1:], " ")), ":")
		rest := strings.TrimLeft(label, "0123456789")
		count, _ := strconv.Atoi(label[:len(label)-len(rest)])
		if count == 0 {
			break
		}
		role.Count, label = role.Count+min(count, game.MaxPlayers+1), rest
	}
	return strings.TrimPrefix(label, "}")
}

func afterStrategy(role *game.Role, label string) string {
	longest := 0
	for _, name := range role.Strategies {
		if strings.HasPrefix(label, name) {
			longest = max(longest, len(name))
		}
	}
	return label[longest:]
}
