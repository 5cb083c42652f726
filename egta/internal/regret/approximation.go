package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/betting"
)

// The approximation supposes that no sample will stray much further than some have.

// assumed gives the tails to bet on, and false if it is too early to bet.
func (d *deviation) assumed(w way, tails betting.Tails, line float64) (betting.Tails, bool) {
	if !d.approximate {
		return tails, true
	}
	a := d.test.Approximation
	reach := max(2*d.Streams[w].Reach, d.Pooled[w].Reach, 3*math.Sqrt(d.variance(w)))
	// Gains that were all equal so far, but for rounding, may yet differ as much as
	// payoffs do.
	if width := max(0, d.Extent.Width()); reach <= 1e-9*width {
		reach = max(width, float64(a.LeastSamples)*line)
	}
	return betting.Below(max(d.mean(), line) + max(reach, a.LeastReach*(line-d.mean()))), d.count() >= a.WarmUp
}

// restartIfPassed voids what was won on an assumption that some gains have shown to be false.
// A test that has ended stays as it ended.
func (d *deviation) restartIfPassed(assumed betting.Tails, gains []float64, line float64) {
	if t := d.test; d.approximate && t.Approximation.Restart && !t.Accepted() && slices.Max(gains) > assumed.Top {
		if d.Bound <= t.Regret && !slices.Contains(t.open, d) {
			t.open = append(t.open, d)
		}
		d.Gain.Restart(line)
		d.Bound = d.boundUnsampled()
	}
}

// lacking counts the samples that an approximate bound must still wait for. A
// weighted one counts only if the strategy was dealt.
func (d *deviation) lacking(line float64) float64 {
	if !d.approximate {
		return 0
	}
	lacking := d.wait(line) - float64(d.count())
	if d.weights != nil {
		lacking += float64(float64(d.Streams[weighted].Count) * (1 - d.weights.present))
	}
	return lacking
}

func (d *deviation) wait(line float64) float64 {
	a := d.test.Approximation
	rarity := a.Rarity
	if mean, doubt := d.estimate(); doubt*float64(d.count()) <= square(a.Quiet*(line-mean)) {
		rarity = min(max(rarity, a.RarityPerPlayer*float64(d.test.Shape.Players())), a.MostRarity)
	}
	return max(float64(a.LeastSamples), math.Ceil(-rarity*math.Log(d.test.RunDelta)))
}
