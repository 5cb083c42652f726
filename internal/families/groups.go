package families

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nashbook/nashbook/egta/game"
)

// Crowd is one group in which a strategy pays a constant, a linear function of the
// players' shares, and a bump in the share of one strategy, plus U(−1, 1).
func Crowd(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 1))
	spill := matrix(k, k, func(i, j int) float64 {
		if i == j {
			return uniform(rng, -1, 1) - uniform(rng, 1, 3)
		}
		return uniform(rng, -1, 1)
	})
	base, height, peak, watch := make([]float64, k), make([]float64, k), make([]float64, k), make([]int, k)
	for s := range k {
		base[s], height[s], peak[s], watch[s] = rng.Float64(), uniform(rng, -0.5, 0.5), uniform(rng, 0, 0.4), rng.IntN(k)
	}
	bump := func(s, count int) float64 {
		return float64(height[s] * math.Exp(-math.Pow((float64(count)/float64(n)-peak[s])/0.2, 2)))
	}
	means := func(p game.Profile, into []float64) {
		for i, own := range p {
			watched := 0
			into[i] = base[own.Strategy]
			for _, play := range p {
				if into[i] += spill[own.Strategy][play.Strategy] * float64(play.Count) / float64(n); play.Strategy == watch[own.Strategy] {
					watched = play.Count
				}
			}
			into[i] += bump(own.Strategy, watched)
		}
	}
	deviations := func(m game.Mixture) [][]float64 {
		payoffs := slices.Clone(base)
		for s := range k {
			payoffs[s] += spill[s][s] / float64(n)
			for t, chance := range m[0] {
				payoffs[s] += spill[s][t] * chance * float64(n-1) / float64(n)
			}
			others := distuv.Binomial{N: float64(n - 1), P: min(max(m[0][watch[s]], 1e-300), 1-1e-16)}
			for count := range n {
				self := 0
				if watch[s] == s {
					self = 1
				}
				payoffs[s] += float64(others.Prob(float64(count)) * bump(s, count+self))
			}
		}
		return [][]float64{payoffs}
	}
	return Game{withNoise(shapeOf(1, n, k), game.Range{Lo: -5.5, Hi: 3.5}, constant(1), means), deviations}
}

// Populations has a group of n for each scale. A player of role r meets everybody else
// once, and gets scales[r] times the mean of pays(r, own, other role, other's strategy),
// which lies in [−1, 1], plus noise of half that size.
func Populations(n, k int, scales []float64, pays func(role, own, other, theirs int) float64) Game {
	shape, widest := shapeOf(len(scales), n, k), float64(1.5*slices.Max(scales))
	others := float64(len(scales)*n - 1)
	means := func(p game.Profile, into []float64) {
		for i, own := range p {
			into[i] = -pays(own.Role, own.Strategy, own.Role, own.Strategy)
			for _, play := range p {
				into[i] += float64(float64(play.Count) * pays(own.Role, own.Strategy, play.Role, play.Strategy))
			}
			into[i] = float64(into[i] * (scales[own.Role] / others))
		}
	}
	deviations := func(m game.Mixture) [][]float64 {
		return matrix(len(scales), k, func(r, s int) (payoff float64) {
			for other, chances := range m {
				players := float64(n)
				if other == r {
					players--
				}
				for t, chance := range chances {
					payoff += players * chance * pays(r, s, other, t) * scales[r] / others
				}
			}
			return payoff
		})
	}
	return Game{withNoise(shape, game.Range{Lo: -widest, Hi: widest}, func(r int) float64 { return scales[r] / 2 }, means), deviations}
}

// Spiral is a cycle of strategies in which a loss costs more than a win pays, so that
// learning dynamics spiral away from the equilibrium.
func Spiral(n, k int, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 2))
	pays := matrix(k, k, func(i, j int) float64 {
		switch (i - j + k) % k {
		case 1:
			return uniform(rng, 0.2, 0.5)
		case k - 1:
			return uniform(rng, -1, -0.6)
		}
		return 0
	})
	return Populations(n, k, []float64{1}, func(_, own, _, theirs int) float64 { return pays[own][theirs] })
}

