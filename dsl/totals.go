package dsl

import (
	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/totals"
)

func init() { totals.Of = totalsOf }

func totalsOf(conditional game.Conditional, within game.Range) totals.Func {
	g, ok := conditional.(*Game)
	if !ok {
		return nil
	}
	sampler, ok := g.sampler.(*circuit.Sampler)
	if inferred := g.instance.Inferred; !ok || g.instance.Circuit.Fragile() || inferred.Lo < within.Lo || inferred.Hi > within.Hi {
		return nil
	}
	return sampler.Totals
}
