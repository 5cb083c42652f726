package builtins

import (
	"cmp"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/internal/columns"
)

func init() {
	value.DefineKind(&value.Kind{
		Name:    "a sample game",
		Matches: value.Is[*game.Log],
		Fields: []value.Field{
			value.FieldOf("players", "A record of the number of players in each group.", func(log *game.Log) any {
				return byRole(log.Shape(), func(role game.Role) any { return role.Count })
			}),
			value.FieldOf("strategies", "A record of the strategies of each player or group.", func(log *game.Log) any {
				return byRole(log.Shape(), func(role game.Role) any { return role.Strategies })
			}),
			value.FieldOf("profiles", "The number of profiles, played or not.", func(log *game.Log) any { return log.Shape().Size() }),
			value.FieldOf("payoffs", "A frame of the payoffs that have samples: profile, player, strategy, mean and samples.", sampledPayoffs),
		},
	})
	resultKind.Fields = append(resultKind.Fields,
		value.FieldOf("next", "From estimate, a frame of the profiles to play next: profile, matches so far, and the width of its interval.", func(r *egta.Result) any {
			if r.Method != "estimate" {
				return nil
			}
			return r.Next()
		}))
	define("Files", &builtin{
		signature: "estimate(log, range=, pure=true, delta=0.05, strategies=, payoffs=, winner=, loser=, symmetric=false, " + assumptionParameters + ", total=, sides=, draw=)",
		summary: "A result from matches already played: a frame with a strategy and a payoff for each player, or a winner and a loser, or a sample game. " +
			"strategies, payoffs, winner and loser name the columns, and symmetric makes the players one group. Matches that are won or lost need no range. " +
			"total is what two scores add up to where the log has only one, sides says whether a match has a row for each side, and draw lists further results that mean a draw." + assumptionsHelp,
		example: `estimate(table([{winner: "a", loser: "b"} for match in 1..30]))`,
		run: func(c *call) (any, error) {
			options := egta.EstimateOptions{Delta: c.delta(), Mixed: !c.Boolean("pure")}
			log := c.log("log")
			if c.Err == nil {
				options.Range, options.Assume = c.assumptions(log.Shape())
			}
			if c.Err != nil {
				return nil, c.Err
			}
			return egta.Estimate(c.Ctx, log, options)
		},
	})
}

// log gives a sample game, or the matches in a frame.
func (c *call) log(name string) *game.Log {
	switch v := c.Native(name).(type) {
	case *game.Log:
		for _, option := range layoutOptions {
			if c.Given(option) {
				c.Reject(option, "%s is for a frame; a sample game declares its own players", option)
			}
		}
		return v
	case *frame.Frame:
		layout := c.logLayout()
		if c.Err != nil {
			return nil
		}
		log, err := gamefile.Matches(c.Ctx, v, layout)
		c.Fail(c.Named[name], err)
		return log
	case game.Conditional:
		c.Reject(name, "estimate needs matches already played, but this is a game; use solve if its payoffs are known, or learn to sample it")
	default:
		c.Mistyped(name, `a frame or a sample game, as in estimate(read("matches.csv"))`)
	}
	return nil
}

// layoutOptions say how to read a log.
var layoutOptions = []string{"strategies", "payoffs", "winner", "loser", "symmetric", "total", "sides", "draw"}

func (c *call) logLayout() gamefile.Layout {
	layout := c.layout()
	layout.Range, layout.Draw = cmp.Or(layout.Range, new(game.Unbounded())), c.Texts("draw")
	if c.Has("total") {
		layout.Total = new(c.Number("total"))
		if !game.Unbounded().Contains(*layout.Total) {
			c.Reject("total", "total must be a finite number")
		}
	}
	if c.Has("sides") {
		layout.Sides = new(c.Boolean("sides"))
	}
	return layout
}

func sampledPayoffs(log *game.Log) any {
	shape, cells, means := log.Shape(), log.Sampled(), log.Means()
	profile := func(cell int) game.Profile { return shape.Profile(cell/shape.Width(), nil) }
	play := func(cell int) game.Play { return profile(cell)[cell%shape.Width()] }
	return frame.Must(
		columns.From("profile", cells, func(cell int) string { return shape.Label(profile(cell)) }),
		columns.From("player", cells, func(cell int) string { return shape.Roles()[play(cell).Role].Name }),
		columns.From("strategy", cells, func(cell int) string { return shape.Roles()[play(cell).Role].Strategies[play(cell).Strategy] }),
		columns.From("mean", cells, means.At),
		columns.From("samples", cells, func(cell int) int { return len(log.Samples(cell)) }),
	)
}
