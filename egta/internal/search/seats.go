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
	// offset corrects safety for what a sample tells of other strategies.
	offset float64
}

// rate sets safety to minus the logarithm of what one more sample takes off the chance
// that the strategy does harm.
func (d *doubt) rate() {
	z2 := d.precision * d.slack * d.slack
	d.safety = z2/2 + math.Log(z2)/2 - math.Log(d.perSample*d.slack*d.slack) + d.offset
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
	safeties := p.tiedSafeties(max(level, 1e-150))
	for r, role := range p.shape.Roles() {
		for s := range role.Strategies {
			d, i := doubt{r, s, float64(p.model.Samples(p.model.First[r] + s)), 1, 1, 0, 0}, p.model.First[r]+s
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
			if safety, tied := safeties[i]; tied {
				d.slack = min(d.slack, 3/math.Sqrt(d.precision))
				d.rate()
				d.offset = safety - d.safety
			}
			d.precision += float64(float64(p.pending[i]) * d.perSample)
			d.rate()
			q = append(q, d)
		}
	}
	heap.Init(&q)
	return &q
}

// tiedSafeties gives a doubt's safety for the strategies whose samples tell of their neighbours too.
func (p *mixedProposer) tiedSafeties(level float64) map[int]float64 {
	o, safeties := p.outlook, map[int]float64{}
	for _, t := range o.ties {
		worth := make([]float64, len(t.strategies))
		for i, s := range t.strategies {
			doubt := max(o.doubts[s]/level, 1e-9)
			z := max(1-o.gains[s]/level, p.LeastSlack) / doubt
			risk := z * math.Exp(-min(z*z/2, 200))
			for j, covariance := range t.covariance[i] {
				tied := covariance / level / level / doubt
				worth[j] += float64(risk * tied * tied)
			}
		}
		for j, s := range t.strategies {
			safeties[s] = -math.Log(max(worth[j]*level/o.errors[s].Sample*level, 1e-300))
		}
	}
	return safeties
}

// ask plans queries in each of which a player takes a strategy that is in doubt, and
// the others follow the mixture. It also gives the numbers of those strategies.
func (p *mixedProposer) ask(queries int) (round *driver.Round, strategies []int) {
	if p.queue == nil {
		p.queue = p.newQueue()
	}
	round, rng, lotteries := &driver.Round{}, p.run.Rand(), deal.Mixed(p.shape, p.split(p.mixture))
	sharing := 1
	if p.model.BySeat() {
		sharing = p.PerSeatedCondition
	} else if slices.ContainsFunc(lotteries, func(l deal.Lottery) bool { return l.Count <= 2 }) {
		sharing = p.PerCondition
	}
	var conditions game.Conditions
	var asked []game.Query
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
		q := game.Query{Profile: profile, Utilities: make([]float64, len(profile))}
		if p.seated {
			q.Seats, q.Payoffs = shuffledSeats(p.shape, profile, rng), make([]float64, p.shape.Players())
		}
		repeats := func(other game.Query) bool {
			return slices.Equal(other.Profile, profile) && slices.Equal(other.Seats, q.Seats)
		}
		if len(asked)%sharing == 0 || slices.ContainsFunc(asked, repeats) {
			conditions, asked = p.run.Conditions(1), asked[:0]
		}
		q.Conditions = conditions
		asked = append(asked, round.Ask(q, seat))
	}
	return round, strategies
}

// shuffledSeats lets each seat try several strategies in the queries of one condition.
func shuffledSeats(shape *game.Shape, profile game.Profile, rng *rand.Rand) []int {
	seats, first := deal.Seats(profile), 0
	for _, role := range shape.Roles() {
		own := seats[first : first+role.Count]
		rng.Shuffle(len(own), func(i, j int) { own[i], own[j] = own[j], own[i] })
		first += role.Count
	}
	return seats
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
