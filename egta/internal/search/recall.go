package search

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/memory"
)

// recall gives a study's newest samples as the queries that they answered.
func recall(call *study.Call, limit int) (samples []game.Query, err error) {
	err = call.Recall(limit, func(s memory.Sample) {
		samples = append(samples, game.Query{
			Profile: slices.Clone(s.Profile), Conditions: game.Conditions{First: int(s.Condition), Count: 1}, Utilities: slices.Clone(s.Utilities),
			Seats: slices.Clone(s.Seats), Payoffs: slices.Clone(s.Payoffs),
		})
	})
	return samples, err
}

// recall fits the model to earlier samples, and steps as far as they allow. The mixture that some
// samples were drawn around is not known, and is taken to be their mean.
func (p *mixedProposer) recall(samples []game.Query, hold bool) {
	if len(samples) == 0 {
		return
	}
	var centre []float64
	for part := range slices.Chunk(samples, max(p.run.Parallel, len(samples)/p.RecalledBatches)) {
		round := &driver.Round{}
		centre = make([]float64, len(p.mixture))
		for _, q := range part {
			round.Ask(q, driver.Dealt)
			for _, play := range q.Profile {
				centre[p.model.First[play.Role]+play.Strategy] += float64(play.Count) / float64(p.shape.Roles()[play.Role].Count*len(part))
			}
		}
		p.model.Add(round, centre, p.pool.holds)
	}
	p.past, p.began, p.holding = len(samples), p.began-len(samples)/p.PastPerRound, hold
	if p.covered() {
		start := p.mixture
		for range p.RecalledFits {
			p.model.Fit(start)
		}
		for range p.RecalledSteps {
			p.update(start)
		}
	}
}

// recall is of no use to best responses, which begin at the last candidate.
func (p *pureProposer) recall([]game.Query, bool) {}
