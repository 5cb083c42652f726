package eval

import "github.com/nashbook/nashbook/egta/frame"

func init() {
	define("Solving", &builtin{
		signature: "pure_equilibria(game, epsilon=0)",
		summary:   "A frame of the pure profiles whose regret is at most epsilon, in a game without noise.",
		example:   "pure_equilibria(random_game(2, 3), epsilon=1)",
		run: func(c *call) (any, error) {
			table, epsilon := c.table("game"), c.number("epsilon")
			if c.err != nil {
				return nil, c.err
			}
			var profiles []string
			var regrets, welfare []float64
			for index, regret := range table.Regrets() {
				if regret <= epsilon {
					p := table.Shape().Profile(index, nil)
					profiles, regrets, welfare = append(profiles, table.Shape().Label(p)), append(regrets, regret), append(welfare, table.Welfare(p))
				}
			}
			return frame.New(frame.Column{Name: "profile", Values: profiles}, frame.Column{Name: "regret", Values: regrets}, frame.Column{Name: "welfare", Values: welfare})
		},
	})
}
