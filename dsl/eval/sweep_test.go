package eval

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// stopping is a game that is interrupted as soon as it is sampled with the seed 3.
type stopping struct {
	game.Conditional
	stop func()
}

func (g stopping) Sample(ctx context.Context, queries []game.Query) error {
	if queries[0].Conditions.Seed == 3 {
		g.stop()
	}
	return g.Conditional.Sample(ctx, queries)
}

func TestAnInterruptedSweepKeepsItsFinishedItems(t *testing.T) {
	for source, want := range map[string]string{
		"x = table([{seed: gs(g, samples=9, seed=s).seed} for s in 1..5])": "seed\n   1\n   2\n",
		"x = [gs(g, samples=9, seed=s).seed for s in 1..3]":                "[1, 2]\n",
		"x = sum([gs(g, samples=9, seed=s).seed for s in 1..5])":           `"x" is not defined`,
	} {
		var warned string
		ctx, stop := context.WithCancel(wording.WithWarnings(t.Context(), func(line string) { warned += line }))
		s := NewSession(Options{})
		runCell(s, "g = noisy(random_game(2, 2), uniform(0, 1))")
		g, _ := value.As[game.Conditional](s.variables["g"])
		s.variables["g"] = value.Of(stopping{g, stop})
		if err := s.Run(ctx, "cell", source, func(Output) {}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s\ngot %v", source, err)
		}
		if got := runCell(s, "x"); !strings.Contains(got, want) || strings.Contains(warned, "only the 2 items") == strings.Contains(source, "sum") {
			t.Errorf("%s\ngot %q and the warning %q", source, got, warned)
		}
	}
}

func TestProgressNamesTheRunningItem(t *testing.T) {
	var items []string
	e := NewSession(Options{}).interpreter(t.Context())
	e.Host.(*host).running = func(item func() string) {
		if item != nil {
			items = append(items, item())
		}
	}
	for _, source := range []string{"[sum([k for k in 1..n]) for n in [4, 5] for fee in [0.5]]", "[r.a for r in [{a: 1}]]"} {
		expression, _ := interp.Parse("cell", source)
		if _, err := e.Value(expression, nil); err != nil {
			t.Fatal(err)
		}
	}
	if got := strings.Join(items, "; "); got != "n=4, fee=0.5; n=5, fee=0.5; item 1" {
		t.Errorf("got %s", got)
	}
}
