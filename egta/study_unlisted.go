package egta

import (
	"context"
	"math"

	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

// Where strategies cannot be listed, a study keeps results and no samples. It records searches and
// tests. Outcomes and designs are simply computed again, and come out the same.

// A searchedState is what a search leaves to later ones.
type searchedState struct {
	Found unlistedRecord
	// Terms tells apart the calls whose certificates cannot stand in for each other.
	Terms string
}

// searchUnlisted takes a nil study for a plain game.
func (s *Study) searchUnlisted(ctx context.Context, t regretTest, pure bool, start Candidate) (unlistedRecord, error) {
	if s == nil {
		return t.searchUnlisted(ctx, pure, start)
	}
	q := t.question("search", t.delta, t.seed, t.budget, DefaultParallel)
	note(q.Arguments, "pure", true, pure)
	if start.Unlisted != nil {
		q.Arguments["start"] = digest(*start.Unlisted)
	}
	terms := digest(q.Arguments["_limits"], q.Arguments["start"], t.delta, t.seed, pure)
	note(q.Arguments, "regret", t.regret, t.regret > 0)
	return study.Ask(ctx, s.study, q, func(call *study.Call) (found unlistedRecord, _ string, err error) {
		best, calls, spent := earlierSearches(call, terms)
		if t.budget < math.MaxInt {
			t.budget -= spent
		}
		if best.Record == nil || best.Record.Bound > t.regret && t.budget > 0 {
			// The k-th of these calls takes δ/(k(k+1)), so that the best of them may be returned.
			t.delta /= float64((calls + 1) * (calls + 2))
			t.seed, t.budget = random.NewKey(t.seed).With(uint64(call.Number)).Uint64(0), max(t.budget, 1)
			found, err = t.searchUnlisted(ctx, pure, start)
		}
		if best.Record != nil && (found.Record == nil || best.Record.Bound < found.Record.Bound) {
			found.Record = best.Record
		}
		call.State = study.Encode(searchedState{found, terms})
		return found, summariseUnlisted(found), err
	})
}

// earlierSearches gives the best record on the same terms, and counts all searches and their queries.
func earlierSearches(call *study.Call, terms string) (best unlistedRecord, calls, queries int) {
	for _, earlier := range call.Earlier() {
		var state searchedState
		if earlier.Method != "search" || earlier.Game != call.Game {
			continue
		}
		if calls++; study.Decode(earlier.State, &state) != nil {
			continue
		}
		queries += state.Found.Queries
		if r := state.Found.Record; state.Terms == terms && r != nil && (best.Record == nil || r.Bound < best.Record.Bound) {
			best = state.Found
		}
	}
	return best, calls, queries
}

// certifyUnlisted takes a nil study for a plain game.
func (s *Study) certifyUnlisted(ctx context.Context, t regretTest, candidate Candidate) (unlistedRecord, error) {
	if s == nil || candidate.Unlisted == nil {
		return t.certifyUnlisted(ctx, candidate)
	}
	q := t.question("certify", t.delta, t.seed, t.budget, DefaultParallel)
	q.Subject, q.Arguments["regret"] = "strategies "+digest(*candidate.Unlisted), t.regret
	return study.Ask(ctx, s.study, q, func(*study.Call) (unlistedRecord, string, error) {
		found, err := t.certifyUnlisted(ctx, candidate)
		return found, summariseUnlisted(found), err
	})
}

func summariseUnlisted(found unlistedRecord) string {
	if found.Record == nil || math.IsInf(found.Record.Bound, 1) {
		return "no bound yet"
	}
	summary := "regret ≤ " + wording.AtMost(found.Record.Bound) + "; " + wording.Count(found.Queries, "play", "plays")
	if found.Refuting != nil {
		return "not an equilibrium; " + summary
	}
	return summary
}
