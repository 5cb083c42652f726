package predict

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
)

const (
	// mostRows bounds the payoffs and outcomes that a stage keeps. A longer stage plays each
	// profile several times, and keeps the means.
	mostRows = 1 << 21
	// dealsPerMixture is the number of profiles that are dealt before the mixture is drawn anew.
	dealsPerMixture = 8
	// A round has at most 1/roundsPerStage of a stage, since an interrupt loses it.
	roundsPerStage = 16
)

// A row is the mean payoff of a profile's players on one strategy.
type row struct {
	strategy, players int32
	payoff            float64
}

// A stage is samples from one plan. Each profile has conditions of its own.
type stage struct {
	plan
	// repeats is the number of plays of each profile.
	repeats int
	rows    []row
	// ends has the end of each profile's rows.
	ends []int
	// outcomes has each one's value in the profiles up to the last that gave it, or NaN.
	outcomes map[string][]float64
}

func (st *stage) queries() int { return len(st.ends) * st.repeats }

func (st *stage) profile(i int) []row {
	if i == 0 {
		return st.rows[:st.ends[0]]
	}
	return st.rows[st.ends[i-1]:st.ends[i]]
}

func (st *stage) outcome(key string, i int) float64 {
	if values := st.outcomes[key]; i < len(values) {
		return values[i]
	}
	return math.NaN()
}

// sample adds a stage of about so many queries, and no more.
func (r *Run) sample(p plan, queries int) error {
	st, width := &stage{plan: p, repeats: 1, outcomes: map[string][]float64{}}, len(r.keys)
	for _, c := range r.cohorts {
		width += min(c.players, c.end-c.first)
	}
	if !r.gaps { // a mean over the plays that gave a value would need a weight of its own
		st.repeats += queries / max(mostRows/width, 1000)
	}
	r.stages = append(r.stages, st)
	left := queries / st.repeats
	size := min(max(r.driver.Parallel, left/roundsPerStage), driver.MaxValues/width) / st.repeats
	return r.driver.Run(func() *driver.Round {
		if left == 0 {
			return nil
		}
		n := min((max(size, 1)+dealsPerMixture-1)/dealsPerMixture*dealsPerMixture, left)
		first := queries/st.repeats - left
		left -= n
		return r.deal(st, first, r.driver.Conditions(n*st.repeats), r.driver.Rand())
	}, nil)
}

// deal makes the round of a stage's profiles from first on.
func (r *Run) deal(st *stage, first int, conditions game.Conditions, rng *rand.Rand) *driver.Round {
	round, n := &driver.Round{}, conditions.Count/st.repeats
	var lotteries deal.Lotteries
	var rows []row
	var own game.Profile
	ends := make([]int, n)
	for i := range n {
		if i == 0 || i%dealsPerMixture == 0 && len(st.axes) > 0 {
			lotteries = r.lotteries(st.draw(r.layout, first+i, rng))
		}
		p := make(game.Profile, 0, min(r.shape.Width(), len(r.cohorts)+8))
		for c, lottery := range lotteries {
			own = lottery.AddTo(own[:0], lottery.Count, rng)
			for _, play := range own {
				p = deal.Seat(p, play.Role, play.Strategy, play.Count)
				rows = append(rows, row{strategy: int32(r.cohorts[c].first + play.Strategy), players: int32(play.Count)})
			}
		}
		q := game.Query{Profile: p, Conditions: conditions, Utilities: make([]float64, len(p)*st.repeats), Outcomes: map[string][]float64{}}
		q.Conditions.First, q.Conditions.Count, ends[i] = conditions.First+i*st.repeats, st.repeats, len(rows)
		round.Ask(q, driver.Dealt)
	}
	round.Read = func() {
		start := 0
		for i, q := range round.Queries {
			r.read(st, q, rows[start:ends[i]])
			start = ends[i]
		}
	}
	return round
}

func (r *Run) read(st *stage, q game.Query, rows []row) {
	for _, own := range rows {
		c := r.cohorts[r.owner[own.strategy]]
		k, _ := q.Profile.Find(c.role, int(own.strategy)-c.first)
		own.payoff = finiteMean(q.Row(k))
		st.rows = append(st.rows, own)
	}
	r.discover(q.Outcomes)
	for i, key := range r.keys {
		values := q.Outcomes[key]
		if j := slices.IndexFunc(values, func(x float64) bool { return !isMissing(x) && !r.ranges[i].Contains(x) }); j >= 0 {
			r.driver.Fail(measure.OutOfRange(r.shape, key, q.Profile, values[j], r.ranges[i]))
		}
		if r.gaps = r.gaps || len(values) == 0 || slices.ContainsFunc(values, isMissing); len(values) > 0 {
			kept := st.outcomes[key]
			for len(kept) < len(st.ends) {
				kept = append(kept, math.NaN())
			}
			st.outcomes[key] = append(kept, finiteMean(values))
		}
	}
	st.ends = append(st.ends, len(st.rows))
}

// discover starts to follow the outcomes that are new.
func (r *Run) discover(outcomes map[string][]float64) {
	r.see(outcomes)
	known := 0
	for _, key := range r.keys {
		if _, given := outcomes[key]; given {
			known++
		}
	}
	if known < len(outcomes) && r.Only == "" && len(r.keys) < measure.MostFeatures {
		keys := slices.Concat(r.keys, slices.DeleteFunc(slices.Sorted(maps.Keys(outcomes)), func(key string) bool { return slices.Contains(r.keys, key) }))
		r.describe(keys[:min(len(keys), measure.MostFeatures)])
	}
}

func (r *Run) see(outcomes map[string][]float64) {
	if len(r.Named) > 0 {
		for key := range outcomes {
			r.seen[key] = true
		}
	}
}

func (r *Run) describe(keys []string) {
	r.described, r.keys, r.ranges = measure.Describe(r.Settings.Settings, keys), nil, nil
	for _, d := range r.described {
		if d.Kind == measure.Declared || d.Kind == measure.Feature {
			r.keys, r.ranges = append(r.keys, d.Key), append(r.ranges, d.Limits.Range)
		}
	}
}

func isMissing(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// finiteMean leaves out what is missing, and is NaN if all is.
func finiteMean(values []float64) float64 {
	mean, n := math.NaN(), 0.0
	for _, x := range values {
		if isMissing(x) {
			continue
		}
		if n++; n == 1 {
			mean = x
		}
		mean += (x - mean) / n
	}
	return mean
}

// shares gives the mean and the standard deviation, over the profiles, of each strategy's share
// of its cohort, and the fewest profiles that any strategy was in.
func (l *layout) shares(stages []*stage) (means, spreads []float64, fewest int) {
	means, spreads = make([]float64, len(l.owner)), make([]float64, len(l.owner))
	profiles, total := make([]int, len(l.owner)), 0.0
	for _, st := range stages {
		total += float64(st.queries())
		for _, r := range st.rows {
			share := float64(r.players) / l.players(int(r.strategy))
			means[r.strategy] += float64(float64(st.repeats) * share)
			spreads[r.strategy] += float64(float64(st.repeats) * square(share))
			profiles[r.strategy]++
		}
	}
	for s := range scaled(means, 1/total) {
		spreads[s] = math.Sqrt(max(spreads[s]/total-square(means[s]), 1e-12))
	}
	return means, spreads, slices.Min(profiles)
}
