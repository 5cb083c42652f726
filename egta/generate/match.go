package generate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Match is a game of two players that pays 1 to its winner and 0 to its loser.
type Match struct{ chances *game.Table }

// roundingSlack is how far two chances that were rounded to whole percentages
// can add up to more than 1.
const roundingSlack = 0.0100001

// WinOrLose reads each payoff as that player's probability of winning. Where the
// two add up to less than 1, nobody wins the rest of the time. Matches in
// different profiles are independent.
func WinOrLose(chances *game.Table) (*Match, error) {
	shape := chances.Shape()
	if shape.Players() != 2 {
		return nil, fmt.Errorf("a match needs two players, but the game has %s", wording.Thousands(shape.Players()))
	}
	if err := chances.Complete(); err != nil {
		return nil, err
	}
	m := &Match{chances}
	var profile game.Profile
	for index := range shape.Profiles() {
		profile = shape.Profile(index, profile)
		if a, b := m.chancesIn(profile); min(a, b) < 0 || max(a, b) > 1 || a+b > 1+roundingSlack {
			return nil, fmt.Errorf("the payoffs of profile %q are %s and %s, but chances of winning must lie from 0 to 1 and add up to at most 1; "+
				"give the second player 1 minus the first's", shape.Label(profile), wording.Number(a), wording.Number(b))
		}
	}
	return m, nil
}

// chancesIn gives both players' chances, even where they share a play.
func (m *Match) chancesIn(profile game.Profile) (first, second float64) {
	payoffs := m.chances.Payoffs(profile)
	return payoffs[0], payoffs[len(payoffs)-1]
}

// Name is that of the table of chances.
func (m *Match) Name() string { return m.chances.Name }

// Caveat is that of the table of chances.
func (m *Match) Caveat() string { return m.chances.Caveat }

// Shape returns the players and strategies.
func (m *Match) Shape() *game.Shape { return m.chances.Shape() }

// Range is [0, 1].
func (m *Match) Range() game.Range { return game.Range{Lo: 0, Hi: 1} }

// Sample plays the matches. Two players of a group who use the same strategy
// get the mean of their utilities.
func (m *Match) Sample(ctx context.Context, queries []game.Query) error {
	var keys streamKeys
	for _, q := range queries {
		a, b := m.chancesIn(q.Profile)
		luck := q.Row(0)
		profileKey(keys.of(q.Conditions, matchVariable), m.Shape(), q.Profile).Uniforms(uint64(q.Conditions.First), luck)
		if len(q.Profile) == 2 {
			vector.Less(q.Row(1), []float64{1 - b}, luck)
			vector.LessEqual(luck, luck, []float64{a})
			continue
		}
		for j, u := range luck {
			luck[j] = half(u <= a) + half(1-b < u)
		}
	}
	return ctx.Err()
}

func half(won bool) float64 {
	if won {
		return 0.5
	}
	return 0
}

// Expected returns the probabilities of winning.
func (m *Match) Expected(context.Context) (*game.Table, error) { return m.chances, nil }

// VarianceProxy is 1/4, as for anything from 0 to 1.
func (m *Match) VarianceProxy() (float64, error) { return 0.25, nil }

// RoleLimits has each role's chances as its means, and the standard deviation of
// the chance that is nearest to a half.
func (m *Match) RoleLimits(of game.Conditional) []game.Limits {
	if of != game.Conditional(m) {
		return nil
	}
	limits := slices.Clone(game.LimitsOf(m.chances))
	for r, chances := range limits {
		p := min(max(0.5, chances.Means.Lo), chances.Means.Hi)
		limits[r] = game.Limits{Range: m.Range(), SD: math.Sqrt(p * (1 - p)), Means: chances.Means}
	}
	return limits
}

// SimpleRender maps MIME types to a summary of the game.
func (m *Match) SimpleRender() map[string]any { return game.Render(m.Name(), m) }
