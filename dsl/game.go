package dsl

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Game is a declared game with values for its parameters. It never changes,
// and is safe to use from several goroutines.
type Game struct {
	template *template
	// settings are the parameters that do not have their defaults.
	settings map[string]value.Value
	instance *compile.Instance
	limits   *lazyLimits
	// remembered is the memory of a game of formulas.
	remembered func() memory.Memory
	sampler    interface {
		Sample(context.Context, []game.Query) error
	}
}

// Name is the name in the declaration.
func (g *Game) Name() string { return g.template.declaration.Name }

// Parameters returns a copy of the value of every parameter.
func (g *Game) Parameters() map[string]any { return clone(g.instance.Parameters) }

func clone(parameters map[string]any) map[string]any {
	return value.Plain(value.RecordOf(parameters)).(map[string]any)
}

// With returns the instance that has some parameters changed. Parameters set by
// an earlier With stay as they are, and the defaults of the rest are computed
// again. Beside the values that Env lists, it accepts Go's other numbers and slices.
func (g *Game) With(parameters map[string]any) (*Game, error) {
	return g.WithContext(context.Background(), parameters)
}

// WithContext is With, which gives up with ctx's error once ctx ends.
func (g *Game) WithContext(ctx context.Context, parameters map[string]any) (*Game, error) {
	known := slices.Sorted(maps.Keys(g.instance.Parameters))
	settings := map[string]value.Value{}
	maps.Copy(settings, g.settings)
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("the game %s has no parameter %q%s", g.Name(), name, wording.SuggestOrList(name, known))
		}
		var err error
		if settings[name], err = compile.Accept(parameters[name]); err != nil {
			return nil, fmt.Errorf("the parameter %q: %w", name, err)
		}
	}
	return g.template.instantiate(ctx, settings)
}

// Shape returns the players and strategies.
func (g *Game) Shape() *game.Shape { return g.instance.Shape }

// Range is the declared range, or else an inferred one that holds every sample.
// An end is infinite where no bound was found.
func (g *Game) Range() game.Range { return g.instance.Range }

// Unlisted describes, for the methods of package egta, strategies that the shape cannot list.
// It gives nil for any other game, and unless of is g itself.
func (g *Game) Unlisted(of game.Conditional) unlisted.Space {
	if of != game.Conditional(g) {
		return nil
	}
	return g.instance.Space
}

// WhyUnlisted says why the strategies cannot be listed, for the game's display. It is "" if they can.
func (g *Game) WhyUnlisted() string {
	if g.instance.Space == nil {
		return ""
	}
	return g.instance.Space.Why()
}

// Sample fills in the utilities of each query. A utility that is not defined,
// as after a division by zero, is an error that names the profile.
func (g *Game) Sample(ctx context.Context, queries []game.Query) error {
	if err := unlisted.Refuse(g, "sampling a profile"); err != nil {
		return err
	}
	return g.sampler.Sample(ctx, queries)
}

// Summer returns a function like Sample that sets Utilities[k] to the sum of row k.
// It returns nil unless of is g itself, and every utility is sure to lie in the range.
func (g *Game) Summer(of game.Conditional, within game.Range) func(context.Context, []game.Query) error {
	sampler, ok := g.sampler.(*circuit.Sampler)
	if !ok || of != game.Conditional(g) || g.instance.Circuit.Fragile() {
		return nil
	}
	if inferred := g.instance.Inferred; inferred.Lo < within.Lo || inferred.Hi > within.Hi {
		return nil
	}
	return sampler.Totals
}

// Mover computes a deviator's payoff alone, for the methods of package egta. It is nil for a
// simulator, and unless of is g itself.
func (g *Game) Mover(of game.Conditional) extras.Mover {
	sampler, ok := g.sampler.(*circuit.Sampler)
	if !ok || of != game.Conditional(g) || g.instance.Space != nil {
		return nil
	}
	return g.instance.Circuit.Mover(sampler)
}

// Expected returns the exact expected game, or says why it cannot be derived.
func (g *Game) Expected(ctx context.Context) (*game.Table, error) {
	if err := unlisted.Refuse(g, "the expected game"); err != nil {
		return nil, err
	}
	if g.instance.Circuit == nil {
		return nil, errors.New("the expected game cannot be derived exactly: the utilities come from a simulator; " +
			"learn(game, regret=…) finds its equilibria, and gs(game, epsilon=…) estimates its payoffs")
	}
	table, err := g.instance.Circuit.Expected(ctx)
	if err != nil {
		return nil, err
	}
	table.Name, table.Parameters = g.Name(), g.Parameters()
	return table, nil
}

// VarianceProxy returns a σ² for which every sampled utility is σ²-sub-Gaussian
// about its mean. It comes from the formulas, and never from their declared range,
// which a run may replace. A simulator is always held to its range.
func (g *Game) VarianceProxy() (float64, error) {
	if g.instance.Circuit != nil {
		return g.instance.Circuit.VarianceProxy()
	}
	width := g.Range().Width()
	return width * width / 4, nil
}

// Workers is the size of the simulator's pool, or 0 for a game of formulas.
func (g *Game) Workers() int {
	if pool, ok := g.sampler.(game.Pooled); ok {
		return pool.Workers()
	}
	return 0
}

// Memory is what a study of the game remembers. It is for package egta alone, and
// nil unless of is g itself.
func (g *Game) Memory(of game.Conditional) memory.Memory {
	if of != game.Conditional(g) {
		return nil
	} else if simulated, ok := g.sampler.(game.Conditional); ok {
		return memory.Of(simulated)
	}
	return g.remembered()
}

// Notes point out lines that may not mean what their author did, such as a random
// value that all players share. The game's display shows them.
func (g *Game) Notes() []string { return slices.Clone(g.instance.Notes) }

// SimpleRender maps MIME types to the game's display in a notebook.
func (g *Game) SimpleRender() map[string]any { return game.Render(g.Name(), g) }
