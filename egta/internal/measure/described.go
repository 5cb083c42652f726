package measure

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// A Description says what a quantity is, for a method that estimates it in its own way.
type Description struct {
	// Name is Key, unless that was taken. An outcome has its Key in a query.
	Name, Key string
	Kind      Kind
	Role      int
	// Limits hold at every profile.
	Limits game.Limits
}

// Describe lists the quantities of a subject whose samples brought some outcomes, in its order.
func Describe(settings Settings, keys []string) (all []Description) {
	settings.Source.Game = struct{ game.Conditional }{settings.Source.Game} // which has no local limits
	quantities := (&Subject{Settings: settings}).quantities()
	for _, key := range keys {
		if settings.Only == "" && !slices.ContainsFunc(quantities, func(q quantity) bool { return q.isOutcome() && q.key == key }) {
			quantities = append(quantities, feature(key, func(name string) bool {
				return slices.ContainsFunc(quantities, func(q quantity) bool { return q.Name == name })
			}))
		}
	}
	for _, q := range quantities {
		all = append(all, Description{q.Name, q.key, q.kind, q.role, q.limits})
	}
	return all
}

// Alone gives a round of some plays of a subject that is compared with no other.
func (s *Subject) Alone(d *driver.Driver, plays int) *driver.Round {
	round := &driver.Round{}
	for _, q := range s.ask(d.Conditions(plays)) {
		round.Ask(q, driver.Dealt)
	}
	round.Read = func() { d.Fail(s.Read(round.Queries, plays)) }
	return round
}

// OutOfRange is the error for a sample of an outcome that its range does not hold.
func OutOfRange(shape *game.Shape, key string, p game.Profile, x float64, r game.Range) error {
	return fmt.Errorf("a sample of the outcome %q in profile %q is %v, %w %s; its interval needs a range that holds every sample",
		key, shape.Label(p), x, game.ErrOutOfRange, r)
}
