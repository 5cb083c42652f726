package builtins

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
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
			signature: "to_game(table, strategies=, payoffs=, symmetric=false, rows=, columns=)",
			summary: "The game in a frame: a matrix, one row for each profile, or the frame that payoffs gives. " +
				"strategies and payoffs name a column for each player, and symmetric makes the players one group. " +
				"rows and columns name the strategies of a matrix that also holds other figures. A sample game gives its means.",
			example: "to_game(payoffs(random_game(2, 2)))",
			run: func(c *call) (any, error) {
				if log, ok := c.Native("table").(*game.Log); ok {
					return log.Means(), nil
				}
				if table, ok := c.Native("table").(*game.Table); ok { // as read gives for two matrices
					return c.regrouped(table)
				}
				f, layout := interp.ArgumentOf[*frame.Frame](c.Call, "table", "a frame or a sample game"), c.layout()
				layout.Rows, layout.Columns = c.Texts("rows"), c.Texts("columns")
				if c.Err != nil {
					return nil, c.Err
				}
				return c.warnOfSlips(gamefile.Game(c.Ctx, f, layout))
			},
		},
	)
}

// regrouped is to_game of what is a game already.
func (c *call) regrouped(table *game.Table) (*game.Table, error) {
	if at := slices.IndexFunc(frameParameters, c.Has); at >= 0 {
		return nil, fmt.Errorf("%s is for a frame, but this is a game already; read(…, matrices=1) gives a file's table as a frame", frameParameters[at])
	}
	if !c.Boolean("symmetric") {
		return table, nil
	}
	pooled, err := gamefile.Game(c.Ctx, table.Frame(), gamefile.Layout{Symmetric: true})
	if err == nil {
		pooled.Note = table.Note
	}
	return pooled, err
}

var frameParameters = []string{"strategies", "payoffs", "rows", "columns"}

func (c *call) layout() gamefile.Layout {
	layout := gamefile.Layout{
		Strategies: c.Texts("strategies"), Payoffs: c.Texts("payoffs"), Symmetric: c.Boolean("symmetric"),
		Winner: c.Text("winner"), Loser: c.Text("loser"),
	}
	if value.Is[value.List](c.Value("range")) { // and not one for each player
		layout.Range = c.bounds()
	}
	return layout
}

// tableFromData reads a table, or a frame or a sample game that stands where a game
// without noise is wanted. It gives false for any other argument.
func (c *call) tableFromData(name string) (*game.Table, bool) {
	switch v := c.Native(name).(type) {
	case *game.Log:
		return c.noted(v.Means()), true
	case *game.Table:
		return c.noted(v), true
	case *frame.Frame:
		table, err := c.warnOfSlips(gamefile.Game(c.Ctx, v, gamefile.Layout{}))
		if c.Fail(c.Named[name], err); err == nil {
			table.Caveat = frameCaveat(v)
		}
		return c.noted(table), true
	}
	return nil, false
}

// warnOfSlips also gives a note on a likely typo as a warning, since whatever is
// worked out from the game next may show no notes.
func (c *call) warnOfSlips(table *game.Table, err error) (*game.Table, error) {
	if err == nil {
		if start := strings.Index(table.Note, "Check the table"); start >= 0 {
			wording.Warn(c.Ctx, table.Note[start:])
		}
	}
	return table, err
}

// noted has the frame that the call gives say what a game's file was taken to be.
func (c *call) noted(table *game.Table) *game.Table {
	if table != nil {
		c.caveat = table.Note
	}
	return table
}

// refuseData keeps old samples from passing for fresh draws.
func (c *call) refuseData(name string) {
	const remedy = "estimate(…, range=[lo, hi]) gives equilibria with bounds from matches already played"
	switch c.Native(name).(type) {
	case *game.Log:
		c.Reject(name, "%s needs a game that can be played afresh, but this one holds only old samples; %s", c.Name, remedy)
	case *frame.Frame:
		c.Reject(name, "%s needs a game, but this is a frame; %s, and to_game(…) reads a table of true payoffs", c.Name, remedy)
	}
}

