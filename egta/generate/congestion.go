package generate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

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
		return fmt.Errorf("%w: players times strategies times facilities can be at most %s", game.ErrTooLarge, wording.Thousands(maxChoices))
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

// An urn deals sets of facilities, each given that it is not empty and was not
// dealt before. Redrawing could take for ever, so the urn keeps the used sets in
// a tree with one level for each facility, and steers round them.
type urn struct {
	// logChance[e] holds the logs of the chances that facility e is out and in.
	logChance [][2]float64
	root      *branch
}

// A branch stands for the sets that begin with the choices that lead to it. It
// is nil while none of them is used.
type branch struct {
	next [2]*branch
	// logUnused is the log of the chance that such a set is unused.
	logUnused float64
}

func (b *branch) unused() float64 {
	if b == nil {
		return 0
	}
	return b.logUnused
}

func newUrn(facilities int, alpha float64) *urn {
	u := &urn{logChance: make([][2]float64, facilities)}
	for e := range u.logChance {
		in := float64(e+1) * math.Log(alpha)
		u.logChance[e] = [2]float64{math.Log(-math.Expm1(in)), in}
	}
	u.take(&u.root, 0, func(int, float64) bool { return false })
	return u
}

func (u *urn) draw(draws *rand.Rand) (set []int) {
	u.take(&u.root, 0, func(facility int, chance float64) bool {
		in := draws.Float64() < chance
		if in {
			set = append(set, facility)
		}
		return in
	})
	return set
}

// take uses up the set that include picks, facility by facility, from the
// chance of each given the choices so far.
func (u *urn) take(at **branch, facility int, include func(facility int, chance float64) bool) {
	if *at == nil {
		*at = &branch{}
	}
	b := *at
	if facility == len(u.logChance) {
		b.logUnused = math.Inf(-1)
		return
	}
	weight := func(side int) float64 { return u.logChance[facility][side] + b.next[side].unused() }
	side := 0
	if include(facility, 1/(1+math.Exp(weight(0)-weight(1)))) {
		side = 1
	}
	u.take(&b.next[side], facility+1, include)
	b.logUnused = logSum(weight(0), weight(1))
}

// logSum is log(e^a + e^b).
func logSum(a, b float64) float64 {
	if math.IsInf(min(a, b), -1) {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}
