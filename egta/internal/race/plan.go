package race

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
func (r *Race) plan() {
	for profile := range r.round.firstRow {
		r.round.firstRow[profile] = none
	}
	leaders := r.leaders()
	contested := r.contested(leaders)
	r.round.contested = len(contested)
	r.finance(contested)
	r.markDeviations(contested, leaders)
	r.layOut()
}

// spare is the number of samples that any profile may have without need. A long
// run spends them in case it is cut short, so as not to list profiles that were
// cheap to remove, nor loose bounds that were cheap to tighten.
func (r *Race) spare() int { return r.queries/(20*len(r.profiles)) - 4 }

// contested lists the undecided profiles that are worth samples now. The others
// rest, since they are likely to be rich enough once the deficits are final.
func (r *Race) contested(leaders []podium) []int32 {
	likely, enough := 1+r.admittedDeficit, 1+r.deficit()
	for _, profile := range r.undecided {
		e := &r.profiles[profile]
		e.promise = r.promise(r.outlook(profile, leaders))
		likely += float64(e.promise*e.deficit()) / 2
	}
	spare := float64(r.spare())
	var contested []int32
	for _, profile := range r.undecided {
		e := &r.profiles[profile]
		if e.Wealth() < likely || spare > 0 && spare*r.outlook(profile, leaders).Growth() > math.Log(enough/e.Wealth()) {
			contested = append(contested, profile)
		} else {
			r.bank.close(e)
		}
	}
	return contested
}

// finance lends a part of the bank's funds to the promising profiles.
func (r *Race) finance(contested []int32) {
	r.bank.crowded = false
	total := 0.0
	for _, profile := range contested {
		e := &r.profiles[profile]
		// The less room is left for accounts, the more a profile must promise.
		bar := worthClaiming + (worthClearing-worthClaiming)*min(1, 8*float64(r.bank.accounts)/maxAccounts)
		if e.claim == nil && e.promise > bar {
			r.openClaim(profile)
		} else if e.promise < bar*bar {
			r.bank.close(e)
		}
		if e.claim != nil {
			total += e.promise
		}
	}
	offer := r.bank.funds * lendingRate * float64(r.round.batch) / float64(r.pace.Conditions)
	for _, profile := range contested {
		if e := &r.profiles[profile]; e.claim != nil {
			r.bank.lend(e.claim, offer*e.promise/max(total, 1))
		}
	}
}

// markDeviations samples each contested profile with its leading deviation, or,
// if it is likely to be admitted, with every deviation that is in doubt.
func (r *Race) markDeviations(contested []int32, leaders []podium) {
	whole, spare := make([]bool, r.choices.count()), r.spare()
	for _, profile := range contested {
		first, faced := r.choices.faced(profile)
		r.mark(first)
		e := &r.profiles[profile]
		clearing := e.promise > worthClearing
		if !clearing {
			best, _ := r.leading(profile, leaders)
			r.mark(best.to)
		}
		if e.claim == nil {
			for _, choice := range faced {
				whole[choice] = whole[choice] || clearing
			}
			continue
		}
		for _, a := range e.claim.accounts {
			if clearing || r.payoffs[a.to].Count < spare {
				r.mark(a.to)
			}
		}
	}
	for choice, wanted := range whole {
		if wanted {
			for _, cell := range r.choices.cells(int32(choice)) {
				r.mark(cell)
			}
		}
	}
}
