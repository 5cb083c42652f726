package egta

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Study is a game that remembers. Search, Certify, Outcomes, Differences, Predict and Rank take
// one in place of a game, and then use the best method of the release. Everything else treats it
// as its game.
//
// The same call again returns its recorded result, with no query. A new call proposes from all the
// samples so far, returns an earlier certificate that is good enough, and rests only on conditions
// that did not choose its candidate. A Budget counts the queries of the earlier calls of that method
// on the same game, and about the same profile.
//
// Its memory is the game's store, or else this process. Its numbers repeat within a release, and a
// store returns its recorded results in every later one.
type Study struct {
	extras.Wrapper
	study *study.Study
	// within names the call that a search is a part of, or is "". Its budget is then its own.
	within string
}

// NewStudy makes a study of a game. Games that share a store and a simulator share one memory.
func NewStudy(g game.Conditional) *Study {
	g, s := open(g)
	if s != nil {
		return s
	}
	return &Study{Wrapper: extras.Wrap(g), study: study.New(g, nil)}
}

// Revised is the study of a game with other strategies. It keeps this one's memory even where there is
// no simulator to know the game by, so the two must give the same payoffs at the profiles that they share.
func (s *Study) Revised(g game.Conditional) *Study {
	g, _ = open(g)
	return &Study{Wrapper: extras.Wrap(g), study: study.New(g, s.study)}
}

// open gives the game itself, and its study or nil.
func open(g game.Conditional) (game.Conditional, *Study) {
	if s, ok := g.(*Study); ok {
		return s.Game(), s
	}
	return g, nil
}

// Game is the game that is studied.
func (s *Study) Game() game.Conditional { return s.study.Game }

// Range is that of the game.
func (s *Study) Range() game.Range { return s.Game().Range() }

// Sample is that of the game, and is not remembered.
func (s *Study) Sample(ctx context.Context, queries []game.Query) error {
	return s.Game().Sample(ctx, queries)
}

// RoleLimits are those of the game, or nil unless of is s itself.
func (s *Study) RoleLimits(of game.Conditional) []game.Limits {
	if of != game.Conditional(s) {
		return nil
	}
	return game.LimitsOf(s.Game())
}

// Unlisted is that of the game, or nil unless of is s itself.
func (s *Study) Unlisted(of game.Conditional) unlisted.Space {
	if of != game.Conditional(s) {
		return nil
	}
	return unlisted.Of(s.Game())
}

// Calls has a row for each call, in the order in which they began: call, method, arguments, the
// number of strategies that the game had, what it found, its new queries, and whether it finished.
func (s *Study) Calls(ctx context.Context) (*frame.Frame, error) {
	calls, err := s.study.Memory.Calls(ctx)
	if err != nil {
		return nil, err
	}
	return frame.New(
		columns.From("call", calls, func(c memory.Call) int { return c.Number }),
		columns.From("method", calls, func(c memory.Call) string { return c.Method }),
		columns.From("arguments", calls, argumentsOf),
		columns.From("strategies", calls, strategiesOf),
		columns.From("found", calls, func(c memory.Call) string { return c.Summary }),
		columns.From("queries", calls, func(c memory.Call) int { return c.Queries }),
		columns.From("finished", calls, func(c memory.Call) bool { return c.Finished }),
	)
}

func argumentsOf(c memory.Call) string {
	var arguments map[string]json.RawMessage
	_ = json.Unmarshal([]byte(c.Arguments), &arguments) // a damaged call shows none
	var shown []string
	for _, name := range slices.Sorted(maps.Keys(arguments)) {
		if !strings.HasPrefix(name, "_") {
			shown = append(shown, name+"="+markup.Clip(string(arguments[name]), 60))
		}
	}
	return strings.Join(shown, ", ")
}

func strategiesOf(c memory.Call) (count int) {
	var roles []study.Role
	_ = json.Unmarshal([]byte(c.Game), &roles) // a damaged call shows none
	for _, role := range roles {
		count += len(role.Strategies)
	}
	return count
}

// Wanted has a row for each play that the last call waits for: id, seed, and the profile, which is each
// player's strategy in order, joined by ", ". It is empty unless the plays are made elsewhere. Tell
// the study their payoffs, and make the same call again.
func (s *Study) Wanted() *frame.Frame { return wantedFrame(s.study.Wanted()) }

func wantedFrame(requests []memory.Request) *frame.Frame {
	return frame.Must(
		columns.From("id", requests, func(r memory.Request) int { return int(r.ID) }),
		columns.From("seed", requests, func(r memory.Request) int { return int(r.Seed) }),
		columns.From("profile", requests, func(r memory.Request) string { return strings.Join(r.Strategies, ", ") }),
	)
}

