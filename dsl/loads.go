package dsl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// Loads has a row for each facility, which describes it and ends in the column
// "load": its expected number of users under a mixture.
func (g *Game) Loads(m game.Mixture) (*frame.Frame, error) {
	if _, routed := g.instance.Space.(*unlisted.Network); routed {
		return nil, errors.New("a mixture cannot name the routes of all_routes; give egta.Loads one of a result's Candidates")
	}
	facilities := g.instance.Facilities
	if len(facilities) == 0 {
		return nil, errors.New("this game has no facilities, and so no loads; declare some, as in: facility road: load")
	}
	if err := g.Shape().CheckMixture(m); err != nil {
		return nil, err
	}
	return frame.New(append(describeFacilities(facilities), frame.Column{Name: "load", Values: g.loads(m)})...)
}

func (g *Game) loads(m game.Mixture) []float64 {
	loads := make([]float64, len(g.instance.Facilities))
	for f, facility := range g.instance.Facilities {
		for _, play := range facility.Users {
			players := float64(m[play.Role][play.Strategy] * float64(g.Shape().Roles()[play.Role].Count))
			if whole := math.Round(players); math.Abs(players-whole) <= 1e-15*whole {
				players = whole // a pure profile's shares are rounded
			}
			loads[f] += players
		}
	}
	return loads
}

// ListsRoutes reports whether the game calls routes, and has facilities.
func (g *Game) ListsRoutes() bool {
	return g.instance.Routed && g.instance.Space == nil && len(g.instance.Facilities) > 0
}

// Shortcut is a note on a route that the game does not list, and that under a
// mixture costs a player less than every listed one, by more than least. It is ""
// if none was found, which proves nothing.
func (g *Game) Shortcut(ctx context.Context, m game.Mixture, least float64) string {
	if !g.ListsRoutes() || g.Shape().CheckMixture(m) != nil {
		return ""
	}
	found := g.instance.Shortcut(ctx, g.template.declaration, g.template.outer, g.settings, m, g.loads(m), least)
	if found == nil {
		return ""
	}
	const mostOfRoute = 80
	return fmt.Sprintf("Only the listed routes were compared, and an unlisted one saves %q about %.3g: [%s]. Raise count, or use all_routes in place of routes.",
		g.Shape().Roles()[found.Role].Name, found.Saving, markup.Clip(strings.Join(found.Links, ", "), mostOfRoute))
}

// describeFacilities gives the columns of the facilities' data if all have the
// same, and otherwise their names and the columns that they share.
func describeFacilities(facilities []compile.Facility) (columns []frame.Column) {
	first, _ := facilities[0].Row.(*value.Record)
	names, alike := make([]string, len(facilities)), first != nil
	for f, facility := range facilities {
		row, ok := facility.Row.(*value.Record)
		names[f], alike = facility.Name, alike && ok && slices.Equal(row.Names(), first.Names())
	}
	for _, field := range cmp.Or(first, &value.Record{}).Names() {
		if column, ok := columnOf(facilities, field); ok && field != "load" && (alike || field != "facility") {
			columns = append(columns, column)
		}
	}
	if !alike || len(columns) == 0 {
		columns = slices.Insert(columns, 0, frame.Column{Name: "facility", Values: names})
	}
	return columns
}

// columnOf reports false unless every facility has the field, and a frame can hold its values.
func columnOf(facilities []compile.Facility, field string) (frame.Column, bool) {
	values := make(value.List, len(facilities))
	for f, facility := range facilities {
		if row, ok := facility.Row.(*value.Record); ok {
			values[f], _ = row.Get(field)
		}
		if !value.Scalar(values[f]) {
			return frame.Column{}, false
		}
	}
	f, err := pure.FrameOf(new(value.Record).Add(field, values))
	if err != nil {
		return frame.Column{}, false
	}
	return f.Columns()[0], true
}
