package search

import (
	"container/heap"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// A doubt is a strategy whose payoff could spoil the mixture.
type doubt struct {
	role, strategy int
	// precision is that of its estimate, to which each sample adds perSample. slack is
	// how much more it could gain without harm.
	precision, perSample, slack float64
	safety                      float64
}

// rate sets safety to minus the logarithm of what one more sample takes off the chance
// that the strategy does harm.
func (d *doubt) rate() {
	z2 := d.precision * d.slack * d.slack
	d.safety = z2/2 + math.Log(z2)/2 - math.Log(d.perSample*d.slack*d.slack)
}

// A seatQueue gives the strategy that is most in doubt.
type seatQueue []doubt

func (q seatQueue) Len() int           { return len(q) }
func (q seatQueue) Less(i, j int) bool { return q[i].safety < q[j].safety }
func (q seatQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (seatQueue) Push(any)             {}
func (seatQueue) Pop() any             { return nil }

func (p *mixedProposer) newQueue() *seatQueue {
	var q seatQueue
	level := max(p.outlook.likely, p.Level*p.regret)
	for r, role := range p.shape.Roles() {
		for s := range role.Strategies {
			d, i := doubt{r, s, float64(p.model.Samples(p.model.First[r] + s)), 1, 1, 0}, p.model.First[r]+s
			if !p.pool.holds[i] {
				continue
			}
			if p.outlook.gains != nil {
				// The slack is in units of the level, so that squares cannot overflow.
				e, unit := p.outlook.errors[i], max(level, 1e-150)
				d.precision, d.perSample = float64(unit/e.Variance*unit), unit/e.Sample*unit
				d.slack = max(1-p.outlook.gains[i]/unit, p.LeastSlack)
				// A strategy that seems far behind after very few samples may have been unlucky.
				d.slack = min(d.slack, math.Sqrt(e.Sample)/unit*math.Sqrt(1+float64(p.model.Samples(i))))
			}
			d.precision += float64(float64(p.pending[i]) * d.perSample)
			d.rate()
			q = append(q, d)
		}
	}
	heap.Init(&q)
	return &q
}

// ask plans queries in each of which a player takes a strategy that is in doubt, and
// the others follow the mixture. It also gives the numbers of those strategies.
func (p *mixedProposer) ask(queries int) (round *driver.Round, strategies []int) {
	if p.queue == nil {
		p.queue = p.newQueue()
	}
	round, rng, lotteries := &driver.Round{}, p.run.Rand(), deal.Mixed(p.shape, p.candidate().Mixture)
	sharing := 1
	if slices.ContainsFunc(lotteries, func(l deal.Lottery) bool { return l.Count <= 2 }) {
		sharing = p.PerCondition
	}
	var conditions game.Conditions
	var asked []game.Profile
	for round.Size() < queries && !round.Full() {
		seated := p.take(lotteries)
		for _, d := range seated {
			strategies = append(strategies, p.model.First[d.role]+d.strategy)
		}
		// A strategy that is often dealt needs no seat, which would only skew the others.
		seated = slices.DeleteFunc(seated, func(d doubt) bool {
			l := lotteries[d.role]
			return l.Count > 1 && float64(l.Count)*l.Chance(d.strategy) >= 0.5
		})
		profile, seat := dealAround(seated, lotteries, rng), driver.Dealt
		if len(seated) == 1 {
			seat, _ = profile.Find(seated[0].role, seated[0].strategy)
		}
		if len(asked)%sharing == 0 || slices.ContainsFunc(asked, func(other game.Profile) bool { return slices.Equal(other, profile) }) {
			conditions, asked = p.run.Conditions(1), asked[:0]
		}
		asked = append(asked, profile)
		round.Add(profile, seat, conditions)
	}
	return round, strategies
}

// take gives the most doubtful strategy, and further ones as far as large groups allow.
func (p *mixedProposer) take(lotteries deal.Lotteries) (seated []doubt) {
	q := p.queue
	for len(seated) < min(q.Len(), p.MostSeats) {
		first := &(*q)[0]
		if len(seated) > 0 && seatsOf(first.role, seated) >= lotteries[first.role].Count/p.PlayersPerSeat {
			break
		}
		seated = append(seated, *first)
		first.precision += first.perSample
		first.rate()
		heap.Fix(q, 0)
	}
	return seated
}

func seatsOf(role int, seated []doubt) (seats int) {
	for _, d := range seated {
		if d.role == role {
			seats++
		}
	}
	return seats
}

func dealAround(seated []doubt, lotteries deal.Lotteries, rng *rand.Rand) game.Profile {
	profile := make(game.Profile, 0, len(lotteries)+len(seated))
	for _, l := range lotteries {
		profile = l.AddTo(profile, l.Count-seatsOf(l.Role, seated), rng)
		for _, d := range seated {
			if d.role == l.Role {
				profile = deal.Seat(profile, d.role, d.strategy, 1)
			}
		}
	}
	return profile
}
