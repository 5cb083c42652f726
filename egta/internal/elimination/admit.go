package elimination

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/empirical"
)

// maxAccounts bounds the memory of claims. Where more deviations are in doubt at
// once, the payoffs' intervals stand in for the accounts that are missing.
const maxAccounts = 1 << 21

// A claim is the test that would admit a profile. It has an account for each
// deviation, and succeeds when all have reached a wealth of 1. Each account gets the
// whole of every loan: to admit a bad profile, the account of its worst deviation
// must win, so the proof counts that account alone.
type claim struct {
	// accounts holds those that have not reached 1.
	accounts []account
}

type account struct {
	deviation
	betting.Account
	spread betting.Spread
}

// A bank holds the share of δ that covers wrong admissions. It lends that out as
// the accounts' starting wealth, so that δ goes to the few profiles that might be
// admitted, and is not split among all.
type bank struct {
	funds    float64
	accounts int
	// full says that some profile goes without a claim in this round.
	full bool
}

func (b *bank) lend(c *claim, amount float64) {
	b.funds -= amount
	for k := range c.accounts {
		c.accounts[k].Deposit(amount)
	}
}

// close frees the memory of a profile's claim, if it has one.
func (b *bank) close(e *entry) {
	if e.claim != nil {
		b.accounts -= cap(e.claim.accounts)
		e.claim = nil
	}
}

// openClaim gives a profile a claim without money, if there is room for it.
func (l *Learner) openClaim(profile int32) {
	first, faced := l.choices.faced(profile)
	count := 0
	for _, choice := range faced {
		count += len(l.choices.cells(choice)) - 1
	}
	if l.bank.accounts+count > maxAccounts {
		l.bank.full = true
		return
	}
	l.bank.accounts += count
	accounts := make([]account, 0, count)
	for k, choice := range faced {
		for _, cell := range l.choices.cells(choice) {
			if own := first + int32(k); cell != own {
				accounts = append(accounts, account{deviation: deviation{own, cell}})
			}
		}
	}
	l.profiles[profile].claim = &claim{accounts: accounts}
}

// betToAdmit bets that each sampled deviation gains less than the tolerance.
func (l *Learner) betToAdmit(profile int32, s span) {
	e := &l.profiles[profile]
	if e.claim == nil {
		return
	}
	left := e.claim.accounts[:0]
	for _, a := range e.claim.accounts {
		if l.sampled(a.to) {
			f, gains := l.forecast(a.deviation, a.spread.Variance(l.variance(e, a.deviation), 8)), l.gains([]term{{a.deviation, 1}}, s)
			if l.bettable(a.deviation) {
				a.Below(l.roleOf(a.from).gain, l.tolerance, f, gains)
			}
			a.spread.Add(f, gains, 1)
		}
		if a.Wealth() < 1 {
			left = append(left, a)
		}
	}
	e.claim.accounts = left
}

// admit lets in each profile whose accounts have all reached 1.
func (l *Learner) admit() {
	l.decide(admitted, func(profile int32) bool {
		c := l.profiles[profile].claim
		return c != nil && len(c.accounts) == 0
	})
	if l.bank.full {
		bound := l.regretBounds()
		l.decide(admitted, func(profile int32) bool { return bound(profile) <= l.regret })
	}
}

func (l *Learner) interval(cell int32) game.Range {
	return l.roleOf(cell).gauge.Interval(l.payoffs[cell])
}

// regretBounds bounds the regret of any profile by the payoffs' intervals.
func (l *Learner) regretBounds() func(profile int32) float64 {
	choices := make([]empirical.Choice, l.choices.count())
	for choice := range choices {
		choices[choice] = empirical.NewChoice()
		for _, cell := range l.choices.cells(int32(choice)) {
			choices[choice].Add(l.interval(cell))
		}
	}
	return func(profile int32) float64 {
		first, faced := l.choices.faced(profile)
		bound := 0.0
		for k, choice := range faced {
			bound = max(bound, choices[choice].GainBound(l.interval(first+int32(k))))
		}
		return bound
	}
}

// claimBound bounds a regret by the deviations that its claim has not cleared.
func (l *Learner) claimBound(c *claim) float64 {
	bound := l.regret
	for _, a := range c.accounts {
		bound = max(bound, l.interval(a.to).Hi-l.interval(a.from).Lo)
	}
	return bound
}
