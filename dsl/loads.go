package dsl

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// Loads has a row for each facility, which describes it and ends in the column
// "load": its expected number of users under a mixture.
func (g *Game) Loads(m game.Mixture) (*frame.Frame, error) {
	facilities := g.instance.Facilities
	if len(facilities) == 0 {
		return nil, errors.New("this game has no facilities, and so no loads; declare some, as in: facility road: load")
	}
	if err := g.Shape().CheckMixture(m); err != nil {
		return nil, err
	}
	loads := make([]any, len(facilities))
	for f, facility := range facilities {
		load := 0.0
		for _, play := range facility.Users {
			players := m[play.Role][play.Strategy] * float64(g.Shape().Roles()[play.Role].Count)
			if whole := math.Round(players); math.Abs(players-whole) <= 1e-15*whole {
				players = whole // a pure profile's shares are rounded
			}
			load += players
		}
		loads[f] = load
	}
	column, err := frame.NewColumn("load", loads)
	if err != nil {
		return nil, err
	}
	return frame.New(append(describeFacilities(facilities), column)...)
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
