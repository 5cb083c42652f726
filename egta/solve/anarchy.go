package solve

import (
	"fmt"
	"math"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Price compares the welfare of a pure equilibrium with the best of any profile.
// It is the optimum over the equilibrium where both are positive, and the
// equilibrium's cost over the optimal cost where both are negative, so it is never
// below 1. For a known game the two ends of each range are equal.
type Price struct {
	// Ratio is NaN at both ends where the price is undefined.
	Ratio game.Range
	// Optimum and Equilibrium are the welfares that are compared.
	Optimum, Equilibrium game.Range
	// Caveat says, as a sentence, why the price is undefined or what it assumes.
	// It is empty otherwise.
	Caveat string
}

// String gives the price and the welfares behind it, or says why there is none.
func (p Price) String() string {
	if math.IsNaN(p.Ratio.Lo) {
		return p.Caveat
	}
	show := func(r game.Range) string {
		if r.Lo == r.Hi {
			return wording.Number(r.Lo)
		}
		return fmt.Sprintf("in [%s, %s]", wording.LowerBound(r.Lo), wording.UpperBound(r.Hi))
	}
	opening := "The"
	if p.Ratio.Lo < p.Ratio.Hi {
		opening = "If the bounds on the payoffs hold, the"
	}
	return strings.TrimSpace(fmt.Sprintf("%s price is %s: welfare is %s at the equilibrium and %s at the optimum. %s",
		opening, show(p.Ratio), show(p.Equilibrium), show(p.Optimum), p.Caveat))
}

// MarshalJSON writes the fields, with null for a number that is not finite.
func (p Price) MarshalJSON() ([]byte, error) { return markup.JSON(p) }

// Prices are those of the worst pure equilibrium and of the best.
type Prices struct{ Anarchy, Stability Price }

// Anarchy gives the prices of anarchy and of stability of a known game.
func Anarchy(t *game.Table) (*Prices, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	shape, regrets := t.Shape(), pureRegrets(t, 0)
	tally := newWelfareTally()
	var p game.Profile
	for index, regret := range regrets {
		p = shape.Profile(index, p)
		welfare, size := t.Welfare(p), 0.0
		for k, payoff := range t.Payoffs(p) {
			size += float64(float64(p[k].Count) * math.Abs(payoff))
		}
		if math.Abs(welfare) <= roundingShare*size { // payoffs that cancel, but for rounding
			welfare = 0
		}
		tally.add(game.Range{Lo: welfare, Hi: welfare}, regret == 0, regret == 0)
	}
	prices := tally.prices()
	prices.Anarchy.Caveat, prices.Stability.Caveat = withCaveat(prices.Anarchy.Caveat, t), withCaveat(prices.Stability.Caveat, t)
	return prices, nil
}

// AnarchyWithin brackets the prices of every game whose payoff in each cell lies
// within bounds, and whose pure equilibria are among the candidate profile indices.
// A candidate need not be an equilibrium.
func AnarchyWithin(shape *game.Shape, bounds func(cell int) game.Range, candidate func(index int) bool) *Prices {
	refuted, doubted := make([]bool, shape.Profiles()), make([]bool, shape.Profiles())
	var ranges []game.Range
	shape.EachChoice(func(_ int, cells []int) bool {
		ranges = ranges[:0]
		leader, surest, runnerUp := 0, math.Inf(-1), math.Inf(-1)
		for s, cell := range cells {
			ranges = append(ranges, bounds(cell))
			if surest = max(surest, ranges[s].Lo); ranges[s].Hi > ranges[leader].Hi {
				leader, runnerUp = s, ranges[leader].Hi
			} else if s > 0 {
				runnerUp = max(runnerUp, ranges[s].Hi)
			}
		}
		for s, cell := range cells {
			index, rival := cell/shape.Width(), ranges[leader].Hi
			if s == leader {
				rival = runnerUp
			}
			refuted[index] = refuted[index] || ranges[s].Hi < surest
			doubted[index] = doubted[index] || !(ranges[s].Lo >= rival)
		}
		return true
	})
	tally := newWelfareTally()
	var p game.Profile
	for index := range refuted {
		p = shape.Profile(index, p)
		var welfare game.Range
		for k, play := range p {
			payoff := bounds(index*shape.Width() + k)
			welfare.Lo += float64(float64(play.Count) * payoff.Lo)
			welfare.Hi += float64(float64(play.Count) * payoff.Hi)
		}
		possible := candidate(index) && !refuted[index]
		tally.add(welfare, possible, possible && !doubted[index])
	}
	return tally.prices()
}

// A welfareTally bounds the welfare of the optimum and of the extreme equilibria.
type welfareTally struct {
	optimum game.Range
	// possible spans the welfare of every profile that may be an equilibrium.
	possible game.Range
	// Among the certain equilibria, one has at most worstHi and one at least bestLo.
	worstHi, bestLo float64
	certain         bool
}

func newWelfareTally() *welfareTally {
	inf := math.Inf(1)
	return &welfareTally{optimum: game.Range{Lo: -inf, Hi: -inf}, possible: game.Range{Lo: inf, Hi: -inf}, worstHi: inf, bestLo: -inf}
}

func (w *welfareTally) add(welfare game.Range, possible, certain bool) {
	w.optimum = game.Range{Lo: max(w.optimum.Lo, welfare.Lo), Hi: max(w.optimum.Hi, welfare.Hi)}
	if possible {
		w.possible = game.Range{Lo: min(w.possible.Lo, welfare.Lo), Hi: max(w.possible.Hi, welfare.Hi)}
	}
	if certain {
		w.worstHi, w.bestLo, w.certain = min(w.worstHi, welfare.Hi), max(w.bestLo, welfare.Lo), true
	}
}

func (w *welfareTally) prices() *Prices {
	if w.possible.Lo > w.possible.Hi {
		none := Price{undefined(), w.optimum, undefined(), "The price is undefined, because the game has no pure equilibrium."}
		return &Prices{none, none}
	}
	return &Prices{
		Anarchy:   w.price(game.Range{Lo: w.possible.Lo, Hi: min(w.possible.Hi, w.worstHi)}),
		Stability: w.price(game.Range{Lo: max(w.possible.Lo, w.bestLo), Hi: w.possible.Hi}),
	}
}

func (w *welfareTally) price(equilibrium game.Range) Price {
	p, optimum := Price{Ratio: undefined(), Optimum: w.optimum, Equilibrium: equilibrium}, w.optimum
	switch {
	case equilibrium.Lo > 0:
		p.Ratio = game.Range{Lo: max(optimum.Lo/equilibrium.Hi, 1), Hi: optimum.Hi / equilibrium.Lo}
	case optimum.Hi < 0:
		p.Ratio = game.Range{Lo: max(equilibrium.Hi/optimum.Lo, 1), Hi: equilibrium.Lo / optimum.Hi}
	case equilibrium.Hi < 0 && optimum.Lo > 0:
		p.Caveat = "The price is undefined, because welfare changes sign between the equilibrium and the optimum."
	case equilibrium == game.Range{} || optimum == game.Range{}:
		p.Caveat = "The price is undefined, because the welfare of the equilibrium or of the optimum is 0."
	default:
		p.Caveat = "The price may be undefined, because the bounds allow welfare to be 0 or to change sign; more samples may settle it."
	}
	if p.Caveat == "" && !w.certain {
		p.Caveat = "This assumes that the game has a pure equilibrium, which the bounds do not prove."
	}
	return p
}

func undefined() game.Range { return game.Range{Lo: math.NaN(), Hi: math.NaN()} }
