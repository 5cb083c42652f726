package regret

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// A Prior is what a proposer expects of a mixture, from samples that the test does not use. It
// decides only the cost. Strategies are numbered role by role, from First.
type Prior struct {
	First []int
	// Gains have the standard errors Doubts, and are -Inf where unknown.
	Gains, Doubts []float64
	// Slopes visits the effect of each share among the other players on each strategy's payoff.
	Slopes func(visit func(strategy, share int, value float64))
}

// A guess is a prior for one gain. Its precision is 0 where there is none.
type guess struct{ gain, precision float64 }

// Expect gives a test of a mixture a prior, which may be nil, before its next round.
func (t *Test) Expect(p *Prior) {
	if p == nil {
		return
	}
	for _, d := range t.deviations {
		i := p.First[d.Role] + d.strategy
		if doubt := float64(t.PriorDoubt*p.Doubts[i]) + float64(t.PriorSlack*math.Abs(p.Gains[i])); doubt > 1e-100 && doubt < 1e100 {
			d.guess = guess{p.Gains[i], 1 / square(doubt)}
		}
	}
	if t.Shape.Width() <= t.WidestControlled && t.Regret > 0 && len(t.support) != 1 {
		t.control(p)
	}
}

// expected is estimate with the prior.
func (d *deviation) expected() (mean, variance float64) {
	mean, variance = d.estimate()
	switch {
	case d.guess.precision == 0 || d.count() > 0 && variance == 0:
		return mean, variance
	case d.count() == 0:
		return d.guess.gain, 1 / d.guess.precision
	}
	trust := 1 / (1 + float64(variance*d.guess.precision))
	return d.guess.gain + float64(trust*(mean-d.guess.gain)), trust * variance
}

// A control is a linear function of the others' shares whose mean is 0 where they follow the
// candidate. Taking it from a dealt payoff leaves the mean alone, and removes what the deal explains.
type control struct {
	mean float64
	// slopes has one for each strategy that is dealt, in the order of Test.columns.
	slopes []float64
}

// control gives controls to the seats for which the variance that they remove is worth more than
// the range that they add.
func (t *Test) control(p *Prior) {
	t.columns, t.first = slices.Repeat([]int{-1}, p.First[len(p.First)-1]), p.First
	dealt := 0
	for _, l := range t.candidate {
		for _, s := range l.Support {
			t.columns[p.First[l.Role]+s], dealt = dealt, dealt+1
		}
	}
	if dealt*len(t.columns) > driver.MaxValues {
		return
	}
	controls := make([]control, len(t.columns))
	for i := range controls {
		controls[i].slopes = make([]float64, dealt)
	}
	p.Slopes(func(strategy, share int, value float64) {
		if t.columns[share] >= 0 && math.Abs(value) < 1e100 {
			controls[strategy].slopes[t.columns[share]] = value
		}
	})
	for _, s := range t.seats {
		own, reach, saved := controls[p.First[s.Role]:p.First[s.Role+1]], game.Range{}, 0.0
		for strategy := range own {
			extent, variance := t.centre(&own[strategy], s.Role)
			reach, saved = game.Range{Lo: min(reach.Lo, extent.Lo), Hi: max(reach.Hi, extent.Hi)}, saved+float64(s.Chance(strategy)*variance)
		}
		// Where the range limits the stakes, less variance is no help.
		width := min(s.limits.Range.Width(), s.limits.Means.Width())
		if !s.pairs() && (s.approximate || saved > t.ControlCost*t.Regret*(reach.Width()+width/3)) {
			s.controls, s.reach = own, reach
		}
	}
}

// centre sets the mean of one of a role's controls. It gives the extent of its values, and their variance.
func (t *Test) centre(c *control, role int) (extent game.Range, variance float64) {
	slopes := c.slopes
	for _, l := range t.candidate {
		own := slopes[:len(l.Support)]
		if slopes = slopes[len(own):]; others(l, role) == 0 {
			clear(own)
			continue
		}
		mean, squares := 0.0, 0.0
		for k, slope := range own {
			mean, squares = mean+float64(l.Chances[k]*slope), squares+float64(l.Chances[k]*slope*slope)
		}
		c.mean, variance = c.mean+mean, variance+(squares-square(mean))/float64(others(l, role))
		extent = game.Range{Lo: extent.Lo + slices.Min(own) - mean, Hi: extent.Hi + slices.Max(own) - mean}
	}
	return extent, variance
}

// others counts the players of a lottery whom a player of a role meets.
func others(l deal.Lottery, role int) int {
	if l.Role == role {
		return l.Count - 1
	}
	return l.Count
}

// controlled gives the limits of a dealt payoff, less its control.
func (s *seat) controlled(l game.Limits) game.Limits {
	l.Range = game.Range{Lo: l.Range.Lo - s.reach.Hi, Hi: l.Range.Hi - s.reach.Lo}
	l.Means = game.Range{Lo: l.Means.Lo - s.reach.Hi, Hi: l.Means.Hi - s.reach.Lo}
	return l
}

// takeControls changes the payoffs of a dealt round that the test reads. The function that it
// returns puts them back, for the round's other readers.
func (t *Test) takeControls(round *driver.Round) (restore func()) {
	var changed []*float64
	var raw []float64
	for i, q := range round.Queries {
		for k := 0; k < len(q.Profile) && t.columns != nil; k++ {
			if controls := t.seats[q.Profile[k].Role].controls; controls != nil && (round.Seats[i] == driver.Dealt || round.Seats[i] == k) {
				changed, raw = append(changed, &q.Utilities[k]), append(raw, q.Utilities[k])
				q.Utilities[k] -= t.controlAt(controls[q.Profile[k].Strategy], q.Profile, k)
			}
		}
	}
	return func() {
		for i, utility := range changed {
			*utility = raw[i]
		}
	}
}

func (t *Test) controlAt(c control, p game.Profile, own int) float64 {
	value := -c.mean
	for k, play := range p {
		if k == own {
			play.Count--
		}
		if play.Count > 0 {
			share := float64(play.Count) / float64(others(t.candidate[play.Role], p[own].Role))
			value += float64(share * c.slopes[t.columns[t.first[play.Role]+play.Strategy]])
		}
	}
	return value
}
