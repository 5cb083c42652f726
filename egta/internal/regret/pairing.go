package regret

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
)

// Where a query can name each player's seat, a deviator keeps its own, and with it whatever luck
// belongs to the seat. That cancels most for a strategy like the dealt one, and can add variance for
// an unlike one. So a seated gain is a blend of two: that in the seat, and that over the group's mean.

// pairs reports that the seat's gains are such a blend.
func (s *seat) pairs() bool {
	return s.test.Seats && s.test.Shape.Roles()[s.Role].Count > 1 && (s.approximate || s.limits.Range.Bounded())
}

// A pairing regresses the gain over the mean on its excess over the gain in the seat.
type pairing struct{ Samples, Products, Squares float64 }

func (p *pairing) add(distance, excess float64) {
	p.Samples, p.Products, p.Squares = p.Samples+1, p.Products+float64(distance*excess), p.Squares+square(excess)
}

// pair turns gains over the mean into the blend that had the least variance in earlier rounds.
func (d *deviation) pair(gains []float64, moved []move, dealt []game.Query) {
	borrowed := d.test.PairingWeight / max(d.Paired.Samples, d.test.PairingWeight)
	weight, mean := 0.5, d.mean()
	if squares := d.Pairing.Squares + float64(borrowed*d.Paired.Squares); squares > 0 {
		weight = min(max((d.Pairing.Products+float64(borrowed*d.Paired.Products))/squares, 0), 1)
	}
	for j, m := range moved {
		excess := gains[j] - (m.Payoffs[m.player] - dealt[j].Payoffs[m.player])
		d.Pairing.add(gains[j]-mean, excess)
		d.latest.Paired.add(gains[j]-mean, excess)
		gains[j] -= float64(weight * excess)
	}
}

// seatsOf is the profile's Seats, or nil if they are not wanted. A study shuffles them under each condition.
func seatsOf(p game.Profile, wanted bool) []int {
	if !wanted {
		return nil
	}
	return deal.Seats(p)
}

// newQuery asks for one condition.
func newQuery(p game.Profile, c game.Conditions, seats []int) game.Query {
	q := game.Query{Profile: p, Conditions: c, Utilities: make([]float64, len(p)), Seats: seats}
	if seats != nil {
		q.Payoffs = make([]float64, len(seats))
	}
	return q
}
