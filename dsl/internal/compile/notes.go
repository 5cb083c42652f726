package compile

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// The notes here go in a game's summary. Each is about a line that is valid, but
// that newcomers often write when they mean something else.

// noteInterval points out "strategies [0, 10]", which is two strategies.
func (c *compiler) noteInterval(line *grammar.Strategies) {
	written, ok := line.Items[0].Value.(*grammar.List)
	if !ok || len(line.Items) > 1 || len(written.Items) != 2 {
		return
	}
	lo, loOK := c.lower(c.eval(written.Items[0], nowhere)).(value.Number)
	hi, hiOK := c.lower(c.eval(written.Items[1], nowhere)).(value.Number)
	if !loOK || !hiOK || lo.Float() >= hi.Float() {
		return
	}
	note := fmt.Sprintf("strategies [%s, %s] is only the two strategies %[1]s and %[2]s, not an interval; for every number between them, write strategies between(%[1]s, %[2]s), and for a grid, %s.",
		lo.Spell(), hi.Spell(), value.Grid(lo, hi))
	c.note(note)
}

// noteLoneItem points out 0.1..0.5, which counts in steps of 1.
func (c *compiler) noteLoneItem(from, to value.Value) {
	lo, loOK := from.(value.Number)
	hi, hiOK := to.(value.Number)
	if note := value.LoneItem(lo, hi); loOK && hiOK && note != "" {
		c.note(note)
	}
}

// mostNotes keeps a line that is read for every row of data from filling the summary.
const mostNotes = 5

func (c *compiler) note(note string) {
	if len(c.notes) < mostNotes && !slices.Contains(c.notes, note) {
		c.notes = append(c.notes, note)
	}
}

// sharedValues points out the random lines that name no scope, and so are shared.
func (c *compiler) sharedValues(g *grammar.Game, shape *game.Shape) []string {
	var names []string
	for _, line := range g.Lines {
		if random, ok := line.(*grammar.Random); ok && random.Scope == nil && c.privates == nil {
			names = append(names, random.Name)
		}
	}
	if len(names) == 0 || shape.Players() == 1 {
		return nil
	}
	return []string{"All players share one draw of " + wording.List(names, "and") +
		`. For a draw for each, end its line with "per player"; "per game" says that it is shared, and drops this note.`}
}

// unseenValues points out a random value of each player beside strategies that are plain
// numbers, such as bids, whose author may think that the players see it.
func (c *compiler) unseenValues(g *grammar.Game) []string {
	isGrid := func(r role) bool {
		m := r.strategies
		return m.dimensions != nil || len(m.values) > 2 && !slices.ContainsFunc(m.values, func(v value.Value) bool { return !value.Is[number](v) })
	}
	var names []string
	for _, line := range g.Lines {
		random, ok := unwrapped(line).(*grammar.Random)
		if ok && random.Scope != nil && random.Scope.Name == "player" && c.privates == nil && !mentions(random, "strategy") && !shapesStrategy(g, random.Name) {
			names = append(names, random.Name)
		}
	}
	if len(names) == 0 || !slices.ContainsFunc(c.roles, isGrid) {
		return nil
	}
	return []string{fmt.Sprintf("Players choose without seeing %s. If each sees their own first, write private in place of random, as in: private %s ~ …",
		wording.List(slices.Compact(names), "or"), names[0])}
}

// shapesStrategy reports a let such as bid = strategy * value, in which a listed strategy
// is already a rule for a random value.
func shapesStrategy(g *grammar.Game, name string) bool {
	return slices.ContainsFunc(g.Lines, func(line grammar.Line) bool {
		let, ok := unwrapped(line).(*grammar.Let)
		return ok && mentions(let, name) && mentions(let, "strategy") && !mentions(let, "others")
	})
}

func mentions(part grammar.Node, name string) (found bool) {
	eachName(reflect.ValueOf(part), func(other string) { found = found || other == name })
	return found
}
