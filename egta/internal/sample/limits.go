package sample

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// OneRange reports that all that is known of the utilities is one range for all roles.
func (s Source) OneRange() bool { return s.Limits == nil }

// RangeOf is the range that a role's utilities are held to.
func (s Source) RangeOf(role int) game.Range {
	if s.OneRange() {
		return s.Range
	}
	return s.Limits[role].Range
}

// RequireBounded returns an error unless the range is finite.
func (s Source) RequireBounded() error {
	if s.Range.Bounded() {
		return nil
	}
	return fmt.Errorf("%w (their range is %s), and this guarantee needs bounds; "+
		"use learn, which needs none, truncate the noise, as in truncated(normal(0, 1), -4, 4), give a range that every sample obeys, "+
		`or, for normal noise, use gs or psp with bound="subgaussian"`, game.ErrUnbounded, s.Range)
}

// Check returns an error that names the first utility outside its range.
func (s Source) Check(q game.Query) error {
	if s.OneRange() && vector.Within(q.Utilities, s.Range.Lo, s.Range.Hi) {
		return nil
	}
	seats := q.Payoffs
	for k, play := range q.Profile {
		bounds, row := s.RangeOf(play.Role), q.Row(k)
		if q.Seats != nil { // any seats of the role will do, since they have one range
			n := play.Count * q.Conditions.Count
			row, seats = slices.Concat(row, seats[:n]), seats[n:]
		}
		for _, u := range row {
			if bounds.Contains(u) {
				continue
			}
			shape := s.Game.Shape()
			who := fmt.Sprintf("%q in profile %q", shape.Roles()[play.Role].Name, shape.Label(q.Profile))
			if math.IsNaN(u) {
				return fmt.Errorf("a sampled utility of %s is not a number (NaN)", who)
			}
			return fmt.Errorf("a sampled utility of %s is %v, %w %s; the guarantee needs a range that holds every sample", who, u, game.ErrOutOfRange, bounds)
		}
	}
	return s.checkSums(q)
}

// LeastTarget is the least tolerance, in widths of the range. Even without noise, a tie
// takes more queries than the reciprocal of the tolerance.
const LeastTarget = 1e-12

// CheckTarget refuses a positive target that is too small for the utilities seen so far.
func (s Source) CheckTarget(target float64) error {
	for role := 0; s.Seen != nil && target > 0 && role < len(s.Seen.roles); role++ {
		if seen := s.Seen.Of(role); target < LeastTarget*seen.Width() {
			return fmt.Errorf("%s is too small a tolerance for payoffs that range over %s, and the run might never end; ask for a larger one, or give a budget", wording.Number(target), seen)
		}
	}
	return nil
}

// An Extent is the least and the greatest utility that each role has had. Several
// goroutines may use it at once.
type Extent struct {
	mutex sync.Mutex
	roles []game.Range
}

// NewExtent has seen nothing.
func NewExtent(roles int) *Extent {
	return &Extent{roles: slices.Repeat([]game.Range{{Lo: math.Inf(1), Hi: math.Inf(-1)}}, roles)}
}

// Add takes in some of a role's utilities.
func (e *Extent) Add(role int, utilities []float64) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.add(role, utilities)
}

func (e *Extent) addQueries(queries []game.Query) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, q := range queries {
		for k, play := range q.Profile {
			e.add(play.Role, q.Row(k))
		}
	}
}

func (e *Extent) add(role int, utilities []float64) {
	seen := &e.roles[role]
	for _, u := range utilities {
		if u < seen.Lo {
			seen.Lo = u
		}
		if u > seen.Hi {
			seen.Hi = u
		}
	}
}

// Of is a role's extent. Its width is negative before the first utility.
func (e *Extent) Of(role int) game.Range {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return e.roles[role]
}

// FalseAlarm is the most that a run risks of stopping on a true bound on the
// standard deviation, whatever the tails.
const FalseAlarm = 1e-4

// An SDTest looks for samples that contradict a stated bound on their standard
// deviation. For two samples of one payoff, Excess has a mean of at most 1 if the
// bound is true, and the test bets that it is more.
type SDTest struct {
	wealth float64
	pairs  float64
}

// Excess is half the squared gap between two samples of one payoff, in units of
// the stated variance. Gaps that rounding could explain count as none.
func Excess(a, b, sd float64) float64 {
	gap := math.Abs(a - b)
	if gap <= 1e-12*math.Abs(a) {
		return 0
	}
	return gap / sd * (gap / sd) / 2
}

// Add takes in an Excess, or a mean of several, under two new conditions. It
// reports a contradiction, wrongly with probability at most risk over all calls.
func (t *SDTest) Add(excess, risk float64) (contradicted bool) {
	const stake = 0.75
	// The deposits add up to 1. Late ones let the test notice a late outlier.
	t.pairs++
	t.wealth = float64((t.wealth + 1/(t.pairs*(t.pairs+1))) * (1 - stake + float64(stake*excess)))
	return t.wealth*risk >= 1
}

// A contradiction is ErrOutOfRange, in other words.
type contradiction string

func (e contradiction) Error() string { return string(e) }
func (contradiction) Unwrap() error   { return game.ErrOutOfRange }

// Contradiction is the error for a role's samples that vary by seen, against the
// stated bound.
func Contradiction(role game.Role, stated, seen float64) error {
	finding := "they vary more than that"
	if seen > stated {
		finding = fmt.Sprintf("their standard deviation is about %.3g", seen)
	}
	return contradiction(fmt.Sprintf("the samples of %q contradict sd=%s: %s; "+
		"the guarantee needs an sd that holds at every profile, so give a larger one, or use approximate=true", role.Name, wording.Number(stated), finding))
}

// StrayMeans is the error for a role's samples that lie further from its stated means
// than its sd allows.
func StrayMeans(role game.Role, limits game.Limits) error {
	return contradiction(fmt.Sprintf("the samples of %q lie further outside %s, which should hold every expected payoff, than sd=%s allows; "+
		"give a larger sd or wider means, or use approximate=true", role.Name, limits.Means, wording.Number(limits.SD)))
}
