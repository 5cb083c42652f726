package egta

import (
	"fmt"
	"math"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Verdict answers whether a profile is an approximate equilibrium.
type Verdict string

// The verdicts of Certify.
const (
	// Yes says that the regret is within the tolerance.
	Yes Verdict = "yes"
	// No says that the deviation found gains more than half the tolerance.
	No Verdict = "no"
	// Undecided says that a budget or an interrupt ended the run first.
	Undecided Verdict = "undecided"
)

// A Certificate is what Certify found. With probability at least 1 - Delta, its
// Verdict, RegretBound and Guarantee hold together.
type Certificate struct {
	Verdict Verdict
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Approximate says that the promise and the bound are a large-sample
	// approximation, and not exact.
	Approximate bool
	// Regret is an estimate, or NaN without samples. RegretBound is certified.
	Regret, RegretBound float64
	// Deviation is nil unless the verdict is No.
	Deviation *Deviation
	// Delta is the failure probability spent.
	Delta float64
	// Queries counts simulator calls, and Samples the single payoffs used.
	Queries, Samples int
	// Seed and Range are those that the run used.
	Seed  uint64
	Range game.Range
	// Parameters are those of the game, if it has any.
	Parameters map[string]any

	tolerance float64
	shape     *game.Shape
	gains     []empirical.Gain
	wanted    []memory.Request
	// advice is shown after the guarantee: what to try next.
	advice string
}

// A Deviation is one player's change of strategy.
type Deviation struct {
	// Player names the player, or the group.
	Player string
	// From is empty where the player leaves a mixture of several strategies.
	From, To string
	// Gain is an estimate.
	Gain float64
}

func (c *Certificate) page() markup.Page {
	verdict := map[Verdict]string{
		Yes:       "Yes: an equilibrium within a regret of %s.",
		No:        "No: not certified at a regret of %s.",
		Undecided: "Undecided: the run stopped before it could settle a regret of %s.",
	}[c.Verdict]
	return markup.Page{
		markup.Heading(fmt.Sprintf(verdict, wording.UpperBound(c.tolerance))),
		markup.Paragraph(c.Guarantee),
		markup.Paragraph(extras.Legend(c.shape, c.Guarantee)),
		markup.Paragraph(c.advice),
		markup.Paragraph(fmt.Sprintf("Estimated regret: %s. Cost: %s (certify, seed %d; Nashbook %s).",
			wording.Number(c.Regret), wording.Count(c.Queries, "query", "queries"), c.Seed, wording.Release)),
	}
}

// String gives the verdict, the guarantee and the cost.
func (c *Certificate) String() string { return c.page().Text() }

// SimpleRender maps MIME types to the verdict, the guarantee and the cost.
func (c *Certificate) SimpleRender() map[string]any { return c.page().Bundle() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (c Certificate) MarshalJSON() ([]byte, error) { return markup.JSON(c) }

// certificate takes the deviation that refuted the profile, or nil.
func (t regretTest) certificate(estimate, bound float64, found *empirical.Gain) *Certificate {
	c := &Certificate{Verdict: Undecided, Delta: t.delta, Seed: t.seed, Range: t.source.Range, Parameters: extras.Parameters(t.source.Game), tolerance: t.regret, shape: t.source.Game.Shape()}
	c.advice = strings.TrimSpace(extras.Caveat(t.source.Game) + " " + t.hint(t.source.Game.Shape()))
	c.Regret, c.RegretBound, c.Approximate = estimate, bound, t.approximate
	switch {
	case c.RegretBound <= t.regret:
		c.Verdict, c.Guarantee = Yes, t.promise("no player gains more than "+wording.UpperBound(t.regret)+" by deviating")
	case found != nil:
		role := t.source.Game.Shape().Roles()[found.Role]
		c.Verdict, c.Deviation = No, &Deviation{Player: role.Name, To: role.Strategies[found.To], Gain: found.Gain}
		who, move := role.Name, "to "+c.Deviation.To
		if role.Group {
			who = "a player of " + who
		}
		if found.From >= 0 {
			c.Deviation.From = role.Strategies[found.From]
			move = "from " + c.Deviation.From + " " + move
		}
		c.Guarantee = t.promise(fmt.Sprintf("the profile is not an equilibrium: %s gains more than %s by switching %s", who, wording.LowerBound(t.regret/2), move))
	case math.IsInf(bound, 1):
		c.Guarantee = "There were too few samples to bound the regret."
	default:
		c.Guarantee = t.promise("no player gains more than " + wording.AtMost(c.RegretBound) + " by deviating")
	}
	return c
}
