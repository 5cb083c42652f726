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
type demand map[int]int

// sampleDeviations samples each profile that a deviation from the candidate can
// reach, in proportion to its chance, and returns the deviations' payoffs.
func (p *Proposer) sampleDeviations(ctx context.Context, budget int) ([][]float64, error) {
	meetings := p.meetings()
	p.active = 0
	for _, m := range meetings {
		p.active += len(m.cells)
	}
	if err := p.fill(ctx, p.demand(meetings, func(int, int) float64 { return 1 }), budget); err != nil {
		return nil, err
	}
	depths := p.depths(p.deviationPayoffs(meetings))
	err := p.fill(ctx, p.demand(meetings, func(role, strategy int) float64 { return depths[role][strategy] }), budget)
	return p.deviationPayoffs(meetings), err
}

func (p *Proposer) deviationPayoffs(meetings []meeting) [][]float64 {
	payoffs := make([][]float64, len(p.candidate))
	for role, chances := range p.candidate {
		payoffs[role] = make([]float64, len(chances))
	}
	for _, m := range meetings {
		for strategy, cell := range m.cells {
			payoffs[m.role][strategy] += float64(m.chance * p.mean(cell))
		}
	}
	return payoffs
}

func (p *Proposer) demand(meetings []meeting, depth func(role, strategy int) float64) demand {
	wanted := demand{}
	for _, m := range meetings {
		for strategy, cell := range m.cells {
			index := cell / p.shape.Width()
			wanted[index] = max(wanted[index], 1, int(math.Ceil(m.chance*depth(m.role, strategy))))
		}
	}
	return wanted
}

// fill meets a demand, unless that would take the queries beyond the budget.
func (p *Proposer) fill(ctx context.Context, wanted demand, budget int) error {
	had := func(index int) int { return p.payoffs[index*p.shape.Width()].Count }
	cost := 0
	for index, count := range wanted {
		cost += max(0, count-had(index))
	}
	if cost > budget-p.queries {
		return ErrExhausted
	}
	short := slices.DeleteFunc(slices.Sorted(maps.Keys(wanted)), func(index int) bool { return wanted[index] <= had(index) })
	for k := range min(betting.Idle(cost), budget-p.queries-cost) {
		wanted[short[k%len(short)]]++
	}
	var queries []game.Query
	held := 0
	for _, index := range short {
		for first := had(index); first < wanted[index]; {
			profile := p.shape.Profile(index, nil)
			c := game.Conditions{Seed: p.seed, Stream: stream, First: first, Count: min(wanted[index]-first, drawValues/16)}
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
		first := p.shape.Index(q.Profile) * p.shape.Width()
		for k := range q.Profile {
			m := &p.payoffs[first+k]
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
