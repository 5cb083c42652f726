package egta

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Payoff is what a result knows of one payoff.
type Payoff struct {
	// Mean is the estimate. It is NaN without samples.
	Mean float64
	// Bounds hold the true payoff.
	Bounds  game.Range
	Samples int
}

// MarshalJSON writes the fields, with null for a number that is not finite.
func (p Payoff) MarshalJSON() ([]byte, error) { return markup.JSON(p) }

// A payoffStore holds a result's payoffs, in a table or sparsely.
type payoffStore interface {
	at(p game.Profile, play int) Payoff
	atCell(cell int) Payoff
	// each visits, in order, the profiles that the store describes. It reuses its
	// arguments.
	each(visit func(p game.Profile, payoffs []Payoff))
}

// Payoff gives what is known of the payoff of one play of a profile, in a game
// of any size.
func (r *Result) Payoff(p game.Profile, play int) Payoff { return r.payoffs.at(p, play) }

// Interval returns bounds on the true payoff in a cell of the game's shape, and
// the number of samples behind them. Only a listable game has cells.
func (r *Result) Interval(cell int) (bounds game.Range, samples int) {
	payoff := r.payoffs.atCell(cell)
	return payoff.Bounds, payoff.Samples
}

// Payoffs has a row for each payoff: profile, player, strategy, mean, lower,
// upper and samples. A result of Search has only the profiles that it sampled.
func (r *Result) Payoffs() *frame.Frame {
	var profiles, players, strategies []string
	var means, lower, upper []float64
	var samples []int
	r.payoffs.each(func(p game.Profile, payoffs []Payoff) {
		label := r.shape.Label(p)
		for k, payoff := range payoffs {
			role := r.shape.Roles()[p[k].Role]
			profiles, players, strategies = append(profiles, label), append(players, role.Name), append(strategies, role.Strategies[p[k].Strategy])
			means, lower, upper = append(means, payoff.Mean), append(lower, payoff.Bounds.Lo), append(upper, payoff.Bounds.Hi)
			samples = append(samples, payoff.Samples)
		}
	})
	return frame.Must(
		frame.Column{Name: "profile", Values: profiles},
		frame.Column{Name: "player", Values: players},
		frame.Column{Name: "strategy", Values: strategies},
		frame.Column{Name: "mean", Values: means},
		frame.Column{Name: "lower", Values: lower},
		frame.Column{Name: "upper", Values: upper},
		frame.Column{Name: "samples", Values: samples},
	)
}

// MostSampled gives up to n of the profiles that were sampled, those with the
// most samples first.
func (r *Result) MostSampled(n int) []game.Profile {
	var profiles []game.Profile
	var counts []int
	r.payoffs.each(func(p game.Profile, payoffs []Payoff) {
		count := 0
		for _, payoff := range payoffs {
			count = max(count, payoff.Samples)
		}
		place := sort.Search(len(counts), func(i int) bool { return counts[i] < count })
		if count > 0 && place < n {
			kept := min(len(counts), n-1)
			profiles, counts = slices.Insert(profiles[:kept], place, slices.Clone(p)), slices.Insert(counts[:kept], place, count)
		}
	})
	return profiles
}

// welfare estimates the sum of all players' payoffs in a profile.
func (r *Result) welfare(p game.Profile) float64 {
	if r.Game != nil {
		return r.Game.Welfare(p)
	}
	total := 0.0
	for k, play := range p {
		total += float64(float64(play.Count) * r.Payoff(p, k).Mean)
	}
	return total
}

// densePayoffs describe every profile of a listable game.
type densePayoffs struct {
	means    *game.Table
	interval func(cell int) (bounds game.Range, samples int)
}

// setDense gives a result a table of means, and an interval for each cell.
func (r *Result) setDense(means *game.Table, interval func(cell int) (bounds game.Range, samples int)) {
	payoffs := densePayoffs{means, interval}
	var worst worstCase
	for cell := range means.Shape().Cells() {
		if !math.IsNaN(means.At(cell)) {
			worst.add(payoffs.atCell(cell))
		}
	}
	r.setTable(payoffs, worst)
}

// setTable is setDense for a method that knows its roughest payoffs.
func (r *Result) setTable(payoffs densePayoffs, worst worstCase) {
	r.shape, r.Game, r.payoffs = payoffs.means.Shape(), payoffs.means, payoffs
	r.Game.Caveat = worst.caveat(r)
}

func (d densePayoffs) atCell(cell int) Payoff {
	bounds, samples := d.interval(cell)
	return Payoff{d.means.At(cell), bounds, samples}
}

func (d densePayoffs) at(p game.Profile, play int) Payoff {
	shape := d.means.Shape()
	return d.atCell(shape.Index(p)*shape.Width() + play)
}

