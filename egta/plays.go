package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/rules"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const defaultPlays, mostPlayRows = 1000, 2_000_000

// PlayOptions are the settings of Plays.
type PlayOptions struct {
	// Samples is the number of plays. 0 means 1,000.
	Samples int
	Seed    uint64
}

// Plays plays a candidate, and has a row for each player in each play: play, player, any private
// values, the strategy or its fields, and payoff. Where strategies are listed, the players of a
// group who take the same one show their mean payoff.
func Plays(ctx context.Context, g game.Conditional, at Candidate, options PlayOptions) (*frame.Frame, error) {
	samples := cmp.Or(options.Samples, defaultPlays)
	if most := mostPlayRows / g.Shape().Players(); samples < 0 || samples > most {
		return nil, fmt.Errorf("samples is the number of plays, which for %s must be from 1 to %s, not %d; for means, use outcomes",
			wording.Count(g.Shape().Players(), "player", "players"), wording.Thousands(most), samples)
	}
	g, plain, err := listed(g, []Candidate{at})
	if err != nil {
		return nil, err
	}
	source, err := sourceOf(g, nil)
	if err = cmp.Or(err, checkCandidate(g.Shape(), deal.Candidate(plain[0]))); err != nil {
		return nil, err
	}
	d := driver.New(ctx, driver.Settings{Method: "plays", Source: source, Seed: options.Seed, First: random.FirstOutcomeCondition, Stream: playsStream, Parallel: DefaultParallel})
	defer d.Close()
	if seated, ok := g.(unlisted.Seated); ok {
		return seated.Plays(ctx, plain[0].Profile, d.Conditions(samples))
	}
	return listedPlays(d, deal.Of(g.Shape(), deal.Candidate(plain[0])), samples)
}

// playsStream keeps the conditions of Plays apart from those of every test.
const playsStream = 0x504c415953

func listedPlays(d *driver.Driver, candidate deal.Lotteries, samples int) (*frame.Frame, error) {
	type row struct {
		play             int
		player, strategy string
		payoff           float64
	}
	var rows []row
	roles, rng, planned, read, shared := d.Source.Game.Shape().Roles(), d.Rand(), 0, 0, false
	err := d.Run(func() *driver.Round {
		r := &driver.Round{}
		for ; planned < samples && r.Size() < 4*d.Parallel && !r.Full(); planned++ {
			r.Add(candidate.Draw(rng), driver.Dealt, d.Conditions(1))
		}
		r.Read = func() {
			for _, q := range r.Queries {
				read++
				for k, play := range q.Profile {
					role := roles[play.Role]
					rows = append(rows, slices.Repeat([]row{{read, role.Name, role.Strategies[play.Strategy], q.Utilities[k]}}, play.Count)...)
					shared = shared || play.Count > 1
				}
			}
		}
		return r
	}, nil)
	if err != nil {
		return nil, err
	}
	strategies := columns.From("strategy", rows, func(r row) string { return r.strategy })
	if !slices.ContainsFunc(roles, func(role game.Role) bool { return wording.Numerals(role.Strategies) == nil }) {
		strategies.Values = wording.Numerals(strategies.Values.([]string))
	}
	f := frame.Must(columns.From("play", rows, func(r row) int { return r.play }), columns.From("player", rows, func(r row) string { return r.player }),
		strategies, columns.From("payoff", rows, func(r row) float64 { return r.payoff }))
	if shared {
		f = f.WithNote("Players of a group who take the same strategy in a play show their mean payoff.")
	}
	return f, nil
}

// CandidateOf makes a candidate for a game with intervals or private values. choose gives what a
// player or a group takes on seeing some private values: a float64, the name of a listed strategy,
// or a map[string]float64 for a record. It is read at up to some thousands of points. The candidate
// changes linearly between them, or halfway for a list, and stays level beyond them.
func CandidateOf(g game.Conditional, choose func(player string, private map[string]float64) (any, error)) (Candidate, error) {
	if space, ok := unlisted.Of(g).(*unlisted.Simulated); ok {
		return simulatedCandidate(space, choose)
	}
	f, ok := unlisted.Of(g).(*unlisted.Formulas)
	if !ok {
		return Candidate{}, errors.New("only a game with intervals or private values takes a rule; give this one a profile or a mixture")
	}
	solution, err := rules.New(f, nil, nil).Tabulate(func(r int, signals []float64) ([]float64, error) {
		private, player := map[string]float64{}, g.Shape().Roles()[r].Name
		for s, name := range f.Roles[r].Signals {
			private[name] = signals[s]
		}
		chosen, err := choose(player, private)
		if err != nil {
			return nil, err
		}
		return numbersOf(chosen, player, f.Roles[r].Dimensions)
	})
	if err != nil {
		return Candidate{}, err
	}
	return Candidate{Unlisted: solution}, nil
}

func simulatedCandidate(space *unlisted.Simulated, choose func(string, map[string]float64) (any, error)) (Candidate, error) {
	points, profile := make([][]unlisted.Point, len(space.Dimensions)), game.Profile{}
	for r, role := range space.Shape.Roles() {
		chosen, err := choose(role.Name, nil)
		if err != nil {
			return Candidate{}, err
		}
		numbers, err := numbersOf(chosen, role.Name, space.Dimensions[r])
		if err != nil {
			return Candidate{}, err
		}
		if profile = append(profile, game.Play{Role: r, Count: role.Count}); space.Listed(r) {
			profile[r].Strategy = int(numbers[0])
		} else {
			points[r] = []unlisted.Point{numbers}
		}
	}
	solution := space.Solution(points, profile, nil)
	_, err := space.Points(nil, solution)
	return Candidate{Unlisted: solution}, err
}

func numbersOf(chosen any, player string, dimensions []unlisted.Dimension) ([]float64, error) {
	if n, ok := chosen.(int); ok {
		chosen = float64(n)
	}
	x, isNumber := chosen.(float64)
	if names := dimensions[0].Names; names != nil {
		i := slices.IndexFunc(names, func(name string) bool {
			number, ok := wording.Numeral(name)
			return name == chosen || isNumber && ok && math.Abs(number-x) <= 1e-12*math.Abs(x)
		})
		if i < 0 {
			return nil, fmt.Errorf("%q has no strategy %q%s", player, fmt.Sprint(chosen), wording.SuggestOrList(fmt.Sprint(chosen), names))
		}
		return []float64{float64(i)}, nil
	}
	if dimensions[0].Name == "" && isNumber {
		return []float64{x}, nil
	} else if dimensions[0].Name == "" {
		return nil, fmt.Errorf("%q chooses one number, but this is %q", player, fmt.Sprint(chosen))
	}
	fields, _ := chosen.(map[string]float64)
	var numbers []float64
	var names []string
	for _, d := range dimensions {
		if x, ok := fields[d.Name]; ok {
			numbers = append(numbers, x)
		}
		names = append(names, d.Name)
	}
	if len(numbers) != len(names) || len(fields) != len(names) {
		return nil, fmt.Errorf("%q chooses a record of the numbers %s, and of no others", player, wording.List(names, "and"))
	}
	return numbers, nil
}
