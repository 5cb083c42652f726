package race

import "math"

// plan chooses the profiles of the next round, and makes the bank's loans.
func (r *Race) plan() {
	d := &r.round
	if d.firstRow == nil {
		d.firstRow = make([]int32, len(r.profiles))
		d.ranks = make([]podium, r.choices.count())
	}
	if r.pace.Conditions == 0 {
		r.layOut() // every profile is marked
		return
	}
	for profile := range d.firstRow {
		d.firstRow[profile] = none
	}
	leaders := r.leaders()
	contested := r.contested(leaders)
	d.contested = len(contested)
	r.finance(contested)
	r.markClaims(contested)
	r.markLeaders(contested, leaders)
	r.layOut()
}

func (r *Race) mark(cell int32) { r.round.firstRow[r.choices.profile(cell)] = 0 }

// contested lists the undecided profiles that are worth samples now. The others
// rest, since they are likely to be rich enough once the deficits are known.
func (r *Race) contested(leaders []podium) []int32 {
	likely := 1 + r.admittedDeficit
	for _, profile := range r.undecided {
		e := &r.profiles[profile]
		d, _ := r.leading(profile, leaders)
		e.promise = r.promise(r.forecast(d, e.variance()))
		likely += float64(min(1, T.Guess*e.promise) * e.deficit())
	}
	if T.Holm == 0 {
		likely = float64(len(r.profiles))
	}
	// A run that is cut short should not list what is cheap to remove.
	spare := T.Cheap*float64(r.pace.Queries)/float64(len(r.profiles)) - 4
	enough := 1 + r.deficit()
	var contested []int32
	for _, profile := range r.undecided {
		e := &r.profiles[profile]
		d, _ := r.leading(profile, leaders)
		f := r.forecast(d, e.variance())
		growth := f.Above(0, r.tolerance) * f.Gain / 2
		if e.wealth < likely || growth*spare > math.Log(enough/e.wealth) {
			contested = append(contested, profile)
		} else {
			r.bank.close(e)
		}
	}
	return contested
}

// finance lends a part of the bank's funds to the promising profiles. The funds
// last, as they shrink only with a power of the number of conditions.
func (r *Race) finance(contested []int32) {
	total := 0.0
	for _, profile := range contested {
		e := &r.profiles[profile]
		if e.claim == nil && e.promise > T.Enter {
			r.openClaim(profile)
		}
		if e.claim != nil {
			total += e.promise
		}
	}
	offer := r.bank.funds * min(0.9, T.Rate*float64(r.round.batch)/float64(r.pace.Conditions))
	for _, profile := range contested {
		if e := &r.profiles[profile]; e.claim != nil {
			r.bank.lend(e.claim, offer*e.promise/max(total, 1))
		}
	}
}

// markClaims samples the contested profiles, and every deviation in doubt of
// those that are likely to be admitted.
func (r *Race) markClaims(contested []int32) {
	whole := map[int32]bool{}
	for _, profile := range contested {
		first, faced := r.choices.faced(profile)
		r.mark(first)
		switch e := &r.profiles[profile]; {
		case e.promise <= max(T.Whole, T.Enter):
		case e.claim != nil:
			for _, a := range e.claim.accounts {
				r.mark(a.to)
			}
		default:
			for _, choice := range faced {
				whole[choice] = true
			}
		}
	}
	for choice := range whole {
		for _, cell := range r.choices.cells(choice) {
			r.mark(cell)
		}
	}
}

// markLeaders gives each of the other contested profiles a deviation to bet on:
// its leading one, unless one that is sampled anyway seems nearly as good.
func (r *Race) markLeaders(contested []int32, leaders []podium) {
	ranks := r.round.ranks
	for choice := range ranks {
		ranks[choice] = emptyPodium()
		for _, cell := range r.choices.cells(int32(choice)) {
			if r.sampled(cell) {
				ranks[choice].offer(cell, r.standings[cell].score)
			}
		}
	}
	for _, profile := range contested {
		best, _ := r.leading(profile, leaders)
		if r.profiles[profile].promise > max(T.Whole, T.Enter) || r.sampled(best.to) {
			continue
		}
		if free, found := r.leading(profile, ranks); found && r.gain(free) > T.Share*r.gain(best) {
			continue
		}
		r.mark(best.to)
		first, faced := r.choices.faced(r.choices.profile(best.to))
		for k, choice := range faced {
			ranks[choice].offer(first+int32(k), r.standings[first+int32(k)].score)
		}
	}
}

// layOut gives the marked profiles their rows.
func (r *Race) layOut() {
	d := &r.round
	d.profiles, d.payoffs = d.profiles[:0], 0
	reciprocals := 0.0
	for profile, row := range d.firstRow {
		if row != none {
			first, faced := r.choices.faced(int32(profile))
			reciprocals += 1 / float64(r.payoffs[first].Count)
			d.profiles = append(d.profiles, int32(profile))
			d.firstRow[profile] = int32(d.payoffs)
			d.payoffs += len(faced)
		}
	}
	d.seen = int(float64(len(d.profiles))/max(reciprocals, math.SmallestNonzeroFloat64) + 0.5)
	d.cells, d.ends = d.cells[:0], d.ends[:0]
	for choice := range r.choices.count() {
		start := len(d.cells)
		for _, cell := range r.choices.cells(choice) {
			if r.sampled(cell) {
				d.cells = append(d.cells, cell)
			}
		}
		if len(d.cells) > start {
			d.ends = append(d.ends, int32(len(d.cells)))
		}
	}
}
