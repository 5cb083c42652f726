package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/wording"
)

// A searchRecord is what a study stores of a call of Search or Certify.
type searchRecord struct {
	Record  search.Record
	Hint    string
	Payoffs []sampledProfile
}

type sampledProfile struct {
	Profile game.Profile
	Payoffs []Payoff
}

// ask gives no record beside an error that left nothing to report.
func (s *Study) ask(ctx context.Context, t regretTest, q search.Request, name string, method search.Method) (searchRecord, error) {
	shape, question := s.Shape(), t.question(name, q.Delta, q.Seed, q.Budget, q.Parallel)
	note(question.Arguments, "regret", q.Regret, q.Regret > 0)
	note(question.Arguments, "pure", true, q.Pure)
	note(question.Arguments, "equilibria", q.Equilibria, q.Equilibria > 1)
	if question.Subject = s.within; name == "certify" {
		question.Subject = label(shape, *q.Start)
	} else if q.Start != nil {
		question.Arguments["start"] = label(shape, *q.Start)
	}
	question.Try = func(r any) error { return r.(searchRecord).check(shape, name == "search", q.Pure) }
	r, err := study.Ask(ctx, s.study, question, func(call *study.Call) (r searchRecord, summary string, err error) {
		q.Call, q.Budget = call, left(q.Budget, call)
		r.Record, err = method(ctx, q)
		r.Hint, r.Payoffs = t.hint(shape), sampledProfiles(r.Record.Log())
		return r, summarise(shape, r.Record), err
	})
	if errors.Is(err, search.ErrInexact) {
		return searchRecord{}, t.approximateBecause(unboundedMeans)
	}
	return r, err
}

// check holds a stored record to the game. Only a search shows its candidates.
func (record searchRecord) check(shape *game.Shape, shown, pure bool) error {
	roles := shape.Roles()
	strayGain := func(g empirical.Gain) bool {
		return g.Role < 0 || g.Role >= len(roles) || g.To < 0 || max(g.From, g.To) >= len(roles[g.Role].Strategies)
	}
	strayProfile := func(p game.Profile) bool {
		err := checkProfile(shape, p)
		return err != nil && !errors.Is(err, game.ErrTooLarge)
	}
	strayCandidate := func(f search.Found) bool {
		if pure {
			return strayProfile(f.Profile) || len(f.Payoffs) < len(f.Profile)
		}
		return f.Profile != nil || len(f.Payoffs) < len(roles) ||
			!slices.EqualFunc(f.Mixture, roles, func(chances []float64, role game.Role) bool { return len(chances) == len(role.Strategies) })
	}
	r := record.Record
	if len(r.Found) == 0 || r.Refuting != nil && strayGain(*r.Refuting) ||
		slices.ContainsFunc(r.Found, func(f search.Found) bool {
			return slices.ContainsFunc(f.Gains, strayGain) || shown && strayCandidate(f)
		}) ||
		slices.ContainsFunc(record.Payoffs, func(p sampledProfile) bool { return strayProfile(p.Profile) }) {
		return errors.New("it does not fit the game")
	}
	return nil
}

func sampledProfiles(log *search.Log) (profiles []sampledProfile) {
	for number := 0; log != nil && number < log.Payoffs.Len(); number++ {
		p := sampledProfile{Profile: log.Payoffs.Profile(number, nil)}
		for k, cell := range log.Payoffs.At(number) {
			mean, bounds := log.Describe(p.Profile[k].Role, cell)
			p.Payoffs = append(p.Payoffs, Payoff{mean, bounds, cell.Count})
		}
		profiles = append(profiles, p)
	}
	return profiles
}

// summarise says in a line what a call found.
func summarise(shape *game.Shape, r search.Record) string {
	const mostNamed = 4
	if len(r.Found) == 0 || math.IsInf(r.Found[0].Bound, 1) {
		return "no bound yet"
	}
	worst := slices.MaxFunc(r.Found, func(a, b search.Found) int { return cmp.Compare(a.Bound, b.Bound) })
	bound := "regret ≤ " + wording.AtMost(worst.Bound)
	if r.Refuting != nil {
		return "not an equilibrium; " + bound
	} else if len(r.Found) > 1 {
		return fmt.Sprintf("%d equilibria; %s", len(r.Found), bound)
	}
	var played []string
	count := 0
	for _, l := range deal.Of(shape, worst.Candidate) {
		var names []string
		for _, s := range l.Support {
			names = append(names, shape.Roles()[l.Role].Strategies[s])
		}
		played, count = append(played, strings.Join(names, " or ")), count+len(names)
	}
	if count > mostNamed {
		return fmt.Sprintf("%d strategies; %s", count, bound)
	}
	return strings.Join(played, ", ") + "; " + bound
}

// setPayoffs gives a result those of a record.
func (record searchRecord) setPayoffs(r *Result, limits []game.Limits) {
	payoffs := empirical.NewSparse[Payoff](r.shape)
	for _, p := range record.Payoffs {
		copy(payoffs.Row(p.Profile), p.Payoffs)
	}
	// A profile that an earlier call certified has that call's estimates, without their intervals.
	for _, found := range record.Record.Found {
		for k, play := range found.Profile {
			if row := payoffs.Row(found.Profile); row[k].Samples == 0 && !math.IsNaN(found.Payoffs[k]) {
				row[k] = Payoff{found.Payoffs[k], limits[play.Role].Range, 1}
			}
		}
	}
	setSparse(r, payoffs, func(role int, p Payoff) Payoff {
		if p.Samples == 0 {
			p.Bounds = limits[role].Range
		}
		return p
	})
}

// Wanted is that of the study, as the call left it.
func (r *Result) Wanted() *frame.Frame { return wantedFrame(r.wanted) }

// Wanted is that of the study, as the call left it.
func (c *Certificate) Wanted() *frame.Frame { return wantedFrame(c.wanted) }
