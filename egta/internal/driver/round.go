package driver

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/extras"
)

// MaxValues is about the most utilities that a round should ask for.
const MaxValues = 1 << 19

// In a Dealt profile everybody follows a mixture, and in a Chosen one nobody does.
const Dealt, Chosen = -1, -2

// A Round is queries that are sampled together.
type Round struct {
	Queries []game.Query
	// Seats has, for each query, the play of the one player who was put on a strategy
	// while the others were dealt theirs, or else Dealt or Chosen.
	Seats []int
	// Moves stand for more queries, of which one row each is computed.
	Moves []extras.Move
	// Read, unless it is nil, is called when the queries have their utilities.
	Read func()
	// Source, unless it is nil, is another game of the run.
	Source *sample.Source
	// Partial says that the method learns nothing until it has read a further round, so
	// that there is no progress to report.
	Partial bool

	// further has other rows of the queries that Moves stand for.
	further      []extras.Move
	pass         *sample.Pass
	size, values int
	done         chan error
}

// Add asks for a profile under some conditions. The query's utilities are filled
// in by the time of Read.
func (r *Round) Add(p game.Profile, seat int, c game.Conditions) game.Query {
	return r.Ask(game.Query{Profile: p, Conditions: c, Utilities: make([]float64, len(p)*c.Count)}, seat)
}

// Ask is Add for a query that wants outcomes, or has its own room for utilities.
func (r *Round) Ask(q game.Query, seat int) game.Query {
	r.Queries, r.Seats = append(r.Queries, q), append(r.Seats, seat)
	r.size, r.values = r.size+q.Conditions.Count, r.values+len(q.Utilities)
	return q
}

// Summed is a round of a serial run that keeps only the moments of its utilities. It may
// be of any size, so its queries count as they finish.
func Summed(pass *sample.Pass, read func()) *Round {
	return &Round{Read: read, pass: pass, size: int(min(float64(len(pass.Profiles))*float64(pass.Conditions.Count), 1<<62))}
}

// Size counts the round's simulator calls.
func (r *Round) Size() int { return r.size }

// Full reports that the round should not grow.
func (r *Round) Full() bool { return r.values >= MaxValues }
