package frozen

import (
	"context"
	"errors"

	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/memory"
)

// SearchTuning has the choices with which release 0.2.0 searched and certified. Only its
// approximation, which gave wrong results, is today's.
func SearchTuning() search.Tuning {
	return search.DefaultTuning()
}

// InDoubt is the warning for a result that Replayed gave from 0.2.0's approximation.
const InDoubt = "This result is in doubt: its store was filled by release 0.2.0, whose approximation could miss rare payoffs more often than it said. " +
	"Run it once without replaying, which adds samples and gives a corrected result."

// Replayed runs a request with SearchTuning. Where the approximation asks a replay for samples that
// its store lacks, it tries that of 0.2.0, which asked for fewer, and reports if that was stored.
func Replayed(ctx context.Context, q search.Request, run search.Method) (record search.Record, inDoubt bool, err error) {
	q.Tuning = SearchTuning()
	if record, err = run(ctx, q); !errors.Is(err, memory.ErrNotStored) {
		return record, false, err
	}
	former := &q.Test.Approximation
	former.Rarity, former.MostRarity, former.Restart = 0, 0, false
	if record, err := run(ctx, q); err == nil {
		return record, true, nil
	}
	return record, false, err
}
