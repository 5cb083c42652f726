package eval

import (
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
)

func init() {
	defineKind(&kind{
		name:    "a sample game",
		matches: is[*game.Log],
		fields: []field{
			fieldOf("players", "A record of the number of players in each group.", func(log *game.Log) any {
				return byRole(log.Shape(), func(role game.Role) any { return role.Count })
			}),
			fieldOf("strategies", "A record of the strategies of each player or group.", func(log *game.Log) any {
				return byRole(log.Shape(), func(role game.Role) any { return role.Strategies })
			}),
			fieldOf("profiles", "The number of profiles, played or not.", func(log *game.Log) any { return log.Shape().Size() }),
		},
	})
	resultKind.fields = append(resultKind.fields,
		fieldOf("next", "From estimate, a frame of the profiles to play next: profile, matches so far, and the width of its interval.", func(r *egta.Result) any {
			if r.Method != "estimate" {
				return nil
			}
			return r.Next()
		}))
	define("Files", &builtin{
		signature: "estimate(log, range=, pure=true, delta=0.05, strategies=, payoffs=, winner=, loser=, symmetric=false)",
		summary: "A result from matches already played: a frame with a strategy and a payoff for each player, or a winner and a loser, or a sample game. " +
			"range is needed unless matches are won or lost. The other options name the columns, and symmetric makes the players one group.",
		example: `estimate(table([{winner: "a", loser: "b"} for match in 1..30]))`,
		run: func(c *call) (any, error) {
			options := egta.EstimateOptions{Range: c.bounds(), Delta: c.delta(), Mixed: !c.boolean("pure")}
			log := c.log("log")
			if c.err != nil {
				return nil, c.err
			}
			return egta.Estimate(c.ctx, log, options)
		},
	})
}

// log gives a sample game, or the matches in a frame.
func (c *call) log(name string) *game.Log {
	switch value := c.value(name).(type) {
	case *game.Log:
		for _, option := range []string{"strategies", "payoffs", "winner", "loser", "symmetric"} {
			if c.given(option) {
				c.reject(option, "%s is for a frame; a sample game declares its own players", option)
			}
		}
		return value
	case *frame.Frame:
		layout := c.layout()
		if c.err != nil {
			return nil
		}
		log, err := gamefile.Matches(c.ctx, value, layout)
		c.fail(c.named[name], err)
		return log
	case game.Conditional:
		c.reject(name, "estimate needs matches already played, but this is a game; use solve if its payoffs are known, or learn to sample it")
	default:
		c.mistyped(name, `a frame or a sample game, as in estimate(read("matches.csv"))`)
	}
	return nil
}
