// Package deal draws profiles from a mixture, or lists those that it can give.
package deal

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// A Lottery is the strategies that Count players of a role choose among,
// independently.
type Lottery struct {
	Role, Count int
	// Support is in increasing order, and Chances add up to 1.
	Support []int
	Chances []float64
	// remaining[k] is the sum of Chances[k:].
	remaining []float64
}

// rounding is the share of the greatest weight below which another counts as 0. Dynamics
// leave such traces, and no sum of probabilities could hold them.
const rounding = 1e-14

// NewLottery takes a weight for each of a role's strategies. One must be positive.
func NewLottery(role, count int, weights []float64) Lottery {
	l, total, least := Lottery{Role: role, Count: count}, 0.0, rounding*slices.Max(weights)
	for strategy, weight := range weights {
		if weight > least {
			l.Support, l.Chances, total = append(l.Support, strategy), append(l.Chances, weight), total+weight
		}
	}
	l.remaining = make([]float64, len(l.Chances)+1)
	for k := range slices.Backward(l.Chances) {
		l.Chances[k] /= total
		l.remaining[k] = l.remaining[k+1] + l.Chances[k]
	}
	return l
}

// Chance is the probability of a strategy.
func (l Lottery) Chance(strategy int) float64 {
	if k, found := slices.BinarySearch(l.Support, strategy); found {
		return l.Chances[k]
	}
	return 0
}

// Draw picks one player's strategy.
func (l Lottery) Draw(rng *rand.Rand) int {
	if len(l.Support) == 1 {
		return l.Support[0]
	}
	point := rng.Float64() * l.remaining[0]
	return l.Support[sort.Search(len(l.Support)-1, func(k int) bool { return l.remaining[k+1] <= point })]
}

// AddTo puts some players into a profile, in time that hardly grows with their number.
func (l Lottery) AddTo(p game.Profile, players int, rng *rand.Rand) game.Profile {
	if players <= 4*len(l.Support) {
		for range players {
			p = Seat(p, l.Role, l.Draw(rng), 1)
		}
		return p
	}
	for k, strategy := range l.Support {
		count := binomial(players, l.Chances[k]/l.remaining[k], rng)
		p, players = Seat(p, l.Role, strategy, count), players-count
	}
	return p
}

// Seat adds players on a strategy. Like append, it may reuse p.
func Seat(p game.Profile, role, strategy, count int) game.Profile {
	if count == 0 {
		return p
	}
	if len(p) == 0 || p[len(p)-1].Role < role {
		return append(p, game.Play{Role: role, Strategy: strategy, Count: count})
	}
	p, k := p.Add(role, strategy)
	p[k].Count += count - 1
	return p
}

// A Candidate is a pure profile or a mixture. egta.Candidate converts to it.
type Candidate struct {
	Profile game.Profile
	Mixture game.Mixture
	// Unlisted is set, and counts alone, for a game whose strategies cannot be listed.
	Unlisted *unlisted.Solution `json:"-"`
}

// Lotteries say what everybody plays. There is one for each role of a
// mixture, or for each play of a pure profile.
type Lotteries []Lottery

// Of gives the lotteries of a valid candidate.
func Of(shape *game.Shape, c Candidate) Lotteries {
	if c.Mixture == nil {
		return Pure(c.Profile)
	}
	return Mixed(shape, c.Mixture)
}

// Mixed gives the lotteries of a valid mixture.
func Mixed(shape *game.Shape, m game.Mixture) Lotteries {
	c := make(Lotteries, len(m))
	for r, role := range shape.Roles() {
		c[r] = NewLottery(r, role.Count, m[r])
	}
	return c
}

// Pure gives the lotteries of a valid profile.
func Pure(p game.Profile) Lotteries {
	c := make(Lotteries, len(p))
	for k, play := range p {
		c[k] = Lottery{play.Role, play.Count, []int{play.Strategy}, []float64{1}, []float64{1, 0}}
	}
	return c
}

