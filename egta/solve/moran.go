package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// MoranOptions describe the populations of a Moran process.
type MoranOptions struct {
	// Alpha is the intensity of selection. The default is the limit as it grows.
	Alpha float64
	// Population is the size of each population: by default 50, or that of the
	// largest group if it is more.
	Population int
	// Agents says whether all players come from one population. By default they
	// do if the game is symmetric. With two players it may be forced, and then
	// only the first player's payoffs count.
	Agents *bool
}

// An Abundance gives the share of time that evolution spends in each state.
type Abundance struct {
	// States are strategies if Agents is set, and otherwise the profiles in which
	// each group plays one strategy.
	States []string
	Agents bool
	Masses []float64
	// Population is the size that was used.
	Population int
	// Caveat is that of the game's table.
	Caveat string
}

// maxDraws bounds the memory of the chances with which a group is drawn.
const maxDraws = 20_000_000

// Moran gives the stationary distribution of the Moran process in the limit of
// rare mutations (Fudenberg and Imhof, 2006). Each role has a population. A
// member's fitness is exp(α × its mean payoff), with its fellow players drawn
// from the rest of the whole population, without replacement.
func Moran(ctx context.Context, t *game.Table, options MoranOptions) (*Abundance, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	played, agents, err := populationsOf(t, options.Agents)
	if err != nil {
		return nil, err
	}
	shape := played.Shape()
	states, largest := 1, 1
	for _, role := range shape.Roles() {
		states, largest = states*len(role.Strategies), max(largest, role.Count)
	}
	population := cmp.Or(options.Population, max(50, largest))
	e, err := newEvolution(played, "the Moran process", states, "strategies or profiles", RankOptions{options.Alpha, population})
	switch {
	case err != nil:
		return nil, err
	case population < largest:
		return nil, fmt.Errorf("a population of %d cannot fill a group of %s; make it at least that large", population, wording.Thousands(largest))
	case population > maxDraws/largest:
		return nil, fmt.Errorf("with a group of %s, the population can be at most %s", wording.Thousands(largest), wording.Thousands(maxDraws/largest))
	}
	stride := states
	for r, role := range shape.Roles() {
		stride /= len(role.Strategies)
		invasion := newInvasion(e, role.Count, population)
		for state := range states {
			residents := monomorphic(shape, state)
			for mutant := 0; mutant < len(role.Strategies) && ctx.Err() == nil; mutant++ {
				if resident := residents[r].Strategy; mutant != resident {
					invasion.connect(state, state+(mutant-resident)*stride, residents, r, mutant)
				}
			}
		}
	}
	a := &Abundance{Agents: agents, Population: population, Caveat: t.Caveat}
	if a.Masses, err = e.Stationary(ctx); cmp.Or(err, ctx.Err()) != nil {
		return nil, ctx.Err()
	}
	if a.States = slices.Clone(shape.Roles()[0].Strategies); !agents {
		a.States = make([]string, states)
		for state := range states {
			a.States[state] = shape.Label(monomorphic(shape, state))
		}
	}
	return a, nil
}

// monomorphic numbers the profiles in which each role plays one strategy. The
// first role varies slowest.
func monomorphic(shape *game.Shape, state int) game.Profile {
	p := make(game.Profile, len(shape.Roles()))
	for r, role := range slices.Backward(shape.Roles()) {
		p[r] = game.Play{Role: r, Strategy: state % len(role.Strategies), Count: role.Count}
		state /= len(role.Strategies)
	}
	return p
}

// An invasion finds the chance that a mutant takes over one role's population.
type invasion struct {
	*evolution
	// peers[k][j] is the chance that j of a player's peers are mutants, while k of
	// the rest of the population are.
	peers      [][]float64
	advantages []float64
}

func newInvasion(e *evolution, players, population int) invasion {
	in := invasion{evolution: e}
	if players > 1 {
		in.advantages = make([]float64, population-1)
		for mutants := range population {
			in.peers = append(in.peers, hypergeometric(population-1, mutants, players-1))
		}
	}
	return in
}

