package builtins

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// candidateOf reads a value as either a pure profile or a mixture.
func candidateOf(shape *game.Shape, v value.Value) (p game.Profile, m game.Mixture, err error) {
	b := newMixtureBuilder(shape)
	switch v := value.Native(v).(type) {
	case string:
		p, err = shape.ParseProfile(v)
		return p, nil, err
	case *egta.Result:
		return candidateOf(shape, value.Of(v.Equilibria()))
	case *egta.DesignResult:
		if v.Best == nil {
			return nil, nil, errNoBest
		}
		return candidateOf(shape, value.Of(v.Best.Frame()))
	case *egta.Prediction:
		return candidateOf(shape, value.Of(v.EquilibriumFrame()))
	case *frame.Frame:
		if !slices.Contains(v.Names(), "probability") {
			p, err = profileInFrame(shape, v)
			return p, nil, err
		}
		err = b.readFrame(v)
	case value.List:
		if !slices.ContainsFunc(v, func(item value.Value) bool { return value.Is[value.List](item) || value.Is[*value.Record](item) }) {
			if p, err = profileOfNames(shape, v); err == nil || !mixesOneGroup(shape, v) {
				return p, nil, err
			}
			v = value.List{v}
		}
		err = b.readList(v)
	case *value.Record:
		err = b.readRecord(v)
	default:
		err = fmt.Errorf(`a profile is text such as "a, b", a list of strategies, a record of probabilities or a frame of one equilibrium, but this is %s`, value.Describe(v))
	}
	if err != nil {
		return nil, nil, err
	}
	m, err = b.finish()
	return nil, m, err
}

// rounding is how far from 1 a sum of probabilities may be.
const rounding = 0.002

// mixesOneGroup is whether a list holds the probabilities of a game's only group,
// and is not a pure profile with a wrong strategy, such as [0, 1] for two players.
func mixesOneGroup(shape *game.Shape, list value.List) bool {
	x, err := list.Floats()
	roles := shape.Roles()
	return err == nil && len(roles) == 1 && len(x) == len(roles[0].Strategies) &&
		math.Abs(value.SumFloats(x)-1) < rounding && (len(x) != shape.Players() || slices.Max(x) < 1)
}

// strategyName lets a number stand for the strategy that it names.
func strategyName(shape *game.Shape, v value.Value) (string, error) {
	if x, ok := value.AsFloat(v); ok {
		// A declaration spells numbers in full, as 1/3, and other games to six digits.
		n, _ := value.AsNumber(v)
		if full := n.Spell(); full != wording.Number(x) && slices.ContainsFunc(shape.Roles(), func(r game.Role) bool { return slices.Contains(r.Strategies, full) }) {
			return full, nil
		}
		return wording.Number(x), nil
	}
	if name, ok := value.As[string](v); ok {
		return name, nil
	}
	return "", fmt.Errorf("a strategy is a name in quotes or a number, but this is %s", value.Describe(v))
}

func profileOfNames(shape *game.Shape, list value.List) (game.Profile, error) {
	names := make([]string, len(list))
	for i, item := range list {
		var err error
		if names[i], err = strategyName(shape, item); err != nil {
			return nil, err
		}
	}
	// A column of one profile, such as r.equilibria.profile, is a list too.
	if len(names) == 1 && shape.Players() > 1 {
		return shape.ParseProfile(names[0])
	}
	return shape.ProfileOf(names...)
}

func profileInFrame(shape *game.Shape, f *frame.Frame) (game.Profile, error) {
	profiles, err := f.Column("profile")
	switch {
	case err != nil:
		return nil, errors.New(`the frame needs a column "profile", or the columns "player", "strategy" and "probability"`)
	case f.Len() == 0:
		return nil, errors.New("there is no profile here: the frame is empty")
	case f.Len() > 1:
		return nil, fmt.Errorf("there are %s profiles here; pick one from the frame, as with .head(1)", wording.Thousands(f.Len()))
	}
	return shape.ParseProfile(fmt.Sprint(profiles.At(0)))
}

// A mixtureBuilder gathers probabilities. Those that are left out are 0.
type mixtureBuilder struct {
	shape   *game.Shape
	players []string
	roles   map[string]int
	mixture game.Mixture
}

func newMixtureBuilder(shape *game.Shape) *mixtureBuilder {
	b := &mixtureBuilder{shape: shape, roles: map[string]int{}}
	for r, role := range shape.Roles() {
		b.players, b.roles[role.Name] = append(b.players, role.Name), r
		b.mixture = append(b.mixture, make([]float64, len(role.Strategies)))
	}
	return b
}

func (b *mixtureBuilder) role(player string) (int, error) {
	if r, ok := b.roles[player]; ok {
		return r, nil
	}
	return 0, fmt.Errorf("the game has no player %q%s", player, wording.SuggestOrList(player, b.players))
}

