package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/wording"
)

// league reads a game as matches between agents. cell(i, j) holds the first
// player's payoff for agent i against agent j.
func league(t *game.Table) (agents int, cell func(i, j int) int, err error) {
	shape := t.Shape()
	first, last := shape.Roles()[0].Strategies, shape.Roles()[len(shape.Roles())-1].Strategies
	if shape.Players() != 2 {
		return 0, nil, fmt.Errorf("ranking agents needs a game of two players, and this one has %d", shape.Players())
	}
	if len(first) != len(last) {
		return 0, nil, fmt.Errorf("ranking agents needs both players to choose among the same agents, but they have %d and %d strategies", len(first), len(last))
	}
	column := wording.PairLabels(first, last)
	if missing := slices.Index(column, -1); missing >= 0 {
		if !isNumbered(first) && !isNumbered(last) && slices.Max(column) >= 0 {
			return 0, nil, fmt.Errorf("ranking agents needs both players to choose among the same agents, but %q is only a row; give its column the same label", first[missing])
		}
		for j := range column { // no label says otherwise
			column[j] = j
		}
	}
	cells := choicesOf(shape)[0]
	return len(first), func(i, j int) int { return int(cells[column[j]*len(first)+i]) }, nil
}

// isNumbered reports strategies that have no names but their places.
func isNumbered(labels []string) bool {
	first, err := strconv.Atoi(labels[0])
	for i, label := range labels {
		if err != nil || first > 1 || label != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// againstTasks reports a game whose columns are not its rows' agents: they share no
// label, and do not read as the same agents in the same order.
func againstTasks(t *game.Table) bool {
	roles := t.Shape().Roles()
	if len(roles) != 2 || t.Shape().Players() != 2 {
		return false
	}
	rows, columns := roles[0].Strategies, roles[1].Strategies
	switch numbered := isNumbered(rows) || isNumbered(columns); {
	case len(rows) != len(columns):
		return slices.Max(wording.PairLabels(rows, columns)) < 0 || numbered
	case numbered || slices.Max(wording.PairLabels(rows, columns)) >= 0:
		return false
	}
	return len(rows) == 1 || !Symmetric(t)
}

// Symmetric reports whether a game has two players who choose among the same
// agents and, but for a constant, would get the same by swapping seats.
func Symmetric(t *game.Table) bool {
	agents, cell, err := league(t)
	if err != nil || len(t.Shape().Roles()) == 1 {
		return err == nil
	}
	seatBonus := func(i, j int) float64 { return t.At(cell(i, j)) - t.At(cell(j, i)+1) }
	tolerance := 1e-6 * t.Range().Width() // enough for win rates that were saved in single precision
	for i := range agents {
		for j := range agents {
			if !(math.Abs(seatBonus(i, j)-seatBonus(0, 0)) <= tolerance) {
				return false
			}
		}
	}
	return true
}

// An Average rates agents against the equilibrium of greatest entropy, so that
// copies of an agent change nobody's rating (Balduzzi and others, 2018).
type Average struct {
	// Weights is that equilibrium.
	Weights []float64
	// Ratings is each agent's advantage against it: 0 for those with weight, and
	// at most 0 for the rest.
	Ratings []float64
	Regret  float64
	// Tasks is set where the columns are tasks. A rating is then a mean score: an
	// agent's on the weighted tasks, and the weighted agents' on a task. Those with
	// weight are rated Value, other agents at most that, and other tasks at least.
	Tasks *Average
	Value float64
	// ByPlace says that rows and columns were paired in order, since their labels differ.
	ByPlace bool
}

const maxAveraged = 1000

var errAverageLost = errors.New("the equilibrium of greatest entropy was lost to rounding; solve lists the extreme ones exactly")

// NashAverage rates agents by the first player's payoffs A. Where both players choose
// among the same agents, matched by label, it solves the zero-sum game of advantages
// (A - Aᵀ)/2. Where the columns have other labels, they are tasks, and it solves A.
func NashAverage(ctx context.Context, t *game.Table) (*Average, error) {
	return NashAverageAs(ctx, t, againstTasks(t))
}

// NashAverageAs is NashAverage for a caller who knows whether the columns are tasks.
func NashAverageAs(ctx context.Context, t *game.Table, tasks bool) (*Average, error) {
	if tasks {
		return averageOverTasks(ctx, t)
	}
	agents, cell, err := league(t)
	if err := cmp.Or(err, checkKnown(t), checkSize("Nash averaging", agents, maxAveraged, "agents")); err != nil {
		return nil, err
	}
	// Neither can fail: the names and the size are those of a table that exists.
	shape, _ := game.NewShape(game.Role{Name: "agents", Count: 2, Strategies: t.Shape().Roles()[0].Strategies})
	advantages, _ := game.NewTable(shape)
	for e, target := range choicesOf(shape)[0] {
		i, j := e%agents, e/agents
		advantages.Set(int(target), (t.At(cell(i, j))-t.At(cell(j, i)))/2)
	}
	weights := numeric.New(advantages).MaxEntropy(numeric.NewBudget(ctx, numeric.Unlimited))
	if weights == nil {
		return nil, cmp.Or(ctx.Err(), errAverageLost)
	}
	average := &Average{Weights: weights, Ratings: advantages.DeviationPayoffs(game.Mixture{weights})[0]}
	average.Regret = max(slices.Max(average.Ratings)-floats.Dot(weights, average.Ratings), 0)
	roles := t.Shape().Roles()
	average.ByPlace = slices.Contains(wording.PairLabels(roles[0].Strategies, roles[len(roles)-1].Strategies), -1)
	noise := 1e-10 * advantages.Range().Width()
	for i, rating := range average.Ratings {
		if math.Abs(rating) <= noise {
			average.Ratings[i] = 0
		}
	}
	return average, nil
}

// averageOverTasks solves the game in which one player picks an agent to score
// high, and the other a task to keep that score low.
func averageOverTasks(ctx context.Context, t *game.Table) (*Average, error) {
	shape := t.Shape()
	if len(shape.Roles()) != 2 || shape.Players() != 2 {
		return nil, errors.New("rating agents against tasks needs a matrix, with a row for each agent and a column for each task")
	}
	agents := len(shape.Roles()[0].Strategies)
	if err := cmp.Or(checkKnown(t), checkSize("Nash averaging", agents+len(shape.Roles()[1].Strategies), maxAveraged, "agents and tasks")); err != nil {
		return nil, err
	}
	scores, _ := game.NewTable(shape) // that shape has a table already
	for cell := 0; cell < shape.Cells(); cell += 2 {
		scores.Set(cell, t.At(cell))
		scores.Set(cell+1, -t.At(cell))
	}
	weights := numeric.New(scores).MaxEntropy(numeric.NewBudget(ctx, numeric.Unlimited))
	if weights == nil {
		return nil, cmp.Or(ctx.Err(), errAverageLost)
	}
	ratings := scores.DeviationPayoffs(game.Mixture{weights[:agents], weights[agents:]})
	floats.Scale(-1, ratings[1])
	value := floats.Dot(weights[:agents], ratings[0])
	regret := max(slices.Max(ratings[0])-value, value-slices.Min(ratings[1]), 0)
	noise := 1e-10 * scores.Range().Width()
	for _, side := range ratings {
		for i, rating := range side {
			if math.Abs(rating-value) <= noise {
				side[i] = value
			}
		}
	}
	return &Average{
		Weights: weights[:agents], Ratings: ratings[0], Regret: regret, Value: value,
		Tasks: &Average{Weights: weights[agents:], Ratings: ratings[1], Regret: regret, Value: value},
	}, nil
}
