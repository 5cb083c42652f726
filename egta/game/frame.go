package game

import "github.com/nashbook/nashbook/egta/frame"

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
