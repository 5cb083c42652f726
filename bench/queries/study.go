package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/families"
)

// A revision gives what it cost, and what a cold run did.
type revision struct {
	name    string
	measure func(r *revising) (revised, cold float64)
}

var revisions = []revision{
	{"looser", (*revising).looser}, {"no better", (*revising).noBetter}, {"upsets", (*revising).upsets},
	{"half", (*revising).half}, {"instalments", (*revising).instalments}, {"tell", (*revising).tell},
}

// measureRevisions prints the mean cost of each revision, over that of a cold run.
func measureRevisions(ctx context.Context, out io.Writer) error {
	fmt.Fprint(out, "games\truns\tcold\t")
	for _, revision := range revisions {
		fmt.Fprint(out, revision.name, "\t")
	}
	fmt.Fprintln(out)
	for _, row := range searchRows(nil) {
		if matched, _ := regexp.MatchString(cmp.Or(*only, "crowd|double auction"), row.name); !matched {
			continue
		}
		var first tally
		runs, sums := max(1, int(*scale*float64(row.runs))), make([][2]float64, len(revisions))
		for s := *seed; s < *seed+uint64(runs); s++ {
			r := &revising{ctx: ctx, game: row.draw(s), regret: row.regret, seed: s, ordered: strings.Contains(row.name, "auction")}
			r.study = egta.NewStudy(r.game.Conditional)
			if r.cold = r.search(r.study, egta.SearchOptions{Regret: r.regret}); r.err != nil {
				return r.err
			}
			first.add(r.cold.Queries)
			for i, revision := range revisions {
				if strings.Contains(revision.name, *revised) {
					cost, cold := revision.measure(r)
					sums[i][0], sums[i][1] = sums[i][0]+cost, sums[i][1]+cold
				}
			}
			if r.err != nil {
				return fmt.Errorf("%s: %w", row.name, r.err)
			}
		}
		line := fmt.Sprintf("%s\t%d\t%s\t", row.name, runs, whole(first.mean()))
		for _, sum := range sums {
			line += fmt.Sprintf("%.2f\t", sum[0]/sum[1])
		}
		log.Print(line)
		fmt.Fprintln(out, line)
	}
	return nil
}

// revising is one game, with a study that has had one search.
type revising struct {
	ctx    context.Context
	game   families.Game
	regret float64
	seed   uint64
	// ordered says that neighbouring strategies are much alike.
	ordered bool
	study   *egta.Study
	cold    *egta.Result
	err     error
}

// search gives the cold result after an error.
func (r *revising) search(s *egta.Study, options egta.SearchOptions) *egta.Result {
	options.Delta, options.Seed = delta, r.seed
	result, err := egta.Search(r.ctx, s, options)
	if r.err = cmp.Or(r.err, err); err != nil {
		return r.cold
	}
	return result
}

func (r *revising) looser() (float64, float64) {
	return float64(r.search(r.study, egta.SearchOptions{Regret: 2 * r.regret}).Queries), float64(r.cold.Queries)
}

func (r *revising) half() (float64, float64) {
	half := egta.SearchOptions{Regret: r.regret / 2}
	return float64(r.cold.Queries + r.search(r.study, half).Queries), float64(r.search(egta.NewStudy(r.game.Conditional), half).Queries)
}

// byGain orders the strategies by what they seemed to gain at the cold result, summed over the roles.
func (r *revising) byGain() []int {
	names, deviations := r.game.Shape().Roles()[0].Strategies, r.cold.Deviations()
	to := texts(deviations, "to")
	gains, _ := deviations.Numbers("gain")
	sums, order := make([]float64, len(names)), make([]int, len(names))
	for i, name := range to {
		sums[slices.Index(names, name)] += gains[i]
	}
	for s := range order {
		order[s] = s
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sums[a], sums[b]) })
	return order
}

// noBetter adds the strategy that a quarter of the others are worse than.
func (r *revising) noBetter() (float64, float64) {
	order := r.byGain()
	return r.adding(order[len(order)/4], 0)
}

