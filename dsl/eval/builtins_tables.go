package eval

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Games",
		&builtin{
			signature: "bimatrix(A, B=, rows=, columns=)",
			summary: "The game in which row gets A and column gets B; without B it is zero-sum. A matrix is a list of rows, or a frame. " +
				"Strategies take their names from rows and columns, or from the frame's labels, or are 1, 2, ….",
			example: `bimatrix([[3, 0], [5, 1]], [[3, 5], [0, 1]], rows=["share", "steal"], columns=["share", "steal"])`,
			run:     runBimatrix,
		},
		&builtin{
			signature: "to_game(table, strategies=, payoffs=, symmetric=false)",
			summary: "The game in a frame: a matrix, one row for each profile, or the frame that payoffs gives. " +
				"strategies and payoffs name a column for each player, and symmetric makes the players one group. A sample game gives its means.",
			example: "to_game(payoffs(random_game(2, 2)))",
			run: func(c *call) (any, error) {
				if log, ok := c.value("table").(*game.Log); ok {
					return log.Means(), nil
				}
				f, layout := argumentOf[*frame.Frame](c, "table", "a frame or a sample game"), c.layout()
				if c.err != nil {
					return nil, c.err
				}
				return gamefile.Game(c.ctx, f, layout)
			},
		},
	)
}

func (c *call) layout() gamefile.Layout {
	return gamefile.Layout{
		Strategies: c.texts("strategies"), Payoffs: c.texts("payoffs"), Symmetric: c.boolean("symmetric"),
		Winner: c.text("winner"), Loser: c.text("loser"), Range: c.bounds(),
	}
}

// tableFromData reads a frame or a sample game that stands where a game without
// noise is wanted. It gives false for any other argument.
func (c *call) tableFromData(name string) (*game.Table, bool) {
	switch value := c.value(name).(type) {
	case *game.Log:
		c.caveat = "This takes the means of the samples for the true payoffs; estimate gives bounds."
		return value.Means(), true
	case *frame.Frame:
		table, err := gamefile.Game(c.ctx, value, gamefile.Layout{})
		c.fail(c.named[name], err)
		return table, true
	}
	return nil, false
}

// refuseData keeps old samples from passing for fresh draws.
func (c *call) refuseData(name string) {
	const remedy = "estimate(…, range=[lo, hi]) gives equilibria with bounds from matches already played"
	switch c.value(name).(type) {
	case *game.Log:
		c.reject(name, "%s needs a game that can be played afresh, but this one holds only old samples; %s", c.name, remedy)
	case *frame.Frame:
		c.reject(name, "%s needs a game, but this is a frame; %s, and to_game(…) reads a table of true payoffs", c.name, remedy)
	}
}

// chances gives a game's chances of winning. A matrix of them holds only the first
// player's, and so reads as zero-sum; the second player wins the rest.
func (c *call) chances(name string) *game.Table {
	if is[*game.Log](c.value(name)) {
		c.refuseData(name)
	}
	table := c.table(name)
	if c.err != nil || len(table.Shape().Roles()) != 2 || table.Shape().Players() != 2 {
		return table
	}
	chances, _ := game.NewTable(table.Shape()) // that shape has a table already
	chances.Name = table.Name
	for cell := 0; cell < table.Shape().Cells(); cell += 2 {
		first := table.At(cell)
		if first != -table.At(cell+1) || first < 0 || first > 1 {
			return table
		}
		chances.Set(cell, first)
		chances.Set(cell+1, 1-first)
	}
	return chances
}

func runBimatrix(c *call) (any, error) {
	table, err := c.bimatrix()
	if err != nil || !c.has("rows") && !c.has("columns") {
		return table, err
	}
	roles := []game.Role{c.relabelled(table.Shape().Roles()[0], "rows"), c.relabelled(table.Shape().Roles()[1], "columns")}
	shape, err := game.NewShape(roles...)
	if c.fail(c.node, err); c.err != nil {
		return nil, c.err
	}
	labelled, _ := game.NewTable(shape) // it is the size of table
	for cell := range shape.Cells() {
		labelled.Set(cell, table.At(cell))
	}
	return labelled, nil
}

func (c *call) bimatrix() (*game.Table, error) {
	a, isFrame := c.value("A").(*frame.Frame)
	switch {
	case !isFrame:
		first, second := c.matrix("A"), c.matrix("B")
		if c.err != nil {
			return nil, c.err
		}
		return generate.Bimatrix(first, second)
	case c.has("B"):
		b := argumentOf[*frame.Frame](c, "B", "a frame, as A is")
		if c.err != nil {
			return nil, c.err
		}
		return gamefile.Bimatrix(a, b)
	}
	table, err := gamefile.Game(c.ctx, a, gamefile.Layout{})
	if err == nil && len(table.Shape().Roles()) != 2 {
		err = errors.New("this table is not a game of two individual players; use to_game")
	}
	return table, err
}

func (c *call) matrix(name string) [][]float64 {
	if !c.has(name) {
		return nil
	}
	const wanted = "a list of rows, such as [[1, 0], [0, 1]]"
	rows := [][]float64{}
	for i, item := range argumentOf[[]any](c, name, wanted) {
		row, ok := item.([]any)
		if !ok {
			c.reject(name, "matrix %s must be %s, but row %d is %s", name, wanted, i+1, describe(item))
		}
		numbers, err := numbersOf(row)
		if rows = append(rows, numbers); err != nil {
			if slices.ContainsFunc(item.([]any), is[[]any]) {
				err = fmt.Errorf("%w; give each player a matrix, as in bimatrix(A, B)", err)
			}
			c.reject(name, "row %d of matrix %s %w", i+1, name, err)
		}
	}
	return rows
}

// relabelled names a role's strategies after a list of text or numbers.
func (c *call) relabelled(role game.Role, name string) game.Role {
	if !c.has(name) {
		return role
	}
	labels := c.list(name)
	if len(labels) != len(role.Strategies) {
		c.reject(name, "%s needs %s for this matrix, but has %d", name, wording.Count(len(role.Strategies), "name", "names"), len(labels))
	}
	role.Strategies = nil
	for _, label := range labels {
		if !is[string](label) && !is[float64](label) {
			c.reject(name, "a strategy's name must be text or a number, but this list has %s", describe(label))
		}
		role.Strategies = append(role.Strategies, fmt.Sprint(label))
	}
	return role
}
