package generate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func cells(table *game.Table) []float64 {
	payoffs := make([]float64, table.Shape().Cells())
	for cell := range payoffs {
		payoffs[cell] = table.At(cell)
	}
	return payoffs
}

func TestRandomGameIsUniform(t *testing.T) {
	payoffs := cells(must(RandomGame(4, 8, GameOptions{Seed: 3})))
	slices.Sort(payoffs)
	for i, payoff := range payoffs {
		if want := 10*float64(i)/float64(len(payoffs)) - 5; math.Abs(payoff-want) > 0.15 || math.Abs(payoff) >= 5 {
			t.Fatalf("payoff %d in order is %v, want about %v", i, payoff, want)
		}
	}
}

func TestUrnDealsTheConditionalDistribution(t *testing.T) {
	const trials, alpha = 20_000, 0.6
	chance := map[string]float64{"[0]": alpha * (1 - alpha*alpha), "[1]": (1 - alpha) * alpha * alpha, "[0 1]": alpha * alpha * alpha}
	total := chance["[0]"] + chance["[1]"] + chance["[0 1]"]
	seen, draws := map[[2]string]float64{}, random.NewKey(1).Rand()
	for range trials {
		urn := newUrn(2, alpha)
		seen[[2]string{fmt.Sprint(urn.draw(draws)), fmt.Sprint(urn.draw(draws))}]++
	}
	for pair, count := range seen {
		want := trials * chance[pair[0]] / total * chance[pair[1]] / (total - chance[pair[0]])
		if pair[0] == pair[1] || !(math.Abs(count-want) < 4*math.Sqrt(want)) {
			t.Errorf("%v came %v times, want about %.0f", pair, count, want)
		}
	}
}

func TestUrnCanBeEmptied(t *testing.T) {
	for _, alpha := range []float64{1e-300, 0.1, 1 - 1e-16} {
		urn, draws, seen := newUrn(8, alpha), random.NewKey(2).Rand(), map[string]bool{}
		for range 255 {
			seen[fmt.Sprint(urn.draw(draws))] = true
		}
		if len(seen) != 255 || seen["[]"] {
			t.Errorf("alpha %v: dealt %d distinct sets of 255", alpha, len(seen))
		}
	}
}

func TestCongestionCosts(t *testing.T) {
	table := must(numberedTable(2, func(player int) int { return 2 - player }))
	if err := setCosts(t.Context(), table, 3, [][][]int{{{0}, {1, 2}}, {{0, 1, 2}}}); err != nil {
		t.Fatal(err)
	}
	if got, want := cells(table), []float64{-2, -4, -4, -5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCongestionStrategyCounts(t *testing.T) {
	counts := map[int]int{}
	for seed := range uint64(100) {
		for _, role := range must(RandomCongestion(t.Context(), 3, 3, 3, CongestionOptions{Seed: seed})).Shape().Roles() {
			counts[len(role.Strategies)]++
		}
		if n := must(RandomCongestion(t.Context(), 5, 5, 2, CongestionOptions{Exact: true, Seed: seed})).Shape().Profiles(); n != 32 {
			t.Fatalf("an exact RC(5, 5, 2) has %d profiles", n)
		}
	}
	if len(counts) != 3 || min(counts[1], counts[2], counts[3]) < 70 {
		t.Errorf("players by number of strategies: %v", counts)
	}
}

func TestBimatrix(t *testing.T) {
	a := [][]float64{{1, 2, 3}, {4, 5, 6}}
	general, zeroSum := must(Bimatrix(a, [][]float64{{7, 8, 9}, {10, 11, 12}})), must(Bimatrix(a, nil))
	profile := must(general.Shape().ProfileOf("2", "1"))
	if got := fmt.Sprint(general.Payoffs(profile), zeroSum.Payoffs(profile)); got != "[4 10] [4 -4]" {
		t.Errorf("got %s", got)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	ctx := t.Context()
	stopped, cancel := context.WithCancel(ctx)
	cancel()
	text := func(_ any, err error) string { return fmt.Sprint(err) }
	small := must(Bimatrix([][]float64{{0.5}}, nil))
	for got, want := range map[string]string{
		text(RandomGame(0, 2, GameOptions{})):                             "players must be from 1",
		text(RandomGame(2, 2, GameOptions{Scale: -1})):                    "scale must be",
		text(RandomGame(50, 10, GameOptions{})):                           "too large to list",
		text(RandomGame(1e6, 1e6, GameOptions{})):                         "players times strategies",
		text(RandomCongestion(ctx, 2, 2, 4, CongestionOptions{})):         "at most 3 strategies",
		text(RandomCongestion(ctx, 2, 2, 2, CongestionOptions{Alpha: 2})): "alpha must be",
		text(RandomCongestion(ctx, 2, 2, 2, CongestionOptions{Alpha: 1})): "use a smaller alpha",
		text(RandomCongestion(ctx, 9, 1e4, 99, CongestionOptions{})):      "times facilities",
		text(RandomCongestion(stopped, 2, 2, 2, CongestionOptions{})):     "canceled",
		text(Bimatrix(nil, nil)):                                          "at least one row",
		text(Bimatrix([][]float64{{1, 2}, {3}}, nil)):                     "row 2 of matrix A has 1 number",
		text(Bimatrix([][]float64{{1}}, [][]float64{})):                   "matrix B has 0 rows",
		text(Bimatrix([][]float64{{math.NaN()}}, nil)):                    "must be a finite number",
		text(Noisy(small, unit, NoiseOptions{Per: "payof"})):              `did you mean "payoff"`,
		text(Noisy(small, unit, NoiseOptions{Per: "facility"})):           "declaration",
		text(WinOrLose(small)):                                            `profile "1, 1" are 0.5 and -0.5`,
		text(WinOrLose(must(RandomGame(3, 1, GameOptions{})))):            "two players",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
