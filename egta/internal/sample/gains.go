package sample

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// A GainCheck holds samples to the GainLimits that rest on a user's word. Under
// each condition it takes one difference between two of a role's payoffs, and
// compares it with the same difference under another condition. True limits fail
// with probability at most FalseAlarm.
type GainCheck struct {
	shape  *game.Shape
	limits []extras.GainLimits
	tests  []SDTest
	// waiting has the differences that have been seen under one condition only.
	waiting map[string]float64
}

// mostWaiting keeps the check small where profiles never come again.
const mostWaiting = 10_000

// NewGainCheck has seen nothing.
func NewGainCheck(shape *game.Shape, limits []extras.GainLimits) *GainCheck {
	return &GainCheck{shape, limits, make([]SDTest, len(limits)), map[string]float64{}}
}

// A payoff is one play of a query.
type payoff struct {
	*game.Query
	play int
}

// Add takes in answered queries, whose conditions it has not seen before. Those
// that share conditions must start at the same one. Its error is a game.ErrOutOfRange.
func (c *GainCheck) Add(queries []game.Query) error {
	type batch struct {
		role  int
		first game.Conditions
	}
	var order []batch
	payoffs := map[batch][]payoff{}
	for i, q := range queries {
		for k, play := range q.Profile {
			b := batch{play.Role, q.Conditions}
			if b.first.Count = 0; !c.limits[play.Role].Noise.Stated || q.Conditions.Count == 0 {
				continue
			}
			if payoffs[b] == nil {
				order = append(order, b)
			}
			payoffs[b] = append(payoffs[b], payoff{&queries[i], k})
		}
	}
	for _, b := range order {
		if err := c.addBatch(b.role, payoffs[b]); err != nil {
			return err
		}
	}
	return nil
}

// addBatch takes the payoffs in turn, each against the first. The first's turn checks it alone.
func (c *GainCheck) addBatch(role int, payoffs []payoff) error {
	first, test, limits := payoffs[0], &c.tests[role], c.limits[role]
	sdOf := func(p payoff) float64 { return limits.SD(p.Profile[p.play].Count) }
	for j := 0; j < first.Conditions.Count; j += 2 {
		other := payoffs[(int(test.pairs)+1)%len(payoffs)]
		if other.Conditions.Count < min(j+2, first.Conditions.Count) {
			other = first
		}
		sd, at := sdOf(first)+sdOf(other), func(j int) float64 { return first.Row(first.play)[j] - other.Row(other.play)[j] }
		if other == first {
			sd, at = limits.Shared+sdOf(first), func(j int) float64 { return first.Row(first.play)[j] }
		}
		var partner float64
		if j+1 < first.Conditions.Count {
			partner = at(j + 1)
		} else if earlier, ok := c.meet(fmt.Sprint(first.Profile, first.play, other.Profile, other.play, other == first), at(j)); ok {
			partner = earlier
		} else {
			continue
		}
		rounding := float64(1e-12 * (math.Abs(first.Row(first.play)[j]) + limits.Shared))
		if test.Add(Excess(at(j), partner, sd+rounding), FalseAlarm/float64(len(c.tests))) {
			return contradiction(fmt.Sprintf(`the samples of %q contradict the parts of its sd: "per game" must be the same in every profile under one seed, `+
				`and "per player" independent from player to player; state the rest "per profile", or use approximate=true`, c.shape.Roles()[role].Name))
		}
	}
	return nil
}

// meet gives the value that waits under a key, or else lets this one wait.
func (c *GainCheck) meet(key string, value float64) (earlier float64, ok bool) {
	if earlier, ok = c.waiting[key]; ok {
		delete(c.waiting, key)
		return earlier, true
	}
	if len(c.waiting) == mostWaiting {
		clear(c.waiting)
	}
	c.waiting[key] = value
	return 0, false
}
