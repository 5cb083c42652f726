package simulator_test

import (
	"bytes"
	"database/sql"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// outcomesOf asks for the outcomes of one profile under four conditions.
func outcomesOf(t *testing.T, options simulator.Options) string {
	t.Helper()
	g := start(t, shapeOf(), options)
	defer g.Close()
	q := game.Query{Profile: g.Shape().Profile(0, nil), Conditions: conditions(4), Utilities: make([]float64, 2*4), Outcomes: map[string][]float64{}}
	if err := g.Sample(t.Context(), []game.Query{q}); err != nil {
		t.Fatal(err)
	}
	if want := payoff("a", protocol.Seed(q.Conditions, 3)); q.Row(0)[3] != want {
		t.Errorf("got the payoff %v, want %v", q.Row(0)[3], want)
	}
	return fmt.Sprint(q.Outcomes)
}

// standInOutcomes is what the stand-ins give under those conditions.
func standInOutcomes() string {
	rows := map[string][]float64{}
	for j := range 4 {
		seed := protocol.Seed(conditions(0), j)
		for name, value := range map[string]float64{"seed": float64(seed), "market": math.NaN(), "even": []float64{0.5, math.NaN()}[seed%2]} {
			rows[name] = append(rows[name], value)
		}
	}
	return fmt.Sprint(rows)
}

func wantOutcomes(t *testing.T, options simulator.Options, want string) {
	t.Helper()
	if got := outcomesOf(t, options); got != want {
		t.Errorf("got the outcomes %s, want %s", got, want)
	}
}

func TestFeaturesBecomeOutcomes(t *testing.T) {
	wantOutcomes(t, standIn(t, "plain", 0), "map[]")
	wantOutcomes(t, standIn(t, "features", 0), standInOutcomes())
	batch := standIn(t, "batch", 0)
	batch.Protocol = "batch"
	wantOutcomes(t, batch, standInOutcomes())
}

func TestAStoreKeepsFeaturesThatNobodyAskedFor(t *testing.T) {
	for behaviour, want := range map[string]string{"features": standInOutcomes(), "plain": "map[]"} {
		options := stored(t, behaviour)
		run(t, shapeOf("a"), options, 4)
		wantOutcomes(t, options, want)
		wantRecorded(t, options, "requests", 4)
	}
}

func TestAVersionTwoStoreStillAnswers(t *testing.T) {
	options, path := released(t, "version2.sqlite")
	for _, options.Replay = range []bool{true, false} {
		run(t, shapeOf(), options, 4)
		wantOutcomes(t, options, standInOutcomes())
	}
	db := must(sql.Open("sqlite", path))
	defer db.Close()
	var seeds, texts int
	err := db.QueryRow(`SELECT sum(feature = 'seed' AND value = seed), sum(feature = 'market' AND value IS NULL) FROM features`).Scan(&seeds, &texts)
	if err != nil || seeds != 18*4 || texts != 18*4 {
		t.Errorf("the view has %d seeds and %d texts: %v", seeds, texts, err)
	}
	must(db.Exec("UPDATE samples SET features = replace(features, '0.5', '0.6')"))
	q := game.Query{Profile: shapeOf().Profile(0, nil), Conditions: conditions(4), Utilities: make([]float64, 2*4), Outcomes: map[string][]float64{}}
	if err := start(t, shapeOf(), options).Sample(t.Context(), []game.Query{q}); err == nil {
		t.Error("a damaged feature was served")
	}
}

func TestAReplayLeavesAVersionOneStoreAsItIs(t *testing.T) {
	for _, mode := range []os.FileMode{0o600, 0o400} {
		options, path := released(t, "version1.sqlite")
		options.Replay = true
		before := must(os.ReadFile(path))
		if err := os.Chmod(path, mode); err != nil {
			t.Fatal(err)
		}
		run(t, shapeOf(), options, 4)
		wantOutcomes(t, options, "map[]")
		if !bytes.Equal(before, must(os.ReadFile(path))) || len(must(os.ReadDir(options.Dir))) != 2 {
			t.Errorf("with mode %v, the folder was changed", mode)
		}
	}
}

// onPath makes the program of the released stores a stand-in.
func onPath(t *testing.T) {
	bin := t.TempDir()
	if err := os.WriteFile(filepath.Join(bin, "arena"), fmt.Appendf(nil, "#!/bin/sh\nexec '%s' simulate features\n", must(os.Executable())), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin)
}

func TestAnOldSampleIsRunAgainOnlyForItsFeatures(t *testing.T) {
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip("the stand-in needs a shell")
	}
	onPath(t)
	options, _ := released(t, "version1.sqlite")
	run(t, shapeOf(), options, 4)
	wantRecorded(t, options, "requests", 0)
	for _, options.Replay = range []bool{false, false, true} {
		wantOutcomes(t, options, standInOutcomes())
		wantRecorded(t, options, "requests", 4)
	}
}
