package search

import (
	"slices"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// prior tells a test what the model expects of a candidate.
func (p *mixedProposer) prior(c deal.Candidate) *regret.Prior {
	if p.outlook.gains == nil {
		return nil
	}
	o := p.assess(slices.Concat(c.Mixture...))
	return &regret.Prior{First: p.model.First, Gains: o.gains, Doubts: o.doubts, Slopes: p.model.Slopes}
}

func (p *pureProposer) prior(deal.Candidate) *regret.Prior { return nil }