// Draw deals a profile.
func (c Lotteries) Draw(rng *rand.Rand) game.Profile {
	p := make(game.Profile, 0, len(c))
	for _, l := range c {
		p = l.AddTo(p, l.Count, rng)
	}
	return p
}

// Seed derives a run's seed from the user's. Its conditions are then independent of
// those of any run that helped to choose the candidate.
func (c Lotteries) Seed(seed uint64, purpose string) uint64 {
	key := random.NewKey(seed).WithText(purpose)
	for _, l := range c {
		key = key.With(uint64(l.Role)).With(uint64(l.Count))
		for k, strategy := range l.Support {
			key = key.With(uint64(strategy)).With(math.Float64bits(l.Chances[k]))
		}
	}
	return key.Uint64(0)
}

// Size is the number of profiles that can be dealt.
func (c Lotteries) Size() float64 {
	size := 1.0
	for _, l := range c {
		for k := 1; k < len(l.Support); k++ {
			size = size * float64(l.Count+k) / float64(k)
		}
	}
	return math.Round(size)
}

// A Dealt profile comes with its probability.
type Dealt struct {
	Profile game.Profile
	Chance  float64
}

// All lists the Size profiles that can be dealt.
func (c Lotteries) All() []Dealt {
	type partial struct {
		Dealt
		unseated int
	}
	all := []partial{{Dealt: Dealt{Chance: 1}}}
	for _, l := range c {
		for i := range all {
			all[i].unseated = l.Count
		}
		last := len(l.Support) - 1
		for k, strategy := range l.Support[:last] {
			var longer []partial
			for _, d := range all {
				for count := range d.unseated + 1 {
					chance := float64(d.Chance * splitChance(d.unseated, count, l.Chances[k]/l.remaining[k], l.remaining[k+1]/l.remaining[k]))
					longer = append(longer, partial{Dealt{Seat(slices.Clone(d.Profile), l.Role, strategy, count), chance}, d.unseated - count})
				}
			}
			all = longer
		}
		for i, d := range all {
			all[i].Profile = Seat(d.Profile, l.Role, l.Support[last], d.unseated)
		}
	}
	dealt := make([]Dealt, len(all))
	for i, d := range all {
		dealt[i] = d.Dealt
	}
	return dealt
}

// BinomialChance is the probability of k successes in n trials.
func BinomialChance(n, k int, p float64) float64 { return splitChance(n, k, p, 1-p) }

// splitChance also takes q = 1 − p, which subtraction would round away if it is small.
func splitChance(n, k int, p, q float64) float64 {
	if k == 0 || k == n {
		return float64(math.Pow(p, float64(k)) * math.Pow(q, float64(n-k)))
	}
	return math.Exp(vector.LogFactorial(n) - vector.LogFactorial(k) - vector.LogFactorial(n-k) + float64(float64(k)*math.Log(p)) + float64(float64(n-k)*math.Log(q)))
}

// binomial inverts one uniform number, walking outwards from the mode, so it is
// exact and takes about √n steps.
func binomial(n int, p float64, rng *rand.Rand) int {
	if n == 0 || p >= 1 {
		return n
	}
	mode, odds := min(n, int(float64(n+1)*p)), p/(1-p)
	up := BinomialChance(n, mode, p)
	down, point := up, rng.Float64()-up
	for hi, lo := mode, mode; point > 0 && (hi < n || lo > 0); {
		if hi < n {
			up, hi = up*odds*float64(n-hi)/float64(hi+1), hi+1
			if point -= up; point <= 0 {
				return hi
			}
		}
		if lo > 0 {
			down, lo = down/odds*float64(lo)/float64(n-lo+1), lo-1
			if point -= down; point <= 0 {
				return lo
			}
		}
	}
	return mode
}

// Seats gives each player's strategy, in the order of the profile.
func Seats(p game.Profile) (seats []int) {
	for _, play := range p {
		for range play.Count {
			seats = append(seats, play.Strategy)
		}
	}
	return seats
}
