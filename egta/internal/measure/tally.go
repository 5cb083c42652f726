package measure

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Kind says where a quantity's values come from.
type Kind int

// The kinds of quantity.
const (
	// Declared is an outcome that is known in advance, and Feature one that samples bring.
	Declared Kind = iota
	Feature
	// Welfare is the sum of all players' utilities, and Payoff the mean of one role's.
	Welfare
	Payoff
)

// A quantity is a number that each play yields.
type quantity struct {
	// Name is key, unless that was taken.
	Name, key string
	kind      Kind
	role      int
	limits    game.Limits
}

func (q quantity) isOutcome() bool { return q.kind <= Feature }

// Kind says where the values come from.
func (q quantity) Kind() Kind { return q.kind }

// Renamed gives the name that the quantity had to give up, or "".
func (q quantity) Renamed() string {
	if q.Name == q.key {
		return ""
	}
	return q.key
}

// freeName is key, or else the fallback, made longer for as long as it is taken.
func freeName(key, fallback string, taken func(string) bool) string {
	if !taken(key) {
		return key
	}
	for taken(fallback) {
		fallback += "'"
	}
	return fallback
}

func feature(key string, taken func(string) bool) quantity {
	return quantity{Name: freeName(key, "feature "+key, taken), key: key, kind: Feature, limits: game.Within(game.Unbounded())}
}

// Names lists the quantities that are known in advance.
func Names(shape *game.Shape, declared []game.Outcome) []string {
	var names []string
	taken := map[string]bool{}
	add := func(key, fallback string) {
		name := freeName(key, fallback, func(name string) bool { return taken[name] })
		names, taken[name] = append(names, name), true
	}
	for _, outcome := range declared {
		add(outcome.Name, outcome.Name)
	}
	add("welfare", "total payoff")
	for _, role := range shape.Roles() {
		add(role.Name, "payoff of "+role.Name)
	}
	return names
}

func (s *Subject) quantities() (all []quantity) {
	for _, outcome := range s.Declared {
		all = append(all, quantity{key: outcome.Name, kind: Declared, limits: outcome.Limits})
	}
	shape, limits, total := s.Source.Game.Shape(), s.roleLimits(), game.Limits{}
	for r, role := range shape.Roles() {
		n := float64(role.Count)
		plus := func(sum, each game.Range) game.Range {
			return game.Range{Lo: sum.Lo + float64(n*each.Lo), Hi: sum.Hi + float64(n*each.Hi)}
		}
		total = game.Limits{Range: plus(total.Range, limits[r].Range), SD: total.SD + float64(n*limits[r].SD), Means: plus(total.Means, limits[r].Means)}
	}
	all = append(all, quantity{key: "welfare", kind: Welfare, limits: total})
	for r, role := range shape.Roles() {
		all = append(all, quantity{key: role.Name, kind: Payoff, role: r, limits: limits[r]})
	}
	names := Names(shape, s.Declared)
	for i := range all {
		all[i].Name, all[i].limits.Means = names[i], within(all[i].limits.Range, all[i].limits.Means)
	}
	if s.Only == "" {
		return all
	} else if i := slices.Index(names, s.Only); i >= 0 {
		return all[i : i+1]
	}
	return []quantity{feature(s.Only, func(string) bool { return false })}
}

// within is the part of a range that lies in another, or all of it if there is none.
func within(r, other game.Range) game.Range {
	if both := (game.Range{Lo: max(r.Lo, other.Lo), Hi: min(r.Hi, other.Hi)}); both.Lo <= both.Hi {
		return both
	}
	return r
}

// roleLimits narrows each role's limits to the profiles that can be dealt, if the game
// can and they are few.
func (s *Subject) roleLimits() []game.Limits {
	g, limits := s.Source.Game, slices.Clone(s.Source.Limits)
	local, ok := g.(extras.LocallyLimited)
	if size := s.Candidate.Size(); !ok || size > 1 && size*float64(g.Shape().Width()) > mostLocal {
		return limits
	}
	empty := game.Range{Lo: math.Inf(1), Hi: math.Inf(-1)}
	hull := func(a, b game.Range) game.Range { return game.Range{Lo: min(a.Lo, b.Lo), Hi: max(a.Hi, b.Hi)} }
	found := slices.Repeat([]game.Limits{{Range: empty, Means: empty}}, len(limits))
	for _, dealt := range s.Candidate.All() {
		for k, play := range dealt.Profile {
			l, ok := local.PlayLimits(g, dealt.Profile, k)
			if !ok {
				return limits
			}
			f := &found[play.Role]
			f.Range, f.SD, f.Means = hull(f.Range, l.Range), max(f.SD, l.SD), hull(f.Means, l.Means)
		}
	}
	for r, f := range found {
		l := &limits[r]
		l.Range, l.SD, l.Means = within(l.Range, f.Range), min(l.SD, f.SD), within(l.Means, f.Means)
	}
	return limits
}

