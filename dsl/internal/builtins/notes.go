package builtins

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

// The notes here are on answers that are true, but easily taken for others.

// withNotes adds those that any call on a game may need.
func (c *call) withNotes(result any) any {
	if !c.Given("game") {
		return result
	}
	g, ok := c.Native("game").(game.Conditional)
	if !ok {
		return result
	}
	switch v := result.(type) {
	case *egta.Result:
		v.Guarantee = sentences(v.Guarantee, c.shortcut(g, value.Of(v), 0))
	case *egta.Certificate:
		if v.Verdict == egta.Yes {
			v.Guarantee = sentences(v.Guarantee, c.shortcut(g, c.Value("profile"), v.Tolerance()))
		}
	case *frame.Frame:
		switch c.Name {
		case "loads":
			v = v.WithNote(sentences(v.Note(), c.shortcut(g, c.Value("at"), 0)))
		case "solve", "pure_equilibria":
			v = v.WithNote(sentences(v.Note(), c.shortcut(g, value.Of(v), 0)))
		}
		return extras.WithLegend(g.Shape(), v)
	}
	return result
}

func sentences(first, second string) string { return strings.TrimSpace(first + " " + second) }

// shortcut points out an unlisted route that beats the first profile of at, by more
// than least and than the regret that a result allows.
func (c *call) shortcut(g game.Conditional, at value.Value, least float64) string {
	routed, ok := g.(extras.Routed)
	if !ok || !routed.ListsRoutes() {
		return ""
	}
	if r, ok := value.As[*egta.Result](at); ok {
		at = value.Of(r.Equilibria())
	}
	if f, ok := value.As[*frame.Frame](at); ok && f.Len() > 0 {
		if bounds, err := f.Numbers("regret_bound"); err == nil {
			least = max(least, bounds[0])
		}
		if slices.Contains(f.Names(), "profile") {
			at = value.Of(f.Head(1))
		}
	}
	candidates, err := candidatesOf(g.Shape(), at)
	if err != nil || len(candidates) == 0 {
		return ""
	}
	return routed.Shortcut(c.Ctx, asMixture(g.Shape(), candidates[0].Profile, candidates[0].Mixture), least)
}

const oneMatrix = "This game is zero-sum, as one matrix is read, so rows and columns are two populations. " +
	"If the matrix is what a strategy gets against another in one population, give to_game(…, symmetric=true) of it."

// onPopulation is onTable for the functions of evolution, whose users mostly write
// a symmetric game as one matrix.
func onPopulation(run func(*call, *game.Table) (any, error)) func(*call) (any, error) {
	return onTable(func(c *call, t *game.Table) (any, error) {
		fromMatrix := value.Is[*frame.Frame](c.Value("game")) || value.Is[*game.Table](c.Value("game"))
		result, err := run(c, t)
		if !fromMatrix || !isOneMatrix(t) {
			return result, err
		} else if err != nil {
			return nil, fmt.Errorf("%w\n%s", err, oneMatrix)
		}
		return c.withCaveat(result, oneMatrix), nil
	})
}

// isOneMatrix leaves out a league table, which means the same either way.
func isOneMatrix(t *game.Table) bool {
	roles := t.Shape().Roles()
	if len(roles) != 2 || t.Shape().Players() != 2 || roles[0].Name != "row" ||
		!slices.Equal(slices.Sorted(slices.Values(roles[0].Strategies)), slices.Sorted(slices.Values(roles[1].Strategies))) {
		return false
	}
	for cell := 0; cell < t.Shape().Cells(); cell += 2 {
		if t.At(cell) != -t.At(cell+1) {
			return false
		}
	}
	return !solve.Symmetric(t)
}

// noteFewValues points out over={reserve: [0, 1]}, which is two values, and
// 0.1..0.5, which is one. It warns at once, since a design may run for long.
func (c *call) noteFewValues(name string, given value.Value) {
	list, _ := given.(value.List)
	if len(list) == 0 || len(list) > 2 || !value.Every[value.Number](list) {
		return
	}
	lo, hi := list[0].(value.Number), list[len(list)-1].(value.Number)
	whole := lo.Float() == math.Trunc(lo.Float())
	switch {
	case len(list) == 1 && (!whole || lo.Float() == 0):
		wording.Warn(c.Ctx, fmt.Sprintf("over tries only %s = %s; a range counts in steps of 1 unless it has a step, as in 0..0.5 step 0.1.", name, lo.Spell()))
	case whole && lo.Float() >= 1 && hi.Float() == lo.Float()+1: // as for 2 or 3 players
	case lo.Float() < hi.Float():
		wording.Warn(c.Ctx, fmt.Sprintf("over tries only the two values %s and %s of %s, not an interval; for the numbers between, write %[3]s: between(%[1]s, %[2]s).",
			lo.Spell(), hi.Spell(), name))
	}
}
