package hindsight

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/internal/random"
)

const (
	// batch is the number of draws between two looks at the bound.
	batch = 24
	// FewestPlays is where a test starts. Fewer would save little beside a draw's fixed cost.
	FewestPlays = 16
	// slackShare is the part of the regret that a bound on the best response may waste.
	slackShare = 0.2
	// A draw costs in proportion to its plays, and the draws needed grow as 1/(line - mean).
	// So doubling the plays pays while the upper gains exceed the checked ones by more than
	// worthDoubling times the room that they leave below the line.
	worthDoubling = 2.5
	// budgetMargin is how far above the least bound that the budget allows a test aims.
	budgetMargin = 2.5
	// hopelessShare is the mean, as a share of the line, above which a test takes too long.
	hopelessShare = 0.9
	// Without a Top, an approximate test takes this multiple of the greatest gain seen.
	approximateTop = 4
	// refuteShare is the part of δ for the verdict that a candidate is no equilibrium.
	refuteShare = 0.1
)

// Settings are those of a Test.
type Settings struct {
	// Regret is the bound to reach. 0 asks for the best that the meter's budget buys.
	Regret float64
	// Delta is the probability that the test is ever wrong.
	Delta float64
	// Key must be new: nothing that chose the candidate may have used it.
	Key random.Key
	// Refute also tests whether some deviator gains more than half the Regret.
	Refute bool
}

// A Test bounds the regret of one candidate, at all times at once.
type Test struct {
	Settings
	gains    Gains
	meter    *Meter
	accounts []account
	open     []bool
	// plays and line are those of the next batch.
	plays int
	line  float64
	draws int
	// cost is the queries of one draw, for each of its plays.
	cost float64
	// stalled says that the last doubling of the plays hardly lowered the gains.
	stalled bool
}

// An account holds the bets on one deviator.
type account struct {
	Deviator
	upper, lower betting.Upper
	bound, least float64
	// recent and checked are the two gains at the current number of plays.
	recent, checked mean
	greatest        float64
	// best is the draw with the greatest checked gain.
	best Gain
}

type mean struct{ count, sum, squares float64 }

func (m *mean) add(x float64) {
	m.count, m.sum, m.squares = m.count+1, m.sum+x, m.squares+float64(x*x)
}

func (m mean) forecast() betting.Forecast {
	if m.count == 0 {
		return betting.Forecast{}
	}
	gain := m.sum / m.count
	return betting.Forecast{Gain: gain, Variance: max(0, m.squares/m.count-float64(gain*gain)), Samples: m.count}
}

// New starts a test. The meter must be the one that the gains pay.
func New(gains Gains, meter *Meter, settings Settings) *Test {
	t := &Test{Settings: settings, gains: gains, meter: meter, plays: min(FewestPlays, gains.MostPlays()), cost: 1}
	deviators, delta := gains.Deviators(), settings.Delta
	if settings.Refute {
		delta *= 1 - refuteShare
	}
	for _, d := range deviators {
		// The deviator with the greatest regret is fixed in advance, so each has all of δ.
		t.accounts = append(t.accounts, account{
			Deviator: d, bound: d.Top, least: math.Inf(-1),
			upper: betting.NewUpper(delta), lower: betting.NewUpper(refuteShare * settings.Delta / float64(len(deviators))),
		})
	}
	t.open = make([]bool, len(deviators))
	t.aim()
	return t
}

// aim sets the line, which is the regret unless the budget cannot reach that, and opens
// the deviators whose bounds are above the regret.
func (t *Test) aim() {
	top, variance := 0.0, 0.0
	for i, a := range t.accounts {
		if t.open[i] = a.bound > t.Regret && !(a.Certain && a.recent.count > 0) || t.draws == 0; t.open[i] && !a.Certain {
			if variance = max(variance, a.Variance); a.Variance == 0 {
				top = max(top, a.top())
			}
		}
	}
	t.line = t.Regret
	if t.meter.Budget < math.MaxInt {
		draws := max(1, float64(t.meter.Room())/(t.cost*float64(t.plays))) + float64(t.draws)
		price := -math.Log(t.Delta) / draws * budgetMargin
		t.line = max(t.line, price*top, math.Sqrt(price*variance/float64(t.plays)))
	}
}

func (a *account) top() float64 {
	if a.approximate() {
		return approximateTop * a.greatest
	}
	return a.Top
}

