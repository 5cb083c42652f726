package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/families"
)

var intervals = flag.Bool("intervals", false, "instead, measure search on a simulator with continuous parameters")

const (
	marketSource = `game market {
		players buyer[%[1]d], seller[%[1]d]
		strategies {shade: between(0, 1), patience: between(0, 5)}
		simulator ["market"]
		range 0, 1
	}`
	marketRegret, marketRuns = 0.01, 10
)

// A manner is how a trader acts. It quotes its value less a share, the shade. It takes a standing
// quote that leaves it patience times that margin. With a patience of 1 this is families.DoubleAuction.
type manner struct{ shade, patience float64 }

// playMarket seats the buyers and then the sellers, and gives each one's payoff.
func playMarket(manners []manner, rng *rand.Rand, payoffs []float64) {
	// Values and quotes are negated for a seller, so that more is always keener.
	type quote struct {
		seat         int
		value, price float64
	}
	var books [2][]quote
	clear(payoffs)
	for _, seat := range rng.Perm(len(manners)) {
		side, surplus := 2*seat/len(manners), rng.Float64()
		margin := float64(surplus * manners[seat].shade)
		own, book, best := quote{seat, surplus - float64(side), surplus - margin - float64(side)}, books[1-side], -1
		for i, standing := range book {
			if own.value+standing.price >= manners[seat].patience*margin && (best < 0 || standing.price > book[best].price) {
				best = i
			}
		}
		if best < 0 {
			books[side] = append(books[side], own)
			continue
		}
		met := book[best]
		payoffs[seat], payoffs[met.seat], books[1-side] = own.value+met.price, met.value-met.price, slices.Delete(book, best, best+1)
	}
}

// simulateMarket knows nothing of seats, so the search cannot pair a deviation as it can with a program.
func simulateMarket(s dsl.Simulator) (game.Conditional, error) {
	return game.NewFunc(s.Shape, s.Range, func(p game.Profile, rng *rand.Rand, utilities []float64) error {
		var manners []manner
		for _, play := range p {
			record := s.Values[play.Role][play.Strategy].(map[string]any)
			manners = append(manners, slices.Repeat([]manner{{record["shade"].(float64), record["patience"].(float64)}}, play.Count)...)
		}
		payoffs := make([]float64, len(manners))
		playMarket(manners, rng, payoffs)
		for k, play := range p {
			utilities[k] = 0
			for _, payoff := range payoffs[:play.Count] {
				utilities[k] += payoff
			}
			utilities[k], payoffs = utilities[k]/float64(play.Count), payoffs[play.Count:]
		}
		return nil
	}), nil
}

// gridGain is the most that a point of a 41 × 21 grid gains at a mixture. It races the points, and
// estimates the best few on 40,000 fresh plays, with a standard error below 0.001.
func gridGain(at egta.Candidate, n int) (most float64) {
	seed := uint64(0)
	gains := func(side int, points []manner, plays int) []float64 {
		manners, payoffs, means := make([]manner, 2*n), make([]float64, 2*n), make([]float64, len(points))
		for range plays {
			seed++
			rng := rand.New(rand.NewPCG(seed, 1))
			for seat := range manners {
				chance := rng.Float64()
				for _, t := range at.Unlisted.Trials[seat/n] {
					if chance >= 0 && t.Chance > 0 {
						manners[seat], chance = manner{t.Point[0], t.Point[1]}, chance-t.Chance
					}
				}
			}
			playMarket(manners, rand.New(rand.NewPCG(seed, 2)), payoffs)
			now := payoffs[side*n]
			for i := range points {
				manners[side*n] = points[i]
				playMarket(manners, rand.New(rand.NewPCG(seed, 2)), payoffs)
				means[i] += (payoffs[side*n] - now) / float64(plays)
			}
		}
		return means
	}
	for side := range 2 {
		var points []manner
		for i := range 41 * 21 {
			points = append(points, manner{float64(i/21) / 40, float64(i%21) / 4})
		}
		for _, stage := range [][2]int{{400, 100}, {3000, 16}, {12000, 3}} {
			means, before := gains(side, points, stage[0]), slices.Clone(points)
			slices.SortFunc(points, func(a, b manner) int {
				return cmp.Compare(means[slices.Index(before, b)], means[slices.Index(before, a)])
			})
			points = points[:stage[1]]
		}
		most = max(most, slices.Max(gains(side, points, 40_000)))
	}
	return most
}

// measureIntervals searches a double auction with two continuous parameters, beside the one with 11 listed strategies.
func measureIntervals(ctx context.Context, out io.Writer) error {
	fmt.Fprintln(out, "traders\tlisted queries\tqueries\tmost\tstrategies tried\tmean gain on a grid\tmost\tabove 1.5 r\t")
	for _, n := range []int{4, 30} {
		file, err := grammar.Parse("market", fmt.Sprintf(marketSource, n))
		if err != nil {
			return err
		}
		var listed, queries, mostQueries, tried, above int
		var gain, mostGain float64
		for run := range uint64(marketRuns) {
			options := egta.SearchOptions{Regret: marketRegret, Seed: *seed + run}
			g, err := dsl.Declare(file.Statements[0].(*grammar.Game), dsl.Env{Simulate: simulateMarket})
			if err != nil {
				return err
			}
			found, foundErr := egta.Search(ctx, g, options)
			plain, plainErr := egta.Search(ctx, families.DoubleAuction(n).Conditional, options)
			if err := cmp.Or(foundErr, plainErr); err != nil {
				return err
			}
			at := found.Candidates()[0]
			most := gridGain(at, n)
			if gain, mostGain = gain+most, max(mostGain, most); most > 1.5*marketRegret || !found.Converged {
				above++
			}
			listed, queries, mostQueries, tried = listed+plain.Queries, queries+found.Queries, max(mostQueries, found.Queries), tried+len(slices.Concat(at.Unlisted.Trials...))
		}
		fmt.Fprintf(out, "%d+%[1]d\t%d\t%d\t%d\t%d\t%.4f\t%.4f\t%d of %d\t\n", n, listed/marketRuns, queries/marketRuns, mostQueries, tried/marketRuns, gain/marketRuns, mostGain, above, marketRuns)
	}
	return nil
}
