package betting

const (
	// Pool is the number of workers that rounds are sized for. It is fixed, because
	// a result must not depend on the workers that a run really has.
	Pool = 32
	// A run leaves at most one worker's turn idle for each queriesPerIdle queries.
	queriesPerIdle = 25
	// No round is smaller than one roundsPerRun-th of those before it together.
	roundsPerRun = 200
	// firstConditions come before any test could end.
	firstConditions = 4
)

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
	least := max(2*Pool, p.Queries/roundsPerRun)
	batch := max(Step(seen), firstConditions-p.Conditions, (least+perCondition-1)/perCondition)
	for ; batch < limit; batch++ {
		queries := batch * perCondition
		if Idle(queries) == 0 || (p.idle+Idle(queries))*queriesPerIdle <= p.Queries+queries {
			break
		}
	}
	return min(batch, limit)
}

// Record counts a finished round.
func (p *Pace) Record(conditions, queries int) {
	p.Conditions += conditions
	p.Queries += queries
	p.idle += Idle(queries)
}

// Idle is the number of further queries that would cost a draw no more time.
func Idle(queries int) int { return (Pool - queries%Pool) % Pool }

// Step is the number of conditions, after those seen, for which stakes stay as
// they are.
func Step(seen int) int { return max(1, seen/16) }

// Experience sums up how many conditions some tests have seen.
type Experience struct{ tests, reciprocals float64 }

// Add counts one more test.
func (e *Experience) Add(seen int) {
	e.tests++
	e.reciprocals += 1 / float64(seen)
}

// Typical is the harmonic mean, so that a round suits the youngest tests.
func (e Experience) Typical() int {
	if e.tests == 0 {
		return 0
	}
	return int(e.tests/e.reciprocals + 0.5)
}

// NearestToTie is the gain nearest to 0 that is within two standard errors.
func (f Forecast) NearestToTie() float64 {
	return min(max(0, f.Gain-2*f.Doubt()), f.Gain+2*f.Doubt())
}

// Needed guesses at the samples in all that will show the gain to be above lower
// or below upper, taking it for a tie while it may be one. It is for showing
// progress, and steers nothing.
func (f Forecast) Needed(lower, upper, worstLoss float64) float64 {
	// logGrowth is about the logarithm of what a typical account must multiply its money by.
	const logGrowth = 6
	gain := f.NearestToTie()
	margin := max(gain-lower, upper-gain)
	return float64(logGrowth * (2*f.Variance/(margin*margin) + worstLoss/margin))
}
