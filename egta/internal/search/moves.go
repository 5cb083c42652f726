package search

import (
	"context"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/extras"
)

// Of a deviation's query, a test or a best response reads only the deviator's payoff. A game of
// formulas can compute that alone, which changes no number.

// leastMoved is the width of game from which that pays. In a narrower one, the log wants most
// queries whole.
const leastMoved = 16

// mover is nil unless the run should sample moves.
func (q Request) mover() extras.Mover {
	if q.Source.Game.Shape().Width() < leastMoved || q.Call != nil && (!q.Call.Study.Computed() || q.Call.Study.Seated()) {
		return nil
	}
	return extras.MoverOf(q.Source.Game)
}

// localSD is that of regret.Settings. The local range would give away the true payoff, so only the
// spread is used.
func localSD(g game.Conditional) func(extras.Move) float64 {
	if mover := extras.MoverOf(g); mover != nil {
		limits := mover.MoveLimits()
		return func(m extras.Move) float64 { return limits(m).SD }
	}
	local, ok := g.(extras.LocallyLimited)
	if !ok {
		return nil
	}
	var moved game.Profile
	return func(m extras.Move) float64 {
		var play int
		moved, play = m.Profile.Deviate(m.Play, m.Strategy, moved)
		if limits, known := local.PlayLimits(g, moved, play); known {
			return limits.SD
		}
		return math.Inf(1)
	}
}

// A fingerprint is a sum over a profile's players, so that a move changes two terms. Different
// profiles seldom share one.
type fingerprint uint64

func playerPrint(role, strategy int) fingerprint {
	const odd = 0x9e3779b97f4a7c15
	x := (fingerprint(role)<<32 + fingerprint(strategy)) * odd
	return (x ^ x>>29) * odd
}

func profilePrint(p game.Profile) (sum fingerprint) {
	for _, play := range p {
		sum += fingerprint(play.Count) * playerPrint(play.Role, play.Strategy)
	}
	return sum
}

// read takes in a round. A move whose profile is logged, or may be, is computed again whole.
func (l *Log) read(ctx context.Context, run *driver.Driver, r *driver.Round) error {
	if err := l.add(r.Queries); err != nil {
		return err
	}
	var wanted, rows []game.Query
	for _, m := range r.Moves {
		if !extras.SameProfile(m.Profile, l.origin) {
			l.origin, l.originPrint = m.Profile, profilePrint(m.Profile)
		}
		from := m.Profile[m.Play]
		if fits := l.fits(m.Width()); fits || l.prints[l.originPrint-playerPrint(from.Role, from.Strategy)+playerPrint(from.Role, m.Strategy)] {
			whole, _ := m.Whole()
			if wanted = append(wanted, whole); fits {
				l.keep(whole.Profile)
			}
		}
		if l.statedSD(from.Role) < math.Inf(1) {
			rows = append(rows, game.Query{Profile: m.Profile[m.Play:][:1], Conditions: m.Conditions, Utilities: m.Utilities})
		}
	}
	if wanted != nil {
		// The round has been read, so an interrupt must not leave it out of the log.
		if err := run.Source.Redraw(context.WithoutCancel(ctx), wanted); err != nil {
			return err
		} else if err := l.add(wanted); err != nil {
			return err
		}
	}
	if !l.checks() {
		return nil
	}
	if l.parts != nil {
		if err := l.parts.Add(r.Queries); err != nil {
			return err
		}
	}
	return l.checkPooled(append(rows, r.Queries...))
}