// A Tally follows one quantity of a subject.
type Tally struct {
	quantity
	// Count is the number of plays that gave a number.
	Count int

	subject  *Subject
	law      betting.Law
	aim      betting.Aim
	share    float64
	interval *betting.Interval
	// latest has the samples of the last round.
	latest []float64
	// size is the greatest absolute value so far, which bounds the rounding.
	size float64
	// present and total add up the weights and the weighted values of all sweeps.
	present, total float64
	// spread and strays test a stated sd. unpaired is the sample that spread waits with.
	spread, strays sample.SDTest
	unpaired       float64
}

func newTally(s *Subject, q quantity, share float64) *Tally {
	t := &Tally{quantity: q, subject: s, law: s.lawOf(q.limits), share: share, unpaired: math.NaN()}
	t.aim = s.aimAt(q.Name)
	if t.interval = betting.NewInterval(t.law, t.aim, share*s.Failure/2, s.warmUpDelta()); s.Approximate {
		t.interval.Approximate()
	}
	return t
}

func (s *Subject) aimAt(name string) betting.Aim {
	return betting.Aim{Radius: s.Radius(name), Samples: float64(s.Likely) / float64(s.Block())}
}

// warmUpDelta makes an approximation wait for as many equal plays in sweeps as it would
// for single ones.
func (s *Subject) warmUpDelta() float64 { return math.Pow(s.Delta, 1/float64(s.Block())) }

// lawOf turns the limits at each profile into those of a sample.
func (s *Subject) lawOf(l game.Limits) betting.Law {
	law := betting.Law{Range: l.Range, SD: l.SD, Means: l.Means, Noise: l.SD}
	switch {
	case s.sweep == nil:
		law.SD = math.Hypot(l.SD, l.Means.Width()/2)
	case len(s.sweep) > 1:
		squares := 0.0
		for _, d := range s.sweep {
			squares += float64(d.Chance * d.Chance)
		}
		law.SD = min(l.SD, l.Range.Width()/2) * math.Sqrt(squares)
		law.Noise = law.SD
	}
	return law
}

// gather gives an outcome's value in each play, or NaN.
func (t *Tally) gather(queries []game.Query, plays int) ([]float64, error) {
	values, first := slices.Repeat([]float64{math.NaN()}, plays), 0
	for _, q := range queries {
		row := q.Outcomes[t.key]
		for j, x := range row[:min(len(row), q.Conditions.Count)] {
			if t.limits.Range.Contains(x) {
				values[first+j] = x
			} else if !math.IsNaN(x) && !math.IsInf(x, 0) {
				return nil, OutOfRange(t.subject.Source.Game.Shape(), t.key, q.Profile, x, t.limits.Range)
			}
		}
		first += q.Conditions.Count
	}
	return values, nil
}

// add takes in a round's plays, which the subject has already counted.
func (t *Tally) add(values []float64) error {
	s, samples := t.subject, make([]float64, 0, len(values)/t.subject.Block())
	var weights []float64
	for block := range slices.Chunk(values, s.Block()) {
		sum, weight := 0.0, 0.0
		for k, x := range block {
			if !math.IsNaN(x) {
				sum, weight = sum+float64(s.weight(k)*x), weight+s.weight(k)
				t.Count, t.size = t.Count+1, max(t.size, math.Abs(x))
			}
		}
		if len(block) > 1 {
			weights, t.present, t.total = append(weights, weight), t.present+weight, t.total+sum
		} else if weight == 0 {
			continue
		}
		samples = append(samples, sum)
	}
	if weights != nil && t.Missing() > 0 {
		samples = t.asRatio(samples, weights)
	} else {
		for i, x := range samples { // only rounding can take a sum out of its range
			samples[i] = min(max(x, t.law.Range.Lo), t.law.Range.Hi)
		}
	}
	if t.latest = samples; len(samples) == 0 {
		return nil
	}
	t.interval.Observe(samples)
	return t.checkSD(samples)
}

// asRatio gives the samples of sweeps that lack some values. Their mean is a ratio of
// two unknowns, so its interval is approximate, by the delta method.
func (t *Tally) asRatio(sums, weights []float64) []float64 {
	if t.present == 0 {
		return nil
	}
	t.interval.Approximate()
	mean, weight := t.total/t.present, t.present/float64(t.subject.Plays/t.subject.Block())
	for i := range sums {
		sums[i] = mean + (sums[i]-float64(mean*weights[i]))/weight
	}
	return sums
}

