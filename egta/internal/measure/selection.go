package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// mostPartners is the number of leading alternatives that all others are paired with.
const mostPartners = 8

// An Alternative is one setting of a design. It is as good as the worst of its subjects,
// each of which follows the objective alone.
type Alternative struct {
	Subjects []*Subject
	// Barred says that it is only described, and cannot win.
	Barred bool
}

// A Selection finds the alternative with the best objective, by successive elimination.
// It samples one only while that may still beat the leader by more than Epsilon.
type Selection struct {
	*Sampler
	Alternatives []*Alternative
	// Sign is 1 to maximize, and -1 to minimize.
	Sign float64
	// Epsilon is also the accuracy that is wanted of the leader. With 0, only the budget
	// ends it.
	Epsilon float64
	// Failure is at least the sum of the subjects' own. The pairs spend as much again.
	Failure float64

	// pairs bound the first subject's lead over the second.
	pairs map[[2]*Subject]*Pair
}

func objective(s *Subject) *Tally { return s.Tallies[0] }

// signed turns bounds so that more is better, or turns them back.
func (sel *Selection) signed(bounds game.Range) game.Range {
	if sel.Sign < 0 {
		return game.Range{Lo: -bounds.Hi, Hi: -bounds.Lo}
	}
	return bounds
}

// Worst gives the objective of the subject that seems worst, or of one that has none.
func (sel *Selection) Worst(a *Alternative) *Tally {
	return objective(slices.MinFunc(a.Subjects, func(x, y *Subject) int {
		return cmp.Compare(sel.Sign*objective(x).Mean(), sel.Sign*objective(y).Mean())
	}))
}

// Bounds hold the objective at the worst of an alternative's subjects.
func (sel *Selection) Bounds(a *Alternative) game.Range {
	worst := game.Range{Lo: math.Inf(1), Hi: math.Inf(1)}
	for _, s := range a.Subjects {
		bounds := sel.signed(objective(s).Bounds())
		worst = game.Range{Lo: min(worst.Lo, bounds.Lo), Hi: min(worst.Hi, bounds.Hi)}
	}
	return sel.signed(worst)
}

// Eligible reports that an alternative can be judged.
func (sel *Selection) Eligible(a *Alternative) bool {
	return !a.Barred && len(a.Subjects) > 0 && !slices.ContainsFunc(a.Subjects, func(s *Subject) bool { return objective(s).Scarce() })
}

// ranked lists the eligible alternatives by their estimates, the best first.
func (sel *Selection) ranked() []*Alternative {
	ranked := slices.DeleteFunc(slices.Clone(sel.Alternatives), func(a *Alternative) bool { return !sel.Eligible(a) })
	slices.SortStableFunc(ranked, func(a, b *Alternative) int {
		return cmp.Compare(sel.Sign*sel.Worst(b).Mean(), sel.Sign*sel.Worst(a).Mean())
	})
	return ranked
}

// Leader is the alternative that seems best. It is nil until one has an estimate.
func (sel *Selection) Leader() *Alternative {
	if ranked := sel.ranked(); len(ranked) > 0 && !math.IsNaN(sel.Worst(ranked[0]).Mean()) {
		return ranked[0]
	}
	return nil
}

// lead bounds how much better an alternative is than another: for each subject of the other,
// the alternative is no better than its own least impressive one.
func (sel *Selection) lead(a, other *Alternative) float64 {
	most := math.Inf(-1)
	for _, behind := range other.Subjects {
		least := math.Inf(1)
		for _, ahead := range a.Subjects {
			bounds := betting.Difference(objective(ahead).Bounds(), objective(behind).Bounds())
			if pair := sel.pairs[[2]*Subject{ahead, behind}]; pair != nil {
				bounds = pair.Bounds()
			}
			if lead := sel.signed(bounds).Hi; lead < least {
				least = lead
			}
		}
		most = max(most, least)
	}
	return most
}

// Contenders lists the alternatives, the best first, that may beat the leader by more than Epsilon.
func (sel *Selection) Contenders() []*Alternative {
	ranked := sel.ranked()
	if len(ranked) == 0 {
		return nil
	}
	return slices.DeleteFunc(ranked[1:], func(a *Alternative) bool {
		return sel.lead(a, ranked[0]) <= sel.Epsilon || sel.settled(a) && sel.settled(ranked[0])
	})
}

func (sel *Selection) settled(a *Alternative) bool {
	return !slices.ContainsFunc(a.Subjects, func(s *Subject) bool { return !objective(s).Settled() })
}

