package search

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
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

// recall starts where the newest samples were, unless there is a start already. After a search for
// a mixture, that is near the mixture.
func (p *pureProposer) recall(samples []game.Query, _ bool) {
	if len(samples) == 0 {
		return
	}
	newest, centre := samples[int(float64(len(samples))*(1-p.RecalledShare)):], emptyMixture(p.shape)
	for _, q := range newest {
		for _, play := range q.Profile {
			centre[play.Role][play.Strategy] += float64(play.Count) / float64(p.shape.Roles()[play.Role].Count*len(newest))
		}
	}
	p.played = map[string]float64{}
	for r, role := range p.shape.Roles() {
		likeliest := slices.Index(centre[r], slices.Max(centre[r]))
		for s, share := range centre[r] {
			if share >= p.OftenPlayed {
				p.played[role.Strategies[s]] += share
			}
			if s != likeliest && float64(share*float64(role.Count)) < 1 { // too seldom played to have a player
				centre[r][s] = 0
			}
		}
		tidy(centre[r])
	}
	if !p.told {
		p.start(deal.Candidate{Mixture: centre})
	}
}
