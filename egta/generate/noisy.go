package generate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

// NoiseOptions are the settings of Noisy. The zero value adds an independent
// draw to each payoff.
type NoiseOptions struct {
	// Per says who shares a draw under one condition: "game" (everyone, in
	// every profile), "player", "strategy" (whoever plays one of that name),
	// "profile", or "payoff" (nobody; the default).
	Per string
	// Times multiplies utilities by the draws instead of adding them.
	Times bool
}

// A NoisyGame is another game with noise on its utilities. Its Shape, Name, Caveat,
// Parameters, Outcomes, Loads and Workers are those of that game.
type NoisyGame struct {
	wrapper
	base      game.Conditional
	baseRange game.Range
	noise     *dist.Distribution
	scope     scope
	times     bool
}

type wrapper = extras.Wrapper

// Noisy puts noise on a game. The noise is independent of any that the game
// already has. Where several players of a group use one strategy, their mean
// utility meets the mean of their draws.
func Noisy(g game.Conditional, noise *dist.Distribution, options NoiseOptions) (*NoisyGame, error) {
	if g == nil || noise == nil {
		return nil, errors.New("a noisy game needs a game and a distribution")
	}
	per := slices.Index(scopeNames, options.Per)
	switch {
	case math.IsInf(noise.Mean(), 0):
		return nil, fmt.Errorf("%s has no mean, so the game would have no expected payoffs; truncate it", noise)
	case options.Per == "":
		per = int(perPayoff)
	case options.Per == "facility":
		return nil, errors.New(`noise per facility belongs in the game's declaration: write "noise DIST per facility" there`)
	case per < 0:
		return nil, fmt.Errorf("noise cannot be per %q%s", options.Per, wording.SuggestOrList(options.Per, scopeNames))
	}
	return &NoisyGame{wrapper: extras.Wrap(g), base: g, baseRange: g.Range(), noise: noise, scope: scope(per), times: options.Times}, nil
}

// Range bounds every sample. Rounding is monotone, so it cannot carry a sample
// past the rounded sums or products of the ends.
func (n *NoisyGame) Range() game.Range {
	lo, hi := n.noise.Support()
	return n.spread(n.baseRange, lo, hi)
}

// spread bounds a number in r once it has met noise from lo to hi.
func (n *NoisyGame) spread(r game.Range, lo, hi float64) game.Range {
	if !n.times {
		return game.Range{Lo: r.Lo + lo, Hi: r.Hi + hi}
	}
	corners := []float64{product(r.Lo, lo), product(r.Lo, hi), product(r.Hi, lo), product(r.Hi, hi)}
	return game.Range{Lo: slices.Min(corners), Hi: slices.Max(corners)}
}

