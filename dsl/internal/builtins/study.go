package builtins

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

const wantedHelp = "A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give their payoffs to tell."

func init() {
	define("Sampling",
		&builtin{
			signature: "study(game)",
			summary: "A game that remembers. search, certify, outcomes, differences, design, predict and rank take it in place of the game, and then build on the earlier calls. " +
				"The same call again returns its recorded result. Its memory is the game's store, or else this process.",
			example: exampleGame + "s = study(g)\nsearch(s, regret=0.2).queries\nsearch(s, regret=0.4).queries",
			run: func(c *call) (any, error) {
				g := c.studied("game")
				if c.Err != nil {
					return nil, c.Err
				}
				return egta.NewStudy(g), nil
			},
		},
		&builtin{
			signature: "tell(study, answers)",
			summary: "Gives a study the payoffs of plays that it .wanted, and counts those that were new. It keeps all of them or none. answers is a list of records with id, payoffs and any features, " +
				"or a frame with id and a column for each player's payoff, named after the player or payoff_1, payoff_2 and so on. Rows with no payoffs yet are left out.",
			example: exampleGame + "tell(study(g), [])",
			run: func(c *call) (any, error) {
				s := interp.ArgumentOf[*egta.Study](c.Call, "study", "a study, such as study(game)")
				if c.Err != nil {
					return nil, c.Err
				}
				answers, err := answersIn(s.Shape(), c.Value("answers"))
				if err != nil || len(answers) == 0 {
					return 0, interp.Placed(c.Named["answers"], err)
				}
				return s.Tell(c.Ctx, answers)
			},
		},
	)
	calls := func(s *egta.Study) (any, error) { return s.Calls(context.Background()) }
	value.DefineKind(&value.Kind{
		Name:    "a study",
		Matches: value.Is[*egta.Study],
		Fields: slices.Concat([]value.Field{
			value.FieldOf("calls", "A frame of the calls so far: call, method, arguments, strategies, what it found, its new queries, and whether it finished.", func(s *egta.Study) any {
				if f, err := calls(s); err == nil {
					return f
				}
				return nil
			}).Checked(func(s any) error {
				_, err := calls(s.(*egta.Study))
				return err
			}),
			value.FieldOf("wanted", wantedHelp, func(s *egta.Study) any { return s.Wanted() }),
			value.FieldOf("game", "The game that is studied.", func(s *egta.Study) any { return s.Game() }),
		}, gameFields),
	})
}

// plain is the game itself, of a study too.
func plain(g game.Conditional) game.Conditional {
	if s, ok := g.(*egta.Study); ok {
		return s.Game()
	}
	return g
}
