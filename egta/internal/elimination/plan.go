package elimination

import "math"

// These thresholds on a profile's chance of admission, and the rate, were tuned for
// the fewest queries on random games. No guarantee depends on them.
const (
	// worthClaiming is the chance at which a profile gets a claim, and
	// worthClearing that at which all its deviations are sampled.
	worthClaiming, worthClearing = 0.1, 0.6
	// After n conditions, the bank's funds are proportional to n^-lendingRate.
	lendingRate = 0.7
)

// plan chooses the profiles of the next round, and makes the bank's loans.
func (l *Learner) plan() {
	for profile := range l.round.firstRow {
		l.round.firstRow[profile] = none
	}
	leaders := l.leaders()
	contested := l.contested(leaders)
	l.round.contested = len(contested)
	l.finance(contested)
	l.markDeviations(contested, leaders)
	l.layOut()
}

// freeSamples is the number of samples that any profile may have, needed or not. They
// add about 5% to a long run. If it is cut short, they have removed the profiles that
// were cheap to remove, and tightened the bounds that were cheap to tighten.
func (l *Learner) freeSamples() int { return l.d.Queries/(20*len(l.profiles)) - 4 }

// contested lists the undecided profiles that are worth samples now. The others
// wait: their wealth will probably reach the threshold for elimination without more
// samples, because that threshold falls as other profiles are decided.
func (l *Learner) contested(leaders []topTwo) []int32 {
	likely, enough := 1+l.admittedDeficit, 1+l.deficit()
	for _, profile := range l.undecided {
		e := &l.profiles[profile]
		e.admitChance = l.chanceToAdmit(l.outlook(profile, leaders))
		likely += float64(e.admitChance*e.deficit()) / 2
	}
	freeSamples := float64(l.freeSamples())
	var contested []int32
	for _, profile := range l.undecided {
		e := &l.profiles[profile]
		if e.Wealth() < likely || freeSamples > 0 && freeSamples*l.growth(profile, leaders) > math.Log(enough/e.Wealth()) {
			contested = append(contested, profile)
		} else {
			l.bank.close(e)
		}
	}
	return contested
}

// finance lends a part of the bank's funds to the profiles that are
// likely to be admitted.
func (l *Learner) finance(contested []int32) {
	l.bank.full = false
	total := 0.0
	for _, profile := range contested {
		e := &l.profiles[profile]
		// The less room is left for accounts, the likelier a profile must be to get some.
		bar := worthClaiming + (worthClearing-worthClaiming)*min(1, 8*float64(l.bank.accounts)/maxAccounts)
		if e.claim == nil && e.admitChance > bar {
			l.openClaim(profile)
		} else if e.admitChance < bar*bar {
			l.bank.close(e)
		}
		if e.claim != nil {
			total += e.admitChance
		}
	}
	offer := l.bank.funds * lendingRate * float64(l.round.batch) / float64(l.pace.Conditions)
	for _, profile := range contested {
		if e := &l.profiles[profile]; e.claim != nil {
			l.bank.lend(e.claim, offer*e.admitChance/max(total, 1))
		}
	}
}

// markDeviations samples each contested profile with its leading deviation, or,
// if it is likely to be admitted, with every deviation that is in doubt.
func (l *Learner) markDeviations(contested []int32, leaders []topTwo) {
	whole, freeSamples := make([]bool, l.choices.count()), l.freeSamples()
	for _, profile := range contested {
		first, faced := l.choices.faced(profile)
		l.mark(first)
		e := &l.profiles[profile]
		clearing := e.admitChance > worthClearing
		if !clearing {
			best, _ := l.leading(profile, leaders)
			l.mark(best.to)
		}
		if e.claim == nil {
			for _, choice := range faced {
				whole[choice] = whole[choice] || clearing
			}
			continue
		}
		for _, a := range e.claim.accounts {
			if clearing || l.payoffs[a.to].Count < freeSamples {
				l.mark(a.to)
			}
		}
	}
	for choice, wanted := range whole {
		if wanted {
			for _, cell := range l.choices.cells(int32(choice)) {
				l.mark(cell)
			}
		}
	}
}
