package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

// A workload is a game in the language, and the same game as arrays for the
// peers. Its exported fields go to Python as JSON.
type workload struct {
	Kind    string `json:"kind"`
	Samples int    `json:"samples"`
	// Values has one number for each of a peer's means: a payoff without its
	// noise, or in the auction the share of its value that a bidder bids.
	Values []float64 `json:"values"`
	// Strategies gives the strategy behind each payoff of the congestion game, and
	// Uses has a 1 for each facility of each strategy.
	Strategies []int   `json:"strategies"`
	Uses       [][]int `json:"uses"`

	title string
	game  game.Conditional
	// cells gives the cell that each of a peer's means estimates.
	cells  []int
	scalar func(w *workload) []float64
}

func workloads() []*workload {
	return []*workload{tableWorkload(), congestionWorkload(), auctionWorkload()}
}

func (w *workload) gs() *egta.Result { return gs(w.game, w.Samples) }

func gs(g game.Conditional, samples int) *egta.Result {
	return must(egta.GS(context.Background(), g, egta.GSOptions{Samples: samples}))
}

func eachPayoff(shape *game.Shape, visit func(cell int, play game.Play)) {
	for index := range shape.Profiles() {
		for k, play := range shape.Profile(index, nil) {
			visit(index*shape.Width()+k, play)
		}
	}
}

func tableWorkload() *workload {
	w := &workload{Kind: "table", Samples: 1 << 15, title: "RG(4,4), uniform noise per payoff", scalar: scalarTable}
	table := must(generate.RandomGame(4, 4, generate.GameOptions{}))
	var rows strings.Builder
	for index := range table.Shape().Profiles() {
		profile := table.Shape().Profile(index, nil)
		u := table.Payoffs(profile)
		fmt.Fprintf(&rows, "%s: %v, %v, %v, %v\n", table.Shape().Label(profile), u[0], u[1], u[2], u[3])
	}
	w.game = must(dsl.Compile(`game rg {
		players a, b, c, d
		strategies 1..4
		payoffs {` + "\n" + rows.String() + `}
		noise uniform(-2.5, 2.5)
	}`))
	eachPayoff(table.Shape(), func(cell int, _ game.Play) {
		w.cells, w.Values = append(w.cells, cell), append(w.Values, table.At(cell))
	})
	return w
}

func congestionWorkload() *workload {
	braess := must(dsl.Compile(`game braess(n = 4) {
		players driver[n]
		facility sa, bt: load
		facility at, sb: n + 0.5
		facility ab: 0
		strategies up = [sa, at], down = [sb, bt], zigzag = [sa, ab, bt]
		noise uniform(-0.5, 0.5) per facility
	}`))
	w := &workload{
		Kind: "congestion", Samples: 1 << 20, title: "Braess's network, uniform noise per facility", game: braess, scalar: scalarCongestion,
		Uses: [][]int{{1, 0, 1, 0, 0}, {0, 1, 0, 1, 0}, {1, 1, 0, 0, 1}},
	}
	expected := must(braess.Expected(context.Background()))
	eachPayoff(braess.Shape(), func(cell int, play game.Play) {
		w.cells, w.Values, w.Strategies = append(w.cells, cell), append(w.Values, expected.At(cell)), append(w.Strategies, play.Strategy)
	})
	return w
}

func auctionWorkload() *workload {
	w := &workload{Kind: "auction", Samples: 1 << 20, title: "First-price auction, two bidders", scalar: scalarAuction}
	w.game = must(dsl.Compile(`game auction(n = 2) {
		players bidder[n]
		strategies 0.25..1 step 0.25
		random value ~ uniform(0, 1) per player
		let bid = strategy * value
		utility: if bid > max(others.bid) then value - bid else 0
	}`))
	eachPayoff(w.game.Shape(), func(cell int, play game.Play) {
		for range play.Count {
			w.cells, w.Values = append(w.cells, cell), append(w.Values, float64(play.Strategy+1)/4)
		}
	})
	return w
}
