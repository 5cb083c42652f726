package gamefile

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// shared gives the path of a public data file, or skips the test.
func shared(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the public data in ../shared is absent")
	}
	return path
}

func TestGambitGamesHaveTheirPureEquilibria(t *testing.T) {
	counts, err := os.ReadFile(shared(t, "gambit/counts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(counts)), "\n")[1:]
	if len(lines) != 60 {
		t.Fatalf("%d games, want 60", len(lines))
	}
	for _, line := range lines {
		fields := strings.Split(line, "\t")
		table, err := ReadGame(t.Context(), shared(t, "gambit/"+fields[0]))
		if err != nil {
			t.Fatal(err)
		}
		if back := roundTrip(t, table, ".nfg").(*game.Table); describe(back) != describe(table) || back.Name != table.Name {
			t.Errorf("%s changed in a round trip", fields[0])
		}
		pure := 0
		for _, regret := range table.Regrets() {
			if regret == 0 {
				pure++
			}
		}
		if strconv.Itoa(pure) != fields[2] {
			t.Errorf("%s has %d pure equilibria, want %s", fields[0], pure, fields[2])
		}
	}
}

func TestOtherPublicGamesAreComplete(t *testing.T) {
	for name, profiles := range map[string]int{
		"gameanalysis/example_games/ugly.nfg":        8,
		"gameanalysis/example_games/hard_nash.json":  49,
		"gameanalysis/example_games/hard_scarf.json": 84,
		"open_spiel/matching_pennies_3p.nfg":         8,
		"open_spiel/soccer.txt":                      100,
		"open_spiel/bot_table_file.txt":              43 * 43,
		"quiesce/cdasim/data_game.json":              1225,
	} {
		table, err := ReadGame(t.Context(), shared(t, name))
		if err != nil {
			t.Fatal(err)
		}
		if err := table.Complete(); err != nil || table.Shape().Profiles() != profiles {
			t.Errorf("%s has %d profiles, want %d: %v", name, table.Shape().Profiles(), profiles, err)
		}
	}
}
