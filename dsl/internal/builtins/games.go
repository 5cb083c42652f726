package builtins

import (
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/extras"
)

var gameFields = []value.Field{
	value.FieldOf("name", "The game's name or title.", func(g game.Conditional) any { return extras.Name(g) }),
	value.FieldOf("players", "A record of the number of players in each group, with 1 for an individual.", func(g game.Conditional) any {
		return byRole(g.Shape(), func(role game.Role) any { return role.Count })
	}),
	value.FieldOf("strategies", "A record of the strategies of each player or group.", func(g game.Conditional) any {
		return byRole(g.Shape(), func(role game.Role) any { return role.Strategies })
	}),
	value.FieldOf("profiles", "The number of profiles.", func(g game.Conditional) any { return profilesOf(g) }),
	value.FieldOf("range", "Bounds on every sampled utility.", func(g game.Conditional) any { return g.Range() }),
	value.FieldOf("parameters", "A record of the parameters of a declared game.", func(g game.Conditional) any { return value.RecordOf(extras.Parameters(g)) }),
}

func init() {
	value.DefineKind(&value.Kind{
		Name:    "a game",
		Matches: func(v value.Value) bool { return value.Is[game.Conditional](v) && !value.Is[*egta.Study](v) },
		Size: func(g any) int {
			if t, ok := g.(*game.Table); ok {
				return t.Shape().Cells() / payoffsPerItem
			}
			return 0
		},
		Fields: gameFields,
	})
	define("Games",
		&builtin{
			signature: "expected(game)",
			summary:   "The exact expected game, or an error where it cannot be derived. It is never an estimate.",
			example:   "expected(noisy(random_game(2, 2), uniform(0, 2)))",
			run: func(c *call) (any, error) {
				derivable, ok := c.game("game").(game.Derivable)
				if !ok {
					return nil, errors.New("this game can only be sampled; learn(game, regret=…) finds its equilibria, and gs(game, epsilon=…).payoffs estimates its payoffs")
				}
				return derivable.Expected(c.Ctx)
			},
		},
		&builtin{
			signature: "payoffs(game)",
			summary:   "A frame of the payoffs of a game without noise: profile, player, strategy and payoff.",
			example:   "payoffs(random_game(2, 2))",
			run:       onTable(func(_ *call, t *game.Table) (any, error) { return payoffFrame(t) }),
		},
		&builtin{
			signature: "random_game(players, strategies, scale=10, seed=0)",
			summary:   "The paper's RG: each payoff is independent and uniform from -scale/2 to scale/2.",
			example:   "random_game(2, 3, seed=1)",
			run: func(c *call) (any, error) {
				return generate.RandomGame(c.Integer("players", 1), c.Integer("strategies", 1), generate.GameOptions{Scale: c.Positive("scale"), Seed: c.seed()})
			},
		},
		&builtin{
			signature: "random_congestion(players, facilities, strategies, alpha=0.1, seed=0, exact=false)",
			summary: "The paper's RC: a congestion game in which a strategy uses facility e with probability alpha^e. " +
				"Each player has from 1 to the given number of strategies, or with exact=true just that number.",
			example: "random_congestion(5, 5, 2, exact=true)",
			run: func(c *call) (any, error) {
				options := generate.CongestionOptions{Alpha: c.Positive("alpha"), Exact: c.Boolean("exact"), Seed: c.seed()}
				return generate.RandomCongestion(c.Ctx, c.Integer("players", 1), c.Integer("facilities", 1), c.Integer("strategies", 1), options)
			},
		},
		&builtin{
			signature: `noisy(game, distribution, per="payoff", times=false)`,
			summary:   `Adds noise to a game, or with times=true multiplies by it. per is "game", "player", "strategy", "profile" or "payoff".`,
			example:   `noisy(random_game(2, 2), uniform(-1, 1), per="player")`,
			run: func(c *call) (any, error) {
				g, noise := c.game("game"), pure.Distribution(c.Call, "distribution")
				options := generate.NoiseOptions{Per: c.Text("per"), Times: c.Boolean("times")}
				if c.Err != nil {
					return nil, c.Err
				}
				return generate.Noisy(g, noise, options)
			},
		},
		&builtin{
			signature: "win_or_lose(game)",
			summary:   "Reads a two-player game's payoffs as the chances of winning, and pays 1 to the winner and 0 to the loser. A single matrix holds the row player's chances.",
			example:   "game match {\n  players a, b\n  strategies 1, 2\n  utility: strategy / sum(everyone.strategy)\n}\nwin_or_lose(match)",
			run: func(c *call) (any, error) {
				chances := c.chances("game")
				if c.Err != nil {
					return nil, c.Err
				}
				return generate.WinOrLose(chances)
			},
		},
	)
}

func payoffFrame(t *game.Table) (any, error) {
	if err := checkRows(t.Shape().Payoffs()); err != nil {
		return nil, err
	}
	return t.Frame(), nil
}

func byRole(shape *game.Shape, get func(game.Role) any) *value.Record {
	r := &value.Record{}
	for _, role := range shape.Roles() {
		r.Add(role.Name, get(role))
	}
	return r
}
