package propose

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

var stream = sample.Stream("learn proposals")

// drawValues bounds the utilities of one draw.
const drawValues = 1 << 20

// A demand gives the number of samples that some profiles should have in all.
// Its keys are their numbers in the store.
type demand map[int]int

// sampleDeviations samples each profile that a deviation from the candidate can
// reach, in proportion to its chance, and returns the deviations' payoffs.
func (p *Proposer) sampleDeviations(ctx context.Context, budget int) ([][]float64, error) {
	choices := p.choices()
	p.active = 0
	for _, m := range choices {
		p.active += len(m.cells)
	}
	if err := p.fill(ctx, p.demand(choices, func(int, int) float64 { return 1 }), budget); err != nil {
		return nil, err
	}
	depths := p.depths(p.deviationPayoffs(choices))
	err := p.fill(ctx, p.demand(choices, func(role, strategy int) float64 { return depths[role][strategy] }), budget)
	return p.deviationPayoffs(choices), err
}

func (p *Proposer) deviationPayoffs(choices []choice) [][]float64 {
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

func (p *Proposer) demand(choices []choice, depth func(role, strategy int) float64) demand {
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
func (p *Proposer) fill(ctx context.Context, wanted demand, budget int) error {
	had := func(number int) int { return p.payoffs.At(number)[0].Count }
	cost := 0
	for number, count := range wanted {
		cost += max(0, count-had(number))
	}
	if cost > budget-p.queries {
		return ErrExhausted
	}
	short := slices.DeleteFunc(slices.Collect(maps.Keys(wanted)), func(number int) bool { return wanted[number] <= had(number) })
	p.payoffs.Sort(short)
	for k := range min(betting.Idle(cost), budget-p.queries-cost) {
		wanted[short[k%len(short)]]++
	}
	var queries []game.Query
	held := 0
	for _, number := range short {
		for first := had(number); first < wanted[number]; {
			profile := p.payoffs.Profile(number, nil)
			c := game.Conditions{Seed: p.seed, Stream: stream, First: first, Count: min(wanted[number]-first, drawValues/16)}
			queries = append(queries, game.Query{Profile: profile, Conditions: c, Utilities: make([]float64, len(profile)*c.Count)})
			first += c.Count
			if held += len(profile) * c.Count; held >= drawValues {
				if err := p.draw(ctx, queries); err != nil {
					return err
				}
				queries, held = nil, 0
			}
		}
	}
	return p.draw(ctx, queries)
}

func (p *Proposer) draw(ctx context.Context, queries []game.Query) error {
	if len(queries) == 0 {
		return ctx.Err()
	}
	if err := p.source.Draw(ctx, queries); err != nil {
		return err
	}
	for _, q := range queries {
		row := p.payoffs.Row(q.Profile)
		for k := range q.Profile {
			m := &row[k]
			p.spread.Squares -= m.Squares()
			p.spread.Samples += float64(q.Conditions.Count - 1 + min(m.Count, 1))
			m.Add(q.Row(k), p.source.Range.Width())
			p.spread.Squares += m.Squares()
		}
		p.queries += q.Conditions.Count
		p.samples += len(q.Utilities)
	}
	p.report()
	return nil
}
