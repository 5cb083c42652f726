package rank

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// The Elo scale has 400 points for odds of ten to one.
	eloMean, eloPerLogOdds = 1000, 400 / math.Ln10
	// mostLogged also counts the agents that get no rating, each of whom is compared with all.
	mostLogged = 10 * MostAgents
	// entangled is how many times wider the seat must make an interval to earn a remark.
	entangled = 1.5
)

// Findings are what a log showed, beside the ratings.
type Findings struct {
	// Each agent without a rating is in one of these. The Unlinked both won and lost, or
	// played only against themselves.
	Unbeaten, Winless, Unlinked []string
	// Parts counts the sets of agents that never met each other.
	Leagues, Parts int
	// Mirrors counts the matches of an agent against itself, which are left out.
	Mirrors, Clusters int
	// Misfit says that the ratings fail to explain some pairs' results.
	Misfit bool
	Seat   Seat
}

// A Seat is what the first seat is worth.
type Seat struct {
	// Advantage and its Margin are in Elo points.
	Advantage, Margin float64
	// Corrected says that the ratings allow for it. The intervals always do.
	Corrected bool
	// Unknown says that the matches cannot tell seats from agents, and Entangled that they barely can.
	Unknown, Entangled bool
}

// A rater turns a log into a board.
type rater struct {
	*schedule
	Goal
	Findings
	tiers  []tier
	agents []Agent
	// place has each agent's number in the model, or -1, and rated is its inverse.
	place, rated []int
	// failure is the probability that one end of one rating is wrong.
	failure float64

	// model has the seat, if it can. shown has the strengths to show.
	model   *model
	shown   []float64
	margins *margins
}

// FromLog fits Bradley–Terry ratings, and suggests some matches.
func FromLog(ctx context.Context, log *game.Matches, goal Goal, suggestions int) (*Board, error) {
	s, err := newSchedule(log)
	switch {
	case err != nil:
		return nil, err
	case len(s.series) == 0:
		return nil, errors.New("the log has no match between two different agents")
	case len(s.names) > mostLogged:
		return nil, errTooMany(len(s.names), "list", mostLogged)
	}
	r := &rater{schedule: s, Goal: goal, tiers: s.tiers(), Findings: Findings{Mirrors: s.mirrors, Clusters: s.clusters}}
	r.failure = ratingsShare * goal.Delta / float64(2*len(s.names))
	if r.enrol(); len(r.rated) > MostAgents {
		return nil, errTooMany(len(r.rated), "rate", MostAgents)
	}
	if r.rated != nil {
		if err := r.rate(ctx, log.Seated); err != nil {
			return nil, err
		}
	}
	r.boundUnrated()
	b := newBoard(r.agents, r.order(), goal, r.lead)
	b.Matches, b.Approximate, b.Log, b.Cycles = len(log.List)-s.mirrors, true, &r.Findings, r.cycles()
	if !b.Reached(goal) {
		b.Next = r.next(suggestions)
	}
	return b, ctx.Err()
}

func errTooMany(agents int, verb string, most int) error {
	return fmt.Errorf("the log has %s agents, and rank can %s %s; filter out those with the fewest matches", wording.Thousands(agents), verb, wording.Thousands(most))
}

