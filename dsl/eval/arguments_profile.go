package eval

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// profile gives either a pure profile, which is text, or a mixed one. That is a
// list or a record with an entry for each player or group, or a frame of one
// equilibrium. An entry is a strategy, or a list or a record of probabilities.
func (c *call) profile(name string, shape *game.Shape) (p game.Profile, m game.Mixture) {
	var err error
	switch v := c.value(name).(type) {
	case string:
		p, err = shape.ParseProfile(v)
	case []any:
		m, err = mixtureOfEntries(shape, v)
	case *record:
		m, err = mixtureOfRecord(shape, v)
	case *frame.Frame:
		m, err = mixtureOfFrame(shape, v)
	default:
		c.mistyped(name, `a profile such as "a, b", or probabilities such as [[0.5, 0.5], [1, 0]]`)
	}
	if err != nil {
		c.reject(name, "%w", err)
	}
	return p, m
}

// mixture is profile, with a pure one read as the shares of each role's players.
func (c *call) mixture(name string, shape *game.Shape) game.Mixture {
	p, m := c.profile(name, shape)
	if p != nil {
		m = emptyMixture(shape)
	}
	for _, play := range p {
		m[play.Role][play.Strategy] = float64(play.Count) / float64(shape.Roles()[play.Role].Count)
	}
	return m
}

func emptyMixture(shape *game.Shape) game.Mixture {
	m := make(game.Mixture, len(shape.Roles()))
	for r, role := range shape.Roles() {
		m[r] = make([]float64, len(role.Strategies))
	}
	return m
}

func roleNamed(shape *game.Shape, name string) (int, error) {
	if r := slices.IndexFunc(shape.Roles(), func(role game.Role) bool { return role.Name == name }); r >= 0 {
		return r, nil
	}
	var names []string
	for _, role := range shape.Roles() {
		names = append(names, role.Name)
	}
	return 0, fmt.Errorf("the game has no player %q%s", name, wording.SuggestOrList(name, names))
}

func mixtureOfRecord(shape *game.Shape, players *record) (game.Mixture, error) {
	entries := make([]any, len(shape.Roles()))
	for i, name := range players.names {
		r, err := roleNamed(shape, name)
		if err != nil {
			return nil, err
		}
		entries[r] = players.values[i]
	}
	return mixtureOfEntries(shape, entries)
}

func mixtureOfEntries(shape *game.Shape, entries []any) (game.Mixture, error) {
	m := emptyMixture(shape)
	if len(m) == 1 && len(entries) > 1 { // a lone group needs no outer brackets
		entries = []any{entries}
	}
	if len(entries) != len(m) {
		return nil, shape.CheckMixture(make(game.Mixture, len(entries)))
	}
	for r, entry := range entries {
		var err error
		if m[r], err = probabilitiesOf(shape, r, entry); err != nil {
			return nil, err
		}
	}
	return m, shape.CheckMixture(m)
}

func probabilitiesOf(shape *game.Shape, r int, entry any) ([]float64, error) {
	role := shape.Roles()[r]
	var chances *record
	switch v := entry.(type) {
	case string:
		chances = &record{[]string{v}, []any{1.0}}
	case float64:
		chances = &record{[]string{wording.Number(v)}, []any{1.0}}
	case []any:
		chances = &record{values: v}
	case *record:
		chances = v
	default:
		return nil, fmt.Errorf("%q needs a strategy or probabilities, but has %s", role.Name, describe(entry))
	}
	numbers, err := numbersOf(chances.values)
	if err != nil {
		return nil, fmt.Errorf("the mixture of %q %w", role.Name, err)
	}
	if chances.names == nil {
		return numbers, nil
	}
	probabilities := make([]float64, len(role.Strategies))
	for i, name := range chances.names {
		s, err := shape.Strategy(r, name)
		if err != nil {
			return nil, err
		}
		probabilities[s] = numbers[i]
	}
	return probabilities, nil
}

func mixtureOfFrame(shape *game.Shape, f *frame.Frame) (game.Mixture, error) {
	players, noPlayers := f.Column("player")
	strategies, noStrategies := f.Column("strategy")
	probabilities, err := f.Numbers("probability")
	if err := cmp.Or(noPlayers, noStrategies, err); err != nil {
		return nil, fmt.Errorf("a mixed profile needs the columns player, strategy and probability: %w", err)
	}
	if numbers, _ := f.Numbers("equilibrium"); len(numbers) > 0 && slices.Min(numbers) != slices.Max(numbers) {
		return nil, errors.New("this frame lists several equilibria; pick one, as in .filter(equilibrium == 1)")
	}
	m := emptyMixture(shape)
	for row, probability := range probabilities {
		r, err := roleNamed(shape, fmt.Sprint(players.At(row)))
		if err != nil {
			return nil, err
		}
		s, err := shape.Strategy(r, fmt.Sprint(strategies.At(row)))
		if err != nil {
			return nil, err
		}
		m[r][s] += probability
	}
	return m, shape.CheckMixture(m)
}