// product multiplies bounds on finite numbers, so 0 wins over infinity.
func product(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// above bounds the size of a product, which must not underflow to 0.
func above(a, b float64) float64 {
	const tiny = 0x1p-1022
	if a == 0 || b == 0 {
		return 0
	}
	return max(math.Abs(a*b), tiny)
}

// Expected returns the exact expected game, if the game under the noise has one.
func (n *NoisyGame) Expected(ctx context.Context) (*game.Table, error) {
	derivable, ok := n.base.(game.Derivable)
	if !ok {
		return nil, errors.New("the game under the noise can only be sampled, so its expected payoffs are unknown; learn finds its equilibria, and gs estimates its payoffs")
	}
	base, err := derivable.Expected(ctx)
	if err != nil {
		return nil, err
	}
	scale, shift := 1.0, n.noise.Mean()
	if n.times {
		scale, shift = shift, 0
	}
	if scale == 1 && shift == 0 {
		return base, nil
	}
	table, err := game.NewTable(base.Shape())
	if err != nil {
		return nil, err
	}
	table.Name, table.Caveat, table.Parameters = base.Name, base.Caveat, base.Parameters
	for cell := range base.Shape().Cells() {
		table.Set(cell, float64(base.At(cell)*scale)+shift)
	}
	return table, nil
}

// VarianceProxy returns a σ² for which every sample is σ²-sub-Gaussian.
func (n *NoisyGame) VarianceProxy() (float64, error) {
	noise, err := n.noise.VarianceProxy()
	if err != nil {
		return 0, err
	}
	base, err := n.baseProxy()
	if err != nil {
		return 0, err
	}
	if !n.times {
		return base + noise, nil
	}
	if !n.baseRange.Bounded() {
		return 0, errors.New("noise that multiplies unbounded utilities need not be sub-Gaussian; truncate the game's other noise")
	}
	// For a utility u and a draw x, ux - E[ux] = u(x - E[x]) + E[x](u - E[u]),
	// and given u the first term has the proxy of x times at most size².
	size, mean := max(-n.baseRange.Lo, n.baseRange.Hi), n.noise.Mean()
	return above(above(size, size), noise) + above(above(mean, mean), base), nil
}

func (n *NoisyGame) baseProxy() (float64, error) {
	proxy, err := 0.0, errors.New("the game under the noise has no range, so nothing bounds its tails; give it one")
	if light, ok := n.base.(game.SubGaussian); ok {
		proxy, err = light.VarianceProxy()
	}
	if width := n.baseRange.Width(); err != nil && n.baseRange.Bounded() {
		return above(width, width) / 4, nil
	}
	return proxy, err
}

// RoleLimits joins the limits of the game under the noise with those of the
// noise, which is independent of it.
func (n *NoisyGame) RoleLimits(of game.Conditional) []game.Limits {
	if of != game.Conditional(n) {
		return nil
	}
	limits := slices.Clone(game.LimitsOf(n.base))
	for r := range limits {
		limits[r] = n.limits(limits[r])
	}
	return limits
}

// GainLimits joins those of the game under the noise with the noise, by its scope.
func (n *NoisyGame) GainLimits(of game.Conditional) []extras.GainLimits {
	if of != game.Conditional(n) {
		return nil
	}
	whole := game.LimitsOf(n.base)
	gains := extras.GainLimitsOf(n.base, whole)
	for r, base := range gains {
		if n.times {
			gains[r] = n.multiplied(base, whole[r])
		} else {
			gains[r] = n.added(base, n.Shape().Roles()[r].Count)
		}
	}
	return gains
}

func (n *NoisyGame) added(l extras.GainLimits, players int) extras.GainLimits {
	mean, sd := n.noise.Mean(), n.noise.SD()
	switch {
	case n.scope == perGame || n.scope == perPlayer && players == 1:
		l.Noise.Range, l.Noise.Means, l.Shared = n.spread(l.Noise.Range, mean, mean), n.spread(l.Noise.Means, mean, mean), math.Hypot(l.Shared, sd)
		return l
	case n.scope == perPlayer || n.scope == perPayoff:
		l.Private = math.Hypot(l.Private, sd)
	default:
		l.Common = math.Hypot(l.Common, sd)
	}
	l.Noise = n.limits(l.Noise)
	return l
}

// multiplied has no shared term, since a product with one no longer cancels.
func (n *NoisyGame) multiplied(l extras.GainLimits, whole game.Limits) extras.GainLimits {
	if l.Shared > 0 {
		l.Common, l.Private = min(whole.SD, whole.Range.Width()/2), 0
	}
	mean, sd := n.noise.Mean(), n.noise.SD()
	// brought is what the draws add, if the players of a play share them.
	brought := above(sd, math.Hypot(max(-whole.Means.Lo, whole.Means.Hi), l.Common))
	l = extras.GainLimits{Noise: n.limits(whole), Common: above(mean, l.Common), Private: above(math.Hypot(mean, sd), l.Private)}
	if n.scope == perPlayer || n.scope == perPayoff {
		l.Private = math.Hypot(l.Private, brought)
	} else {
		l.Common = math.Hypot(l.Common, brought)
	}
	return l
}

// PlayLimits is RoleLimits for one payoff, where the game under the noise offers that.
func (n *NoisyGame) PlayLimits(of game.Conditional, p game.Profile, play int) (game.Limits, bool) {
	local, ok := n.base.(extras.LocallyLimited)
	if !ok || of != game.Conditional(n) {
		return game.Limits{}, false
	}
	base, ok := local.PlayLimits(n.base, p, play)
	return n.limits(base), ok
}

func (n *NoisyGame) limits(base game.Limits) game.Limits {
	lo, hi := n.noise.Support()
	mean, sd, baseSD := n.noise.Mean(), n.noise.SD(), min(base.SD, base.Range.Width()/2)
	l := game.Limits{Range: n.spread(base.Range, lo, hi), SD: math.Hypot(baseSD, sd), Means: n.spread(base.Means, mean, mean), Stated: base.Stated}
	if n.times {
		size := max(-base.Means.Lo, base.Means.Hi)
		l.SD = math.Hypot(above(baseSD, math.Hypot(mean, sd)), above(size, sd))
	}
	l.SD = min(l.SD, l.Range.Width()/2)
	return l
}

// SimpleRender maps MIME types to a summary of the game.
func (n *NoisyGame) SimpleRender() map[string]any { return game.Render(n.Name(), n) }
