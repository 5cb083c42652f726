package egta_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

// entry has ten firms. Entering pays 0.7 on average, less 0.1 for each entrant. So at equilibrium
// a firm expects six others to enter, and each enters with probability 2/3.
func entry() game.Conditional {
	shape, err := game.NewShape(game.Role{Name: "firm", Count: 10, Strategies: []string{"enter", "wait"}})
	if err != nil {
		log.Fatal(err)
	}
	const enter = 0
	return game.NewFunc(shape, game.Range{Lo: -1, Hi: 1.2}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		demand := 0.2 + condition.Float64()
		for k, play := range p {
			utilities[k] = 0
			if play.Strategy == enter {
				utilities[k] = demand - float64(play.Count)/10
			}
		}
		return nil
	})
}

// A study already has the answer to a call that asks for less than an earlier one.
func ExampleSearch() {
	study := egta.NewStudy(entry())
	for _, regret := range []float64{0.02, 0.05} {
		found, err := egta.Search(context.Background(), study, egta.SearchOptions{Regret: regret})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("regret %v: certified %v, played %v\n", regret, found.Mixed[0].RegretBound <= regret, found.Queries > 0)
	}
	// Output:
	// regret 0.02: certified true, played true
	// regret 0.05: certified true, played false
}

func ExamplePredict() {
	prediction, err := egta.Predict(context.Background(), egta.NewStudy(entry()), egta.PredictOptions{Budget: 20_000})
	if err != nil {
		log.Fatal(err)
	}
	enter := prediction.Strategies[0]
	fmt.Printf("%s: %.1f, and 2/3 is in its interval: %v\n", enter.Strategy, enter.Probability, enter.Lower < 2.0/3 && 2.0/3 < enter.Upper)
	// Output: enter: 0.7, and 2/3 is in its interval: true
}

func ExampleRank() {
	ranking, err := egta.Rank(context.Background(), contest(), egta.RankOptions{Epsilon: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	for _, agent := range ranking.Agents {
		fmt.Printf("agent %s ranks from %d to %d\n", agent.Name, agent.BestRank, agent.WorstRank)
	}
	// Output:
	// agent 2 ranks from 1 to 1
	// agent 1 ranks from 2 to 2
}
