package dsl

import (
	"slices"
	"sync"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// lazyLimits are derived when first asked for, since most calls need only Range.
type lazyLimits struct {
	rolesOnce, outcomesOnce, gainsOnce sync.Once
	roles                              []game.Limits
	outcomes                           []game.Outcome
	gains                              []extras.GainLimits
}

// RoleLimits gives what is known of each role's utility: the tighter of what the
// declaration states and what follows from its formulas. See game.Limited.
func (g *Game) RoleLimits(of game.Conditional) []game.Limits {
	if of != game.Conditional(g) {
		return nil
	}
	g.limits.rolesOnce.Do(func() {
		limits := slices.Repeat([]game.Limits{game.Within(g.Range())}, len(g.Shape().Roles()))
		for r, stated := range g.instance.Stated {
			limits[r] = tighter(stated, limits[r])
		}
		if c := g.instance.Circuit; c != nil {
			for r, derived := range c.RoleLimits() {
				limits[r] = tighter(limits[r], derived)
			}
		}
		for r := 0; r < len(limits) && g.instance.Total != nil; r++ {
			limits[r].Total, limits[r].ConstantSum = *g.instance.Total, true
		}
		g.limits.roles = limits
	})
	return slices.Clone(g.limits.roles)
}

// GainLimits derives, from the formulas, which parts of each role's noise cancel in
// a gain or average out in a group. It gives nil if it cannot, and unless of is g itself.
func (g *Game) GainLimits(of game.Conditional) []extras.GainLimits {
	c := g.instance.Circuit
	if c == nil || of != game.Conditional(g) {
		return nil
	}
	g.limits.gainsOnce.Do(func() { g.limits.gains = c.GainLimits(g.RoleLimits(g)) })
	return slices.Clone(g.limits.gains)
}

// PlayLimits derives, from the formulas, the limits of one play's utility at one
// profile. It reports false if it cannot, and unless of is g itself.
func (g *Game) PlayLimits(of game.Conditional, p game.Profile, play int) (game.Limits, bool) {
	sampler, ok := g.sampler.(*circuit.Sampler)
	if !ok || of != game.Conditional(g) {
		return game.Limits{}, false
	}
	return sampler.PlayLimits(p, play), true
}

// Outcomes lists the declared outcomes, with limits as for RoleLimits.
func (g *Game) Outcomes() []game.Outcome {
	g.limits.outcomesOnce.Do(func() {
		outcomes := slices.Clone(g.instance.Outcomes)
		if c := g.instance.Circuit; c != nil && len(c.Outcomes) > 0 {
			for i, derived := range c.OutcomeLimits() {
				name := c.Outcomes[i].Name
				if at := slices.IndexFunc(outcomes, func(o game.Outcome) bool { return o.Name == name }); at >= 0 {
					outcomes[at].Limits = tighter(outcomes[at].Limits, derived)
				} else {
					outcomes = append(outcomes, game.Outcome{Name: name, Limits: derived})
				}
			}
		}
		g.limits.outcomes = outcomes
	})
	return slices.Clone(g.limits.outcomes)
}

// tighter joins two sets of limits. Where their ranges do not meet it keeps the
// stated one, so that the first sample shows the mistake.
func tighter(stated, other game.Limits) game.Limits {
	common := func(a, b game.Range) game.Range {
		if both := (game.Range{Lo: max(a.Lo, b.Lo), Hi: min(a.Hi, b.Hi)}); both.Lo <= both.Hi {
			return both
		}
		return a
	}
	stated.Range, stated.SD = common(stated.Range, other.Range), min(stated.SD, other.SD)
	stated.Means = common(common(stated.Range, stated.Means), other.Means)
	return stated
}
