package solve

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Stability lists evolutionarily stable strategies. There may be none.
type Stability struct {
	Game       *game.Table
	Equilibria []Equilibrium
	// Complete says that the list is proved to leave nothing out.
	Complete bool

	onePopulation bool
	// undecided counts the equilibria that the tests could not settle.
	undecided int
}

// StableStrategies finds the mixtures that no small share of mutants can invade:
// against the population that includes the mutants, the residents earn strictly
// more (Maynard Smith and Price, 1973).
//
// The players of a symmetric game come from one population. In any other game a
// player takes a seat at random, and a strategy says what to do in each role. If
// those are individuals, only strict pure equilibria are stable (Selten, 1980).
func StableStrategies(ctx context.Context, t *game.Table) (*Stability, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	played, one, err := populationsOf(t, nil)
	if err != nil {
		return nil, err
	}
	played = withExactTies(played)
	s := &Stability{Game: t, Complete: true, onePopulation: one}
	if shape := played.Shape(); shape.Players() == len(shape.Roles()) {
		if s.Equilibria, err = strictEquilibria(played); err != nil {
			return nil, err
		}
		return s, nil
	}
	found, err := s.testEquilibria(ctx, played)
	if err != nil {
		return nil, err
	}
	for _, m := range found {
		e := Equilibrium{Mixture: m}
		if one {
			e.Mixture = forEachSeat(t.Shape(), m[0])
		}
		if e.Regret, e.Payoffs = t.MixedRegret(e.Mixture); e.Regret <= newTieRule(t).floor {
			e.Regret = 0
		}
		s.Equilibria = append(s.Equilibria, e)
	}
	return s, nil
}

// forEachSeat gives every role a mixture of the first role's strategies, matched
// by name where the names are the same.
func forEachSeat(shape *game.Shape, probabilities []float64) (m game.Mixture) {
	names := shape.Roles()[0].Strategies
	for _, role := range shape.Roles() {
		own := slices.Clone(probabilities)
		if slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(role.Strategies))) {
			for s, name := range role.Strategies {
				own[s] = probabilities[slices.Index(names, name)]
			}
		}
		m = append(m, own)
	}
	return m
}

func strictEquilibria(t *game.Table) (strict []Equilibrium, err error) {
	shape, ties := t.Shape(), newTieRule(t)
	// best counts the players for whom a profile has the only best response.
	best := make([]int32, shape.Profiles())
	shape.EachChoice(func(_ int, cells []int) bool {
		top := ties.best(cells)
		if !slices.ContainsFunc(cells, func(cell int) bool { return cell != top && ties.gain(top, cell) <= 0 }) {
			best[top/shape.Width()]++
		}
		return true
	})
	size := 0
	for index, players := range best {
		if int(players) < shape.Players() {
			continue
		}
		m, p := make(game.Mixture, players), shape.Profile(index, nil)
		for r, play := range p {
			m[r] = make([]float64, len(shape.Roles()[r].Strategies))
			m[r][play.Strategy], size = 1, size+len(m[r])
		}
		if strict = append(strict, Equilibrium{Mixture: m, Payoffs: slices.Clone(t.Payoffs(p))}); size > maxProbabilities {
			return nil, fmt.Errorf("%w to list all its stable strategies; they are its strict pure equilibria", game.ErrTooLarge)
		}
	}
	return strict, nil
}

// A verdict is the outcome of a test for stability.
type verdict int

const (
	unstable verdict = iota
	stable
	undecided
)

// testEquilibria keeps the stable ones among the equilibria. A stable strategy is
// an isolated equilibrium, so a complete list of extreme ones has them all.
func (s *Stability) testEquilibria(ctx context.Context, t *game.Table) (found []game.Mixture, err error) {
	solution, err := Nash(ctx, t, Options{})
	if err != nil {
		return nil, err
	}
	s.Complete = solution.Complete
	budget, g := numeric.NewBudget(ctx, 20*numeric.Second), numeric.New(t)
	g.UseCommonScale()
	for _, e := range solution.Equilibria {
		var v verdict
		if t.Shape().Players() == 2 && e.ExactMixture != nil {
			v = testPair(budget, t, e.ExactMixture[0])
		} else {
			v = newMutants(g, t.Shape(), e.Mixture).test(budget)
		}
		switch v {
		case stable:
			found = append(found, e.Mixture)
		case undecided:
			s.undecided, s.Complete = s.undecided+1, false
		}
	}
	return found, ctx.Err()
}

