package solve_test

import (
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

func sharedPath(t *testing.T, name string) string {
	path := filepath.Join("..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the public test data in ../shared/data is absent")
	}
	return path
}

func sharedLines(t *testing.T, name string) []string {
	return strings.Split(strings.TrimSpace(string(must(os.ReadFile(sharedPath(t, name))))), "\n")
}

func sharedGame(t *testing.T, name string) *game.Table {
	return must(gamefile.ReadGame(t.Context(), sharedPath(t, name)))
}

func soccer(t *testing.T) *game.Table {
	var wins [][]float64
	for _, line := range sharedLines(t, "open_spiel/soccer.txt") {
		var row []float64
		for _, field := range strings.Fields(line) {
			row = append(row, must(strconv.ParseFloat(field, 64)))
		}
		wins = append(wins, row)
	}
	return must(generate.Bimatrix(wins, nil))
}

// exactSet writes each equilibrium as its fractions joined by commas, in order.
func exactSet(solution *solve.Solution) (set []string) {
	for _, e := range solution.Equilibria {
		set = append(set, joinFractions(slices.Concat(e.ExactMixture...)))
	}
	slices.Sort(set)
	return set
}

func joinFractions(values []*big.Rat) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = value.RatString()
	}
	return strings.Join(texts, ",")
}

func near(a, b []float64, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= tolerance })
}

func lists(solution *solve.Solution, point []float64, tolerance float64) bool {
	return slices.ContainsFunc(solution.Equilibria, func(e solve.Equilibrium) bool {
		return near(slices.Concat(e.Mixture...), point, tolerance)
	})
}

func TestGambitGames(t *testing.T) {
	want, name := map[string][]string{}, ""
	for _, line := range sharedLines(t, "gambit/equilibria.txt") {
		if title, ok := strings.CutPrefix(line, "# "); ok {
			name = title
		} else if line != "" {
			want[name] = append(want[name], strings.TrimPrefix(line, "NE,"))
		}
	}
	games, twoPlayer := 0, 0
	for _, line := range sharedLines(t, "gambit/counts.tsv")[1:] {
		fields := strings.Split(line, "\t")
		table := sharedGame(t, "gambit/"+fields[0])
		if got := len(must(solve.Pure(table, 0))); strconv.Itoa(got) != fields[2] {
			t.Errorf("%s has %s pure equilibria, not %d", fields[0], fields[2], got)
		}
		solution := must(solve.Nash(t.Context(), table, solve.Options{}))
		for _, e := range solution.Equilibria {
			checkRegret(t, table, e.Mixture)
		}
		if games++; fields[3] == "-" {
			continue
		}
		twoPlayer++
		set := slices.Compact(slices.Sorted(slices.Values(want[fields[0]])))
		if got := exactSet(solution); !solution.Complete || strconv.Itoa(len(got)) != fields[3] || !slices.Equal(got, set) {
			t.Errorf("%s: complete is %v, with %v; want %v", fields[0], solution.Complete, got, set)
		}
	}
	if games != 60 || twoPlayer != 44 {
		t.Errorf("solved %d games, %d of two players", games, twoPlayer)
	}
}

func TestKnownTotalsWithMorePlayers(t *testing.T) {
	for name, total := range map[string]int{"2x2x2": 9, "2x2x2x2": 3, "2x2x2x2x2": 5, "3x3x3": 5, "g1": 1, "g2": 1, "g3": 5} {
		solution := must(solve.Nash(t.Context(), sharedGame(t, "gambit/contrib/games/"+name+".nfg"), solve.Options{}))
		if len(solution.Equilibria) != total || !solution.Complete {
			t.Errorf("%s has %d equilibria, but %d were found and complete is %v", name, total, len(solution.Equilibria), solution.Complete)
		}
	}
}

func TestNauGames(t *testing.T) {
	irrational := must(solve.Nash(t.Context(), sharedGame(t, "gambit/catalog/journals/ijgt/nau2004/sec4.nfg"), solve.Options{}))
	want := []float64{0.6192325795, 0.3807674205, 0.4798042227, 0.5201957773, 0.3788253361, 0.6211746639}
	if len(irrational.Equilibria) != 1 || !irrational.Complete || !lists(irrational, want, 1e-10) {
		t.Errorf("section 4: %+v", irrational)
	}
	if continuum := must(solve.Nash(t.Context(), sharedGame(t, "gambit/catalog/journals/ijgt/nau2004/sec5.nfg"), solve.Options{})); continuum.Complete {
		t.Error("a list was called complete for a game with a curve of equilibria")
	}
}

func TestHardRoleSymmetricGames(t *testing.T) {
	for _, name := range []string{"gameanalysis/example_games/hard_nash.json", "gameanalysis/example_games/hard_scarf.json", "quiesce/cdasim/data_game.json"} {
		table := sharedGame(t, name)
		checkRegret(t, table, must(solve.Nash(t.Context(), table, solve.Options{One: true})).Equilibria[0].Mixture)
		solution := must(solve.Nash(t.Context(), table, solve.Options{}))
		for _, e := range solution.Equilibria {
			checkRegret(t, table, e.Mixture)
		}
		want := []float64{0.54074609, 0.45925391, 0, 0, 0, 1, 0, 0, 0}
		if strings.Contains(name, "hard_nash") && !lists(solution, want, 1e-6) {
			t.Errorf("hard_nash: %+v", solution)
		}
	}
}

func TestSoccer(t *testing.T) {
	table, want := soccer(t), []float64{0, 0.5218, 0, 0, 0, 0, 0, 0, 0.3308, 0.1474}
	if solution := must(solve.Nash(t.Context(), table, solve.Options{})); len(solution.Equilibria) != 1 || !solution.Complete || !lists(solution, slices.Concat(want, want), 5e-5) {
		t.Errorf("%+v", solution)
	}
	if average := must(solve.NashAverage(t.Context(), table)); !near(average.Weights, want, 5e-5) {
		t.Errorf("%+v", average)
	}
	if !solve.Symmetric(table) {
		t.Error("soccer is symmetric")
	}
}
