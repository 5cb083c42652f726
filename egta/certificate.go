package egta

import (
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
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
