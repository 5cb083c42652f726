package game

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Conditional game has utilities that depend on a random condition. Formulas,
// Go functions, outside programs and stores all meet this interface.
type Conditional interface {
	Shape() *Shape
	// Range bounds every sampled utility. An end that is not known is infinite.
	Range() Range
	// Sample fills in the utilities of each query. It is called from several
	// goroutines at once and keeps no query. Callers put queries that have the
	// same conditions side by side, so that shared work can be done once.
	Sample(ctx context.Context, queries []Query) error
}

// Derivable is a conditional game that may know its expected game exactly.
type Derivable interface {
	// Expected returns the exact expected game, or says why it cannot.
	Expected(ctx context.Context) (*Table, error)
}

// SubGaussian is a conditional game that may know how light its tails are.
type SubGaussian interface {
	// VarianceProxy returns a σ² for which every sampled utility is
	// σ²-sub-Gaussian about its mean, or says why there is none.
	VarianceProxy() (float64, error)
}

// Pooled is a conditional game whose samples are slow and come from workers
// outside this process. It spreads the queries of each call over them.
type Pooled interface {
	// Workers is the number of samples that can be under way at once, or 0
	// if this process computes them after all.
	Workers() int
}

// A Query asks for the utilities of one profile under a batch of conditions.
type Query struct {
	Profile    Profile
	Conditions Conditions
	// Utilities has len(Profile) rows of Conditions.Count values. A row is the
	// mean utility of the players of one play.
	Utilities []float64
	// Outcomes is nil unless the caller wants them. Sample then adds a row of
	// Conditions.Count values for each outcome, with NaN where one is missing.
	Outcomes map[string][]float64
	// Seats is nil unless a study or Rank dealt them. It then has each player's strategy,
	// in the order of the shape, and Payoffs has a row of Conditions.Count values for
	// each player. A Sample method may ignore both.
	Seats   []int
	Payoffs []float64
}

// Row is the utilities of play k under each condition.
func (q Query) Row(k int) []float64 {
	n := q.Conditions.Count
	return q.Utilities[k*n : (k+1)*n]
}

// Conditions are the conditions numbered First to First+Count-1 of a stream.
// A condition is the same for every profile, and independent of all others.
type Conditions struct {
	Seed, Stream uint64
	First, Count int
}

// Rand returns a generator for the j-th of these conditions. It starts afresh
// on each call, so all profiles see the same random values.
func (c Conditions) Rand(j int) *rand.Rand {
	return random.NewKey(c.Seed).With(c.Stream).WithText("func").With(uint64(c.First + j)).Rand()
}

// A Range is a closed interval of utilities.
type Range struct{ Lo, Hi float64 }

// Unbounded is the range of a game that has no known bounds.
func Unbounded() Range { return Range{math.Inf(-1), math.Inf(1)} }

// Width is Hi - Lo.
func (r Range) Width() float64 { return r.Hi - r.Lo }

// Bounded reports whether the width is finite.
func (r Range) Bounded() bool { return r.Width() < math.Inf(1) }

// Contains reports whether x is a finite number in the range.
func (r Range) Contains(x float64) bool { return r.Lo <= x && x <= r.Hi && !math.IsInf(x, 0) }

func (r Range) String() string {
	return fmt.Sprintf("[%s, %s]", wording.Number(r.Lo), wording.Number(r.Hi))
}

// Errors that callers can test for with errors.Is. The error that wraps one
// gives the details and the remedy.
var (
	// ErrTooLarge says that a game exceeds a limit on its size.
	ErrTooLarge = errors.New("the game is too large")
	// ErrUnbounded says that a method needs bounds on the utilities and has none.
	ErrUnbounded = errors.New("the utilities are unbounded")
	// ErrOutOfRange says that samples contradict what was stated of the
	// utilities: their range, or the bound on their standard deviation.
	ErrOutOfRange = errors.New("outside the range")
)
