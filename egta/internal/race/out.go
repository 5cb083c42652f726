package race

import "github.com/nashbook/nashbook/egta/internal/betting"

// betOut bets that a profile's leading deviations gain something. For an
// equilibrium, no choice of deviations and weights makes that a favourable bet.
func (r *Race) betOut(profile int32, s span) {
	best, found := r.leading(profile, r.round.ranks)
	if !found {
		return
	}
	e := &r.profiles[profile]
	f := r.forecast(best, e.variance())
	basket := r.diversify(profile, best, f)
	var gain, concentration float64
	for _, h := range basket {
		gain += float64(h.weight * r.gain(h.deviation))
		concentration += float64(h.weight * h.weight)
	}
	f.Gain, f.Variance = gain, f.Variance*concentration
	gains := r.gains(basket, s)
	e.BetAbove(0, r.tolerance, f, gains)
	e.spread.Add(f, gains, concentration)
}

// diversify adds other players' gains to the best one, to average out noise.
// Where gains are large against the noise, only those near the best help.
func (r *Race) diversify(profile int32, best deviation, f betting.Forecast) []holding {
	basket, total := append(r.basket[:0], holding{best, 1}), 1.0
	least := max(0, f.Gain-f.Variance)
	first, faced := r.choices.faced(profile)
	for k, choice := range faced {
		own := first + int32(k)
		rival, _ := r.round.ranks[choice].rival(own)
		if d := (deviation{own, rival}); rival != none && d != best && r.gain(d) > least {
			weight := (r.gain(d) - least) / (f.Gain - least)
			basket, total = append(basket, holding{d, weight}), total+weight
		}
	}
	for k := range basket {
		basket[k].weight /= total
	}
	r.basket = basket
	return basket
}

// deficit is what a profile's wealth lacks of 1.
func (e *entry) deficit() float64 { return max(0, 1-e.Wealth()) }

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
	r.decide(eliminated, func(profile int32) bool { return r.profiles[profile].Wealth() >= enough })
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
