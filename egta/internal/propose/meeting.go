package propose

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/counting"
)

// A meeting is a choice that a player of a role can face under the candidate.
type meeting struct {
	role   int
	chance float64
	cells  []int
}

// A lineup is some players' plays, and the chance that they choose them.
type lineup struct {
	plays  game.Profile
	chance float64
}

// meetings lists them from the candidate's support, whatever the game's size.
func (p *Proposer) meetings() []meeting {
	var meetings []meeting
	var joined game.Profile
	for r, role := range p.shape.Roles() {
		for _, others := range p.opponents(r) {
			m := meeting{r, others.chance, make([]int, len(role.Strategies))}
			for strategy := range m.cells {
				var position int
				joined, position = append(joined[:0], others.plays...).Add(r, strategy)
				m.cells[strategy] = p.shape.Index(joined)*p.shape.Width() + position
			}
			meetings = append(meetings, m)
		}
	}
	return meetings
}

// opponents lists what all but one player of a role may do.
func (p *Proposer) opponents(absent int) []lineup {
	lineups := []lineup{{chance: 1}}
	for r, support := range supportOf(p.candidate) {
		players := p.shape.Roles()[r].Count
		if r == absent {
			players--
		}
		ways := p.seatings(r, support, players)
		next := make([]lineup, 0, len(lineups)*len(ways))
		for _, l := range lineups {
			for _, way := range ways {
				next = append(next, lineup{slices.Concat(l.plays, way.plays), l.chance * way.chance})
			}
		}
		lineups = next
	}
	return lineups
}

// seatings lists the ways in which players of a role can share out a support.
func (p *Proposer) seatings(role int, support []int, players int) []lineup {
	var ways []lineup
	var seat func(plays game.Profile, support []int, left int, logChance float64)
	seat = func(plays game.Profile, support []int, left int, logChance float64) {
		if left == 0 {
			ways = append(ways, lineup{slices.Clone(plays), math.Exp(logChance)})
			return
		}
		least := left
		if len(support) > 1 {
			seat(plays, support[1:], left, logChance)
			least = 1
		}
		for count := least; count <= left; count++ {
			term := float64(float64(count)*math.Log(p.candidate[role][support[0]])) - counting.LogFactorial(count)
			seat(append(plays, game.Play{Role: role, Strategy: support[0], Count: count}), support[1:], left-count, logChance+term)
		}
	}
	seat(nil, support, players, counting.LogFactorial(players))
	return ways
}