// Shortfall bounds how much better than the leader any eligible alternative is.
func (sel *Selection) Shortfall() (most float64) {
	ranked := sel.ranked()
	for _, a := range ranked[1:] {
		most = max(most, sel.lead(a, ranked[0]))
	}
	return most
}

// Next plans a round, which is empty when the selection is over.
func (sel *Selection) Next() (orders []Order) {
	for _, a := range sel.Alternatives {
		for _, s := range a.Subjects {
			if s.Plays == 0 {
				orders = append(orders, sel.Order(s, 0))
			}
		}
	}
	ranked, contenders := sel.ranked(), sel.Contenders()
	switch {
	case len(ranked) == 0:
	case orders != nil:
		sel.pairUp(ranked)
	case len(contenders) > 0:
		running := append(ranked[:1:1], contenders...)
		sel.pairUp(running)
		orders = sel.inStep(running)
	default:
		need := need(sel.Worst(ranked[0]).subject.Plays, sel.Worst(ranked[0]).Mean(), sel.Bounds(ranked[0]), sel.Epsilon)
		if sel.Epsilon == 0 {
			need = math.Inf(1)
		}
		for _, s := range sel.open(ranked[0]) {
			if need > 0 {
				orders = append(orders, sel.Order(s, need))
			}
		}
	}
	return orders
}

// remaining guesses at the plays that are still to come, if intervals narrow as the root of
// their samples. It is NaN where there is no guess.
func (sel *Selection) remaining() float64 {
	leader := sel.Leader()
	if leader == nil || sel.Epsilon == 0 {
		return math.NaN()
	}
	further := func(a *Alternative, radius, wanted float64) float64 {
		ratio := max(1, radius/wanted)
		return float64(sel.Worst(a).subject.Plays) * (float64(ratio*ratio) - 1)
	}
	mean, bounds := sel.Worst(leader).Mean(), sel.Bounds(leader)
	longest, total := further(leader, max(bounds.Hi-mean, mean-bounds.Lo), sel.Epsilon), 0.0
	for _, a := range sel.Contenders() {
		gap := math.Abs(mean - sel.Worst(a).Mean())
		plays := further(a, sel.lead(a, leader)+gap, sel.Epsilon+gap)
		longest, total = max(longest, plays), total+float64(plays*float64(len(sel.open(a))))
	}
	return total + float64(longest*float64(len(sel.open(leader))))
}

// open lists the subjects that may still be an alternative's worst, and can be narrowed.
func (sel *Selection) open(a *Alternative) []*Subject {
	ceiling := sel.signed(sel.Bounds(a)).Hi
	return slices.DeleteFunc(slices.Clone(a.Subjects), func(s *Subject) bool {
		return objective(s).Settled() || sel.signed(objective(s).Bounds()).Lo > ceiling
	})
}

// inStep gives the running alternatives, the leader first, as many plays as each other,
// so that all are paired. The subject with the fewest sets the pace: a late one would
// otherwise make the others multiply their plays for as long as it takes to catch up.
func (sel *Selection) inStep(running []*Alternative) (orders []Order) {
	const mostAhead = 4
	var subjects []*Subject
	fewest, most := math.MaxInt, 0
	for _, a := range running {
		for _, s := range sel.open(a) {
			subjects, fewest, most = append(subjects, s), min(fewest, s.Plays), max(most, s.Plays)
		}
	}
	for _, s := range subjects {
		if s.Plays/mostAhead <= fewest || slices.Contains(running[0].Subjects, s) {
			orders = append(orders, Order{s, max(sel.Parallel, min(fewest/2, most/4))})
		}
	}
	return orders
}

// pairUp follows the differences of all running alternatives from the first few. Each subject
// has a share of the failure probability, and an ordered pair has the product of two,
// of which only one end is used.
func (sel *Selection) pairUp(running []*Alternative) {
	if sel.pairs == nil {
		sel.pairs = map[[2]*Subject]*Pair{}
	}
	for _, partner := range running[:min(len(running), mostPartners)] {
		for _, a := range running {
			for _, behind := range partner.Subjects {
				for _, ahead := range a.Subjects {
					if key := [2]*Subject{ahead, behind}; a != partner && sel.pairs[key] == nil {
						sel.pairs[key] = NewPair(objective(ahead), objective(behind), sel.Epsilon, 2*ahead.Failure*behind.Failure/sel.Failure)
					}
				}
			}
		}
	}
}

// Update takes in the last round.
func (sel *Selection) Update() {
	for _, pair := range sel.pairs {
		pair.Update(sel.Sampler)
	}
}

// Hopeless reports that the leader's accuracy needs more conditions than there are.
func (sel *Selection) Hopeless() bool {
	leader := sel.Leader()
	return leader != nil && sel.Worst(leader).Hopeless()
}
