package builtins

import (
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Sampling",
		&builtin{
			signature: "learn(game, regret, pure=true, budget=, " + samplingParameters + ", " + assumptionParameters + ")",
			summary: "Lists every pure equilibrium, and nothing whose regret is above regret, from as few queries as it can. " +
				"With pure=false it gives one mixed equilibrium within that regret. It does not estimate payoffs accurately. budget counts queries." + assumptionsHelp,
			example: exampleGame + "learn(g, regret=0.2)",
			run:     runLearn,
		},
		&builtin{
			signature: "certify(game, profile, regret, budget=, " + samplingParameters + ", " + assumptionParameters + ", means=, thrifty=false)",
			summary: `Tests one profile, in a game of any size: "yes" says that its regret is within regret, and "no" that a deviation gains more than half of that. ` +
				"profile is text, a list of strategies, a record of probabilities (for everyone, or one for each player), or one equilibrium from a frame or a result. " +
				"Where strategies are numbers or rules, it is a result, a strategy, a function of the private values, or a record of those for each player. " +
				"thrifty=true tests as search does, with fewer queries." + assumptionsHelp + meansHelp,
			example: exampleGame + `certify(g, "1, 2", regret=0.2)`,
			run:     runCertify,
		},
	)
	value.DefineKind(&value.Kind{
		Name:    "a certificate",
		Matches: value.Is[*egta.Certificate],
		Fields: []value.Field{
			value.FieldOf("verdict", `"yes", "no", or "undecided" where a budget or an interrupt ended the run.`, func(c *egta.Certificate) any { return string(c.Verdict) }),
			value.FieldOf("certified", `Whether the verdict is "yes".`, func(c *egta.Certificate) any { return c.Verdict == egta.Yes }),
			value.FieldOf("guarantee", "The promise, in one sentence.", func(c *egta.Certificate) any { return c.Guarantee }),
			value.FieldOf("approximate", approximateHelp, func(c *egta.Certificate) any { return c.Approximate }),
			value.FieldOf("regret", "The estimated regret.", func(c *egta.Certificate) any { return c.Regret }),
			value.FieldOf("regret_bound", "A certified bound on the regret, whatever the verdict.", func(c *egta.Certificate) any { return c.RegretBound }),
			value.FieldOf("deviation", `A record of player, from, to and gain (estimated). It is empty unless the verdict is "no".`, deviationOf),
			value.FieldOf("deviations", deviationsHelp, func(c *egta.Certificate) any { return c.Deviations() }),
			value.FieldOf("wanted", wantedHelp, func(c *egta.Certificate) any { return c.Wanted() }),
			value.FieldOf("delta", "The failure probability spent.", func(c *egta.Certificate) any { return c.Delta }),
			value.FieldOf("queries", "Simulator calls: one profile under one condition.", func(c *egta.Certificate) any { return c.Queries }),
			value.FieldOf("samples", "Single payoffs used.", func(c *egta.Certificate) any { return c.Samples }),
			value.FieldOf("converged", `Whether the verdict is "yes" or "no".`, func(c *egta.Certificate) any { return c.Verdict != egta.Undecided }),
			value.FieldOf("parameters", "A record of the game's parameters.", func(c *egta.Certificate) any { return c.Parameters }),
			value.FieldOf("range", "The range that every sample was held to.", func(c *egta.Certificate) any { return c.Range }),
			value.FieldOf("seed", "The seed.", func(c *egta.Certificate) any { return c.Seed }),
			value.FieldOf("version", "The release of Nashbook.", func(*egta.Certificate) any { return wording.Release }),
		},
	})
}

func deviationOf(c *egta.Certificate) any {
	d := c.Deviation
	if d == nil {
		return &value.Record{}
	}
	return new(value.Record).Add("player", d.Player).Add("from", d.From).Add("to", d.To).Add("gain", d.Gain)
}

func runLearn(c *call) (any, error) {
	g := c.game("game")
	options := egta.LearnOptions{
		Regret: c.Positive("regret"), Mixed: !c.Boolean("pure"), Budget: c.Integer("budget", 1),
		Delta: c.delta(), Seed: c.seed(),
	}
	if c.Err == nil {
		options.Range, options.Assume = c.assumptions(g.Shape())
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.Learn(c.Ctx, g, options)
}

func runCertify(c *call) (any, error) {
	g, profile := c.studied("game"), c.Value("profile")
	options := egta.CertifyOptions{
		Regret: c.Positive("regret"), Budget: c.Integer("budget", 1),
		Delta: c.delta(), Seed: c.seed(), Thrifty: c.Boolean("thrifty"),
	}
	if c.Err != nil {
		return nil, c.Err
	}
	options.Range, options.Assume = c.assumptions(g.Shape())
	if options.Assume.Means = c.means(); c.Err != nil {
		return nil, c.Err
	}
	var err error
	if unlisted.Of(g) != nil {
		if options.Candidate = c.oneCandidate("profile", g); c.Err != nil {
			return nil, c.Err
		}
	} else if options.Profile, options.Mixture, err = candidateOf(g.Shape(), profile); err != nil {
		return nil, interp.Placed(c.Named["profile"], err)
	}
	return egta.Certify(c.Ctx, g, options)
}
