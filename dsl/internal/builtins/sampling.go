package builtins

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

const exampleGame = "g = noisy(random_game(2, 3), uniform(-1, 1))\n"

func init() {
	define("Sampling",
		&builtin{
			signature: `gs(game, samples=, epsilon=, bound="hoeffding", pure=true, profiles=, players=, ` + samplingParameters + ")",
			summary: "Global sampling: estimates every payoff from the same number of samples, or to the accuracy epsilon. " +
				`bound may also be "rademacher", "bennett" or "subgaussian". Lists of profiles and players limit it to their payoffs.`,
			example: exampleGame + "gs(g, samples=10000)",
			run:     runGS,
		},
		&builtin{
			signature: `psp(game, epsilon=, bound="hoeffding", pure=true, start=100, growth=2, schedule=, deltas=, reuse=false, budget=, ` + samplingParameters + ")",
			summary: "Progressive sampling with pruning: rounds of gs that drop the payoffs that no equilibrium needs, until the rest are within epsilon. " +
				"schedule and deltas list each round's samples and failure probability. budget counts queries.",
			example: exampleGame + `psp(g, epsilon=0.1, bound="bennett", reuse=true, growth=1.1)`,
			run:     runPSP,
		},
	)
}

func (c *call) bound() egta.Bound {
	return egta.Bound(c.Option("bound", string(egta.Hoeffding), string(egta.Rademacher), string(egta.Bennett), string(egta.SubGaussian)))
}

func runGS(c *call) (any, error) {
	g := c.game("game")
	options := egta.GSOptions{
		Samples: c.Integer("samples", 1), Epsilon: c.Positive("epsilon"), Bound: c.bound(), Mixed: !c.Boolean("pure"),
		Delta: c.delta(), Seed: c.seed(), Range: c.bounds(),
	}
	if c.Err == nil && (c.Has("profiles") || c.Has("players")) {
		options.Only = c.chosenPayoffs(g.Shape())
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.GS(c.Ctx, g, options)
}

// chosenPayoffs reads the profiles and players arguments.
func (c *call) chosenPayoffs(shape *game.Shape) func(game.Profile, int) bool {
	labels := map[string]bool{}
	for _, label := range c.Texts("profiles") {
		profile, err := shape.ParseProfile(label)
		c.Fail(c.Named["profiles"], err)
		labels[shape.Label(profile)] = true
	}
	var names []string
	for _, role := range shape.Roles() {
		names = append(names, role.Name)
	}
	players := c.Texts("players")
	for _, player := range players {
		if !slices.Contains(names, player) {
			c.Reject("players", "the game has no player %q%s", player, wording.SuggestOrList(player, names))
		}
	}
	return func(p game.Profile, play int) bool {
		return (!c.Has("profiles") || labels[shape.Label(p)]) && (!c.Has("players") || slices.Contains(players, names[p[play].Role]))
	}
}

func runPSP(c *call) (any, error) {
	g := c.game("game")
	options := egta.PSPOptions{
		Epsilon: c.Number("epsilon"), Bound: c.bound(), Mixed: !c.Boolean("pure"),
		Start: c.Integer("start", 1), Growth: c.Positive("growth"), Deltas: c.Numbers("deltas"),
		Reuse: c.Boolean("reuse"), Budget: c.Integer("budget", 1),
		Delta: c.delta(), Seed: c.seed(), Range: c.bounds(),
	}
	if c.Has("schedule") {
		options.Schedule = []int{}
	}
	for _, size := range c.Numbers("schedule") {
		if size != math.Trunc(size) || math.Abs(size) > 1<<53 {
			c.Reject("schedule", "a schedule lists whole numbers of samples, not %s", wording.Number(size))
		}
		options.Schedule = append(options.Schedule, int(size))
	}
	if c.Given("delta") && value.SumFloats(options.Deltas) > options.Delta*(1+1e-9) {
		c.Reject("deltas", "deltas add up to %s, which is more than delta", wording.Number(value.SumFloats(options.Deltas)))
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.PSP(c.Ctx, g, options)
}