func (d Deviator) approximate() bool { return math.IsInf(d.Top, 1) && d.Variance == 0 && !d.Certain }
func (d Deviator) refutable() bool   { return !math.IsInf(d.Bottom, -1) || d.Variance > 0 }

// tails are those of a draw of some plays, which is at most top.
func (d Deviator) tails(top float64, plays int) betting.Tails {
	tails := betting.Below(top)
	if d.Variance > 0 {
		tails.Variance = d.Variance / float64(plays)
	}
	return tails
}

// step takes one batch of draws.
func (t *Test) step() error {
	defer t.aim()
	gains, before := make([]Gain, len(t.accounts)), t.meter.Queries
	uppers, losses := make([][]float64, len(t.accounts)), make([][]float64, len(t.accounts))
	earlier, open := slices.Clone(t.accounts), slices.Clone(t.open)
	// The bets use only what was known before the batch, so it may end anywhere.
	defer func() {
		for i := range t.accounts {
			t.accounts[i].bet(&earlier[i], uppers[i], losses[i], t.plays, t.line, t.Regret/2)
		}
	}()
	for n := 1; n <= batch && slices.Contains(open, true); n++ {
		if err := t.gains.Draw(t.Key.With(uint64(t.draws)), Effort{t.plays, slackShare * t.line}, open, gains); err != nil {
			return err
		}
		t.draws, t.cost = t.draws+1, max(1, float64(t.meter.Queries-before)/float64(n*t.plays))
		for i, gain := range gains {
			if a := &t.accounts[i]; open[i] {
				uppers[i], losses[i], open[i] = append(uppers[i], a.note(gain)), append(losses[i], -gain.Checked), !a.Certain
			}
		}
	}
	return nil
}

// note takes in a gain, and gives its upper end.
func (a *account) note(gain Gain) float64 {
	upper := a.Top
	if gain.Upper < upper { // which NaN is not
		upper = gain.Upper
	}
	a.recent.add(upper)
	a.checked.add(gain.Checked)
	if a.greatest = max(a.greatest, math.Abs(upper)); gain.Checked > a.best.Checked {
		a.best = gain
	}
	return upper
}

// bet stakes that the upper gains are below one line, and the checked ones above another.
func (a *account) bet(before *account, uppers, losses []float64, plays int, line, refuting float64) {
	switch {
	case len(uppers) == 0:
		return
	case a.Certain:
		a.bound, a.least = min(a.bound, uppers[0]), -losses[0]
		return
	case before.recent.count > 0:
		top := max(before.top(), 2*line) // a looser top is one too, and keeps the stake finite
		a.upper.Observe(uppers, a.tails(top, plays), before.recent.forecast(), line)
		a.bound = min(a.bound, a.upper.Bound())
	}
	if loss := before.checked.forecast(); loss.Samples > 0 && a.refutable() {
		loss.Gain = -loss.Gain
		a.lower.Observe(losses, a.tails(max(-a.Bottom, refuting), plays), loss, -refuting)
		a.least = -a.lower.Bound()
	}
}

// worst gives the greatest mean of the open deviators' upper gains, and a value that the
// mean of some deviator's checked gains seems sure to exceed.
func (t *Test) worst() (upper, checked float64) {
	for i, a := range t.accounts {
		if f := a.checked.forecast(); t.open[i] || a.Certain {
			upper, checked = max(upper, a.recent.forecast().Gain), max(checked, f.Gain-float64(2*f.Doubt()))
		}
	}
	return upper, checked
}

// adapt doubles the plays, once or more, if that seems to pay. It reports whether it did.
func (t *Test) adapt() (bool, error) {
	upper, _ := t.worst()
	factor := 1
	for i, a := range t.accounts {
		gain := a.recent.forecast().Gain
		// More plays remove only the part of the gain that is not real.
		if excess := gain - max(0, a.checked.forecast().Gain); t.open[i] && excess > worthDoubling*(t.line-gain) && excess > gain/5 {
			if factor = max(factor, 2); excess > 2*t.line {
				factor = 4
			}
		}
	}
	if factor == 1 || t.plays >= t.gains.MostPlays() {
		return false, nil
	}
	t.plays = min(factor*t.plays, t.gains.MostPlays())
	for i := range t.accounts {
		if a := &t.accounts[i]; t.open[i] {
			a.recent, a.checked = mean{}, mean{}
		}
	}
	t.aim()
	err := t.step()
	after, _ := t.worst()
	t.stalled = after > hopelessShare*upper
	return true, err
}

