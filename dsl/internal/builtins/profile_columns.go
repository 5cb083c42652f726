package builtins

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Games", &builtin{
		signature: "profiles(game, frame=)",
		summary: "A frame of profiles with a column for each player's strategy, and for a group a column GROUP_STRATEGY with each strategy's count. Numeric strategies are numbers. " +
			"It lists all the profiles of a game or the equilibria of a result, or adds those columns to a frame that has a column profile.",
		example: "g = random_game(2, 3)\nprofiles(g, pure_equilibria(g, epsilon=1))",
		run:     runProfiles,
	})
}

func runProfiles(c *call) (any, error) {
	shaped := interp.ArgumentOf[interface{ Shape() *game.Shape }](c.Call, "game", "a game or a result, as in profiles(game, pure_equilibria(game))")
	f := interp.ArgumentOf[*frame.Frame](c.Call, "frame", "a frame")
	if c.Err != nil {
		return nil, c.Err
	}
	shape := shaped.Shape()
	if result, ok := shaped.(*egta.Result); ok && f == nil {
		f = result.Equilibria()
	}
	profiles, err := c.profilesIn(shape, f)
	if err != nil {
		return nil, err
	}
	if f == nil {
		f = frame.Must(columns.From("profile", profiles, shape.Label))
	}
	taken := map[string]bool{}
	for _, name := range f.Names() {
		taken[name] = true
	}
	added := profileColumns(shape, profiles)
	for i := range added {
		for taken[added[i].Name] {
			added[i].Name += "_"
		}
		taken[added[i].Name] = true
	}
	wide, err := frame.New(slices.Insert(slices.Clone(f.Columns()), slices.Index(f.Names(), "profile")+1, added...)...)
	if err != nil {
		return nil, err
	}
	return wide.WithNote(f.Note()), nil
}

// profilesIn reads the profile of each row of a frame, or without one lists them all.
func (c *call) profilesIn(shape *game.Shape, f *frame.Frame) ([]game.Profile, error) {
	const maxValues = 50_000_000
	rows, width := shape.Size(), 0
	if f != nil {
		rows = float64(f.Len())
	}
	for _, role := range shape.Roles() {
		if width++; role.Group {
			width += len(role.Strategies) - 1
		}
	}
	if rows > value.MaxList || rows*float64(width) > maxValues {
		return nil, fmt.Errorf("%w: this frame would have %s rows of %s columns; give profiles a result, or a frame of fewer profiles",
			game.ErrTooLarge, wording.Number(rows), wording.Thousands(width))
	}
	read := func(row int) (game.Profile, error) { return shape.Profile(row, nil), nil }
	if f != nil {
		labels, err := f.Column("profile")
		if err != nil {
			return nil, errors.New(`profiles needs pure profiles, in a column "profile"; the frame of a mixed equilibrium already has a row for each player and strategy`)
		}
		read = func(row int) (game.Profile, error) { return shape.ParseProfile(fmt.Sprint(labels.At(row))) }
	} else if err := shape.Listable(); err != nil {
		return nil, err
	}
	profiles := make([]game.Profile, int(rows))
	for row := range profiles {
		var err error
		if profiles[row], err = read(row); err != nil {
			return nil, fmt.Errorf("row %d: %w", row+1, err)
		}
		if err := c.Ctx.Err(); err != nil {
			return nil, err
		}
	}
	return profiles, nil
}

// profileColumns gives a column for each individual, and for each strategy of a group.
func profileColumns(shape *game.Shape, profiles []game.Profile) (added []frame.Column) {
	for r, role := range shape.Roles() {
		if role.Group {
			for s, strategy := range role.Strategies {
				added = append(added, columns.From(role.Name+"_"+strategy, profiles, func(p game.Profile) int {
					if k, played := p.Find(r, s); played {
						return p[k].Count
					}
					return 0
				}))
			}
			continue
		}
		strategy := func(p game.Profile) int {
			k, _ := p.Find(r, 0) // the one play of the role, whatever its strategy
			return p[k].Strategy
		}
		if numbers := wording.Numerals(role.Strategies); numbers != nil {
			added = append(added, columns.From(role.Name, profiles, func(p game.Profile) float64 { return numbers[strategy(p)] }))
		} else {
			added = append(added, columns.From(role.Name, profiles, func(p game.Profile) string { return role.Strategies[strategy(p)] }))
		}
	}
	return added
}