// A shift is a way to mutate: some probability moves from a used strategy to
// another best response. It can also move back if that one is used too.
type shift struct{ from, to int }

// shiftsAmong adds the shifts of one role, whose strategies start at first.
func shiftsAmong(first, count int, used, best func(int) bool, twoWay, oneWay []shift) (_, _ []shift) {
	from := first
	for !used(from) {
		from++
	}
	for to := first; to < first+count; to++ {
		if used(to) && to != from {
			twoWay = append(twoWay, shift{from, to})
		} else if to != from && best(to) {
			oneWay = append(oneWay, shift{from, to})
		}
	}
	return twoWay, oneWay
}

// mutantsLose tests whether every mixture of shifts earns less against itself
// than the residents do against it, by more than a margin. slope(i, j) is how
// the payoff of strategy i grows with the probability of strategy j.
func mutantsLose(budget *numeric.Budget, twoWay, oneWay []shift, slope func(i, j int) *big.Rat, margin float64) verdict {
	shifts := slices.Concat(twoWay, oneWay)
	loss := func(a, b shift) *big.Rat {
		sum := new(big.Rat).Add(slope(a.to, b.from), slope(a.from, b.to))
		return sum.Sub(sum, slope(a.to, b.to)).Sub(sum, slope(a.from, b.from))
	}
	positive, decided := exact.Copositive(budget, len(shifts), len(twoWay), func(i, j int) *big.Rat {
		entry := loss(shifts[i], shifts[j])
		if entry.Add(entry, loss(shifts[j], shifts[i])); i == j {
			entry.Sub(entry, new(big.Rat).SetFloat64(margin))
		}
		return entry
	})
	switch {
	case !decided:
		return undecided
	case positive:
		return stable
	}
	return unstable
}

// testPair tests an equilibrium of a group of two, exactly (Bomze, 1992).
func testPair(budget *numeric.Budget, t *game.Table, x []*big.Rat) verdict {
	k, cells, ties := len(x), choicesOf(t.Shape())[0], newTieRule(t)
	cell := func(i, j int) int { return int(cells[j*k+i]) }
	used := func(i int) bool { return x[i].Sign() > 0 }
	payoffs := make([]*big.Rat, k)
	for i := range k {
		payoffs[i] = new(big.Rat)
		for j := range k {
			if used(j) {
				payoffs[i].Add(payoffs[i], new(big.Rat).Mul(x[j], t.Exact(cell(i, j))))
			}
		}
	}
	top := slices.MaxFunc(payoffs, (*big.Rat).Cmp)
	twoWay, oneWay := shiftsAmong(0, k, used, func(i int) bool { return payoffs[i].Cmp(top) == 0 }, nil, nil)
	// A loss that is only the rounding of a computed payoff is none.
	margin := 0.0
	for _, s := range slices.Concat(twoWay, oneWay) {
		if slices.ContainsFunc([]int{cell(s.to, s.to), cell(s.to, s.from), cell(s.from, s.to), cell(s.from, s.from)}, ties.computed) {
			margin = max(margin, 8*ties.floor)
		}
	}
	return mutantsLose(budget, twoWay, oneWay, func(i, j int) *big.Rat { return t.Exact(cell(i, j)) }, margin)
}

// mutants are the ways to leave an equilibrium x, for a test in floating point.
// Payoffs are scaled to a spread of 1.
type mutants struct {
	*numeric.Game
	x []float64
	// seats is, for each strategy, the share of all players that its role has.
	seats          []float64
	twoWay, oneWay []shift
	// neutral says that an individual has a choice of best responses. It never
	// meets its own kind, so nothing holds back a mutant.
	neutral bool
}

