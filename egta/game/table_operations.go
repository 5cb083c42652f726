package game

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
)

// Regrets gives, for each profile index, the most that any one player could
// gain by deviating. It is NaN where a payoff that it needs is unknown.
func (t *Table) Regrets() []float64 {
	regrets := make([]float64, t.shape.Profiles())
	t.shape.EachChoice(func(_ int, cells []int) bool {
		best := math.Inf(-1)
		for _, cell := range cells {
			best = max(best, t.payoffs[cell])
		}
		for _, cell := range cells {
			index := cell / t.shape.width
			regrets[index] = max(regrets[index], best-t.payoffs[cell])
		}
		return true
	})
	return regrets
}

// Welfare is the sum of all players' payoffs in a profile.
func (t *Table) Welfare(p Profile) float64 {
	total := 0.0
	for k, payoff := range t.Payoffs(p) {
		total += float64(float64(p[k].Count) * payoff)
	}
	return total
}

// Restrict returns the game in which each role r has only the strategies kept[r],
// which are indices in rising order.
func (t *Table) Restrict(kept [][]int) (*Table, error) {
	roles := slices.Clone(t.shape.roles)
	if len(kept) != len(roles) {
		return nil, fmt.Errorf("the game has %d players or groups, but strategies were kept for %d", len(roles), len(kept))
	}
	for r, role := range t.shape.roles {
		roles[r].Strategies = nil
		for i, strategy := range kept[r] {
			if strategy < 0 || strategy >= len(role.Strategies) || i > 0 && strategy <= kept[r][i-1] {
				return nil, fmt.Errorf("the strategies kept for %q must be its own, in order", role.Name)
			}
			roles[r].Strategies = append(roles[r].Strategies, role.Strategies[strategy])
		}
	}
	shape, err := NewShape(roles...)
	if err != nil {
		return nil, err
	}
	restricted, err := NewTable(shape)
	if err != nil {
		return nil, err
	}
	restricted.Name, restricted.Caveat, restricted.Parameters = t.Name, t.Caveat, t.Parameters
	var p Profile
	for index := range shape.Profiles() {
		p = shape.Profile(index, p)
		for k, play := range p {
			p[k].Strategy = kept[play.Role][play.Strategy]
		}
		from, to := t.shape.Index(p)*t.shape.width, index*shape.width
		for k := range p {
			if exact, ok := t.exact[from+k]; ok {
				restricted.SetExact(to+k, exact)
			} else {
				restricted.Set(to+k, t.payoffs[from+k])
			}
		}
	}
	return restricted, nil
}

// Frame has a row for each payoff: profile, player, strategy and payoff.
func (t *Table) Frame() *frame.Frame {
	s, n := t.shape, t.shape.Payoffs()
	profiles, players, strategies, payoffs := make([]string, 0, n), make([]string, 0, n), make([]string, 0, n), make([]float64, 0, n)
	var p Profile
	for index := range s.Profiles() {
		p = s.Profile(index, p)
		label := s.Label(p)
		for k, play := range p {
			role := s.roles[play.Role]
			profiles, players = append(profiles, label), append(players, role.Name)
			strategies, payoffs = append(strategies, role.Strategies[play.Strategy]), append(payoffs, t.payoffs[index*s.width+k])
		}
	}
	return frame.Must(
		frame.Column{Name: "profile", Values: profiles},
		frame.Column{Name: "player", Values: players},
		frame.Column{Name: "strategy", Values: strategies},
		frame.Column{Name: "payoff", Values: payoffs},
	).WithNote(t.Caveat)
}

// Rounded reports whether a cell holds a rational that its float does not
// determine, so that only Exact can tell it from its neighbours.
func (t *Table) Rounded(cell int) bool { return t.exact[cell] != nil }