// enrol numbers the leagues and their members, and notes why the others have no rating.
func (r *rater) enrol() {
	r.agents, r.place, r.model = make([]Agent, len(r.names)), slices.Repeat([]int{-1}, len(r.names)), &model{}
	for i, name := range r.names {
		r.agents[i] = Agent{Name: name, Rating: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	for _, s := range r.series {
		r.agents[s.first].Matches += int(s.count)
		r.agents[s.second].Matches += int(s.count)
	}
	for _, t := range r.tiers {
		if t.won || t.lost || len(t.members) > 1 {
			r.Parts = t.part + 1
		}
		switch name := r.names[t.members[0]]; {
		case len(t.members) > 1:
			r.Leagues++
			var league []int
			for _, i := range t.members {
				r.place[i], r.agents[i].League = len(r.rated), r.Leagues
				league, r.rated = append(league, len(r.rated)), append(r.rated, i)
			}
			r.model.leagues = append(r.model.leagues, league)
		case t.won == t.lost:
			r.Unlinked = append(r.Unlinked, name)
		case t.won:
			r.Unbeaten = append(r.Unbeaten, name)
		default:
			r.Winless = append(r.Winless, name)
		}
	}
}

// withinLeagues keeps the series that bear on the ratings, in the model's numbers.
func (r *rater) withinLeagues(all []series) (kept []series) {
	for _, s := range all {
		if league := r.agents[s.first].League; league > 0 && league == r.agents[s.second].League {
			s.first, s.second = r.place[s.first], r.place[s.second]
			kept = append(kept, s)
		}
	}
	return kept
}

func (r *rater) rate(ctx context.Context, seated bool) error {
	plain, clustered := r.model, r.withinLeagues(r.clustered)
	plain.series, plain.agents, plain.theta = r.withinLeagues(r.series), len(r.rated), make([]float64, len(r.rated))
	if err := plain.fit(ctx); err != nil {
		return err
	}
	if seated {
		r.trySeat(ctx, clustered)
	}
	r.margins, r.shown = newMargins(r.model, r.failure, r.Delta), plain.theta
	if r.model.seated {
		r.weighSeat(plain)
	}
	if r.clusters > 0 {
		if err := r.margins.cluster(ctx, r.model, clustered, r.failure); err != nil {
			return err
		}
	}
	if r.model.seated {
		r.Seat.Advantage, r.Seat.Margin = eloPerLogOdds*r.model.theta[plain.agents], eloPerLogOdds*r.margins.single[plain.agents]
	}
	r.Misfit = r.model.misfit(clustered, r.Delta)
	elo := func(strength float64) float64 { return eloMean + float64(eloPerLogOdds*strength) }
	for k, i := range r.rated {
		a, shown, fitted := &r.agents[i], r.shown[k], r.model.theta[k]
		a.Rating, a.Lower, a.Upper = elo(shown), elo(min(shown, fitted)-r.margins.single[k]), elo(max(shown, fitted)+r.margins.single[k])
	}
	return nil
}

// trySeat adds the seat to the model, unless its advantage has no finite estimate. Where no
// two agents ever changed seats, a cycle looks just like that advantage, so the model
// must then be seen to fit.
func (r *rater) trySeat(ctx context.Context, clustered []series) {
	m := r.model.withSeat()
	r.Seat.Unknown = m.fit(ctx) != nil
	pairs := map[[2]int]bool{}
	for _, s := range m.series {
		pairs[s.pair()] = true
	}
	if !r.Seat.Unknown && len(pairs) == len(m.series) {
		fitsAnything := len(pairs) <= m.agents-len(m.leagues)+1
		r.Seat.Unknown = fitsAnything || m.misfit(clustered, r.Delta)
	}
	if !r.Seat.Unknown {
		r.model = m
	}
}

// weighSeat keeps the plain ratings, which other tools give too, unless allowing for the
// seat moves one of them by more than its standard error.
func (r *rater) weighSeat(plain *model) {
	for k, strength := range plain.theta {
		if math.Abs(strength-r.model.theta[k]) > math.Sqrt(r.margins.independent.At(k, k)) {
			r.Seat.Corrected, r.shown = true, r.model.theta
		}
		r.Seat.Entangled = r.Seat.Entangled || r.model.inverse.At(k, k) > entangled*entangled*plain.inverse.At(k, k)
	}
}

// order lists the agents tier by tier, and ranks them within each part.
func (r *rater) order() (order []int) {
	start := 0
	for k, t := range r.tiers {
		order = append(order, byRating(r.agents, t.members)...)
		if k+1 == len(r.tiers) || r.tiers[k+1].part != t.part {
			number(r.agents, order[start:])
			start = len(order)
		}
	}
	return order
}

// lead bounds the rating of i less that of j. Two leagues have no common scale.
func (r *rater) lead(i, j int) float64 {
	a, b := &r.agents[i], &r.agents[j]
	switch {
	case a.League == 0 || b.League == 0:
		return a.Upper - b.Lower
	case a.League != b.League:
		return math.Inf(1)
	}
	i, j = r.place[i], r.place[j]
	gap := max(r.shown[i]-r.shown[j], r.model.theta[i]-r.model.theta[j])
	return min(a.Upper-b.Lower, eloPerLogOdds*(gap+r.margins.pair(i, j)))
}

// cycles counts a win by how far it exceeds what the seat would give between equals.
func (r *rater) cycles() [][]string {
	// One more decisive match keeps a few draws from looking certain.
	const decisive = 0.25
	var wins []win
	even := logistic(r.Seat.Advantage / eloPerLogOdds)
	for _, p := range surprises(r.clustered, func(series) float64 { return even }) {
		if math.Abs(p.excess) > grain {
			wins = append(wins, sampledWin(p.pair[0], p.pair[1], p.excess, max(p.squares, p.clustered)+decisive, p.matches))
		}
	}
	return likelyCycles(r.names, wins, r.Delta)
}
