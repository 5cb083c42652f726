package egta

import (
	"context"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/rank"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/wording"
)

// A rankState is what a call of Rank leaves, finished or not.
type rankState struct {
	// Thread is the same for calls that make the same bets.
	Thread string
	// From is what the call began from, and is kept until it finishes, so that it can resume.
	From, Reached rank.State
}

// rank carries on the last call of its thread, finished or not: to drop the matches of one
// that was interrupted would let their results decide what is counted.
func (s *Study) rank(ctx context.Context, b basis, plan rank.Plan, settings driver.Settings) (*rank.Board, error) {
	q := b.question("rank", plan.Delta, settings.Seed, plan.Budget, settings.Parallel)
	note(q.Arguments, "top", plan.Top, plan.Top != 1)
	note(q.Arguments, "epsilon", plan.Epsilon, plan.Epsilon > 0)
	q.Try = displaying(func(board *rank.Board) *Ranking { return playedRanking(board, plan.Goal, settings.Seed, true, nil) })
	return study.Ask(ctx, s.study, q, func(call *study.Call) (*rank.Board, string, error) {
		state, err := beginRank(call, fmt.Sprint(q.Arguments["_limits"], plan.Delta, settings.Seed, plan.Approximate, plan.Sweeps()))
		if err != nil {
			return nil, "refused", err
		}
		settings.Source.Ledger, call.OwnSeats = call, true
		d := driver.New(ctx, settings)
		defer d.Close()
		d.Budget = left(plan.Budget, call)
		board, reached, err := plan.Play(d, state.From)
		if reached.Matches() >= state.Reached.Matches() {
			state.Reached = reached
		}
		if err == nil {
			state.From = rank.State{}
		}
		call.State = study.Encode(state)
		if reached.Matches() == 0 {
			return board, "no ratings yet", err
		}
		return board, fmt.Sprintf("%s leads; shortfall ≤ %s", board.Agents[0].Name, wording.AtMost(board.Shortfall)), err
	})
}

func beginRank(call *study.Call, thread string) (state rankState, _ error) {
	if study.Decode(call.State, &state) == nil && state.Thread == thread {
		return state, nil
	}
	for _, earlier := range slices.Backward(call.Earlier()) {
		var last rankState
		if earlier.Method == call.Method && earlier.Game == call.Game && study.Decode(earlier.State, &last) == nil && last.Thread == thread {
			// The user has seen the matches that it waits for, and must not be able to drop them.
			if !earlier.Finished && call.Remote() {
				return state, fmt.Errorf("the study's call %d of rank still waits for matches; make that call again until it ends, or give another seed to start afresh", earlier.Number)
			}
			return rankState{Thread: thread, From: last.Reached}, nil
		}
	}
	return rankState{Thread: thread}, nil
}