// UnlikeRoles has random payoffs among groups whose scales differ.
func UnlikeRoles(n, k int, scales []float64, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 3))
	pays := matrix(len(scales)*k, len(scales)*k, func(_, _ int) float64 { return uniform(rng, -1, 1) })
	return Populations(n, k, scales, func(role, own, other, theirs int) float64 { return pays[role*k+own][other*k+theirs] })
}

// Strict is a group with one dominant strategy. Each of the others, in no order, pays
// from least to most less, by an amount that depends on whom it meets.
func Strict(n, k int, least, most float64, seed uint64) Game {
	rng := rand.New(rand.NewPCG(seed, 8))
	best, gaps := rng.IntN(k), matrix(k, 2, func(_, _ int) float64 { return uniform(rng, least, most) })
	pays := matrix(k, k, func(own, _ int) float64 {
		if own == best {
			return 0
		}
		return -uniform(rng, gaps[own][0], gaps[own][1])
	})
	return Populations(n, k, []float64{1}, func(_, own, _, theirs int) float64 { return pays[own][theirs] })
}

// DoubleAuction has n buyers and n sellers of one unit, with values uniform on [0, 1].
// They arrive in random order, and trade at the best standing quote if they can.
// Strategy s of 11 gives up trades for margin: it moves a quote s/20 of the way to 0 for
// a buyer, and to 1 for a seller.
func DoubleAuction(n int) Game {
	return Game{Conditional: game.NewFunc(shapeOf(2, n, 11), game.Range{Lo: 0, Hi: 1}, trade)}
}

type trader struct {
	side, play int
	// value and quote are negated for a seller, so that more is always keener.
	value, quote float64
}

func trade(p game.Profile, rng *rand.Rand, utilities []float64) error {
	var traders []trader
	for k, play := range p {
		for range play.Count {
			surplus, side := rng.Float64(), float64(play.Role)
			traders = append(traders, trader{play.Role, k, surplus - side, float64(surplus*(1-float64(play.Strategy)/20)) - side})
		}
	}
	rng.Shuffle(len(traders), func(i, j int) { traders[i], traders[j] = traders[j], traders[i] })
	clear(utilities)
	var books [2][]trader
	for _, t := range traders {
		book, best := books[1-t.side], -1
		for i, standing := range book {
			if standing.quote+t.quote >= 0 && (best < 0 || standing.quote > book[best].quote) {
				best = i
			}
		}
		if best < 0 {
			books[t.side] = append(books[t.side], t)
			continue
		}
		met := book[best]
		utilities[t.play] += (t.value + met.quote) / float64(p[t.play].Count)
		utilities[met.play] += (met.value - met.quote) / float64(p[met.play].Count)
		books[met.side] = slices.Delete(book, best, best+1)
	}
	return nil
}

// AllPay is an auction in which n bidders pay their bids, from 0 to 1, for a prize of
// about 1 that the highest share. Its payoffs jump, and its equilibrium is mixed.
func AllPay(n, k int) Game {
	bid := func(s int) float64 { return float64(s) / float64(k-1) }
	means := func(p game.Profile, into []float64) {
		for i, play := range p {
			into[i] = -bid(play.Strategy)
		}
		into[len(p)-1] += 1 / float64(p[len(p)-1].Count)
	}
	deviations := func(m game.Mixture) [][]float64 {
		below := 0.0
		return matrix(1, k, func(_, s int) float64 {
			share := math.Pow(below, float64(n-1))
			if chance := m[0][s]; chance > 1e-9 {
				share = (math.Pow(below+chance, float64(n)) - math.Pow(below, float64(n))) / (float64(n) * chance)
			}
			below += m[0][s]
			return share - bid(s)
		})
	}
	return Game{withNoise(shapeOf(1, n, k), game.Range{Lo: -1.2, Hi: 1.2}, constant(0.2), means), deviations}
}
