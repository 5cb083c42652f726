package solve

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// A listing has a row for some strategies of some mixtures.
type listing struct {
	shape *game.Shape
	rows  []listed
}

type listed struct{ mixture, role, strategy int }

// add lists the strategies of a mixture, or only those in its support.
func (l *listing) add(index int, m game.Mixture, unused bool) {
	for r := range m {
		for s, probability := range m[r] {
			if unused || probability > 0 {
				l.rows = append(l.rows, listed{index, r, s})
			}
		}
	}
}

// frame puts the player and the strategy after a first column.
func (l *listing) frame(first frame.Column, rest ...frame.Column) *frame.Frame {
	roles := l.shape.Roles()
	return frame.Must(slices.Concat([]frame.Column{
		first,
		columns.From("player", l.rows, func(row listed) string { return roles[row.role].Name }),
		columns.From("strategy", l.rows, func(row listed) string { return roles[row.role].Strategies[row.strategy] }),
	}, rest)...)
}

// Frame has a row for each strategy in a support: equilibrium, player, strategy,
// probability, payoff and regret. Its note says whether the list is complete.
func (s *Solution) Frame() *frame.Frame {
	l := listing{shape: s.Game.Shape()}
	for i, e := range s.Equilibria {
		l.add(i, e.Mixture, false)
	}
	return l.frame(
		columns.From("equilibrium", l.rows, func(row listed) int { return row.mixture + 1 }),
		columns.From("probability", l.rows, func(row listed) float64 { return s.Equilibria[row.mixture].Mixture[row.role][row.strategy] }),
		columns.From("payoff", l.rows, func(row listed) float64 { return s.Equilibria[row.mixture].Payoffs[row.role] }),
		columns.From("regret", l.rows, func(row listed) float64 { return s.Equilibria[row.mixture].Regret }),
	).WithNote(s.note())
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
	return fmt.Sprintf("The list %s: %s, by %s.", verdict, count, s.Method)
}

// SimpleRender maps MIME types to the display of Frame.
func (s *Solution) SimpleRender() map[string]any { return s.Frame().SimpleRender() }

// Frame has a row for each time and strategy: time, player, strategy and share.
func (t *Trajectory) Frame() *frame.Frame {
	l := listing{shape: t.Game.Shape()}
	for step, m := range t.Mixtures {
		l.add(step, m, true)
	}
	return l.frame(
		columns.From("time", l.rows, func(row listed) float64 { return t.Times[row.mixture] }),
		columns.From("share", l.rows, func(row listed) float64 { return t.Mixtures[row.mixture][row.role][row.strategy] }),
	)
}

// SimpleRender maps MIME types to a display of where the trajectory ends.
func (t *Trajectory) SimpleRender() map[string]any {
	last := len(t.Times) - 1
	end := Trajectory{Game: t.Game, Times: t.Times[last:], Mixtures: t.Mixtures[last:]}
	return end.Frame().WithNote("Where the dynamics end, the regret is " + wording.Number(t.Regret) + ".").SimpleRender()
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
	).WithNote(fmt.Sprintf("The sinks are %s and %s.",
		wording.Count(len(g.Sinks)-cycles, "pure equilibrium", "pure equilibria"), wording.Count(cycles, "cycle", "cycles")))
}

// SimpleRender maps MIME types to the display of Frame.
func (g *Graph) SimpleRender() map[string]any { return g.Frame().SimpleRender() }
