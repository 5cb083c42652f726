package payoffmodel

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/vector"
)

// Individuals with the same strategies are often interchangeable, as in a league. Then each one's
// samples serve all, and in a match with a constant sum one query serves both of its orders.

// A symmetry is the model of such individuals as one group. It is given up once samples refute it.
type symmetry struct {
	*Model
	// misses has the model's errors by strategy and player, and squares their squares by strategy.
	misses  [][]tally
	squares []float64
	// believed says that it has stood long enough to take the place of the individuals' own model.
	believed bool
}

func newSymmetry(roles []game.Role, t Tuning) *symmetry {
	group := roles[0]
	unlike := func(r game.Role) bool { return r.Count > 1 || !slices.Equal(r.Strategies, group.Strategies) }
	if group.Count = len(roles); len(roles) < 2 || len(roles) > t.MostSymmetric || slices.ContainsFunc(roles, unlike) {
		return nil
	}
	shape, err := game.NewShape(group)
	if err != nil {
		return nil
	}
	y := &symmetry{Model: New(shape, t), squares: make([]float64, len(group.Strategies))}
	y.bySeat = true
	for range group.Strategies {
		y.misses = append(y.misses, make([]tally, len(roles)))
	}
	return y
}

// symmetric reports that the group's model answers for the individuals'.
func (m *Model) symmetric() bool { return m.symmetry != nil && m.symmetry.believed }

// add takes the individuals' queries as the group's, with a seat for each.
func (y *symmetry) add(round *driver.Round, centre []float64, wanted []bool) {
	grouped, anyWanted := &driver.Round{}, make([]bool, len(y.strategies))
	for i, w := range wanted {
		anyWanted[i%len(anyWanted)] = anyWanted[i%len(anyWanted)] || w
	}
	for i, q := range round.Queries {
		one, seat := game.Query{Conditions: q.Conditions, Payoffs: q.Utilities}, round.Seats[i]
		for _, play := range q.Profile {
			one.Profile, one.Seats = deal.Seat(one.Profile, 0, play.Strategy, 1), append(one.Seats, play.Strategy)
		}
		if seat >= 0 && y.players > 3 {
			seat = driver.Dealt
		} else if seat >= 0 {
			seat, _ = one.Profile.Find(0, one.Seats[seat])
		}
		grouped.Ask(one, seat)
	}
	y.watch = func(player int, x miss) {
		y.misses[x.strategy][player].add(x.by, 1)
		y.squares[x.strategy] += square(x.by)
	}
	y.Add(grouped, y.meanOf(centre, -1), anyWanted)
}

// meanOf is the mean mixture of all the players but one, if that is not negative.
func (y *symmetry) meanOf(mixture []float64, player int) []float64 {
	k, players := len(y.strategies), 0.0
	mean := make([]float64, k)
	for other := range y.players {
		if other != player {
			vector.Add(mean, mean, mixture[other*k:(other+1)*k])
			players++
		}
	}
	vector.Affine(mean, mean, 1/players, 0)
	return mean
}

// stands analyses the variance of each strategy's misses among the players.
func (y *symmetry) stands(individuals []noise) bool {
	var between, freedom, samples float64
	for s, players := range y.misses {
		var all tally
		explained, groups := 0.0, 0.0
		for _, t := range players {
			if t.weight > 0 {
				all.add(t.mean(), t.weight)
				explained, groups = explained+float64(t.sum*t.mean()), groups+1
			}
		}
		level := float64(all.sum * all.mean())
		if total := y.squares[s] - level; groups > 1 && total > 0 {
			between, freedom = between+float64((explained-level)/total*(all.weight-1)), freedom+groups-1
		}
		samples += all.weight
	}
	y.believed = y.believed || freedom > 0 && samples >= y.SymmetrySamples*freedom && y.explains(individuals)
	// The cube root of a χ² variable is nearly normal (Wilson and Hilferty).
	return freedom == 0 || math.Cbrt(between/freedom) < 1-2/(9*freedom)+float64(y.AsymmetryEvidence*math.Sqrt(2/(9*freedom)))
}

// explains reports that the group's model leaves about as little noise as the individuals' own. It
// does not where each minds only some of the others.
func (y *symmetry) explains(individuals []noise) bool {
	var left tally
	for _, n := range individuals {
		left.add(n.own+n.shared, 1)
	}
	return y.noises[0].own+y.noises[0].shared < y.SymmetryNoise*left.mean()
}

// each joins what the group's model says against each player's others.
func each[T any](y *symmetry, mixture []float64, says func([]float64) []T) (all []T) {
	for player := range y.players {
		all = append(all, says(y.meanOf(mixture, player))...)
	}
	return all
}

func (y *symmetry) restricted(kept []int) (constant []float64, matrix [][]float64) {
	k := len(y.strategies)
	var shared []int
	for _, number := range kept {
		shared = append(shared, number%k)
	}
	constant, matrix = y.Restricted(shared)
	for i, row := range matrix {
		for j := range row {
			if row[j] /= float64(y.players - 1); kept[i]/k == kept[j]/k {
				row[j] = 0
			}
		}
	}
	return constant, matrix
}
