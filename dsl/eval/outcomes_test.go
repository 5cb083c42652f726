package eval_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
)

// wantTrue runs some statements, and then each claim, which must be true.
func wantTrue(t *testing.T, statements string, claims ...string) {
	t.Helper()
	session := eval.NewSession(eval.Options{Dir: t.TempDir()})
	defer session.Close()
	run := func(source string) string {
		var shown []string
		if err := session.Run(t.Context(), "cell", source, func(o eval.Output) { shown = append(shown, o.Text()) }); err != nil {
			t.Fatal(eval.Explain(err))
		}
		return strings.Join(shown, "\n")
	}
	shown := run(statements)
	for _, claim := range claims {
		if got := run(claim); got != "true" {
			t.Errorf("%s is %s, after\n%s", claim, got, shown)
		}
	}
}

// holds claims that the frame o has an outcome's true value, in a narrow interval.
func holds(outcome string, truth, width float64) string {
	return fmt.Sprintf("len(o.filter(outcome == %q and lower <= %v and %[2]v <= upper and upper - lower <= %v)) == 1", outcome, truth, width)
}

func secondPrice(bidders int) string {
	return fmt.Sprintf(`game auction(reserve = 0) {
	  players bidder[%d]
	  strategies shade = 0.5, truthful = 1
	  random worth ~ uniform(0, 1) per player
	  let bid = strategy * worth
	  let rival = max(reserve, others.bid)
	  utility: if bid > rival then worth - rival else 0
	  let bids = sorted(everyone.bid, descending=true)
	  outcome sold: bids[1] > reserve
	  outcome revenue: sold * max(reserve, bids[2])
	  outcome middle: median(everyone.worth)
	  outcome quartile: quantile(everyone.worth, 0.25)
	}
	`, bidders)
}

// myerson is the revenue of a second-price auction among truthful bidders whose values
// are uniform on [0, 1].
func myerson(bidders int, reserve float64) float64 {
	n := float64(bidders)
	return (n-1)/(n+1) + math.Pow(reserve, n) - 2*n/(n+1)*math.Pow(reserve, n+1)
}

func TestOutcomesOfASecondPriceAuction(t *testing.T) {
	for _, bidders := range []int{2, 3, 5} {
		n := float64(bidders)
		surplus := n / (n + 1) * (1 - math.Pow(0.5, n+1))
		wantTrue(t, secondPrice(bidders)+fmt.Sprintf(`o = outcomes(auction(reserve=0.5), "{truthful:%d}", epsilon=0.01, delta=0.001); o`, bidders),
			holds("revenue", myerson(bidders, 0.5), 0.02), holds("sold", 1-math.Pow(0.5, n), 0.02),
			holds("welfare", surplus-myerson(bidders, 0.5), 0.02), holds("bidder", (surplus-myerson(bidders, 0.5))/n, 0.02),
			holds("middle", 0.5, 0.02), holds("quartile", (1+(n-1)/4)/(n+1), 0.02), "not any(o.approximate)")
	}
	wantTrue(t, secondPrice(2)+`o = differences(auction(reserve=0.5), "{truthful:2}", baseline_game=auction, epsilon=0.01, delta=0.001); o`,
		holds("revenue", 5.0/12-1.0/3, 0.02))
}

func TestDesignFindsMyersonsReserve(t *testing.T) {
	for _, bidders := range []int{2, 3} {
		claims := []string{"d.best.reserve == 0.5", "d.converged", "d.shortfall <= 0.004", "not d.approximate"}
		for i, reserve := range []float64{0, 0.25, 0.5, 0.75} {
			claims = append(claims, fmt.Sprintf("d.settings.lower[%d] <= %v and %[2]v <= d.settings.upper[%[1]d]", i+1, myerson(bidders, reserve)))
		}
		wantTrue(t, secondPrice(bidders)+`d = design(auction, over={reserve: 0..0.75 step 0.25}, maximize="revenue", regret=0.005, epsilon=0.004, pure=true, delta=0.001); d`,
			append(claims, "d.settings.samples[1] < d.settings.samples[3] / 5")...)
	}
}

// Six drivers take 92 minutes each. A toll above 2 empties the middle link, and they take 83.
func TestDesignFindsATollThatRemovesBraesssParadox(t *testing.T) {
	const braess = `
	links = table([
	  {from: "home", to: "mill", fixed: 0, slope: 10}, {from: "home", to: "ford", fixed: 50, slope: 1},
	  {from: "mill", to: "town", fixed: 50, slope: 1}, {from: "mill", to: "ford", fixed: 10, slope: 1},
	  {from: "ford", to: "town", fixed: 0, slope: 10}
	])
	game city(toll = 0) {
	  players driver[6]
	  facility link in links: link.fixed + link.slope * load + toll * (link.fixed == 10)
	  strategies routes(links, "home", "town", by="fixed")
	  %s
	  outcome minutes: sum([count(link) * (link.fixed + link.slope * count(link)) for link in links]) / 6
	}
	d = design(city, over={toll: [0, 0.25, 5]}, minimize="minutes", regret=0.5, epsilon=0.1, pure=true, delta=0.001); d`
	for _, noise := range []string{"", "noise uniform(-2, 2) per facility"} {
		wantTrue(t, fmt.Sprintf(braess, noise), "d.best.toll == 5", "d.converged", "d.settings.mean[1] == 92", "d.settings.mean[3] == 83",
			`loads(d.game, d.equilibria).load == [3, 3, 3, 0, 3]`)
	}
}

// The stag hunt has the best equilibrium of all, and also the worst.
func TestDesignJudgesBySettingsWorstEquilibrium(t *testing.T) {
	const hunt = `game hunt(insured = false) {
	  players hunter[2]
	  strategies stag, hare
	  utility: if strategy == hare then 2 else if insured then 3 else 10 * (count(stag) == 2)
	  noise uniform(-0.5, 0.5)
	}
	d = design(hunt, over={insured: [true, false]}, maximize="welfare", regret=0.1, pure=%v); d`
	for _, pure := range []bool{true, false} {
		wantTrue(t, fmt.Sprintf(hunt, pure), "d.best.insured", "d.settings.upper[2] < 6", "d.settings.equilibria[2] >= 2")
	}
}

func TestDesignKeepsToABudget(t *testing.T) {
	for _, arguments := range []string{"budget=3000", "budget=3000, regret=0.05", "budget=100, regret=0.001, epsilon=0.001"} {
		wantTrue(t, secondPrice(2)+`d = design(auction, over={reserve: [0, 0.5, 0.9]}, maximize="revenue", `+arguments+`); d`,
			"d.queries <= "+strings.Split(strings.TrimPrefix(arguments, "budget="), ",")[0], "min(d.settings.samples) > 0")
	}
}

func TestDesignSaysWhereItFoundNoEquilibrium(t *testing.T) {
	wantTrue(t, `game pennies(prize = 1) {
	  players a, b
	  strategies heads, tails
	  utility for a: prize * (a.strategy == b.strategy)
	  utility for b: a.strategy != b.strategy
	}
	d = design(pennies, over={prize: [1, 2]}, maximize="a", regret=0.05, pure=true); d`,
		"not d.converged", `contains(d.guarantee, "at the profiles found, which have regret")`, "d.settings.equilibria == [1, 1]", "min(d.settings.regret_bound) >= 1")
}