// Survey draws until the number of plays suits the candidate, or it is plainly no
// equilibrium. Outlook then says how a full test would go.
func (t *Test) Survey() error {
	err, more := t.step(), true
	for stalls := 0; err == nil && more && stalls < 2; {
		if _, checked := t.worst(); checked > t.line {
			break
		}
		if more, err = t.adapt(); t.stalled {
			stalls++
		}
	}
	return err
}

// Outlook guesses at the least bound that the test could reach, as it now draws.
func (t *Test) Outlook() float64 {
	upper, _ := t.worst()
	return upper
}

// Promising reports that the test seems able to reach its line.
func (t *Test) Promising() bool { return t.Outlook() <= hopelessShare*t.line }

// Anew starts another test of the same candidate, at the plays that this one came to.
func (t *Test) Anew(settings Settings) *Test {
	fresh := New(t.gains, t.meter, settings)
	fresh.plays, fresh.cost = t.plays, t.cost
	fresh.aim()
	return fresh
}

// Run draws until the bound is within the regret, the candidate is refuted or the meter
// ends the run. It also returns once there is no more hope of those.
func (t *Test) Run() error {
	for slices.Contains(t.open, true) && t.Refuting() < 0 {
		err := t.step()
		if err == nil && t.seen() {
			var adapted bool
			if adapted, err = t.adapt(); t.Regret > 0 && !adapted && t.hopeless() {
				break
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// seen reports enough draws at these plays that chance will not double them again.
func (t *Test) seen() bool {
	for i, a := range t.accounts {
		if t.open[i] && a.recent.count < 4*batch {
			return false
		}
	}
	return true
}

func (t *Test) hopeless() bool {
	for i, a := range t.accounts {
		checked := a.checked.forecast()
		if t.Refute && a.refutable() && checked.Gain+checked.Doubt() > (1-hopelessShare/3)*t.Regret && t.open[i] {
			return false
		}
	}
	for i, a := range t.accounts {
		if f := a.recent.forecast(); t.open[i] && f.Gain-float64(2*f.Doubt()) > hopelessShare*t.line {
			return true
		}
	}
	return false
}

// Bound is the certified bound on the regret.
func (t *Test) Bound() (bound float64) {
	for _, a := range t.accounts {
		bound = max(bound, a.bound)
	}
	return bound
}

// Record has what the test has shown, but not the candidate or its payoffs.
func (t *Test) Record() *unlisted.Record {
	r := &unlisted.Record{Bound: t.Bound(), Scope: t.gains.Scope()}
	for _, a := range t.accounts {
		for len(r.Gains) <= a.Role {
			r.Gains, r.Bounds = append(r.Gains, 0), append(r.Bounds, 0)
		}
		r.Gains[a.Role], r.Bounds[a.Role] = max(r.Gains[a.Role], a.estimate()), max(r.Bounds[a.Role], a.bound)
		r.Regret, r.Approximate = max(r.Regret, a.estimate()), r.Approximate || a.approximate()
	}
	return r
}

// estimate is halfway between gains that err on either side, or NaN without any.
func (a *account) estimate() float64 {
	upper, checked := a.recent.forecast().Gain, a.checked.forecast().Gain
	switch {
	case a.recent.count == 0:
		return math.NaN()
	case a.Certain:
		return min(checked, a.bound)
	}
	return min((upper+min(max(checked, 0), upper))/2, a.bound)
}

// Refuting is the number of a deviator who gains more than half the regret, or -1.
func (t *Test) Refuting() int {
	return slices.IndexFunc(t.accounts, func(a account) bool { return t.Refute && a.least > t.Regret/2 && a.bound > t.Regret })
}

// Witness gives a deviator's role, their estimated gain, and the best move that was seen.
func (t *Test) Witness(deviator int) (role int, gain float64, move string) {
	a := t.accounts[deviator]
	if a.best.Move != nil {
		move = a.best.Move()
	}
	return a.Role, a.checked.forecast().Gain, move
}

// Needed guesses at the further queries that would bring the bound to a target.
func (t *Test) Needed(target float64) (draws float64) {
	for i, a := range t.accounts {
		if t.open[i] && target > 0 {
			draws = max(draws, a.upper.Needed(a.tails(a.top(), t.plays), a.recent.forecast(), target))
		}
	}
	return draws * t.cost * float64(t.plays)
}