// upsets adds the most played strategy, to a game that has nothing like it.
func (r *revising) upsets() (float64, float64) {
	chances, apart := r.cold.Mixed[0].Mixture[0], 0
	if r.ordered {
		apart = 3
	}
	return r.adding(slices.Index(chances, slices.Max(chances)), apart)
}

// adding begins without the strategies that are within some distance of one, and then adds that one.
func (r *revising) adding(added, apart int) (float64, float64) {
	var before, after []int
	for s := range r.game.Shape().Roles()[0].Strategies {
		if far := s < added-apart || s > added+apart; far {
			before, after = append(before, s), append(after, s)
		} else if s == added {
			after = append(after, s)
		}
	}
	options, s, grown := egta.SearchOptions{Regret: r.regret}, egta.NewStudy(families.Only(r.game, before).Conditional), families.Only(r.game, after).Conditional
	r.search(s, options)
	return float64(r.search(s.Revised(grown), options).Queries), float64(r.search(egta.NewStudy(grown), options).Queries)
}

// instalments compares bounds, at twice the queries of the cold run.
func (r *revising) instalments() (float64, float64) {
	const parts = 10
	s, each := egta.NewStudy(r.game.Conditional), 2*r.cold.Queries/parts
	var last *egta.Result
	for part := 1; part <= parts; part++ {
		last = r.search(s, egta.SearchOptions{Budget: part * each})
	}
	return last.Mixed[0].RegretBound, r.search(egta.NewStudy(r.game.Conditional), egta.SearchOptions{Budget: parts * each}).Mixed[0].RegretBound
}

// tell plays what a study of a store wants, 200 at a time.
func (r *revising) tell() (float64, float64) {
	dir, err := os.MkdirTemp("", "study")
	if r.err = cmp.Or(r.err, err); err != nil {
		return 0, 0
	}
	defer os.RemoveAll(dir)
	g, err := simulator.New(r.game.Shape(), r.game.Range(), simulator.Options{Name: "bench", Store: filepath.Join(dir, "plays.db")})
	if r.err = cmp.Or(r.err, err); err != nil {
		return 0, 0
	}
	defer g.Close()
	s, told := egta.NewStudy(g), 0
	for r.err == nil && !r.search(s, egta.SearchOptions{Regret: r.regret, Parallel: 200}).Converged {
		count, err := s.Tell(r.ctx, r.play(s))
		told, r.err = told+count, cmp.Or(r.err, err)
	}
	return float64(told), float64(r.cold.Queries)
}

// play gives each player the mean payoff of those on its strategy.
func (r *revising) play(s *egta.Study) (answers []egta.Answer) {
	wanted := s.Wanted()
	ids, _ := wanted.Numbers("id")
	seeds, _ := wanted.Numbers("seed")
	profiles := texts(wanted, "profile")
	for i, profile := range profiles {
		q, seats := game.Query{Conditions: game.Conditions{First: int(seeds[i]), Count: 1}}, []game.Play{}
		names := strings.Split(profile, ", ")
		for number, role := range s.Shape().Roles() {
			for _, name := range names[len(seats):][:role.Count] {
				seats = append(seats, game.Play{Role: number, Strategy: slices.Index(role.Strategies, name)})
				q.Profile, _ = q.Profile.Add(number, seats[len(seats)-1].Strategy)
			}
		}
		q.Utilities = make([]float64, len(q.Profile))
		r.err = cmp.Or(r.err, r.game.Sample(r.ctx, []game.Query{q}))
		answer := egta.Answer{ID: int64(ids[i])}
		for _, seat := range seats {
			play, _ := q.Profile.Find(seat.Role, seat.Strategy)
			answer.Payoffs = append(answer.Payoffs, q.Utilities[play])
		}
		answers = append(answers, answer)
	}
	return answers
}

func texts(f *frame.Frame, name string) []string {
	return f.Columns()[slices.Index(f.Names(), name)].Values.([]string)
}
