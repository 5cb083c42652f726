// Package builtins defines the built-ins that make, sample, solve, read and draw
// games, one subject to a file. Package pure has those of numbers, lists and frames.
package builtins

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// Library holds these built-ins and the pure ones.
var Library = maps.Clone(pure.Library)

// A builtin is an interp.Builtin, which explains the fields, whose call can read games.
type builtin struct {
	signature, summary, example string
	details, texts              []string
	unevaluated                 string
	lazy                        bool
	run                         func(c *call) (any, error)
}

// A call adds the accessors of games, profiles and sampling options.
type call struct {
	*interp.Call
	// caveat joins the note of a frame that the call gives.
	caveat string
	// measured says that the call bounds outcomes, so range and sd may name them too.
	measured bool
}

// define registers functions under a heading of the reference page.
func define(topic string, functions ...*builtin) {
	for _, b := range functions {
		Library.Define(topic, &interp.Builtin{Signature: b.signature, Summary: b.summary, Details: b.details, Example: b.example, Texts: b.texts, Unevaluated: b.unevaluated, Lazy: b.lazy, Run: b.invoke})
	}
}

func (b *builtin) invoke(general *interp.Call) (any, error) {
	c := &call{Call: general}
	result, err := b.run(c)
	if err != nil && c.Err == nil && c.isPartial(result) {
		c.Interpreter.Host.Halt(interp.Placed(c.Node, err))
		return result, nil
	}
	if c.Ctx.Err() != nil && err == nil && c.isPartial(result) {
		c.Interpreter.Host.Interrupted(value.Of(result))
	}
	if f, ok := result.(*frame.Frame); ok && f != nil && c.caveat != "" {
		result = f.WithNote(strings.TrimSpace(f.Note() + " " + c.caveat))
	}
	if err == nil && c.Err == nil {
		result = c.withNotes(result)
		if caveat := c.estimates(); caveat != "" {
			result = c.withCaveat(result, caveat)
		}
	}
	return result, err
}

// isPartial recognises what a run returns beside the error of a fault.
func (c *call) isPartial(result any) bool {
	switch v := result.(type) {
	case *egta.Result:
		return v != nil
	case *egta.Certificate:
		return v != nil
	case *egta.Ranking:
		return v != nil
	case *egta.DesignResult:
		return v != nil
	case *egta.Prediction:
		return v != nil
	case *frame.Frame:
		return v != nil && c.measured
	}
	return false
}

// checkRows refuses to list a game's payoffs or profiles in a frame whose columns
// would be too long for lists.
func checkRows(rows int) error {
	if rows > value.MaxList {
		return fmt.Errorf("this frame would have %s rows, and the limit is %s; use a smaller game", wording.Thousands(rows), wording.Thousands(value.MaxList))
	}
	return nil
}

// payoffsPerItem lets a list hold the largest game, and little more.
const payoffsPerItem = 12

// game gives a game, with or without noise, whose strategies are listed. A study gives its own.
func (c *call) game(name string) game.Conditional {
	g := c.anyGame(name)
	if err := unlisted.Refuse(g, c.Name); err != nil {
		c.Reject(name, "%w", err)
		return nil
	}
	return g
}

// anyGame is game for a built-in that also takes strategies that cannot be listed.
func (c *call) anyGame(name string) game.Conditional { return plain(c.studied(name)) }

// studied is anyGame for a method that takes a study.
func (c *call) studied(name string) game.Conditional {
	if value.Is[*egta.Result](c.Value(name)) {
		c.Reject(name, "%s needs a game, but this is a result, whose payoffs are only estimates; its equilibria are in .equilibria, "+
			"and for mixed ones, give the game itself to learn with pure=false", c.Name)
	}
	c.refuseData(name)
	return interp.ArgumentOf[game.Conditional](c.Call, name, "a game")
}

// table gives a game without noise.
func (c *call) table(name string) *game.Table {
	if table, ok := c.tableFromData(name); ok {
		return table
	}
	g := c.game(name)
	if g == nil {
		return nil
	}
	if !noiseless(g) {
		c.Reject(name, "%s needs a game without noise; use %[1]s(expected(…)) for the exact expected game, or %s to sample it",
			c.Name, cmp.Or(bySampling[c.Name], "search(…, regret=…) or learn(…, regret=…)"))
		return nil
	}
	table, err := g.(game.Derivable).Expected(c.Ctx)
	c.Fail(c.Named[name], err)
	return table
}

// bySampling has the counterparts, for a noisy game, of functions that do not look for equilibria.
var bySampling = map[string]string{"welfare": "outcomes(game, profile)", "regret": "certify(game, profile, regret=…)", "payoffs": "gs(game, epsilon=…)"}

func noiseless(g game.Conditional) bool {
	tails, ok := g.(game.SubGaussian)
	_, derivable := g.(game.Derivable)
	if !ok || !derivable {
		return false
	}
	proxy, err := tails.VarianceProxy()
	return err == nil && proxy == 0
}

// samplingParameters end the signature of every built-in that samples.
const samplingParameters = "delta=0.05, seed=0, range="

func (c *call) seed() uint64 { return uint64(c.Integer("seed", 0)) }

func (c *call) delta() float64 {
	delta := c.Number("delta")
	if !(0 < delta && delta < 1) {
		c.Reject("delta", "delta is a failure probability and must be between 0 and 1, not %s", wording.Number(delta))
	}
	return delta
}

// bounds gives the range argument, or nil where it is absent.
func (c *call) bounds() *game.Range {
	if !c.Has("range") {
		return nil
	}
	bounds, ok := asRange(c.Value("range"))
	if !ok {
		c.Reject("range", "range must be two numbers, the lower first, as in range=[0, 1]")
		return nil
	}
	return &bounds
}
