package solve

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// Frame has a row for each strategy in a support: equilibrium, player, strategy,
// probability, payoff and regret. Its note says whether the list is complete.
func (s *Solution) Frame() *frame.Frame {
	return equilibriaFrame(listing(s.Game, s.Equilibria, false), s.Equilibria).WithNote(s.note()).WithComplete(s.Complete)
}

// listing has a row for each strategy in a support, or also for the unused ones.
func listing(t *game.Table, equilibria []Equilibrium, unused bool) columns.Listing {
	l := columns.Listing{Shape: t.Shape()}
	for i, e := range equilibria {
		l.Add(i, e.Mixture, unused)
	}
	return l
}

func equilibriaFrame(l columns.Listing, equilibria []Equilibrium, more ...frame.Column) *frame.Frame {
	return l.Equilibria(slices.Insert(more, 0,
		columns.From("payoff", l.Rows, func(row columns.Row) float64 { return equilibria[row.Mixture].Payoffs[row.Role] }),
		columns.From("regret", l.Rows, func(row columns.Row) float64 { return equilibria[row.Mixture].Regret }),
	)...)
}

func (s *Solution) note() string {
	kind, shape := "", s.Game.Shape()
	if s.Equilibria[0].ExactMixture != nil && len(s.Equilibria) > 1 {
		kind = "extreme "
	}
	count, verdict := wording.Count(len(s.Equilibria), kind+"equilibrium", kind+"equilibria"), "is complete"
	if !s.Complete {
		verdict = "may be incomplete"
	}
	if shape.Players() > len(shape.Roles()) {
		count += " in which the players of a group all use the same mixture"
	}
	if s.Game.Caveat != "" {
		verdict += " for the estimates only"
	}
	return withCaveat(fmt.Sprintf("The list %s: %s, by %s.", verdict, count, s.Method), s.Game)
}

// withCaveat adds to a note how far a table's payoffs can be trusted.
func withCaveat(note string, t *game.Table) string { return strings.TrimSpace(note + " " + t.Caveat) }

// SimpleRender maps MIME types to the display of Frame.
func (s *Solution) SimpleRender() map[string]any { return s.Frame().SimpleRender() }

// Frame has a row for each time and strategy: time, player, strategy and share.
func (t *Trajectory) Frame() *frame.Frame {
	l := columns.Listing{Shape: t.Game.Shape()}
	for step, m := range t.Mixtures {
		l.Add(step, m, true)
	}
	return l.Frame(
		columns.From("time", l.Rows, func(row columns.Row) float64 { return t.Times[row.Mixture] }),
		columns.From("share", l.Rows, func(row columns.Row) float64 { return row.Probability }),
	).WithNote(t.Game.Caveat)
}

// SimpleRender maps MIME types to a display of where the trajectory ends.
func (t *Trajectory) SimpleRender() map[string]any {
	last := len(t.Times) - 1
	end := Trajectory{Game: t.Game, Times: t.Times[last:], Mixtures: t.Mixtures[last:]}
	return end.Frame().WithNote(withCaveat("Where the dynamics end, the regret is "+wording.Number(t.Regret)+".", t.Game)).SimpleRender()
}

// Frame has a row for each edge: from, to, player, strategy and gain. Its note
// counts the sinks.
func (g *Graph) Frame() *frame.Frame {
	shape := g.Game.Shape()
	labels := make([]string, shape.Profiles())
	for index := range labels {
		labels[index] = shape.Label(shape.Profile(index, nil))
	}
	cycles := len(slices.DeleteFunc(slices.Clone(g.Sinks), func(sink []int) bool { return len(sink) == 1 }))
	return frame.Must(
		columns.From("from", g.Edges, func(e Edge) string { return labels[e.From] }),
		columns.From("to", g.Edges, func(e Edge) string { return labels[e.To] }),
		columns.From("player", g.Edges, func(e Edge) string { return shape.Roles()[e.Role].Name }),
		columns.From("strategy", g.Edges, func(e Edge) string { return shape.Roles()[e.Role].Strategies[e.Strategy] }),
		columns.From("gain", g.Edges, func(e Edge) float64 { return e.Gain }),
	).WithNote(withCaveat(fmt.Sprintf("The sinks are %s and %s.",
		wording.Count(len(g.Sinks)-cycles, "pure equilibrium", "pure equilibria"), wording.Count(cycles, "cycle", "cycles")), g.Game))
}

// SimpleRender maps MIME types to the display of Frame.
func (g *Graph) SimpleRender() map[string]any { return g.Frame().SimpleRender() }