func (b *mixtureBuilder) add(role int, strategy, probability value.Value) error {
	name, err := strategyName(b.shape, strategy)
	if err != nil {
		return err
	}
	index, err := b.shape.Strategy(role, name)
	if err != nil {
		return err
	}
	x, ok := value.AsFloat(probability)
	if !ok {
		return fmt.Errorf("the probability of %q must be a number, but this is %s", name, value.Describe(probability))
	}
	b.mixture[role][index] += x
	return nil
}

// readPlay reads one role's strategy, or its probabilities by name or in order.
func (b *mixtureBuilder) readPlay(role int, v value.Value) error {
	switch v := v.(type) {
	case value.List:
		strategies := b.shape.Roles()[role].Strategies
		if len(v) != len(strategies) {
			return fmt.Errorf("%q has %s, but %s", b.players[role], wording.Count(len(strategies), "strategy", "strategies"), wording.Count(len(v), "probability", "probabilities"))
		}
		return b.readPlay(role, value.NewRecord(strategies, v))
	case *value.Record:
		for i, name := range v.Names() {
			if err := b.add(role, value.Text(name), v.Values()[i]); err != nil {
				return err
			}
		}
		return nil
	}
	return b.add(role, v, value.Int(1))
}

func (b *mixtureBuilder) readList(plays value.List) error {
	if len(plays) != len(b.players) {
		return fmt.Errorf("a mixed profile needs an item for each of the %d players or groups, but this one has %d", len(b.players), len(plays))
	}
	for role, play := range plays {
		if err := b.readPlay(role, play); err != nil {
			return err
		}
	}
	return nil
}

// readRecord takes a play for each player by name, or probabilities for everyone.
func (b *mixtureBuilder) readRecord(r *value.Record) error {
	_, notNumbers := r.Values().Floats()
	notStrategies := slices.ContainsFunc(r.Names(), func(name string) bool {
		_, isPlayer := b.roles[name]
		return isPlayer && !slices.Contains(b.shape.Roles()[0].Strategies, name)
	})
	if notNumbers == nil && !notStrategies {
		return b.readList(slices.Repeat(value.List{r}, len(b.players)))
	}
	for i, player := range r.Names() {
		role, err := b.role(player)
		if err != nil {
			return err
		}
		if err := b.readPlay(role, r.Values()[i]); err != nil {
			return err
		}
	}
	return nil
}

func (b *mixtureBuilder) readFrame(f *frame.Frame) error {
	if numbers, err := f.Distinct("equilibrium"); err == nil && numbers.Len() > 1 {
		return fmt.Errorf("there are %s equilibria here; pick one from the frame, as with .filter(equilibrium == 1)", wording.Thousands(numbers.Len()))
	}
	f, err := f.Select("player", "strategy", "probability")
	if err != nil {
		return err
	}
	columns := f.Columns()
	for row := range f.Len() {
		role, err := b.role(fmt.Sprint(columns[0].At(row)))
		if err != nil {
			return err
		}
		if err := b.add(role, value.Of(columns[1].At(row)), value.Of(columns[2].At(row))); err != nil {
			return err
		}
	}
	return nil
}

// finish rescales probabilities that were rounded, such as three of 0.333.
func (b *mixtureBuilder) finish() (game.Mixture, error) {
	for r, chances := range b.mixture {
		total := value.SumFloats(chances)
		if players := b.shape.Roles()[r].Count; players > 1 && total == float64(players) {
			return nil, fmt.Errorf(`the probabilities of %q add up to %d, not 1; if they are counts, put the profile in quotes, as in "{a:1, b:%d}"`, b.players[r], players, players-1)
		}
		if math.Abs(total-1) > 1e-9 && math.Abs(total-1) < rounding {
			for k := range chances {
				chances[k] /= total
			}
		}
	}
	return b.mixture, b.shape.CheckMixture(b.mixture)
}

// profile gives either a pure profile or a mixed one.
func (c *call) profile(name string, shape *game.Shape) (game.Profile, game.Mixture) {
	p, m, err := candidateOf(shape, c.Value(name))
	if err != nil {
		c.Reject(name, "%w", err)
	}
	return p, m
}

// mixture is profile, with a pure one read as the shares of each role's players.
func (c *call) mixture(name string, shape *game.Shape) game.Mixture {
	p, m := c.profile(name, shape)
	return asMixture(shape, p, m)
}

func asMixture(shape *game.Shape, p game.Profile, m game.Mixture) game.Mixture {
	if p != nil {
		m = newMixtureBuilder(shape).mixture
	}
	for _, play := range p {
		m[play.Role][play.Strategy] = float64(play.Count) / float64(shape.Roles()[play.Role].Count)
	}
	return m
}
