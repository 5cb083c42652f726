package egta

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/rank"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Ranking is what Rank or RankMatches found. All its bounds hold together, except with
// probability Delta.
type Ranking struct {
	// Agents are in order, the best first.
	Agents []RankedAgent
	// Shortfall bounds how much better than one of the top any later agent is.
	Shortfall float64
	// In each of Cycles, every agent beats the next, and the last beats the first. They are
	// the clearest few, and no part of the guarantee.
	Cycles [][]string
	// Guarantee states the promise in one plain sentence, and Note what else a reader should know.
	Guarantee, Note string
	// Approximate says that the bounds are a large-sample approximation.
	Approximate bool
	// Converged is false where the run or the log ended before the Top and the Epsilon
	// that were asked for were reached.
	Converged bool
	Delta     float64
	// Queries counts the matches that the run played. It is 0 for a log or a table.
	Queries int
	Seed    uint64

	next   []rank.Fixture
	wanted []memory.Request
	cost   string
}

// A RankedAgent is one row of a Ranking.
type RankedAgent struct {
	Name string
	// Rating is NaN where the matches give none.
	Rating, Lower, Upper float64
	// Rank is the agent's place by the estimates, from 1, among those that matches link it to.
	// BestRank and WorstRank bound its true place among all.
	Rank, BestRank, WorstRank int
	Matches                   int
	// League numbers, from 1, the sets of agents whose ratings can be compared. It is 0
	// for an agent of a log who is in none.
	League int
}

// Frame has a row for each agent: agent, rating, lower, upper, rank, best_rank, worst_rank and
// matches, and league if there are several. Its note has the guarantee.
func (r *Ranking) Frame() *frame.Frame {
	return r.table().WithNote(strings.TrimSpace(r.Guarantee + " " + r.Note))
}

func (r *Ranking) table() *frame.Frame {
	type row = RankedAgent
	all := []frame.Column{
		columns.From("agent", r.Agents, func(a row) string { return a.Name }),
		columns.From("rating", r.Agents, func(a row) float64 { return a.Rating }),
		columns.From("lower", r.Agents, func(a row) float64 { return a.Lower }),
		columns.From("upper", r.Agents, func(a row) float64 { return a.Upper }),
		columns.From("rank", r.Agents, func(a row) int { return a.Rank }),
		columns.From("best_rank", r.Agents, func(a row) int { return a.BestRank }),
		columns.From("worst_rank", r.Agents, func(a row) int { return a.WorstRank }),
		columns.From("matches", r.Agents, func(a row) int { return a.Matches }),
	}
	if slices.ContainsFunc(r.Agents, func(a row) bool { return a.League > 1 }) {
		all = append(all, columns.From("league", r.Agents, func(a row) int { return a.League }))
	}
	return frame.Must(all...)
}

// Next lists the matches that would help most, the most useful first: agent, opponent, and
// the matches that the two have had. It is empty once the top is known.
func (r *Ranking) Next() *frame.Frame {
	return frame.Must(
		columns.From("agent", r.next, func(f rank.Fixture) string { return f.Agent }),
		columns.From("opponent", r.next, func(f rank.Fixture) string { return f.Opponent }),
		columns.From("matches", r.next, func(f rank.Fixture) int { return f.Matches }),
	)
}

// Wanted is that of the study, as the call left it.
func (r *Ranking) Wanted() *frame.Frame { return wantedFrame(r.wanted) }

func (r *Ranking) page() markup.Page {
	const mostShown = 100
	agents := r.table()
	if agents.Len() <= mostShown {
		agents = agents.Head(mostShown) // which shows them all
	}
	return markup.Page{markup.Paragraph(r.Guarantee), rendered(agents.SimpleRender()), markup.Paragraph(r.Note), markup.Paragraph(r.cost)}
}

// String gives the guarantee, the agents, the note and the cost.
func (r *Ranking) String() string { return r.page().Text() }

