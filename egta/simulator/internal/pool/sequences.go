package pool

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A sequenceCheck notices a program that seeds its generator with a constant.
// Each of its processes then draws the same sequence, so its samples repeat one
// another, which voids every guarantee.
//
// It studies the first replies of each process, and asks for none of its own.
// Under different seeds, an honest program's replies are independent, whichever
// process gives them. Two tests look for the contrary, each with a threshold that
// chance passes about once in a million times. Neither sees anything in a single
// process, or in a program that has no randomness.
type sequenceCheck struct {
	warn func(string)
	// done is set once there is no room for more replies, or the warning was given.
	done atomic.Bool

	mutex   sync.Mutex
	replies []pastReply
	// reviewed is the number of replies at the last review.
	reviewed int
}

const (
	mostPositions = 512
	mostReplies   = 8192

	sequenceWarning = "the simulator's processes return the same random sequence, so its samples repeat one another and no guarantee holds. " +
		`It seems to seed its generator with a constant; seed it from each request's "seed" instead, and run again`
)

type pastReply struct {
	process int64
	// position counts the earlier replies of the process.
	position int
	seed     uint32
	// profile and payoffs are hashes, and first is the payoff of the first play.
	profile, payoffs uint64
	first            float64
}

func (c *sequenceCheck) add(process int64, position int, job *Job) {
	if position >= mostPositions || c.done.Load() {
		return
	}
	reply := pastReply{process: process, position: position, seed: job.Seed, profile: job.Request.Hash(), first: job.Utilities[0]}
	for _, u := range job.Utilities {
		const prime = 1099511628211 // of the FNV hash
		reply.payoffs = (reply.payoffs ^ reply.payoffs>>32 ^ math.Float64bits(u)) * prime
	}
	c.record(reply)
}

func (c *sequenceCheck) record(reply pastReply) {
	c.mutex.Lock()
	c.replies = append(c.replies, reply)
	due := len(c.replies) >= max(64, 2*c.reviewed) || len(c.replies) == mostReplies
	c.mutex.Unlock()
	if due {
		c.review()
	}
}

func (c *sequenceCheck) review() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.done.Load() || len(c.replies) == c.reviewed {
		return
	}
	c.reviewed = len(c.replies)
	same := repeatOnlyOthers(c.replies) || moveTogether(c.replies)
	if same {
		c.warn(sequenceWarning)
	}
	if same || len(c.replies) >= mostReplies {
		c.done.Store(true)
		c.replies = nil
	}
}

// repeatOnlyOthers suits payoffs that take many values. It reports whether many
// replies repeat another process's for the same profile, and none its own
// process's. A repeat by chance could be of any reply for that profile: of its own
// process's as often as those come, and seldom of one at the same position.
func repeatOnlyOthers(replies []pastReply) bool {
	type byProcess struct {
		profile uint64
		process int64
	}
	earlier := map[[2]uint64][]pastReply{}
	all, own := map[uint64]float64{}, map[byProcess]float64{}
	// Profiles share seeds and so may share their luck: each seed is evidence once.
	used := map[uint32]bool{}
	chance, aligned := 1.0, 1.0
	type byPosition struct {
		profile  uint64
		position int
	}
	total, level := map[uint64]float64{}, map[byPosition]float64{}
	for _, r := range replies {
		total[r.profile]++
		level[byPosition{r.profile, r.position}]++
	}
	for _, r := range replies {
		value, process := [2]uint64{r.profile, r.payoffs}, byProcess{r.profile, r.process}
		equal := earlier[value]
		if slices.ContainsFunc(equal, func(e pastReply) bool { return e.seed == r.seed }) {
			continue // the same request again
		}
		if slices.ContainsFunc(equal, func(e pastReply) bool { return e.process == r.process }) {
			return false
		}
		if len(equal) > 0 && !used[r.seed] {
			used[r.seed] = true
			chance *= 1 - own[process]/all[r.profile]
			// This is a fair bet of nine tenths on the same position.
			if aligned *= 0.1; equal[0].position == r.position {
				aligned *= 1 + 9*(total[r.profile]-1)/(level[byPosition{r.profile, r.position}]-1)
			}
		}
		earlier[value] = append(equal, r)
		all[r.profile]++
		own[process]++
	}
	return chance < 1e-7 || aligned > 1e6
}

// moveTogether suits wins and losses too. It reports whether the noise in the
// n-th replies of different processes is correlated, whatever their profiles.
func moveTogether(replies []pastReply) bool {
	noise := standardized(replies)
	// The products are summed for each pair of seeds, and those sums are uncorrelated.
	type product struct{ sum, count float64 }
	products := map[[2]uint32]product{}
	previous := map[int]int{}
	for i, r := range replies {
		if math.IsNaN(noise[i]) {
			continue
		}
		if j, found := previous[r.position]; found && replies[j].seed != r.seed {
			seeds := [2]uint32{min(r.seed, replies[j].seed), max(r.seed, replies[j].seed)}
			products[seeds] = product{products[seeds].sum + float64(noise[i]*noise[j]), products[seeds].count + 1}
		}
		previous[r.position] = i
	}
	var sum, squares, count float64
	for _, p := range products {
		sum, squares, count = sum+p.sum, squares+float64(p.sum*p.sum), count+p.count
	}
	// The variance is count in theory and squares by the data. Skewed noise can
	// make either too small.
	return sum > 5.5*math.Sqrt(max(squares, count))
}

// standardized gives each reply's first payoff in standard deviations from the
// mean of its profile, or NaN if that profile's have not varied.
func standardized(replies []pastReply) []float64 {
	type moments struct{ count, mean, squares float64 }
	profiles := map[uint64]moments{}
	for _, r := range replies {
		m := profiles[r.profile]
		m.count++
		step := r.first - m.mean
		m.mean += step / m.count
		m.squares += float64(step * (r.first - m.mean))
		profiles[r.profile] = m
	}
	noise := make([]float64, len(replies))
	for i, r := range replies {
		noise[i] = math.NaN()
		if m := profiles[r.profile]; m.squares > 0 && m.count >= 4 {
			noise[i] = (r.first - m.mean) / math.Sqrt(m.squares/m.count)
		}
	}
	return noise
}
