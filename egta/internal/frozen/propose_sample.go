package frozen

import (
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/vector"
)

var stream = sample.Stream("learn proposals")

// drawValues bounds the utilities of one draw.
const drawValues = 1 << 20

// A demand gives the number of samples that some profiles should have in all.
// Its keys are their numbers in the store.
type demand map[int]int

// sampleDeviations samples each profile that a deviation from the candidate can
// reach, in proportion to its chance, and returns the deviations' payoffs.
func (p *proposer) sampleDeviations(budget int) ([][]float64, error) {
	choices := p.choices()
	p.active = 0
	for _, m := range choices {
		p.active += len(m.cells)
	}
	if err := p.fill(p.demand(choices, func(int, int) float64 { return 1 }), budget); err != nil {
		return nil, err
	}
	depths := p.depths(p.deviationPayoffs(choices))
	err := p.fill(p.demand(choices, func(role, strategy int) float64 { return depths[role][strategy] }), budget)
	return p.deviationPayoffs(choices), err
}

func (p *proposer) deviationPayoffs(choices []choice) [][]float64 {
	payoffs := make([][]float64, len(p.candidate))
	for role, chances := range p.candidate {
		payoffs[role] = make([]float64, len(chances))
	}
	for _, m := range choices {
		for strategy, cell := range m.cells {
			payoffs[m.role][strategy] += float64(m.chance * p.mean(cell))
		}
	}
	return payoffs
}

func (p *proposer) demand(choices []choice, depth func(role, strategy int) float64) demand {
	wanted := demand{}
	for _, m := range choices {
		for strategy, cell := range m.cells {
			number := int(cell.profile)
			wanted[number] = max(wanted[number], 1, int(math.Ceil(m.chance*depth(m.role, strategy))))
		}
	}
	return wanted
}

// fill meets a demand, unless that would take the queries beyond the budget.
func (p *proposer) fill(wanted demand, budget int) error {
	had := func(number int) int { return p.payoffs.At(number)[0].Count }
	cost := 0
	for number, count := range wanted {
		cost += max(0, count-had(number))
	}
	if cost > budget-p.queries {
		return errExhausted
	}
	short := slices.DeleteFunc(slices.Collect(maps.Keys(wanted)), func(number int) bool { return wanted[number] <= had(number) })
	p.payoffs.Sort(short)
	for k := range min(betting.Idle(cost), budget-p.queries-cost) {
		wanted[short[k%len(short)]]++
	}
	part, held := &driver.Round{}, 0
	for _, number := range short {
		for first := had(number); first < wanted[number]; {
			c := game.Conditions{Seed: p.d.Seed, Stream: stream, First: first, Count: min(wanted[number]-first, drawValues/16)}
			first += c.Count
			if held += len(part.Add(p.payoffs.Profile(number, nil), driver.Chosen, c).Utilities); held >= drawValues {
				if err := p.draw(part); err != nil {
					return err
				}
				part, held = &driver.Round{}, 0
			}
		}
	}
	return p.draw(part)
}

func (p *proposer) draw(r *driver.Round) error {
	r.Read = func() { p.read(r.Queries) }
	return p.d.Do(r)
}

func (p *proposer) read(queries []game.Query) {
	for _, q := range queries {
		row := p.payoffs.Row(q.Profile)
		for k := range q.Profile {
			m := &row[k]
			p.spread.Squares -= m.Squares()
			p.spread.Samples += float64(q.Conditions.Count - 1 + min(m.Count, 1))
			m.Add(q.Row(k), p.d.Source.Range.Width())
			p.spread.Squares += m.Squares()
		}
		p.queries += q.Conditions.Count
		p.samples += len(q.Utilities)
	}
}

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

// choices lists those that can arise under the candidate. Their number follows its
// support, whatever the game's size.
func (p *proposer) choices() []choice {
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
func (p *proposer) opponents(absent int) []partial {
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
func (p *proposer) splits(role int, support []int, players int) []partial {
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
			term := float64(float64(count)*math.Log(p.candidate[role][support[0]])) - vector.LogFactorial(count)
			seat(append(plays, game.Play{Role: role, Strategy: support[0], Count: count}), support[1:], left-count, logChance+term)
		}
	}
	seat(nil, support, players, vector.LogFactorial(players))
	return ways
}
