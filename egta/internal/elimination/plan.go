package elimination

import "math"

// These thresholds on a profile's promise, and the rate, were tuned for the
// fewest queries on random games. No guarantee depends on them.
const (
	// worthClaiming is the promise at which a profile gets a claim, and
	// worthClearing that at which all its deviations are sampled.
	worthClaiming, worthClearing = 0.1, 0.6
	// lendingRate is the power of the number of conditions by which the bank shrinks.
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

// spare is the number of samples that any profile may have without need. A long
// run spends them in case it is cut short, so as not to list profiles that were
// cheap to remove, nor loose bounds that were cheap to tighten.
func (l *Learner) spare() int { return l.queries/(20*len(l.profiles)) - 4 }

// contested lists the undecided profiles that are worth samples now. The others
// rest, since they are likely to be rich enough once the deficits are final.
func (l *Learner) contested(leaders []topTwo) []int32 {
	likely, enough := 1+l.admittedDeficit, 1+l.deficit()
	for _, profile := range l.undecided {
		e := &l.profiles[profile]
		e.promise = l.promise(l.outlook(profile, leaders))
		likely += float64(e.promise*e.deficit()) / 2
	}
	spare := float64(l.spare())
	var contested []int32
	for _, profile := range l.undecided {
		e := &l.profiles[profile]
		if e.Wealth() < likely || spare > 0 && spare*l.growth(profile, leaders) > math.Log(enough/e.Wealth()) {
			contested = append(contested, profile)
		} else {
			l.bank.close(e)
		}
	}
	return contested
}

// finance lends a part of the bank's funds to the promising profiles.
func (l *Learner) finance(contested []int32) {
	l.bank.crowded = false
	total := 0.0
	for _, profile := range contested {
		e := &l.profiles[profile]
		// The less room is left for accounts, the more a profile must promise.
		bar := worthClaiming + (worthClearing-worthClaiming)*min(1, 8*float64(l.bank.accounts)/maxAccounts)
		if e.claim == nil && e.promise > bar {
			l.openClaim(profile)
		} else if e.promise < bar*bar {
			l.bank.close(e)
		}
		if e.claim != nil {
			total += e.promise
		}
	}
	offer := l.bank.funds * lendingRate * float64(l.round.batch) / float64(l.pace.Conditions)
	for _, profile := range contested {
		if e := &l.profiles[profile]; e.claim != nil {
			l.bank.lend(e.claim, offer*e.promise/max(total, 1))
		}
	}
}

// markDeviations samples each contested profile with its leading deviation, or,
// if it is likely to be admitted, with every deviation that is in doubt.
func (l *Learner) markDeviations(contested []int32, leaders []topTwo) {
	whole, spare := make([]bool, l.choices.count()), l.spare()
	for _, profile := range contested {
		first, faced := l.choices.faced(profile)
		l.mark(first)
		e := &l.profiles[profile]
		clearing := e.promise > worthClearing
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
			if clearing || l.payoffs[a.to].Count < spare {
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
