package measure

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// mostPartners is the number of leading entrants that all others are paired with.
const mostPartners = 8

// An Entrant is one setting of a design. It is as good as the worst of its subjects,
// each of which follows the objective alone.
type Entrant struct {
	Subjects []*Subject
	// Barred says that it is only described, and cannot win.
	Barred bool
}

// A Race finds the entrant with the best objective. It samples one only while that may
// still beat the leader by more than Epsilon.
type Race struct {
	*Sampler
	Entrants []*Entrant
	// Sign is 1 to maximize, and -1 to minimize.
	Sign float64
	// Epsilon is also the accuracy that is wanted of the leader. With 0, only the budget
	// ends the race.
	Epsilon float64
	// Failure is at least the sum of the subjects' own. The pairs spend as much again.
	Failure float64

	// pairs bound the first subject's lead over the second.
	pairs map[[2]*Subject]*Pair
}

func objective(s *Subject) *Tally { return s.Tallies[0] }

// signed turns bounds so that more is better, or turns them back.
func (r *Race) signed(bounds game.Range) game.Range {
	if r.Sign < 0 {
		return game.Range{Lo: -bounds.Hi, Hi: -bounds.Lo}
	}
	return bounds
}

// Worst gives the objective of the subject that seems worst, or of one that has none.
func (r *Race) Worst(e *Entrant) *Tally {
	return objective(slices.MinFunc(e.Subjects, func(a, b *Subject) int {
		return cmp.Compare(r.Sign*objective(a).Mean(), r.Sign*objective(b).Mean())
	}))
}

// Bounds hold the objective at the worst of an entrant's subjects.
func (r *Race) Bounds(e *Entrant) game.Range {
	worst := game.Range{Lo: math.Inf(1), Hi: math.Inf(1)}
	for _, s := range e.Subjects {
		bounds := r.signed(objective(s).Bounds())
		worst = game.Range{Lo: min(worst.Lo, bounds.Lo), Hi: min(worst.Hi, bounds.Hi)}
	}
	return r.signed(worst)
}

// Eligible reports that an entrant can be judged.
func (r *Race) Eligible(e *Entrant) bool {
	return !e.Barred && len(e.Subjects) > 0 && !slices.ContainsFunc(e.Subjects, func(s *Subject) bool { return objective(s).Scarce() })
}

// ranked lists the eligible entrants by their estimates, the best first.
func (r *Race) ranked() []*Entrant {
	ranked := slices.DeleteFunc(slices.Clone(r.Entrants), func(e *Entrant) bool { return !r.Eligible(e) })
	slices.SortStableFunc(ranked, func(a, b *Entrant) int { return cmp.Compare(r.Sign*r.Worst(b).Mean(), r.Sign*r.Worst(a).Mean()) })
	return ranked
}

// Leader is the entrant that seems best. It is nil until one has an estimate.
func (r *Race) Leader() *Entrant {
	if ranked := r.ranked(); len(ranked) > 0 && !math.IsNaN(r.Worst(ranked[0]).Mean()) {
		return ranked[0]
	}
	return nil
}

// lead bounds how much better an entrant is than another: for each subject of the other,
// the entrant is no better than its own least impressive one.
func (r *Race) lead(e, other *Entrant) float64 {
	most := math.Inf(-1)
	for _, behind := range other.Subjects {
		least := math.Inf(1)
		for _, ahead := range e.Subjects {
			bounds := betting.Difference(objective(ahead).Bounds(), objective(behind).Bounds())
			if pair := r.pairs[[2]*Subject{ahead, behind}]; pair != nil {
				bounds = pair.Bounds()
			}
			if lead := r.signed(bounds).Hi; lead < least {
				least = lead
			}
		}
		most = max(most, least)
	}
	return most
}

// Contenders lists the entrants, the best first, that may beat the leader by more than Epsilon.
func (r *Race) Contenders() []*Entrant {
	ranked := r.ranked()
	if len(ranked) == 0 {
		return nil
	}
	return slices.DeleteFunc(ranked[1:], func(e *Entrant) bool {
		return r.lead(e, ranked[0]) <= r.Epsilon || r.settled(e) && r.settled(ranked[0])
	})
}

func (r *Race) settled(e *Entrant) bool {
	return !slices.ContainsFunc(e.Subjects, func(s *Subject) bool { return !objective(s).Settled() })
}

// Shortfall bounds how much better than the leader any eligible entrant is.
func (r *Race) Shortfall() (most float64) {
	ranked := r.ranked()
	for _, e := range ranked[1:] {
		most = max(most, r.lead(e, ranked[0]))
	}
	return most
}

// Next plans a round, which is empty when the race is over.
func (r *Race) Next() (orders []Order) {
	for _, e := range r.Entrants {
		for _, s := range e.Subjects {
			if s.Plays == 0 {
				orders = append(orders, r.Order(s, 0))
			}
		}
	}
	ranked, contenders := r.ranked(), r.Contenders()
	switch {
	case len(ranked) == 0:
	case orders != nil:
		r.pairUp(ranked)
	case len(contenders) > 0:
		running := append(ranked[:1:1], contenders...)
		r.pairUp(running)
		for _, e := range running {
			orders = r.order(orders, e, func(s *Subject) float64 { return float64(s.Plays / 4) })
		}
	default:
		need := need(r.Worst(ranked[0]).subject.Plays, r.Worst(ranked[0]).Mean(), r.Bounds(ranked[0]), r.Epsilon)
		if r.Epsilon == 0 {
			need = math.Inf(1)
		}
		if need > 0 {
			orders = r.order(nil, ranked[0], func(*Subject) float64 { return need })
		}
	}
	return orders
}

// order asks for more of the subjects that may still be an entrant's worst.
func (r *Race) order(orders []Order, e *Entrant, need func(*Subject) float64) []Order {
	ceiling := r.signed(r.Bounds(e)).Hi
	for _, s := range e.Subjects {
		if t := objective(s); !t.Settled() && !(r.signed(t.Bounds()).Lo > ceiling) {
			orders = append(orders, r.Order(s, need(s)))
		}
	}
	return orders
}

// pairUp follows the differences of all running entrants from the first few. Each subject
// has a share of the failure probability, and an ordered pair has the product of two,
// of which only one end is used.
func (r *Race) pairUp(running []*Entrant) {
	if r.pairs == nil {
		r.pairs = map[[2]*Subject]*Pair{}
	}
	for _, partner := range running[:min(len(running), mostPartners)] {
		for _, e := range running {
			for _, behind := range partner.Subjects {
				for _, ahead := range e.Subjects {
					if key := [2]*Subject{ahead, behind}; e != partner && r.pairs[key] == nil {
						r.pairs[key] = NewPair(objective(ahead), objective(behind), r.Epsilon, 2*ahead.Failure*behind.Failure/r.Failure)
					}
				}
			}
		}
	}
}

// Update takes in the last round.
func (r *Race) Update() {
	for _, pair := range r.pairs {
		pair.Update(r.Sampler)
	}
}

// Hopeless reports that the leader's accuracy needs more conditions than there are.
func (r *Race) Hopeless() bool {
	leader := r.Leader()
	return leader != nil && r.Worst(leader).Hopeless()
}
