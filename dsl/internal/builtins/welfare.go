package builtins

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/columns"
)

const exampleRoads = "game roads {\n  players driver[4]\n  facility wide: 4.5\n  facility narrow: load\n  strategies slow = [wide], fast = [narrow]\n}\n"

func init() {
	value.DefineKind(&value.Kind{
		Name:    "a price",
		Matches: value.Is[solve.Price],
		Fields: []value.Field{
			value.FieldOf("value", "The price, where it is known exactly, and otherwise unknown.", func(p solve.Price) any {
				if p.Ratio.Lo != p.Ratio.Hi {
					return math.NaN()
				}
				return p.Ratio.Lo
			}),
			value.FieldOf("lower", "A lower bound on the price, unknown where the price may be undefined.", func(p solve.Price) any { return p.Ratio.Lo }),
			value.FieldOf("upper", "An upper bound on the price.", func(p solve.Price) any { return p.Ratio.Hi }),
			value.FieldOf("optimum", "Bounds on the greatest welfare of any profile.", func(p solve.Price) any { return p.Optimum }),
			value.FieldOf("equilibrium", "Bounds on the welfare of the equilibrium.", func(p solve.Price) any { return p.Equilibrium }),
			value.FieldOf("caveat", "Why the price is undefined, or what it assumes.", func(p solve.Price) any { return p.Caveat }),
		},
	})
	define("Welfare",
		&builtin{
			signature: "welfare(game, profile=)",
			summary:   "The sum of all players' payoffs in a pure or mixed profile. Without a profile, a frame of them all: profile, regret and welfare.",
			example:   exampleRoads + `welfare(roads, "{slow:2, fast:2}")`,
			run:       onTable(runWelfare),
		},
		&builtin{
			signature: "price_of_anarchy(game)",
			summary: "The best welfare over that of the worst pure equilibrium, or for costs the other way up. " +
				"For a game without noise it has a value; for a result it has a lower and an upper bound.",
			details: []string{
				"The price is undefined, and says why, where there is no pure equilibrium, or the two welfares differ in sign or are 0. " +
					"Its bounds hold whenever the result's do; caveat says if they assume that a pure equilibrium exists. " +
					"gs gives the narrowest, since psp and learn stop sampling profiles that are not equilibria, and the best may be one of those.",
			},
			example: exampleRoads + "price_of_anarchy(roads)",
			run:     runPrice(func(p *solve.Prices) solve.Price { return p.Anarchy }),
		},
		&builtin{
			signature: "price_of_stability(game)",
			summary:   "As price_of_anarchy, for the best pure equilibrium.",
			example:   exampleRoads + "price_of_stability(gs(noisy(roads, uniform(-1, 1)), epsilon=0.1))",
			run:       runPrice(func(p *solve.Prices) solve.Price { return p.Stability }),
		},
	)
}

func runPrice(pick func(*solve.Prices) solve.Price) func(*call) (any, error) {
	known := onTable(func(_ *call, t *game.Table) (any, error) {
		prices, err := solve.Anarchy(t)
		if err != nil {
			return nil, err
		}
		return pick(prices), nil
	})
	return func(c *call) (any, error) {
		if result, ok := c.Native("game").(*egta.Result); ok {
			return pick(result.Anarchy()), nil
		}
		return known(c)
	}
}

func runWelfare(c *call, t *game.Table) (any, error) {
	if c.Has("profile") {
		_, welfare := c.assess(t)
		return c.known(t, welfare)
	}
	if err := checkRows(t.Shape().Profiles()); err != nil {
		return nil, err
	}
	profiles := make([]game.Profile, t.Shape().Profiles())
	for index := 0; index < len(profiles) && c.Ctx.Err() == nil; index++ {
		profiles[index] = t.Shape().Profile(index, nil)
	}
	if err := c.Ctx.Err(); err != nil {
		return nil, err
	}
	return frame.New(columns.From("profile", profiles, t.Shape().Label), frame.Column{Name: "regret", Values: t.Regrets()}, columns.From("welfare", profiles, t.Welfare))
}

func runRegret(c *call, t *game.Table) (any, error) {
	regret, _ := c.assess(t)
	return c.known(t, regret)
}

// assess measures the profile argument. It needs only the payoffs that bear on it.
func (c *call) assess(t *game.Table) (regret, welfare float64) {
	p, m := c.profile("profile", t.Shape())
	if c.Err != nil {
		return 0, 0
	}
	if p != nil {
		for k, play := range p {
			for s := range t.Shape().Roles()[play.Role].Strategies {
				moved, position := p.Deviate(k, s, nil)
				regret = max(regret, t.Payoffs(moved)[position]-t.Payoffs(p)[k])
			}
		}
		return regret, t.Welfare(p)
	}
	regret, payoffs := t.MixedRegret(m)
	for r, role := range t.Shape().Roles() {
		welfare += float64(float64(role.Count) * payoffs[r])
	}
	return regret, welfare
}

func (c *call) known(t *game.Table, x float64) (any, error) {
	if math.IsNaN(x) {
		c.Reject("profile", "%s needs payoffs that this game lacks; for one, %v", c.Name, t.Complete())
	}
	return x, nil
}
