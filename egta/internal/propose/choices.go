package propose

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A choice is what a player of a role faces when the others play one profile,
// which has this chance under the candidate. It has a cell for each strategy.
type choice struct {
	role   int
	chance float64
	cells  []cell
}

// A cell is a payoff: a play of a profile that is numbered in the store.
type cell struct{ profile, play int32 }

// A partial profile has some players' plays, and the chance that they choose them.
type partial struct {
	plays  game.Profile
	chance float64
}

// choices lists them from the candidate's support, whatever the game's size.
func (p *Proposer) choices() []choice {
	var choices []choice
	var joined game.Profile
	for r, role := range p.shape.Roles() {
		for _, others := range p.opponents(r) {
			m := choice{r, others.chance, make([]cell, len(role.Strategies))}
			for strategy := range m.cells {
				var position int
				joined, position = append(joined[:0], others.plays...).Add(r, strategy)
				m.cells[strategy] = cell{int32(p.payoffs.Add(joined)), int32(position)}
			}
			choices = append(choices, m)
		}
	}
	return choices
}

// opponents lists what all but one player of a role may do.
func (p *Proposer) opponents(absent int) []partial {
	partials := []partial{{chance: 1}}
	for r, support := range supportOf(p.candidate) {
		players := p.shape.Roles()[r].Count
		if r == absent {
			players--
		}
		ways := p.splits(r, support, players)
		next := make([]partial, 0, len(partials)*len(ways))
		for _, l := range partials {
			for _, way := range ways {
				next = append(next, partial{slices.Concat(l.plays, way.plays), l.chance * way.chance})
			}
		}
		partials = next
	}
	return partials
}

// splits lists the ways in which players of a role can share out a support.
func (p *Proposer) splits(role int, support []int, players int) []partial {
	var ways []partial
	var seat func(plays game.Profile, support []int, left int, logChance float64)
	seat = func(plays game.Profile, support []int, left int, logChance float64) {
		if left == 0 {
			ways = append(ways, partial{slices.Clone(plays), math.Exp(logChance)})
			return
		}
		least := left
		if len(support) > 1 {
			seat(plays, support[1:], left, logChance)
			least = 1
		}
		for count := least; count <= left; count++ {
			term := float64(float64(count)*math.Log(p.candidate[role][support[0]])) - logFactorial(count)
			seat(append(plays, game.Play{Role: role, Strategy: support[0], Count: count}), support[1:], left-count, logChance+term)
		}
	}
	seat(nil, support, players, logFactorial(players))
	return ways
}

func logFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}
