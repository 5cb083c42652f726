package race

// betOut bets that a profile's leading deviations gain something. For an
// equilibrium no choice of deviations and weights makes that a favourable bet.
func (r *Race) betOut(profile int32, from, to int) {
	best, found := r.leading(profile, r.round.ranks)
	if !found {
		return
	}
	e := &r.profiles[profile]
	f := r.forecast(best, e.variance())
	basket := append(r.round.basket[:0], holding{best, 1})
	if f.Gain > 0 && T.Pool > 0 {
		// Other players' gains average out noise, unless the stake is at its limit.
		least := max(0, f.Gain-T.Sharp*f.Variance)
		first, faced := r.choices.faced(profile)
		total, gain := 1.0, f.Gain
		for k, choice := range faced {
			own := first + int32(k)
			rival, _ := r.round.ranks[choice].rival(own)
			if d := (deviation{own, rival}); rival != none && d != best && r.gain(d) > least {
				weight := (r.gain(d) - least) / (f.Gain - least)
				basket = append(basket, holding{d, weight})
				total += weight
				gain += float64(weight * r.gain(d))
			}
		}
		for k := range basket {
			basket[k].weight /= total
		}
		f.Gain = gain / total
	}
	r.round.basket = basket
	concentration := 0.0
	for _, h := range basket {
		concentration += float64(h.weight * h.weight)
	}
	f.Variance *= concentration
	growth, squares := r.wager(basket, from, to, f.Above(0, r.tolerance), 0)
	e.wealth *= growth
	e.spread.Add(squares/concentration, to-from)
}

// deficit is what a profile's wealth lacks of 1.
func (e *entry) deficit() float64 { return max(0, 1-e.wealth) }

// deficit sums the deficits of all the profiles that are still listed.
func (r *Race) deficit() float64 {
	total := r.admittedDeficit
	for _, profile := range r.undecided {
		total += r.profiles[profile].deficit()
	}
	return total
}

// eliminate removes each profile that is rich enough to cover all deficits. If
// it were an equilibrium, the mean wealth of the equilibria would have reached 1.
func (r *Race) eliminate() {
	enough := 1 + r.deficit()
	if T.Holm == 0 {
		enough = float64(len(r.profiles))
	}
	r.decide(eliminated, func(profile int32) bool { return r.profiles[profile].wealth >= enough })
}

// decide gives a status to the undecided profiles that have earned it.
func (r *Race) decide(verdict status, earned func(profile int32) bool) {
	left := r.undecided[:0]
	for _, profile := range r.undecided {
		if !earned(profile) {
			left = append(left, profile)
			continue
		}
		e := &r.profiles[profile]
		e.status = verdict
		if verdict == admitted {
			r.admittedDeficit += e.deficit()
		}
		r.bank.close(e)
	}
	r.undecided = left
}
