package eval

import (
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/version"
)

func init() {
	define("Sampling",
		&builtin{
			signature: "learn(game, regret, pure=true, budget=, " + samplingParameters + ")",
			summary: "Lists every pure equilibrium, and nothing whose regret is above regret, from as few queries as it can. " +
				"With pure=false it gives one mixed equilibrium within that regret. It does not estimate payoffs accurately. budget counts queries.",
			example: exampleGame + "learn(g, regret=0.2)",
			run:     runLearn,
		},
		&builtin{
			signature: "certify(game, profile, regret, budget=, " + samplingParameters + ")",
			summary: `Tests one profile, in a game of any size: "yes" says that its regret is within regret, and "no" that a deviation gains more than half of that. ` +
				"profile is text, a list of strategies, a record of probabilities (for everyone, or one for each player), or one equilibrium from a frame or a result.",
			example: exampleGame + `certify(g, "1, 2", regret=0.2)`,
			run:     runCertify,
		},
	)
	defineKind(&kind{
		name:    "a certificate",
		matches: is[*egta.Certificate],
		fields: []field{
			fieldOf("verdict", `"yes", "no", or "undecided" where a budget or an interrupt ended the run.`, func(c *egta.Certificate) any { return string(c.Verdict) }),
			fieldOf("certified", `Whether the verdict is "yes".`, func(c *egta.Certificate) any { return c.Verdict == egta.Yes }),
			fieldOf("guarantee", "The promise, in one sentence.", func(c *egta.Certificate) any { return c.Guarantee }),
			fieldOf("regret", "The estimated regret.", func(c *egta.Certificate) any { return c.Regret }),
			fieldOf("regret_bound", "A certified bound on the regret, whatever the verdict.", func(c *egta.Certificate) any { return c.RegretBound }),
			fieldOf("deviation", `A record of player, from, to and gain (estimated). It is empty unless the verdict is "no".`, deviationOf),
			fieldOf("delta", "The failure probability spent.", func(c *egta.Certificate) any { return c.Delta }),
			fieldOf("queries", "Simulator calls: one profile under one condition.", func(c *egta.Certificate) any { return c.Queries }),
			fieldOf("samples", "Single payoffs used.", func(c *egta.Certificate) any { return c.Samples }),
			fieldOf("converged", `Whether the verdict is "yes" or "no".`, func(c *egta.Certificate) any { return c.Verdict != egta.Undecided }),
			fieldOf("parameters", "A record of the game's parameters.", func(c *egta.Certificate) any { return c.Parameters }),
			fieldOf("range", "The range that every sample was held to.", func(c *egta.Certificate) any { return c.Range }),
			fieldOf("seed", "The seed.", func(c *egta.Certificate) any { return c.Seed }),
			fieldOf("version", "The release of Nashbook.", func(*egta.Certificate) any { return version.Number }),
		},
	})
}

func deviationOf(c *egta.Certificate) any {
	d := c.Deviation
	if d == nil {
		return &record{}
	}
	return &record{[]string{"player", "from", "to", "gain"}, []any{d.Player, d.From, d.To, d.Gain}}
}

func runLearn(c *call) (any, error) {
	g := c.game("game")
	options := egta.LearnOptions{
		Regret: c.positive("regret"), Mixed: !c.boolean("pure"), Budget: c.integer("budget", 1),
		Delta: c.delta(), Seed: c.seed(), Range: c.bounds(),
	}
	if c.err != nil {
		return nil, c.err
	}
	return egta.Learn(c.ctx, g, options)
}

func runCertify(c *call) (any, error) {
	g, profile := c.game("game"), c.value("profile")
	options := egta.CertifyOptions{
		Regret: c.positive("regret"), Budget: c.integer("budget", 1),
		Delta: c.delta(), Seed: c.seed(), Range: c.bounds(),
	}
	if c.err != nil {
		return nil, c.err
	}
	var err error
	if options.Profile, options.Mixture, err = candidateOf(g.Shape(), profile); err != nil {
		return nil, placed(c.named["profile"], err)
	}
	return egta.Certify(c.ctx, g, options)
}
