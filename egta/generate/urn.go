package generate

import (
	"math"
	"math/rand/v2"
)

// An urn deals sets of facilities, each given that it is not empty and was not
// dealt before. Redrawing could take for ever, so the urn keeps the used sets in
// a tree with one level for each facility, and steers round them.
type urn struct {
	// logChance[e] holds the logs of the chances that facility e is out and in.
	logChance [][2]float64
	root      *branch
}

// A branch stands for the sets that begin with the choices that lead to it. It
// is nil while none of them is used.
type branch struct {
	next [2]*branch
	// logUnused is the log of the chance that such a set is unused.
	logUnused float64
}

func (b *branch) unused() float64 {
	if b == nil {
		return 0
	}
	return b.logUnused
}

func newUrn(facilities int, alpha float64) *urn {
	u := &urn{logChance: make([][2]float64, facilities)}
	for e := range u.logChance {
		in := float64(e+1) * math.Log(alpha)
		u.logChance[e] = [2]float64{math.Log(-math.Expm1(in)), in}
	}
	u.take(&u.root, 0, func(int, float64) bool { return false })
	return u
}

func (u *urn) draw(draws *rand.Rand) (set []int) {
	u.take(&u.root, 0, func(facility int, chance float64) bool {
		in := draws.Float64() < chance
		if in {
			set = append(set, facility)
		}
		return in
	})
	return set
}

// take uses up the set that include picks, facility by facility, from the
// chance of each given the choices so far.
func (u *urn) take(at **branch, facility int, include func(facility int, chance float64) bool) {
	if *at == nil {
		*at = &branch{}
	}
	b := *at
	if facility == len(u.logChance) {
		b.logUnused = math.Inf(-1)
		return
	}
	weight := func(side int) float64 { return u.logChance[facility][side] + b.next[side].unused() }
	side := 0
	if include(facility, 1/(1+math.Exp(weight(0)-weight(1)))) {
		side = 1
	}
	u.take(&b.next[side], facility+1, include)
	b.logUnused = logSum(weight(0), weight(1))
}

// logSum is log(e^a + e^b).
func logSum(a, b float64) float64 {
	if math.IsInf(min(a, b), -1) {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}
