package extras

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
)

// GainLimits bound what is left of a role's utility without its shared term: a
// random term of mean 0 that depends only on the condition and the role. That term
// cancels, up to rounding, between any two of the role's payoffs under one condition.
// docs/proofs/derived.md proves them.
type GainLimits struct {
	// Noise holds for the utility less the shared term. Its Means are the utility's own.
	// It is Stated where anything here rests on a user's word.
	Noise game.Limits
	// Shared bounds the standard deviation of the shared term, and is 0 without one.
	Shared float64
	// Common and Private bound the noise that the players of a play have in common,
	// and that which averages out among them. See SD.
	Common, Private float64
}

// SD bounds the standard deviation of the mean payoff of a play of n players, less the shared term.
func (l GainLimits) SD(n int) float64 {
	return min(l.Noise.SD, math.Hypot(l.Common, l.Private/math.Sqrt(float64(n))))
}

// GainLimited is a conditional game that can tell the parts of its noise apart.
type GainLimited interface {
	// GainLimits gives those of each role, or nil unless of is the receiver itself.
	GainLimits(of game.Conditional) []GainLimits
}

// GainLimitsOf gives the GainLimits of each role of any game. limits are those of the
// run, or game.LimitsOf(g). Parts that they state come first, and then what g derives.
func GainLimitsOf(g game.Conditional, limits []game.Limits) []GainLimits {
	var derived []GainLimits
	if limited, ok := g.(GainLimited); ok {
		derived = limited.GainLimits(g)
	}
	gains := make([]GainLimits, len(limits))
	for r, l := range limits {
		switch parts := l.Parts; {
		case parts != game.SDParts{}:
			gains[r] = GainLimits{l, parts.Game, parts.Profile, parts.Player}
			if gains[r].Noise.SD = math.Hypot(parts.Profile, parts.Player); parts.Game > 0 {
				gains[r].Noise.Range = game.Unbounded()
			}
		case derived == nil:
			gains[r] = GainLimits{Noise: l, Common: min(l.SD, l.Range.Width()/2)}
		case derived[r].Shared == 0:
			gains[r] = derived[r]
			gains[r].Noise = l
			gains[r].Noise.Stated = l.Stated || derived[r].Noise.Stated
		default:
			gains[r] = derived[r]
			gains[r].Noise.Means = l.Means
		}
	}
	return gains
}