// checkSD holds the samples to an sd that is the user's word.
func (t *Tally) checkSD(samples []float64) error {
	if !t.limits.Stated || t.law.SD == math.Inf(1) || t.interval.IsApproximate() {
		return nil
	}
	risk := sample.FalseAlarm / 2 * t.share * t.subject.Failure / t.subject.Delta
	for _, x := range samples {
		contradicted := t.strays.Add(2*sample.Excess(x, min(max(x, t.law.Means.Lo), t.law.Means.Hi), t.law.Noise), risk)
		if math.IsNaN(t.unpaired) {
			t.unpaired = x
		} else {
			contradicted = t.spread.Add(sample.Excess(t.unpaired, x, t.law.SD), risk) || contradicted
			t.unpaired = math.NaN()
		}
		if contradicted {
			return contradiction(fmt.Sprintf("the samples of %q contradict sd=%s: they vary more than that; "+
				"its interval needs an sd that holds at every profile, so give a larger one, or use approximate=true", t.Name, wording.Number(t.limits.SD)))
		}
	}
	return nil
}

// A contradiction is ErrOutOfRange, in other words.
type contradiction string

func (c contradiction) Error() string { return string(c) }
func (contradiction) Unwrap() error   { return game.ErrOutOfRange }

// Missing counts the plays that gave no number.
func (t *Tally) Missing() int { return t.subject.Plays - t.Count }

// Scarce reports an outcome that comes too seldom to wait for.
func (t *Tally) Scarce() bool { return t.subject.Plays >= 200 && 50*t.Count < t.subject.Plays }

// IsApproximate reports that the bounds are a large-sample approximation.
func (t *Tally) IsApproximate() bool { return t.interval.IsApproximate() }

// LacksValues reports that the bounds are approximate only because a sweep had gaps.
func (t *Tally) LacksValues() bool { return t.law.Exact() && t.Missing() > 0 }

// LacksMeans reports that the bounds are approximate although there is an sd, which says
// nothing of how the means differ among dealt profiles.
func (t *Tally) LacksMeans() bool { return t.limits.SD < math.Inf(1) && !t.law.Exact() }

// Mean is that of the plays that gave a number, or NaN.
func (t *Tally) Mean() float64 { return t.interval.Mean() }

// Bounds hold the expectation, given that the play yields a number.
func (t *Tally) Bounds() game.Range {
	if t.Count == 0 && t.Missing() > 0 {
		return game.Range{Lo: math.NaN(), Hi: math.NaN()}
	}
	if t.IsApproximate() && t.Count < betting.WarmUp { // a sweep with no value still counts as a sample
		return t.law.Range
	}
	return padded(t.interval.Bounds(), t.rounding(), t.law.Range)
}

// Loose reports exact bounds that are many times as wide as a large-sample approximation's,
// which reach about four standard errors.
func (t *Tally) Loose() bool {
	const fewest, standardErrors = 500, 40
	n, sd := t.interval.Count(), t.interval.SD()
	return !t.IsApproximate() && n >= fewest && sd > 1e-9*t.size && t.Bounds().Width()/2 > standardErrors*sd/math.Sqrt(float64(n))
}

// rounding bounds the error of the sums behind a sample, and of a sweep's weights.
func (t *Tally) rounding() float64 {
	switch {
	case t.subject.Block() > 1:
		return float64(1e-10 * t.size)
	case t.isOutcome():
		return 0
	}
	return float64(1e-13 * t.size)
}

// padded widens bounds, but not beyond a range that is wider than rounding.
func padded(bounds game.Range, rounding float64, limit game.Range) game.Range {
	wider := game.Range{Lo: bounds.Lo - rounding, Hi: bounds.Hi + rounding}
	if limit.Width() > rounding {
		return within(wider, limit)
	}
	return wider
}

// Settled reports that more plays could not narrow the bounds.
func (t *Tally) Settled() bool { return t.Count > 0 && t.law.SD == 0 && !t.IsApproximate() }

// Need guesses at the further plays that would bring the bounds within the radius that
// was asked for. It errs on the low side.
func (t *Tally) Need() float64 {
	if t.Settled() || t.Scarce() {
		return 0
	}
	return need(t.subject.Plays, t.Mean(), t.Bounds(), t.aim.Radius)
}

func need(plays int, mean float64, bounds game.Range, wanted float64) float64 {
	radius := max(bounds.Hi-mean, mean-bounds.Lo)
	switch {
	case wanted == 0 || radius <= wanted:
		return 0
	case radius < math.Inf(1):
		return max(1, float64(plays)*(radius/wanted-1))
	}
	return max(1, float64(plays))
}

// Hopeless reports that the radius that was asked for needs more conditions than there are.
func (t *Tally) Hopeless() bool {
	return hopeless(t.interval, t.Need(), t.aim.Radius, t.subject.Block())
}

func hopeless(v *betting.Interval, need, radius float64, block int) bool {
	errors := v.SD() / radius
	return v.Count() >= 1000 && need > 0 && !(max(need/2, 4*errors*errors*float64(block)) < mostPlays)
}
