package rank

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// next suggests first the matches that could join the tiers, and then those that would
// most narrow the ratings of the agents whose places are undecided.
func (r *rater) next(most int) (fixtures []Fixture) {
	played := map[[2]int]int{}
	for _, s := range r.series {
		played[[2]int{s.first, s.second}] = int(s.count)
	}
	pairs := r.links()
	if r.rated != nil {
		pairs = pairs[:min(len(pairs), max(r.Leagues-1, (most+1)/2))]
		for _, pair := range suggest(len(r.rated), most-len(pairs), r.worth()) {
			pairs = append(pairs, [2]int{r.rated[pair[0]], r.rated[pair[1]]})
		}
	}
	for _, pair := range pairs[:min(len(pairs), most)] {
		swapped := [2]int{pair[1], pair[0]}
		matches := played[pair] + played[swapped]
		if played[swapped] < played[pair] { // even out the seats
			pair = swapped
		}
		fixtures = append(fixtures, Fixture{r.names[pair[0]], r.names[pair[1]], matches})
	}
	return fixtures
}

// links pairs each tier with the largest, where a match between them is likeliest to be close.
func (r *rater) links() (pairs [][2]int) {
	main := slices.MaxFunc(r.tiers, func(a, b tier) int { return len(a.members) - len(b.members) })
	anchors := byRating(r.agents, main.members)
	var ofLeagues [][2]int
	for _, t := range r.tiers {
		members := byRating(r.agents, t.members)
		pair := [2]int{members[len(members)/2], anchors[len(anchors)/2]}
		switch {
		case t.members[0] == main.members[0]:
			continue
		case t.part == main.part && t.depth < main.depth:
			pair = [2]int{members[len(members)-1], anchors[0]}
		case t.part == main.part && t.depth > main.depth:
			pair = [2]int{members[0], anchors[len(anchors)-1]}
		}
		if len(members) > 1 {
			ofLeagues = append(ofLeagues, pair)
		} else {
			pairs = append(pairs, pair)
		}
	}
	return append(ofLeagues, pairs...)
}

// worth is what one more match of a pair would take off the summed variance of the
// undecided ratings, by the Sherman–Morrison formula.
func (r *rater) worth() func(i, j int) float64 {
	m := r.model
	undecided := mat.NewDense(len(m.theta), len(m.theta), nil)
	for k, i := range r.rated {
		if r.agents[i].undecided(r.Goal, len(r.agents)) {
			undecided.Set(k, k, 1)
		}
	}
	gain, worth := m.sandwich(undecided), make([]float64, m.agents*m.agents)
	for _, league := range m.leagues {
		for k, j := range league {
			for _, i := range league[:k] {
				score := logistic(m.theta[i] - m.theta[j])
				worth[i*m.agents+j] = ofDifference(gain, i, j) / (1/(score*(1-score)) + ofDifference(m.inverse, i, j))
			}
		}
	}
	return func(i, j int) float64 { return worth[i*m.agents+j] }
}