// SimpleRender maps MIME types to the ranking's display in a notebook.
func (r *Ranking) SimpleRender() map[string]any { return r.page().Bundle() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (r Ranking) MarshalJSON() ([]byte, error) { return markup.JSON(r) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (a RankedAgent) MarshalJSON() ([]byte, error) { return markup.JSON(a) }

func (r *Ranking) remark(sentences ...string) {
	for _, sentence := range sentences {
		r.Note = strings.TrimSpace(r.Note + " " + sentence)
	}
}

func newRanking(b *rank.Board, goal rank.Goal) *Ranking {
	r := &Ranking{Shortfall: b.Shortfall, Cycles: b.Cycles, Approximate: b.Approximate, Converged: b.Reached(goal), Delta: goal.Delta, next: b.Next}
	for _, a := range b.Agents {
		r.Agents = append(r.Agents, RankedAgent(a))
	}
	return r
}

func knownRanking(b *rank.Board, goal rank.Goal, t *game.Table) *Ranking {
	r := newRanking(b, goal)
	r.Guarantee = "Each rating is the agent's mean payoff against the others, taking the table's payoffs as exact."
	r.remark(cycleRemark(r.Cycles, "payoffs show"), t.Note, t.Caveat)
	return r
}

func playedRanking(b *rank.Board, goal rank.Goal, seed uint64, finished bool, wanted []memory.Request) *Ranking {
	r := newRanking(b, goal)
	r.Queries, r.Seed, r.Converged = b.Matches, seed, r.Converged || finished && goal.Epsilon == 0 && b.Agents[0].Matches > 0
	r.Guarantee = basis{approximate: r.Approximate}.promise(goal.Delta, "every agent's mean payoff against the others, and its rank, lie in their intervals"+r.topClaim(goal))
	if r.wanted = wanted; wanted != nil {
		r.Converged = false
		r.remark(waiting(wanted))
	} else if !r.Converged {
		r.remark("The run ended early: the intervals still hold, but do not settle the top. A larger budget or epsilon would.")
	}
	r.remark(cycleRemark(r.Cycles, "matches suggest"))
	r.cost = fmt.Sprintf("Cost: %s (rank, seed %d; Nashbook %s).", wording.Count(r.Queries, "query", "queries"), seed, wording.Release)
	return r
}

func loggedRanking(b *rank.Board, goal rank.Goal, log *game.Matches) *Ranking {
	r, found := newRanking(b, goal), b.Log
	claim, independent := "every Bradley–Terry rating and every rank lies in its interval", "the matches were independent"
	if goal.Top > 0 || goal.Epsilon > 0 {
		claim += r.topClaim(goal)
	} else {
		r.Converged = true
	}
	if log.Together != "" {
		independent = fmt.Sprintf("matches that differ in %q were independent", log.Together)
	}
	r.Guarantee = fmt.Sprintf("With probability about %s, by a large-sample approximation, %s, if %s.", wording.Confidence(goal.Delta), claim, independent)
	if !r.Converged {
		r.remark("These matches do not settle the top; .next lists those that would help most.")
	}
	r.remark(gapRemarks(found)...)
	r.remark(cycleRemark(r.Cycles, "matches suggest"), seatRemark(found.Seat), clusterRemark(found.Clusters, log.Together, r.Agents))
	if found.Misfit && r.Cycles == nil {
		r.remark("Some pairs' results differ from what the ratings predict by more than chance, so the ratings depend on who met whom.")
	}
	if found.Mirrors > 0 {
		r.remark(fmt.Sprintf("Left out: %s of an agent against itself.", wording.Count(found.Mirrors, "match", "matches")))
	}
	r.remark(log.Note)
	r.cost = fmt.Sprintf("From %s among %s (rank; Nashbook %s).", wording.Count(b.Matches, "match", "matches"), wording.Count(len(r.Agents), "agent", "agents"), wording.Release)
	return r
}

// topClaim continues a guarantee with what the shortfall shows, if it shows anything.
func (r *Ranking) topClaim(goal rank.Goal) string {
	others, top := "no other agent", quoteAgents(r.Agents[0].Name)[0]
	switch {
	case math.IsInf(r.Shortfall, 1) || math.IsNaN(r.Agents[0].Rating):
		return ""
	case goal.Top == 0 || goal.Top >= len(r.Agents):
		others, top = "no agent", "one listed before it"
	case goal.Top > 1:
		top = fmt.Sprintf("one of the first %d", goal.Top)
	}
	if r.Shortfall == 0 {
		return fmt.Sprintf(", and %s is better than %s", others, top)
	}
	return fmt.Sprintf(", and %s is better than %s by more than %s", others, top, wording.AtMost(r.Shortfall))
}

func cycleRemark(cycles [][]string, evidence string) string {
	if cycles == nil {
		return ""
	}
	chain := quoteAgents(cycles[0]...)
	return fmt.Sprintf("The %s a cycle that no rating can express: %s beats %s, which beats %[2]s. So who is best depends on the opponents; see search and nash_average.",
		evidence, chain[0], strings.Join(chain[1:], ", which beats "))
}

func quoteAgents(names ...string) (quoted []string) {
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(markup.Clip(name, 200)))
	}
	return quoted
}

// gapRemarks say where the matches allow no comparison.
func gapRemarks(found *rank.Findings) (remarks []string) {
	for _, unrated := range []struct {
		names  []string
		reason string
	}{{found.Unbeaten, "never lost or drew"}, {found.Winless, "never won or drew"}, {found.Unlinked, "met no other agent, or only agents that are always above or always below"}} {
		if unrated.names != nil {
			remarks = append(remarks, fmt.Sprintf("There is no rating for %s, who %s.", wording.List(quoteAgents(unrated.names...), "and"), unrated.reason))
		}
	}
	if found.Parts > 1 {
		remarks = append(remarks, fmt.Sprintf("The agents form %s groups that never met, so nothing says which group is better, and rank counts within each.", wording.Thousands(found.Parts)))
	}
	if found.Leagues > found.Parts {
		remarks = append(remarks, "Where two leagues met, one of them won every match, so the gap between them has no estimate.")
	}
	if found.Leagues > 1 {
		remarks = append(remarks, "Each league has its own mean of 1,000: compare ratings only within a league.")
	}
	return remarks
}

func seatRemark(seat rank.Seat) (remark string) {
	worth := fmt.Sprintf("The first seat is worth about %.0f points", seat.Advantage)
	switch {
	case seat.Unknown:
		return "These matches cannot tell an advantage of the seat from the agents' strength, so the ratings assume none."
	case seat.Corrected:
		remark = worth + ", which the ratings allow for."
	case math.Abs(seat.Advantage) > seat.Margin:
		remark = worth + ". That moves no rating by as much as its standard error, so only the intervals allow for it."
	}
	if seat.Entangled {
		remark += " The agents seldom changed seats, which widens the intervals; if seats make no difference, give symmetric=true."
	}
	return strings.TrimSpace(remark)
}

func clusterRemark(clusters int, together string, agents []RankedAgent) string {
	// fewClusters is where Student's t, this far into its tail, is a tenth above the normal.
	const fewClusters = 30
	switch {
	case clusters == 0:
		return ""
	case slices.ContainsFunc(agents, func(a RankedAgent) bool { return a.League > 0 && math.IsInf(a.Upper, 1) }):
		return fmt.Sprintf("The matches rest on about one value of %q, which is too few for bounds; play under more of them.", together)
	case clusters < fewClusters:
		return fmt.Sprintf("With only %d values of %q, the intervals are wide and rough; new values would help more than further matches on these.", clusters, together)
	}
	return ""
}
