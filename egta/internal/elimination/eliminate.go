package elimination

import "github.com/nashbook/nashbook/egta/internal/betting"

// betToEliminate bets that a profile's leading deviations gain something. For an
// equilibrium, no choice of deviations and weights makes that a favourable bet.
func (l *Learner) betToEliminate(profile int32, s span) {
	best, found := l.leading(profile, l.round.ranks)
	if !found {
		return
	}
	e := &l.profiles[profile]
	f := l.forecast(best, l.variance(e, best))
	terms := l.diversify(profile, best, f)
	var gain, concentration float64
	for _, h := range terms {
		gain += float64(h.weight * l.gain(h.deviation))
		concentration += float64(h.weight * h.weight)
	}
	f.Gain, f.Variance = gain, f.Variance*concentration
	gains := l.gains(terms, s)
	if l.bettable(best) {
		e.Above(l.gainOf(terms), 0, l.tolerance, f, gains)
	}
	e.spread.Add(f, gains, concentration)
}

// gainOf is what is known of a weighted sum of gains. Ranges add up, and so do standard
// deviations, whatever the dependence.
func (l *Learner) gainOf(terms []term) (sum betting.Gain) {
	for _, h := range terms {
		g := l.roleOf(h.from).gain
		sum = betting.Gain{Reach: sum.Reach + float64(h.weight*g.Reach), SD: sum.SD + float64(h.weight*g.SD), Approximate: g.Approximate, InWidths: g.InWidths}
	}
	return sum
}

// diversify adds other players' gains to the best one, to average out noise.
// Where gains are large against the noise, only those near the best help, and a
// player whose payoffs are far noisier is no help at all.
func (l *Learner) diversify(profile int32, best deviation, f betting.Forecast) []term {
	terms, total := append(l.terms[:0], term{best, 1}), 1.0
	worst := l.roleOf(best.from).gain.WorstLoss(f)
	least := max(0, f.Gain-f.Variance/worst)
	first, faced := l.choices.faced(profile)
	for k, choice := range faced {
		own := first + int32(k)
		rival, _ := l.round.ranks[choice].rival(own)
		if d := (deviation{own, rival}); rival != none && d != best && l.gain(d) > least && l.bettable(d) && l.roleOf(own).gain.WorstLoss(f) <= 2*worst {
			weight := (l.gain(d) - least) / (f.Gain - least)
			terms, total = append(terms, term{d, weight}), total+weight
		}
	}
	for k := range terms {
		terms[k].weight /= total
	}
	l.terms = terms
	return terms
}

// deficit is what a profile's wealth lacks of 1.
func (e *entry) deficit() float64 { return max(0, 1-e.Wealth()) }

// deficit sums the deficits of all the profiles that are still listed.
func (l *Learner) deficit() float64 {
	total := l.admittedDeficit
	for _, profile := range l.undecided {
		total += l.profiles[profile].deficit()
	}
	return total
}

// eliminate removes each profile whose wealth is 1 plus all the deficits. If it
// were an equilibrium, the mean wealth of the equilibria would have reached 1.
func (l *Learner) eliminate() {
	enough := 1 + l.deficit()
	l.decide(eliminated, func(profile int32) bool { return l.profiles[profile].Wealth() >= enough })
}

// decide gives a status to the undecided profiles that have earned it.
func (l *Learner) decide(verdict status, earned func(profile int32) bool) {
	left := l.undecided[:0]
	for _, profile := range l.undecided {
		if !earned(profile) {
			left = append(left, profile)
			continue
		}
		e := &l.profiles[profile]
		e.status = verdict
		if verdict == admitted {
			l.admittedDeficit += e.deficit()
		}
		l.bank.close(e)
	}
	l.undecided = left
}
