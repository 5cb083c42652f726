package rank

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// grain is what scores are rounded to. A smaller score would mean a gap too wide to fit.
const grain = 1.0 / (1 << 30)

// A schedule is a log with its agents numbered and its matches summed up.
type schedule struct {
	names []string
	// series has all clusters together, and clustered has them apart, numbered from 1.
	// Without clusters the two are the same.
	series, clustered []series
	clusters, mirrors int
}

// newSchedule sorts all that it numbers, so that the order of the log makes no difference.
func newSchedule(log *game.Matches) (*schedule, error) {
	agents, clusters := map[string]int{}, map[string]int{}
	s := &schedule{}
	for k, m := range log.List {
		if !(0 <= m.Score && m.Score <= 1) {
			return nil, fmt.Errorf("match %d has the score %s, but a score runs from 0 for a loss to 1 for a win", k+1, wording.Number(m.Score))
		}
		if agents[m.First], agents[m.Second] = 0, 0; log.Together != "" && m.First != m.Second {
			clusters[m.Cluster] = 0
		}
	}
	s.names, s.clusters = numberLabels(agents), len(numberLabels(clusters))
	for _, m := range log.List {
		if score := math.Round(m.Score/grain) * grain; m.First == m.Second {
			s.mirrors++
		} else {
			s.series = append(s.series, series{agents[m.First], agents[m.Second], clusters[m.Cluster] + min(s.clusters, 1), 1, score, float64(score * score)})
		}
	}
	s.clustered = merged(s.series)
	if s.series = s.clustered; s.clusters > 0 {
		s.series = slices.Clone(s.clustered)
		for k := range s.series {
			s.series[k].cluster = 0
		}
		s.series = merged(s.series)
	}
	return s, nil
}

// numberLabels sorts the keys of a map, and gives each its place.
func numberLabels(places map[string]int) (labels []string) {
	for label := range places {
		labels = append(labels, label)
	}
	wording.SortLabels(labels)
	for place, label := range labels {
		places[label] = place
	}
	return labels
}

// merged sorts series by cluster, and joins those that are alike.
func merged(all []series) (joined []series) {
	places := map[[3]int32]int{}
	for _, s := range all {
		key := [3]int32{int32(s.cluster), int32(s.first), int32(s.second)}
		if at, seen := places[key]; seen {
			joined[at].count += s.count
			joined[at].sum += s.sum
			joined[at].squares += s.squares
		} else {
			places[key], joined = len(joined), append(joined, s)
		}
	}
	slices.SortFunc(joined, func(a, b series) int { return cmp.Or(a.cluster-b.cluster, a.first-b.first, a.second-b.second) })
	return joined
}

// A tier is agents of whom each has scored against each other, at least through a chain of
// wins or draws. Finite ratings exist within a tier and nowhere else (Zermelo, 1929), so a
// tier of several agents is a league, and one alone has no rating.
type tier struct {
	members []int
	// part numbers the sets of agents that never met each other, from the largest.
	part int
	// depth is the longest chain of tiers above this one.
	depth int
	// won and lost say whether it did so against any other tier.
	won, lost bool
}

// tiers puts each tier after all that beat it, and those that never won last in their part.
func (s *schedule) tiers() []tier {
	scored, met := make(graph, len(s.names)), make(graph, len(s.names))
	for _, one := range s.series {
		if one.sum > 0 {
			scored[one.first] = append(scored[one.first], one.second)
		}
		if one.sum < one.count {
			scored[one.second] = append(scored[one.second], one.first)
		}
		met[one.first], met[one.second] = append(met[one.first], one.second), append(met[one.second], one.first)
	}
	parts := components(met)
	slices.SortFunc(parts, func(a, b []int) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) })
	partOf, strong := placesIn(parts, len(s.names)), components(scored)
	tiers, tierOf := make([]tier, len(strong)), placesIn(strong, len(s.names))
	for t, members := range strong {
		tiers[t].members, tiers[t].part = members, partOf[members[0]]
		for _, i := range members {
			for _, j := range scored[i] {
				if below := &tiers[tierOf[j]]; tierOf[j] != t {
					tiers[t].won, below.lost, below.depth = true, true, max(below.depth, tiers[t].depth+1)
				}
			}
		}
		if len(members) == 1 && !tiers[t].won {
			tiers[t].depth = len(strong)
		}
	}
	slices.SortFunc(tiers, func(a, b tier) int {
		return cmp.Or(a.part-b.part, a.depth-b.depth, len(a.members)-len(b.members), a.members[0]-b.members[0])
	})
	return tiers
}

// placesIn gives, for each agent, the set that it is in.
func placesIn(sets [][]int, agents int) []int {
	places := make([]int, agents)
	for k, set := range sets {
		for _, i := range set {
			places[i] = k
		}
	}
	return places
}