const (
	tiedPayoff = 1e-10
	flatSlope  = 1e-6
)

func newMutants(g *numeric.Game, shape *game.Shape, mixture game.Mixture) *mutants {
	m := &mutants{Game: g, x: slices.Concat(mixture...)}
	payoffs := g.Payoffs(m.x)
	for _, role := range shape.Roles() {
		first, k, before := len(m.seats), len(role.Strategies), len(m.twoWay)+len(m.oneWay)
		m.seats = append(m.seats, slices.Repeat([]float64{float64(role.Count) / float64(shape.Players())}, k)...)
		own := payoffs[first : first+k]
		least := slices.Max(own) - float64(tiedPayoff*min(1, 1e3*(slices.Max(own)-slices.Min(own))))
		m.twoWay, m.oneWay = shiftsAmong(first, k, func(i int) bool { return m.x[i] > 0 }, func(i int) bool { return payoffs[i] >= least }, m.twoWay, m.oneWay)
		m.neutral = m.neutral || role.Count == 1 && len(m.twoWay)+len(m.oneWay) > before
	}
	return m
}

// test first looks at the slopes of the payoffs. Where those are flat, it tries
// each single shift, which can prove stability only if there is no other.
func (m *mutants) test(budget *numeric.Budget) verdict {
	shifts := slices.Concat(m.twoWay, m.oneWay)
	if m.neutral {
		return unstable
	} else if len(shifts) == 0 {
		return stable
	}
	slopes := m.Slopes(m.x)
	slope := func(i, j int) *big.Rat { return new(big.Rat).SetFloat64(m.seats[i] * slopes[i*len(m.x)+j]) }
	if v := mutantsLose(budget, m.twoWay, m.oneWay, slope, flatSlope); v != unstable {
		return v
	}
	if mutantsLose(budget, m.twoWay, m.oneWay, slope, -flatSlope) == unstable {
		return unstable
	}
	if slices.ContainsFunc(shifts, m.invades) || slices.ContainsFunc(m.twoWay, func(s shift) bool { return m.invades(shift{s.to, s.from}) }) {
		return unstable
	} else if len(shifts) == 1 {
		return stable
	}
	return undecided
}

// invades makes a shift larger and larger, until it clearly gains or loses. One
// that never does is neutral, and so can spread.
func (m *mutants) invades(s shift) bool {
	for share := 1e-4; share < 1; share = min(1.3*share, share+0.02) {
		y := slices.Clone(m.x)
		y[s.from], y[s.to] = (1-share)*m.x[s.from], m.x[s.to]+float64(share*m.x[s.from])
		payoffs := m.Payoffs(y)
		if gain := payoffs[s.to] - payoffs[s.from]; math.Abs(gain) > tiedPayoff {
			return gain > 0
		}
	}
	return true
}

// Frame has the columns of a Solution's. Its note says whether the list is complete.
func (s *Stability) Frame() *frame.Frame {
	verdict, setting := "is complete", "one population"
	if !s.Complete {
		verdict = "may be incomplete"
	}
	if s.Game.Caveat != "" {
		verdict += " for the estimates only"
	}
	if shape := s.Game.Shape(); !s.onePopulation {
		setting = "a population for each role"
		if shape.Players() == len(shape.Roles()) {
			setting += "; the game is not symmetric, so only strict pure equilibria are stable"
		}
	}
	note := fmt.Sprintf("The list %s: %s, with %s.", verdict, wording.Count(len(s.Equilibria), "evolutionarily stable strategy", "evolutionarily stable strategies"), setting)
	if s.undecided > 0 {
		note += " The stability of " + wording.Count(s.undecided, "more equilibrium", "more equilibria") + " could not be decided."
	}
	return equilibriaFrame(listing(s.Game, s.Equilibria, false), s.Equilibria).WithNote(withCaveat(note, s.Game)).WithComplete(s.Complete)
}

// SimpleRender maps MIME types to the display of Frame.
func (s *Stability) SimpleRender() map[string]any { return s.Frame().SimpleRender() }
