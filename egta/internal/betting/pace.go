package betting

// pool is the number of workers that rounds are sized for. It is fixed, because
// a result must not depend on the workers that a run really has.
const pool = 32

// A Pace chooses how many conditions go into each round. A round waits for its
// slowest query, so small or ragged rounds leave workers idle, while large ones
// overshoot the point at which a test could have stopped.
type Pace struct {
	// Conditions and Queries count the rounds so far.
	Conditions, Queries int
	idle                int
}

// Batch is the number of conditions for a round that makes perCondition queries
// under each, for tests that have seen some conditions. It is at most limit.
func (p *Pace) Batch(perCondition, seen, limit int) int {
	batch := max(int(T.Growth*float64(seen)), int(T.First)-p.Conditions, (int(T.Least)+perCondition-1)/perCondition)
	for ; batch < limit; batch++ {
		queries := batch * perCondition
		if idleIn(queries) == 0 || float64(p.idle+idleIn(queries)) <= T.Idle*float64(p.Queries+queries)+T.Early {
			break
		}
	}
	return min(batch, limit)
}

// Record counts a finished round.
func (p *Pace) Record(conditions, queries int) {
	p.Conditions += conditions
	p.Queries += queries
	p.idle += idleIn(queries)
}

func idleIn(queries int) int { return (pool - queries%pool) % pool }

// Step is the number of conditions, after the first seen, for which stakes stay
// as they are.
func Step(seen int) int { return max(1, int(T.Step*float64(seen))) }