func (d densePayoffs) each(visit func(game.Profile, []Payoff)) {
	shape := d.means.Shape()
	payoffs := make([]Payoff, shape.Width())
	var p game.Profile
	for index := range shape.Profiles() {
		p = shape.Profile(index, p)
		for k := range p {
			payoffs[k] = d.atCell(index*shape.Width() + k)
		}
		visit(p, payoffs[:len(p)])
	}
}

// sparsePayoffs describe the profiles that were sampled, in a game of any size.
type sparsePayoffs[T any] struct {
	store    *empirical.Sparse[T]
	describe func(role int, cell T) Payoff
}

// mostTabulated is the number of cells up to which a sparse result also has a Game.
const mostTabulated = 1 << 20

// setSparse gives a result the payoffs in a store, which must not change again.
// describe is also given the zero T, for a payoff that is not in the store; it
// should then return no Samples and the widest Bounds.
func setSparse[T any](r *Result, store *empirical.Sparse[T], describe func(role int, cell T) Payoff) {
	s := sparsePayoffs[T]{store, func(role int, cell T) Payoff {
		payoff := describe(role, cell)
		if payoff.Samples == 0 {
			payoff.Mean = math.NaN()
		}
		return payoff
	}}
	r.shape, r.Game, r.payoffs = store.Shape(), nil, s
	if r.shape.Size()*float64(r.shape.Width()) <= mostTabulated {
		r.tabulate()
	}
}

// describeEveryProfile makes the sparse result of a listable game dense.
func (r *Result) describeEveryProfile() {
	if r.Game == nil {
		r.tabulate()
	}
	sparse := r.payoffs
	r.payoffs = densePayoffs{r.Game, func(cell int) (game.Range, int) {
		payoff := sparse.atCell(cell)
		return payoff.Bounds, payoff.Samples
	}}
}

// tabulate fills in the Game of a listable game from the result's payoffs.
func (r *Result) tabulate() {
	r.Game, _ = game.NewTable(r.shape)
	var worst worstCase
	r.payoffs.each(func(p game.Profile, payoffs []Payoff) {
		first := r.shape.Index(p) * r.shape.Width()
		for k, payoff := range payoffs {
			r.Game.Set(first+k, payoff.Mean)
			worst.add(payoff)
		}
	})
	r.Game.Caveat = worst.caveat(r)
}

// A worstCase sums up how rough the sampled payoffs of a result are.
type worstCase struct {
	// miss is the farthest that a true payoff can be from its estimate.
	miss   float64
	fewest int
}

func (w *worstCase) add(p Payoff) {
	if p.Samples > 0 {
		w.miss, w.fewest = max(w.miss, p.Bounds.Hi-p.Mean, p.Mean-p.Bounds.Lo), min(cmp.Or(w.fewest, p.Samples), p.Samples)
	}
}

// caveat is that of a result's Game.
func (w worstCase) caveat(r *Result) string {
	miss := "any amount, and so may a regret"
	if w.fewest > 0 && !math.IsInf(w.miss, 1) {
		miss = fmt.Sprintf("up to %s, and a regret by twice that", wording.AtMost(w.miss))
	}
	if r.Approximate {
		miss += " (by a large-sample approximation)"
	}
	remedy := "the result's .equilibria, or give the original game to learn (with pure=false for a mixed equilibrium) or certify"
	if r.Method == "estimate" {
		remedy = "the .equilibria of estimate (with pure=false for mixed ones)"
	}
	return fmt.Sprintf(wording.EstimatesOpening+" by %s, from as few as %s: each may be off by %s. "+
		"So this describes the estimates, not the true game. For a guarantee, use %s.", r.Method, wording.Count(w.fewest, "sample", "samples"), miss, remedy)
}

func (s sparsePayoffs[T]) at(p game.Profile, play int) Payoff {
	var cell T
	if number, found := s.store.Find(p); found {
		cell = s.store.At(number)[play]
	}
	return s.describe(p[play].Role, cell)
}

func (s sparsePayoffs[T]) atCell(cell int) Payoff {
	shape := s.store.Shape()
	p, play := shape.Profile(cell/shape.Width(), nil), cell%shape.Width()
	if play >= len(p) { // a cell that is not in use
		var none T
		return s.describe(0, none)
	}
	return s.at(p, play)
}

func (s sparsePayoffs[T]) each(visit func(game.Profile, []Payoff)) {
	numbers := make([]int, s.store.Len())
	for number := range numbers {
		numbers[number] = number
	}
	s.store.Sort(numbers)
	var p game.Profile
	var payoffs []Payoff
	for _, number := range numbers {
		p, payoffs = s.store.Profile(number, p), payoffs[:0]
		for k, cell := range s.store.At(number) {
			payoffs = append(payoffs, s.describe(p[k].Role, cell))
		}
		if slices.ContainsFunc(payoffs, func(payoff Payoff) bool { return payoff.Samples > 0 }) {
			visit(p, payoffs)
		}
	}
}
