package rules

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A row is what a player of one role sees and chooses.
type row struct {
	role              int
	signals, strategy []float64
	// number is the probability in a summary, and the payoff in a play.
	number float64
}

// describe gives a column for each private value and for each field of a strategy. They are
// unknown for a role that has none of that name. A name that is taken gets an underscore.
func describe(rules []unlisted.Rule, rows []row, taken ...string) (all []frame.Column) {
	add := func(c frame.Column) {
		for slices.Contains(taken, c.Name) {
			c.Name += "_"
		}
		all, taken = append(all, c), append(taken, c.Name)
	}
	itemOf := func(numbers []float64, i int) float64 {
		if i < 0 {
			return math.NaN()
		}
		return numbers[i]
	}
	var signals, fields []string
	named := false
	for _, rule := range rules {
		signals = appendNew(signals, rule.Signals...)
		for _, d := range rule.Dimensions {
			fields, named = appendNew(fields, d.Name), named || d.Names != nil && wording.Numerals(d.Names) == nil
		}
	}
	for _, name := range signals {
		add(columns.From(name, rows, func(r row) float64 { return itemOf(r.signals, slices.Index(rules[r.role].Signals, name)) }))
	}
	for _, name := range fields {
		if name == "" && named {
			add(columns.From("strategy", rows, func(r row) string { return Spell(rules[r.role].Dimensions, r.strategy) }))
			continue
		}
		add(columns.From(FieldName(name), rows, func(r row) float64 {
			dimensions := rules[r.role].Dimensions
			x := itemOf(r.strategy, slices.IndexFunc(dimensions, func(d unlisted.Dimension) bool { return d.Name == name }))
			if names := dimensions[0].Names; names != nil && name == "" {
				x, _ = wording.Numeral(names[int(x)])
			}
			return x
		}))
	}
	return all
}

// FieldName is what a dimension is called in a frame or a chart.
func FieldName(dimension string) string {
	if dimension == "" {
		return "strategy"
	}
	return dimension
}

func appendNew(list []string, items ...string) []string {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// A summary shows a mixture of numbers as so many equally likely ones, or fewer if it has many cells.
const quantilesShown, fewQuantilesShown = 10, 4

// Summary describes some rules at a few private values: equilibrium, player, the private values,
// the strategy or its fields, and probability. Each of some more columns has a number for each role.
func Summary(shape *game.Shape, rules []unlisted.Rule, more ...frame.Column) *frame.Frame {
	var rows []row
	var notes []string
	for r := range rules {
		rule := &rules[r]
		quantiles := quantilesShown
		if product(lengths(rule.Shown)) > fewQuantilesShown {
			quantiles = fewQuantilesShown
		}
		eachPlace(lengths(rule.Shown), func(_ int, place []int) {
			rows = append(rows, rowsAt(rule, r, pointAt(rule.Shown, place), quantiles)...)
		})
		if IsMixed(rule) && rule.Dimensions[0].Names == nil {
			notes = appendNew(notes, "Each row of a mixture stands for a range of strategies, and shows the middle one.")
		} else if len(notes) < mostNotes {
			notes = append(notes, thresholdsIn(rule, shape.Roles()[r].Name))
		}
	}
	taken := []string{"equilibrium", "player", "probability"}
	for i, c := range more {
		byRole := c.Values.([]float64)
		more[i], taken = columns.From(c.Name, rows, func(r row) float64 { return byRole[r.role] }), append(taken, c.Name)
	}
	return frame.Must(slices.Concat(
		[]frame.Column{
			columns.From("equilibrium", rows, func(row) int { return 1 }),
			columns.From("player", rows, func(r row) string { return shape.Roles()[r.role].Name }),
		},
		describe(rules, rows, taken...),
		[]frame.Column{columns.From("probability", rows, func(r row) float64 { return r.number })},
		more,
	)...).WithNote(strings.Join(strings.Fields(strings.Join(notes, " ")), " "))
}

func rowsAt(rule *unlisted.Rule, role int, signals []float64, quantiles int) (rows []row) {
	if rule.Dimensions[0].Names != nil {
		before := 0.0
		for _, piece := range rule.Cells[cellOf(rule.Grid, columnsOf(signals), 0)] {
			rows, before = append(rows, row{role, signals, piece.From, piece.UpTo - before}), piece.UpTo
		}
		return rows
	}
	first := 0
	for i := range quantiles {
		strategy := StrategyAt(rule, signals, (float64(i)+0.5)/float64(quantiles))
		if len(rows) == 0 || !slices.Equal(strategy, rows[len(rows)-1].strategy) {
			rows, first = append(rows, row{role, signals, strategy, 0}), i
		}
		rows[len(rows)-1].number = float64(i+1-first) / float64(quantiles)
	}
	return rows
}

// StrategyAt is what a rule takes at some private values, at a quantile of its lottery.
func StrategyAt(rule *unlisted.Rule, signals []float64, quantile float64) []float64 {
	strategy := make([]float64, len(rule.Dimensions))
	Follow(rule, columnsOf(signals), []float64{quantile}, columnsOf(strategy))
	return strategy
}

// thresholdsIn spells out a pure rule that changes among a list of strategies at a few places.
func thresholdsIn(rule *unlisted.Rule, player string) string {
	const mostCuts = 5
	if !isThreshold(rule) || len(rule.Grid[0]) > mostCuts {
		return ""
	}
	name := func(cell int) string { return Spell(rule.Dimensions, rule.Cells[cell][0].From) }
	text := fmt.Sprintf("%q takes %s while %s is below %s", player, name(0), rule.Signals[0], rounded(rule.Grid[0][0]))
	for i, cut := range rule.Grid[0][1:] {
		text += fmt.Sprintf(", %s up to %s", name(i+1), rounded(cut))
	}
	return fmt.Sprintf("%s, and %s from there on.", text, name(len(rule.Grid[0])))
}

func isThreshold(rule *unlisted.Rule) bool {
	return rule.Dimensions[0].Names != nil && len(rule.Signals) == 1 && !IsMixed(rule) && len(rule.Grid[0]) > 0 &&
		slices.Contains(rule.Shown[0], rule.Grid[0][0])
}

// Plays implements unlisted.Seated.
func (l *listing) Plays(ctx context.Context, p game.Profile, c game.Conditions) (*frame.Frame, error) {
	var rows []row
	err := l.each(ctx, game.Query{Profile: p, Conditions: c}, func(t *table, _, n int, outputs []unlisted.Column) {
		for j := range n {
			for seat, s := range l.Seats {
				r := row{role: s.Role, number: at(outputs[seat], j)}
				for _, column := range t.signals[seat] {
					r.signals = append(r.signals, at(column, j))
				}
				for _, input := range s.Strategy {
					r.strategy = append(r.strategy, at(t.inputs[input], j))
				}
				rows = append(rows, r)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	numbers := make([]int, len(rows))
	for i := range numbers {
		numbers[i] = 1 + i/len(l.Seats)
	}
	return frame.New(slices.Concat(
		[]frame.Column{{Name: "play", Values: numbers}, columns.From("player", rows, func(r row) string { return l.shape.Roles()[r.role].Name })},
		describe(l.solutions[p[0].Strategy].Rules, rows, "play", "player", "payoff"),
		[]frame.Column{columns.From("payoff", rows, func(r row) float64 { return r.number })},
	)...)
}