// chances gives a game's chances of winning. A matrix of them holds only the first
// player's, and so reads as zero-sum; the second player wins the rest.
func (c *call) chances(name string) *game.Table {
	if value.Is[*game.Log](c.Value(name)) {
		c.refuseData(name)
	}
	table := c.table(name)
	if c.Err != nil || len(table.Shape().Roles()) != 2 || table.Shape().Players() != 2 {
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
	if err != nil || !c.Has("rows") && !c.Has("columns") {
		return table, err
	}
	roles := []game.Role{c.relabelled(table.Shape().Roles()[0], "rows"), c.relabelled(table.Shape().Roles()[1], "columns")}
	shape, err := game.NewShape(roles...)
	if c.Fail(c.Node, err); c.Err != nil {
		return nil, c.Err
	}
	labelled, _ := game.NewTable(shape) // it is the size of table
	labelled.Note = table.Note
	for cell := range shape.Cells() {
		labelled.Set(cell, table.At(cell))
	}
	return labelled, nil
}

func (c *call) bimatrix() (*game.Table, error) {
	a, isFrame := c.Native("A").(*frame.Frame)
	switch table, isGame := c.Native("A").(*game.Table); {
	case isGame && !c.Has("B") && len(table.Shape().Roles()) == 2 && table.Shape().Players() == 2: // as read gives for two matrices
		return table, nil
	case !isFrame:
		first, second := c.matrix("A"), c.matrix("B")
		if c.Err != nil {
			return nil, c.Err
		}
		return generate.Bimatrix(first, second)
	case c.Has("B"):
		b := interp.ArgumentOf[*frame.Frame](c.Call, "B", "a frame, as A is")
		if c.Err != nil {
			return nil, c.Err
		}
		return c.warnOfSlips(gamefile.Bimatrix(a, b))
	}
	table, err := c.warnOfSlips(gamefile.Game(c.Ctx, a, gamefile.Layout{}))
	if err == nil && len(table.Shape().Roles()) != 2 {
		err = errors.New("this table is not a game of two individual players; use to_game")
	}
	return table, err
}

func (c *call) matrix(name string) [][]float64 {
	if !c.Has(name) {
		return nil
	}
	const wanted = "a list of rows, such as [[1, 0], [0, 1]]"
	rows := [][]float64{}
	for i, item := range interp.ArgumentOf[value.List](c.Call, name, wanted) {
		row, ok := item.(value.List)
		if !ok {
			c.Reject(name, "matrix %s must be %s, but row %d is %s", name, wanted, i+1, value.Describe(item))
		}
		numbers, err := row.Floats()
		if rows = append(rows, numbers); err != nil {
			if slices.ContainsFunc(item.(value.List), value.Is[value.List]) {
				err = fmt.Errorf("%w; give each player a matrix, as in bimatrix(A, B)", err)
			}
			c.Reject(name, "row %d of matrix %s %w", i+1, name, err)
		}
	}
	return rows
}

// relabelled names a role's strategies after a list of text or numbers.
func (c *call) relabelled(role game.Role, name string) game.Role {
	if !c.Has(name) {
		return role
	}
	labels := c.List(name)
	if len(labels) != len(role.Strategies) {
		c.Reject(name, "%s needs %s for this matrix, but has %d", name, wording.Count(len(role.Strategies), "name", "names"), len(labels))
	}
	role.Strategies = nil
	for _, label := range labels {
		if !value.Is[string](label) && !value.Is[float64](label) {
			c.Reject(name, "a strategy's name must be text or a number, but this list has %s", value.Describe(label))
		}
		role.Strategies = append(role.Strategies, fmt.Sprint(value.Native(label)))
	}
	return role
}
