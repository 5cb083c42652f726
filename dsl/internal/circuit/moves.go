package circuit

import (
	"cmp"
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// A search for a pure equilibrium wants one payoff at each of very many profiles that differ from
// one in a single player. So the scalars enter that profile once, and a move changes only the
// mover's tallies and its role's seats.

// Mover is the sampler, or nil if a formula reads the number of the whole profile.
func (c *Circuit) Mover(s *Sampler) extras.Mover {
	if _, numbered := c.nodeIDs[operation{op: index}]; numbered {
		return nil
	}
	return s
}

// A detour is one move away from the profile that some scalars have entered.
type detour struct {
	*scalars
	// whole is that profile. While a player is away, the scalars' own has only the plays of its role.
	whole, before, after game.Profile
	seats                []Seat
	left, joined         game.Play
}

// take makes a move, and gives the position of the mover's play among its role's.
func (d *detour) take(move extras.Move) (play int) {
	d.whole, d.left = d.profile, d.profile[move.Play]
	d.joined = game.Play{Role: d.left.Role, Strategy: move.Strategy}
	first, _ := d.whole.Find(d.left.Role, 0)
	end, _ := d.whole.Find(d.left.Role+1, 0)
	d.before = d.whole[first:end]
	d.after, play = d.before.Deviate(move.Play-first, move.Strategy, d.after)
	d.seats = append(d.seats[:0], d.roleSeats()...)
	d.Seat(d.after, d.scalars.seats)
	d.shift(d.after, 1)
	return play
}

// back undoes take.
func (d *detour) back() {
	copy(d.roleSeats(), d.seats)
	d.shift(d.whole, -1)
}

func (d *detour) roleSeats() []Seat {
	first, end := d.SlotsOf(d.left.Role)
	return d.scalars.seats[first:end]
}

func (d *detour) shift(profile game.Profile, players int) {
	d.tally(d.left, -players)
	d.tally(d.joined, players)
	d.profile = profile
	d.clock++
}

// SampleMoves fills in the utilities of each move.
func (s *Sampler) SampleMoves(ctx context.Context, moves []extras.Move) error {
	m := s.machines.Get().(*machine)
	defer s.machines.Put(m)
	d, key := detour{scalars: m.visited[0]}, uint64(0)
	m.scalars = d.scalars
	for i, move := range moves {
		if i == 0 || !extras.SameProfile(move.Profile, moves[i-1].Profile) {
			if !slices.Equal(move.Profile, m.profile) {
				m.enter(move.Profile)
			}
			m.beginProfile(move.Profile)
			key = m.inProfile
		}
		play := d.take(move)
		if m.labels != nil {
			m.inProfile = key - m.profileKey(d.before) + m.profileKey(d.after)
		}
		err := m.answerMove(ctx, move, d.left.Role, play)
		if d.back(); err != nil {
			// The whole query has the same fault, and can name the profile.
			whole, _ := move.Whole()
			return cmp.Or(s.Sample(ctx, []game.Query{whole}), err)
		}
	}
	return ctx.Err()
}

func (m *machine) answerMove(ctx context.Context, move extras.Move, role, play int) error {
	slot, _ := m.SlotsOf(role)
	for m.seats[slot].Play != play {
		slot++
	}
	for from, all := 0, move.Conditions; from < all.Count; from += m.block {
		block := all
		block.First, block.Count = all.First+from, min(m.block, all.Count-from)
		m.enterBlock(block)
		m.forget(perProfile)
		if err := m.play(ctx, slot, move.Utilities[from:][:block.Count]); err != nil {
			return err
		}
	}
	return nil
}

// MoveLimits gives PlayLimits for the row of a move.
func (s *Sampler) MoveLimits() func(extras.Move) game.Limits {
	var m *moments
	var d detour
	var entered game.Profile
	return func(move extras.Move) game.Limits {
		if m == nil {
			m = s.moments.Get().(*moments)
			d.scalars = m.scalars
		}
		if !extras.SameProfile(move.Profile, entered) {
			entered = move.Profile
			m.enter(entered)
		}
		defer d.back()
		return m.playLimits(entered[move.Play].Role, d.take(move))
	}
}
