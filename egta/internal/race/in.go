package race

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// maxAccounts bounds the memory of claims. Where more deviations are in doubt at
// once, the payoffs' intervals stand in for the accounts that are missing.
const maxAccounts = 1 << 21

// A claim says that a profile's regret is within the tolerance. Each deviation
// has an account, and each account gets the whole of every loan, because only
// the worst deviation of a bad profile matters.
type claim struct {
	// accounts holds those that have not reached 1.
	accounts []account
}

type account struct {
	deviation
	betting.Account
	spread betting.Spread
}

// A bank lends out the share of δ that covers wrong admissions, so that it goes
// to the few profiles that might be admitted, not to all.
type bank struct {
	funds    float64
	accounts int
	// crowded says that some profile goes without a claim in this round.
	crowded bool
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
func (r *Race) openClaim(profile int32) {
	first, faced := r.choices.faced(profile)
	count := 0
	for _, choice := range faced {
		count += len(r.choices.cells(choice)) - 1
	}
	if r.bank.accounts+count > maxAccounts {
		r.bank.crowded = true
		return
	}
	r.bank.accounts += count
	accounts := make([]account, 0, count)
	for k, choice := range faced {
		for _, cell := range r.choices.cells(choice) {
			if own := first + int32(k); cell != own {
				accounts = append(accounts, account{deviation: deviation{own, cell}})
			}
		}
	}
	r.profiles[profile].claim = &claim{accounts: accounts}
}

// betIn bets that each sampled deviation gains less than the tolerance.
func (r *Race) betIn(profile int32, s span) {
	e := &r.profiles[profile]
	if e.claim == nil {
		return
	}
	left := e.claim.accounts[:0]
	for _, a := range e.claim.accounts {
		if r.sampled(a.to) {
			f, gains := r.forecast(a.deviation, a.spread.Variance(e.variance(), 8)), r.gains([]holding{{a.deviation, 1}}, s)
			a.BetBelow(r.tolerance, f, gains)
			a.spread.Add(f, gains, 1)
		}
		if a.Wealth() < 1 {
			left = append(left, a)
		}
	}
	e.claim.accounts = left
}

// admit lets in each profile whose accounts have all reached 1.
func (r *Race) admit() {
	r.decide(admitted, func(profile int32) bool {
		c := r.profiles[profile].claim
		return c != nil && len(c.accounts) == 0
	})
	if r.bank.crowded {
		bound := r.regretBounds()
		r.decide(admitted, func(profile int32) bool { return bound(profile) <= r.regret })
	}
}

func (r *Race) interval(cell int32) game.Range {
	return r.confidence.Interval(r.payoffs[cell], r.source.Range)
}

// regretBounds bounds the regret of any profile by the payoffs' intervals.
func (r *Race) regretBounds() func(profile int32) float64 {
	highest := make([]podium, r.choices.count())
	for choice := range highest {
		highest[choice] = emptyPodium()
		for _, cell := range r.choices.cells(int32(choice)) {
			highest[choice].offer(cell, r.interval(cell).Hi)
		}
	}
	return func(profile int32) float64 {
		first, faced := r.choices.faced(profile)
		bound := 0.0
		for k, choice := range faced {
			own := first + int32(k)
			if rival, upper := highest[choice].rival(own); rival != none {
				bound = max(bound, upper-r.interval(own).Lo)
			}
		}
		return bound
	}
}

// claimBound bounds a regret by the deviations that its claim has not cleared.
func (r *Race) claimBound(c *claim) float64 {
	bound := r.regret
	for _, a := range c.accounts {
		bound = max(bound, r.interval(a.to).Hi-r.interval(a.from).Lo)
	}
	return bound
}