func (in invasion) connect(from, to int, residents game.Profile, r, mutant int) {
	shape, resident, players := in.Shape(), residents[r].Strategy, residents[r].Count
	cell := func(p game.Profile, strategy int) int {
		k, _ := p.Find(r, strategy)
		return shape.Index(p)*shape.Width() + k
	}
	// ofMutant[j] and ofResident[j] are the payoffs with j mutants among the peers.
	ofMutant, ofResident := make([]float64, players), make([]float64, players)
	p, baseline := residents, cell(residents, resident)
	for j := range players {
		ofResident[j] = in.gain(cell(p, resident), baseline)
		k, _ := p.Find(r, resident)
		p, _ = p.Deviate(k, mutant, nil)
		ofMutant[j] = in.gain(cell(p, mutant), baseline)
	}
	if players == 1 { // the advantage does not depend on the number of mutants
		in.evolution.connect(from, to, 1, ofMutant[0])
		return
	}
	for k := range in.advantages {
		in.advantages[k] = floats.Dot(in.peers[k], ofMutant) - floats.Dot(in.peers[k+1], ofResident)
	}
	in.Rates[from][to] = in.Fixation(in.advantages)
}

// hypergeometric gives the chance of each number of marked items among those
// drawn. It works outwards from the likeliest, so that nothing overflows.
func hypergeometric(items, marked, drawn int) []float64 {
	chances := make([]float64, drawn+1)
	ratio := func(j int) float64 { // of the chances of j+1 and j
		return float64(marked-j) * float64(drawn-j) / (float64(j+1) * float64(items-marked-drawn+j+1))
	}
	mode := (drawn + 1) * (marked + 1) / (items + 2)
	chances[mode] = 1
	for j := mode; j < min(drawn, marked); j++ {
		chances[j+1] = chances[j] * ratio(j)
	}
	for j := mode; j > max(0, drawn+marked-items); j-- {
		chances[j-1] = chances[j] / ratio(j-1)
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return chances
}

// populationsOf returns the game with a role for each population, and says
// whether there is just one. agents is as in MoranOptions.
func populationsOf(t *game.Table, agents *bool) (_ *game.Table, one bool, err error) {
	shape := t.Shape()
	switch forced := agents != nil && *agents; {
	case agents != nil && !*agents:
		return t, false, nil
	case len(shape.Roles()) == 1:
		return t, true, nil
	case shape.Players() == 2 && (forced || Symmetric(t)):
		t, err = pairAsGroup(t)
		return t, true, err
	default:
		if group := symmetricAsGroup(t); group != nil {
			return group, true, nil
		} else if forced {
			return nil, false, errors.New("these players are not interchangeable, so they cannot come from one population; declare them as a group")
		}
	}
	return t, false, nil
}

func newGroup(t *game.Table) (*game.Table, error) {
	shape, err := game.NewShape(game.Role{Name: "player", Count: t.Shape().Players(), Strategies: t.Shape().Roles()[0].Strategies})
	if err != nil {
		return nil, err
	}
	return game.NewTable(shape)
}

// pairAsGroup makes a group of two from the first player's payoffs.
func pairAsGroup(t *game.Table) (*game.Table, error) {
	agents, cell, err := league(t)
	if err != nil {
		return nil, err
	}
	group, err := newGroup(t)
	if err != nil {
		return nil, err
	}
	cells := choicesOf(group.Shape())[0]
	for other := range agents {
		for own := range agents {
			copyPayoff(group, int(cells[other*agents+own]), t, cell(own, other))
		}
	}
	return group, nil
}

// symmetricAsGroup returns nil unless the players are individuals with the same
// strategies, whose payoffs depend only on how many others play each.
func symmetricAsGroup(t *game.Table) *game.Table {
	shape := t.Shape()
	for _, role := range shape.Roles() {
		if role.Count > 1 || !slices.Equal(role.Strategies, shape.Roles()[0].Strategies) {
			return nil
		}
	}
	group, err := newGroup(t)
	if err != nil {
		return nil
	}
	tolerance := 1e-9 * t.Range().Width()
	var p, counts game.Profile
	for index := range shape.Profiles() {
		p, counts = shape.Profile(index, p), counts[:0]
		for _, play := range p {
			counts, _ = counts.Add(0, play.Strategy)
		}
		first := group.Shape().Index(counts) * group.Shape().Width()
		for player, play := range p {
			k, _ := counts.Find(0, play.Strategy)
			if source := index*shape.Width() + player; math.IsNaN(group.At(first + k)) {
				copyPayoff(group, first+k, t, source)
			} else if math.Abs(group.At(first+k)-t.At(source)) > tolerance {
				return nil
			}
		}
	}
	return group
}
