package simulator_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// shapeOf has 18 profiles with the default strategies.
func shapeOf(strategies ...string) *game.Shape {
	if strategies == nil {
		strategies = []string{"a", "bb", "ccc"}
	}
	return must(game.NewShape(game.Role{Name: "solo", Strategies: strategies}, game.Role{Name: "team", Strategies: strategies, Count: 2}))
}

func conditions(count int) game.Conditions { return game.Conditions{Seed: 1, Stream: 2, Count: count} }

func seedOf(condition int) uint32 { return protocol.Seed(conditions(0), condition) }

// standIn runs the test binary in a new folder. It is cursed on one profile under
// one condition.
func standIn(t *testing.T, behaviour string, cursed int) simulator.Options {
	self := must(os.Executable())
	return simulator.Options{
		Command: []string{self, "simulate", behaviour}, Ignore: []string{self}, Dir: t.TempDir(), Workers: 2,
		Warn:          func(string) {},
		Configuration: map[string]any{"cursed": protocol.Seed(conditions(0), cursed)},
	}
}

func start(t *testing.T, shape *game.Shape, options simulator.Options) *simulator.Game {
	g := must(simulator.New(shape, game.Range{Lo: 0, Hi: 1}, options))
	t.Cleanup(func() { g.Close() })
	return g
}

// sampleAll asks for every profile under some conditions.
func sampleAll(ctx context.Context, g *simulator.Game, count int) ([]game.Query, error) {
	queries := make([]game.Query, g.Shape().Profiles())
	for i := range queries {
		profile := g.Shape().Profile(i, nil)
		queries[i] = game.Query{Profile: profile, Conditions: conditions(count), Utilities: make([]float64, len(profile)*count)}
	}
	return queries, g.Sample(ctx, queries)
}

// wantPayoffs samples a game and compares each utility with what it should be.
func wantPayoffs(t *testing.T, g *simulator.Game, count int) {
	t.Helper()
	queries, err := sampleAll(t.Context(), g, count)
	if err != nil {
		t.Error(err)
		return
	}
	for _, q := range queries {
		for k, play := range q.Profile {
			for j, got := range q.Row(k) {
				if want := payoff(g.Shape().Roles()[play.Role].Strategies[play.Strategy], protocol.Seed(q.Conditions, j)); got != want {
					t.Errorf("%s, play %d, condition %d: got %v, want %v", g.Shape().Label(q.Profile), k, j, got, want)
					return
				}
			}
		}
	}
}

func wantFault(t *testing.T, g *simulator.Game, count int, parts ...string) {
	t.Helper()
	_, err := sampleAll(t.Context(), g, count)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

// recorded is the lines that the stand-ins wrote to a file.
func recorded(options simulator.Options, name string) []string {
	text, _ := os.ReadFile(filepath.Join(options.Dir, name))
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
}

func wantRecorded(t *testing.T, options simulator.Options, name string, count int) {
	t.Helper()
	if got := len(recorded(options, name)); got != count {
		t.Fatalf("there are %d %s, want %d", got, name, count)
	}
}

// warningsOf collects a game's warnings, and gives them as lines.
func warningsOf(options *simulator.Options) func() string {
	var mutex sync.Mutex
	var all string
	options.Warn = func(message string) {
		mutex.Lock()
		defer mutex.Unlock()
		all += message + "\n"
	}
	return func() string {
		mutex.Lock()
		defer mutex.Unlock()
		return all
	}
}

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}
