package generate

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

// Limits on a random congestion game. maxChoices bounds players times
// strategies times facilities.
const (
	maxFacilities = 10_000
	maxChoices    = 2_000_000
)

// CongestionOptions are the settings of RandomCongestion. The zero value is the
// paper's.
type CongestionOptions struct {
	// Alpha^e is the probability that a strategy uses facility e. 0 means 0.1.
	Alpha float64
	// Exact gives every player the full number of strategies.
	Exact bool
	Seed  uint64
}

// RandomCongestion draws the paper's RC. Each player has from 1 to strategies
// strategies, which are distinct sets of facilities and never empty. A facility
// costs each of its users their number, and a payoff is minus the summed cost.
func RandomCongestion(ctx context.Context, players, facilities, strategies int, options CongestionOptions) (*game.Table, error) {
	if options.Alpha == 0 {
		options.Alpha = 0.1
	}
	if err := checkCongestion(players, facilities, strategies, options.Alpha); err != nil {
		return nil, err
	}
	key := random.NewKey(options.Seed).WithText("random congestion")
	sets := make([][][]int, players)
	for player := range sets {
		draws, count := key.With(uint64(player)).Rand(), strategies
		if !options.Exact {
			count = 1 + int(draws.Uint64()%uint64(strategies))
		}
		urn := newUrn(facilities, options.Alpha)
		for range count {
			sets[player] = append(sets[player], urn.draw(draws))
		}
	}
	table, err := numberedTable(players, func(player int) int { return len(sets[player]) })
	if err != nil {
		return nil, err
	}
	table.Name = fmt.Sprintf("RC(%d, %d, %d)", players, facilities, strategies)
	if err := setCosts(ctx, table, facilities, sets); err != nil {
		return nil, err
	}
	return table, nil
}

func checkCongestion(players, facilities, strategies int, alpha float64) error {
	if err := checkSize(players, strategies); err != nil {
		return err
	}
	if err := checkCount("facilities", facilities, maxFacilities); err != nil {
		return err
	}
	switch {
	case !(alpha > 0 && alpha <= 1):
		return fmt.Errorf("alpha must be greater than 0 and at most 1, not %v", alpha)
	case alpha == 1 && strategies > 1:
		return errors.New("at alpha 1 every strategy uses every facility, so a player cannot have two; use a smaller alpha")
	case facilities < 30 && strategies >= 1<<facilities:
		return fmt.Errorf("with %s a player can have at most %s; add facilities",
			wording.Count(facilities, "facility", "facilities"), wording.Count(1<<facilities-1, "strategy", "strategies"))
	case players*strategies > maxChoices/facilities:
		return fmt.Errorf("players times strategies times facilities can be at most %s", wording.Thousands(maxChoices))
	}
	return nil
}

// setCosts fills in the table, given the facilities of each player's strategies.
func setCosts(ctx context.Context, table *game.Table, facilities int, sets [][][]int) error {
	shape, loads := table.Shape(), make([]int, facilities)
	var profile game.Profile
	for index := range shape.Profiles() {
		if err := ctx.Err(); err != nil {
			return err
		}
		profile = shape.Profile(index, profile)
		clear(loads)
		for _, play := range profile {
			for _, facility := range sets[play.Role][play.Strategy] {
				loads[facility]++
			}
		}
		for k, play := range profile {
			cost := 0
			for _, facility := range sets[play.Role][play.Strategy] {
				cost += loads[facility]
			}
			table.Set(index*shape.Width()+k, float64(-cost))
		}
	}
	return nil
}
