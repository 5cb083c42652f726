package payoffmodel

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// In a game of more than mostDense roles, a role's payoffs have slopes only in the
	// shares of its links: at most mostLinks roles that have been seen to matter to it.
	mostDense, mostLinks = 48, 16
	// mostScreened is the number of strategies beyond which the model has no slopes.
	mostScreened = 1500
)

// A screen looks for links, by how the model's misses vary with the others' shares.
type screen struct {
	// links has each role's, with the role itself.
	links [][]int
	// products and squares sum a miss times a share's distance from its mean, and the
	// square of that, by the strategy missed and the share.
	products, squares [][]float64
}

func newScreen(roles, strategies int) *screen {
	s := &screen{}
	for r := range roles {
		s.links = append(s.links, []int{r})
	}
	for range strategies {
		s.products, s.squares = append(s.products, make([]float64, strategies)), append(s.squares, make([]float64, strategies))
	}
	return s
}

func (m *Model) linked(role, other int) bool {
	return m.screen == nil || slices.Contains(m.screen.links[role], other)
}

// linkCount is the number of roles that a role's payoffs may depend on.
func (m *Model) linkCount(role int) int {
	if m.screen == nil {
		return len(m.roles)
	}
	return len(m.screen.links[role])
}

// A miss is a sampled payoff less what the model expected.
type miss struct {
	strategy int32
	by       float64
}

func (m *Model) missOf(b *batch, r row) miss {
	by := r.payoff - m.strategies[r.strategy].intercept
	for _, e := range b.entries[r.first:r.last] {
		by -= float64(m.slopes[e.slope].value * float64(e.share))
	}
	return miss{r.strategy, by}
}

func (m *Model) screenQuery(p game.Profile, misses []miss, centre []float64) {
	distances, squares := make([]float64, len(centre)), make([]float64, len(centre))
	for _, play := range p {
		distances[m.First[play.Role]+play.Strategy] = float64(play.Count) / float64(m.roles[play.Role].Count)
	}
	vector.Sub(distances, distances, centre)
	vector.Mul(squares, distances, distances)
	for _, x := range misses {
		products, sums := m.screen.products[x.strategy], m.screen.squares[x.strategy]
		vector.AddScaled(products, products, distances, x.by)
		vector.AddScaled(sums, sums, squares, square(x.by))
	}
}

// addLinks links each role to the two others that matter most, if a χ² test shows that
// they matter at all.
func (m *Model) addLinks() {
	type suspect struct {
		role  int
		score float64
	}
	for r, links := range m.screen.links {
		var suspects []suspect
		for other := 0; other < len(m.roles) && len(links) <= mostLinks; other++ {
			if score := m.evidence(r, other); score > m.LinkEvidence && !slices.Contains(links, other) {
				suspects = append(suspects, suspect{other, score})
			}
		}
		slices.SortStableFunc(suspects, func(a, b suspect) int { return cmp.Compare(b.score, a.score) })
		for _, s := range suspects[:min(2, len(suspects))] {
			m.screen.links[r] = append(m.screen.links[r], s.role)
		}
	}
}

// evidence is about a standard normal variable where the other role does not matter.
func (m *Model) evidence(role, other int) float64 {
	var sum, terms float64
	for s := m.First[role]; s < m.First[role+1]; s++ {
		for t := m.First[other]; t < m.First[other+1]; t++ {
			if squares := m.screen.squares[s][t]; squares > 0 {
				sum, terms = sum+square(m.screen.products[s][t])/squares, terms+1
			}
		}
	}
	// A role's shares add up to 1, which up to doubles the variance of the sum.
	return (sum - terms) / math.Sqrt(4*terms+1)
}
