package game

import "math"

// Limits are what is known, before any sample, of a role's utility or of an
// outcome. A role's utility is a row of a query: the mean over the players of
// one play.
type Limits struct {
	// Range holds every sample.
	Range Range
	// SD bounds the standard deviation at any one profile. It is +Inf where no
	// bound is known, and 0 where nothing is random.
	SD float64
	// Means holds the expectation at every profile. Against a mixture, the spread
	// of those expectations adds to the noise that SD bounds.
	Means Range
	// Stated says that a user, and no derivation, gave this SD or a range for this
	// role alone. Every method then uses the limits unasked, and checks the SD
	// against its samples.
	Stated bool
	// Parts, unless it is zero, says where a stated SD comes from.
	Parts SDParts
	// ConstantSum says that the utilities of all the game's players, of every role, add
	// up to Total in every play. Every role must say the same.
	ConstantSum bool
	Total       float64
}

// SDParts bound the standard deviations of three independent terms that add up to
// all the noise in a player's utility. A study needs fewer samples with them.
type SDParts struct {
	// Game is for a term that the condition alone decides, whatever anyone plays.
	// It cancels in every gain.
	Game float64
	// Profile is for a term that may differ from one profile or strategy to the next.
	Profile float64
	// Player is for such a term that is also independent from player to player.
	// It averages out in a group.
	Player float64
}

// WithParts gives the limits of a utility whose noise is stated to have these parts.
func (l Limits) WithParts(parts SDParts) Limits {
	l.SD, l.Parts, l.Stated = math.Hypot(parts.Game, math.Hypot(parts.Profile, parts.Player)), parts, true
	return l
}

// Within gives the limits of a quantity of which only a range is known.
func Within(r Range) Limits { return Limits{Range: r, SD: math.Inf(1), Means: r} }

// Limited is a conditional game that knows more of its utilities than one range.
type Limited interface {
	// RoleLimits gives the limits of each role, or nil unless of is the receiver
	// itself. A type that embeds a game inherits this method, but may sample
	// other utilities.
	RoleLimits(of Conditional) []Limits
}

// LimitsOf gives the limits of each role: those that the game vouches for, or
// else its range.
func LimitsOf(g Conditional) []Limits {
	if limited, ok := g.(Limited); ok {
		if limits := limited.RoleLimits(g); limits != nil {
			return limits
		}
	}
	limits := make([]Limits, len(g.Shape().Roles()))
	for r := range limits {
		limits[r] = Within(g.Range())
	}
	return limits
}

// An Outcome is a number that each play of a game yields beside its utilities,
// such as an auction's revenue.
type Outcome struct {
	Name   string
	Limits Limits
}

// Measured is a conditional game that declares outcomes. Its samples may also
// hold outcomes that it does not declare, such as a simulator's features.
type Measured interface {
	Outcomes() []Outcome
}
