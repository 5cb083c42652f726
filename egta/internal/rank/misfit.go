package rank

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// A pair with less than leastInformation is too far from normal to test the fit on, and
// that test raises a false alarm with misfitShare of δ.
const leastInformation, misfitShare = 1, 0.2

// A surprise is how far the scores of one agent against a later one exceed what was expected.
type surprise struct {
	pair            [2]int
	matches, excess float64
	// squares sums the squared excess of each match, and clustered that of each cluster.
	squares, clustered float64
	series             []series
}

// surprises adds up the two seatings of each pair.
func surprises(all []series, expected func(series) float64) (found []surprise) {
	all = slices.Clone(all)
	slices.SortStableFunc(all, func(a, b series) int {
		return cmp.Or(a.pair()[0]-b.pair()[0], a.pair()[1]-b.pair()[1], a.cluster-b.cluster)
	})
	start, inCluster := 0, 0.0
	for at, s := range all {
		if at == 0 || all[at-1].pair() != s.pair() {
			found, start = append(found, surprise{pair: s.pair()}), at
		}
		p, score := &found[len(found)-1], expected(s)
		excess := s.sum - float64(s.count*score)
		if s.first > s.second {
			excess = -excess
		}
		p.excess, p.squares, p.series = p.excess+excess, p.squares+s.squaredDistance(score), all[start:at+1]
		p.matches += s.count
		if inCluster += excess; at+1 == len(all) || all[at+1].pair() != s.pair() || all[at+1].cluster != s.cluster {
			if s.cluster > 0 {
				p.clustered += float64(inCluster * inCluster)
			}
			inCluster = 0
		}
	}
	return found
}

func (s series) pair() [2]int { return [2]int{min(s.first, s.second), max(s.first, s.second)} }

// misfit is Pearson's test that the ratings explain each pair's results.
func (m *model) misfit(all []series, delta float64) bool {
	var seen, modelled float64
	for _, s := range m.series {
		score, information := m.predict(s)
		seen, modelled = seen+s.squaredDistance(score), modelled+float64(s.count*information)
	}
	var statistic, degrees float64
	for _, p := range surprises(all, func(s series) float64 { score, _ := m.predict(s); return score }) {
		var information, leverage float64
		for _, s := range p.series {
			_, perMatch := m.predict(s)
			information, leverage = information+float64(s.count*perMatch), leverage+float64(s.count*m.leverage(s))
		}
		// Draws make every pair less noisy than the model says.
		if variance := max(information*seen/modelled, p.clustered); information >= leastInformation && variance > settled {
			statistic, degrees = statistic+p.excess*p.excess/variance, degrees+max(0, 1-leverage)
		}
	}
	return degrees > fewestDegrees && mathext.GammaIncRegComp(degrees/2, statistic/2) < misfitShare*delta
}
