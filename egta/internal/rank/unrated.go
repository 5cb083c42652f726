package rank

import "math"

// boundUnrated bounds, on one side, each agent that won or lost all its matches against the
// only league. Beyond that bound, so clean a record would be too unlikely.
func (r *rater) boundUnrated() {
	if r.Leagues != 1 {
		return
	}
	records := make([][]series, len(r.agents))
	for _, s := range r.clustered {
		if r.place[s.first] < 0 && r.place[s.second] >= 0 {
			records[s.first] = append(records[s.first], s)
		} else if r.place[s.first] >= 0 && r.place[s.second] < 0 {
			records[s.second] = append(records[s.second], s)
		}
	}
	for i, record := range records {
		if record == nil {
			continue
		}
		if won := (record[0].first == i) == (record[0].sum > 0); won {
			r.agents[i].Lower = r.leastToWinAll(i, record, 1)
		} else {
			r.agents[i].Upper = -r.leastToWinAll(i, record, -1)
		}
	}
}

// leastToWinAll is the rating below which an agent would hardly have won all of some matches,
// though each opponent were as weak as its interval allows. With a sign of -1, all ratings
// are negated and losses count as wins. A cluster's matches count as one.
func (r *rater) leastToWinAll(i int, record []series, sign float64) float64 {
	// farthest is in Elo points. At that distance, no number of wins is plausible.
	const farthest, halvings = 1e4, 50
	inCluster, evens := map[int]float64{}, make([]float64, len(record))
	lo, hi := math.Inf(1), math.Inf(-1)
	for k, s := range record {
		other, advantage := r.agents[s.second], r.Seat.Advantage
		if s.second == i {
			other, advantage = r.agents[s.first], -advantage
		}
		if evens[k] = min(sign*other.Lower, sign*other.Upper) - float64(sign*advantage); math.IsInf(evens[k], 0) {
			return math.Inf(-1)
		}
		inCluster[s.cluster] += s.count
		lo, hi = min(lo, evens[k]-farthest), max(hi, evens[k]+farthest)
	}
	if inCluster[0] > 0 { // there are no clusters
		inCluster[0] = 1
	}
	for range halvings {
		rating, logChance := (lo+hi)/2, 0.0
		for k, s := range record {
			logChance += float64(s.count / inCluster[s.cluster] * math.Log(logistic((rating-evens[k])/eloPerLogOdds)))
		}
		if logChance < math.Log(r.failure) {
			lo = rating
		} else {
			hi = rating
		}
	}
	return lo
}