// An Answer is the result of a play that was Wanted.
type Answer struct {
	ID int64
	// Seed, unless it is nil, is checked against the play's, which catches the ids of another study.
	Seed *uint32
	// Payoffs has each player's, in the order of the play's profile.
	Payoffs []float64
	// Features has any outcomes, by name.
	Features map[string]float64
}

// Tell keeps all the answers or none, and counts those that were new. They may come in any order
// and in part, but a call goes on only when it has all that it wanted.
func (s *Study) Tell(ctx context.Context, answers []Answer) (int, error) {
	told := make([]memory.Answer, len(answers))
	for i, a := range answers {
		told[i] = memory.Answer{ID: a.ID, Seed: a.Seed, Payoffs: a.Payoffs, Features: a.Features}
	}
	return s.study.Memory.Tell(ctx, told)
}

// SimpleRender maps MIME types to the study's display in a notebook.
func (s *Study) SimpleRender() map[string]any {
	calls, err := s.Calls(context.Background())
	title := strings.TrimSpace("A study of the game " + s.Name())
	switch {
	case err != nil:
		return markup.Page{markup.Paragraph(fmt.Sprintf("%s, whose calls cannot be read: %v", title, err))}.Bundle()
	case calls.Len() == 0:
		return markup.Page{markup.Paragraph(title + ", with no calls yet.")}.Bundle()
	}
	return markup.Page{markup.Paragraph(title + ", with these calls:"), rendered(calls.SimpleRender())}.Bundle()
}

// waiting is what a result says of the plays that its call waits for, or "".
func waiting(wanted []memory.Request) string {
	if len(wanted) == 0 {
		return ""
	}
	return fmt.Sprintf("The study waits for %s, listed in .wanted. Give their payoffs to tell, and make this call again.", wording.Count(len(wanted), "play", "plays"))
}

// studyHint is for a result on a simulator that is no study.
func studyHint(g game.Conditional) string {
	if _, computed := memory.Of(g).(*memory.Process); computed || memory.Of(g) == nil {
		return ""
	}
	return "With study(game) in place of the game, a revised call would build on these samples, and not pay for them again."
}

// question starts one with all that a basis assumes. Arguments whose names begin with _ are not shown.
func (b basis) question(method string, delta float64, seed uint64, budget, parallel int) study.Question {
	var limits []string
	for _, l := range b.limits {
		limits = append(limits, fmt.Sprint(l.Range.Lo, l.Range.Hi, l.SD, l.Means.Lo, l.Means.Hi))
		if l.Parts != (game.Limits{}).Parts {
			limits = append(limits, fmt.Sprint(l.Parts))
		}
		if l.ConstantSum {
			limits = append(limits, fmt.Sprint("total ", l.Total))
		}
	}
	arguments := map[string]any{"_limits": fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(limits, "; "))))[:16]}
	note(arguments, "approximate", b.given.Approximate, b.given.Approximate || b.given.Exact)
	noteRun(arguments, delta, seed, budget, parallel)
	return study.Question{Method: method, Arguments: arguments, Parallel: parallel}
}

func noteRun(arguments map[string]any, delta float64, seed uint64, budget, parallel int) {
	note(arguments, "delta", delta, delta != DefaultDelta)
	note(arguments, "seed", seed, seed != 0)
	note(arguments, "budget", budget, 0 < budget && budget < math.MaxInt)
	note(arguments, "parallel", parallel, parallel != DefaultParallel)
}

func note(arguments map[string]any, name string, value any, given bool) {
	if given {
		arguments[name] = value
	}
}

// label tells a candidate from all others.
func label(shape *game.Shape, c deal.Candidate) string {
	if c.Mixture == nil {
		return shape.Label(c.Profile)
	}
	var parts []string
	for _, l := range deal.Of(shape, c) {
		role := shape.Roles()[l.Role]
		for k, s := range l.Support {
			parts = append(parts, fmt.Sprint(role.Name, " ", role.Strategies[s], ": ", l.Chances[k]))
		}
	}
	return strings.Join(parts, ", ")
}

// left is what the earlier calls have left of a budget.
func left(budget int, call *study.Call) int {
	if budget == math.MaxInt {
		return budget
	}
	return max(0, budget-call.Spent())
}

// displaying is a Question's Try. It builds the result of a record, and displays it.
func displaying[Record any, Result interface{ SimpleRender() map[string]any }](build func(Record) Result) func(any) error {
	return func(record any) error {
		build(record.(Record)).SimpleRender()
		return nil
	}
}
