package compile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Facility is what is known of one once a game is compiled.
type Facility struct {
	Name string
	// Row is the data that it came from, or nil.
	Row value.Value
	// Users lists the strategies that hold it.
	Users []game.Play
}

// data is what the lines "players x in rows" and "facility x in rows" have read.
type data struct {
	rows []*row
	// forPlayers has the variable of each such line, and is false for facilities.
	forPlayers map[string]bool
	// facilitiesWith lists the facilities that came from rows of each content.
	facilitiesWith map[string][]int
}

// A row is the data behind one group, player or facility.
type row struct {
	variable, name string
	// asLink is the name that routes gives it.
	asLink string
	// where reads as "row 3 of trips".
	where   string
	content value.Value
	// place stands for the row until the players have slots.
	place place
}

// firstRowSlot and the numbers below it stand in a place for rows, in order.
const firstRowSlot = none - 2

func (r *row) String() string { return fmt.Sprintf("%q (%s)", r.name, r.where) }

// eachRow visits the rows of a line that pass its condition. taken has the names
// that earlier lines gave.
func (c *compiler) eachRow(each grammar.Loop, forPlayers bool, taken map[string]int, visit func(*row)) {
	if before, used := c.forPlayers[each.Name]; c.taken[each.Name] || slices.Contains(words, each.Name) || used && before != forPlayers {
		fail(each.Over, "%q already has a meaning in this game; choose another name for the rows", each.Name)
	}
	contents := c.rowsIn(c.eval(each.Over, nowhere), each.Over)
	c.forPlayers[each.Name] = forPlayers
	// Names key the random values, so rows that need no ends keep those that they always had.
	names, asLinks := network.Names(contents, each.Name), network.LinkNames(contents, each.Name)
	if !forPlayers && (c.mentionsRoutes || network.StartsWithEnds(contents)) {
		names = asLinks
	}
	if slices.ContainsFunc(names, func(name string) bool { _, clash := taken[name]; return clash }) {
		names = transform(names, func(name string) string { return each.Name + " " + name })
	}
	source := "the data"
	if name, ok := each.Over.(*grammar.Name); ok {
		source = name.Name
	}
	for i, content := range contents {
		c.Spend(10)
		r := &row{each.Name, names[i], asLinks[i], fmt.Sprintf("row %d of %s", i+1, source), content, place{firstRowSlot - len(c.rows), none}}
		c.rows = append(c.rows, r)
		c.forRow(r, func() {
			if each.Condition == nil || c.constant(c.eval(each.Condition, scope{place: r.place}), each.Condition, "this condition").Float() != 0 {
				visit(r)
			}
		})
	}
}

func (c *compiler) rowsIn(v value.Value, at grammar.Node) value.List {
	rows, ok := value.Items(c.lower(v))
	if !ok {
		fail(at, "expected a frame or a list of constants, but got %s", describe(v))
	}
	c.Spend(len(rows))
	return rows
}

// forRow runs a step, and has its errors name a row, which may be nil.
func (c *compiler) forRow(r *row, step func()) {
	if r == nil {
		step()
		return
	}
	err := c.try(func() { c.About(r.String(), step) })
	var placed *grammar.Error
	if errors.As(err, &placed) && !errors.As(err, new(rowError)) {
		err = &grammar.Error{Pos: placed.Pos, Cause: rowError{r, placed.Cause}}
	}
	check(c.At, err)
}

type rowError struct {
	row   *row
	cause error
}

func (e rowError) Error() string { return fmt.Sprintf("for %s: %v", e.row, e.cause) }
func (e rowError) Unwrap() error { return e.cause }

// addPlayersFrom declares a group or a player for each row. A group of no players is left out.
func (c *compiler) addPlayersFrom(line *grammar.PlayersFrom) {
	c.eachRow(line.Each, true, c.roleAt, func(r *row) {
		size := 0
		if line.Size != nil {
			x := c.eval(line.Size, scope{place: r.place})
			if exact := c.constant(x, line.Size, "the size of a group").Float(); exact != float64(int(exact)) && exact > 0 && exact < game.MaxPlayers {
				fail(line.Size, "the size of a group must be a whole number, but is %s; use round(…)", wording.Number(exact))
			}
			if size = c.wholeNumber(x, line.Size, "the size of a group", 0, game.MaxPlayers); size == 0 {
				return
			}
		}
		var name value.Value = c.textOf(r.name)
		if n, ok := r.content.(value.Number); ok && n.Spell() == r.name {
			name = c.lift(n)
		}
		c.addRole(name, size, line)
		c.roles[len(c.roles)-1].row = r
	})
}

// readFacilities puts the facilities of each line of data in that line's place.
func (c *compiler) readFacilities() {
	lines := c.facilities
	c.facilities = nil
	for _, f := range lines {
		if f.each == nil {
			c.facilityAt[f.name], c.facilities = len(c.facilities), append(c.facilities, f)
			continue
		}
		before := len(c.facilities)
		c.eachRow(*f.each, false, c.facilityAt, func(r *row) {
			c.take(r.name, f.each.Over)
			content := string(value.JSON(r.content))
			c.facilitiesWith[content] = append(c.facilitiesWith[content], len(c.facilities))
			c.facilityAt[r.name], c.unread[r.name] = len(c.facilities), true
			c.facilities = append(c.facilities, facility{name: r.name, cost: f.cost, row: r})
		})
		if len(c.facilities) == before && len(lines) == 1 {
			fail(f.each.Over, "there is no row here to make a facility of")
		}
	}
	for f, facility := range c.facilities { // for routes that were found outside the game
		if facility.row == nil {
			continue
		}
		if _, taken := c.facilityAt[facility.row.asLink]; !taken {
			c.facilityAt[facility.row.asLink] = f
		}
	}
}

func (c *compiler) listFacilities() []Facility {
	return transform(c.facilities, func(f facility) Facility {
		listed := Facility{Name: f.name, Users: f.users}
		if f.row != nil {
			listed.Row = f.row.content
		}
		return listed
	})
}

// findRow gives the row of the player or the facility that a formula is for.
func (c *compiler) findRow(n *grammar.Name, in scope) value.Value {
	forPlayers, known := c.forPlayers[n.Name]
	var r *row
	switch {
	case !known:
		return nil
	case in.slot <= firstRowSlot:
		r = c.rows[firstRowSlot-in.slot]
	case forPlayers && in.slot != none:
		r = c.roles[c.Slots[in.slot].Role].row
	case !forPlayers && in.facility != none:
		r = c.facilities[in.facility].row
	}
	c.used = uses{c.used.slot || forPlayers || c.Shape == nil, c.used.facility || !forPlayers}
	switch {
	case r != nil && r.variable == n.Name:
		return once(c, r, nowhere.place, func() value.Value { return c.lift(r.content) })
	case c.outer[n.Name] != nil && r == nil && in.slot == none:
		return nil
	case forPlayers && in.slot == none && c.Shape != nil:
		c.slotFor(n.Name, n, in)
	case forPlayers:
		fail(n, `%q is the row of a player from "players %[1]s in …", but this is for no such player; write "for %[1]s" on this line`, n.Name)
	}
	fail(n, `%q is the row of a facility from "facility %[1]s in …", so it belongs in the cost or the noise of those facilities`, n.Name)
	return nil
}

// findRoles finds a player or a group, or all those from the rows of one line.
func (c *compiler) findRoles(name string) (roles []int, ok bool) {
	if r, ok := c.roleAt[name]; ok {
		return []int{r}, true
	}
	for r, role := range c.roles {
		if role.row != nil && role.row.variable == name {
			roles = append(roles, r)
		}
	}
	return roles, c.forPlayers[name]
}

// facilityNames renames each of some rows after the facility that came from it.
// Equal rows go to equal facilities in order. Matching by
// content keeps parallel links apart when only some of the rows are given.
func (c *compiler) facilityNames(rows value.List, names []string) []string {
	seen := map[string]int{}
	for i := 0; i < len(rows) && len(c.facilitiesWith) > 0; i++ {
		c.Spend(20)
		content := string(value.JSON(rows[i]))
		if same := c.facilitiesWith[content]; same != nil {
			names[i] = c.facilities[same[min(seen[content], len(same)-1)]].name
			seen[content]++
		}
	}
	return names
}

// facilityOfRow finds the facility that came from a row.
func (c *compiler) facilityOfRow(r *record, at grammar.Node) int {
	var same []int
	if content := c.lower(r); content != nil {
		same = c.facilitiesWith[string(value.JSON(content))]
	}
	if len(same) == 0 {
		fail(at, "a record can be counted only if it is the row of a facility")
	} else if len(same) > 1 {
		fail(at, "the facilities %q and %q have equal rows; give the rows a column \"name\" to tell them apart", c.facilities[same[0]].name, c.facilities[same[1]].name)
	}
	return same[0]
}

// asFacilities replaces rows of the facilities' data, and lists of them, by their names.
func (c *compiler) asFacilities(v value.Value) value.Value {
	if len(c.facilitiesWith) == 0 {
		return v
	}
	constant := c.lower(v)
	rows, isList := value.Items(constant)
	if !isList {
		rows = value.List{constant}
	}
	if len(rows) == 0 || !value.Every[*value.Record](rows) || slices.ContainsFunc(rows, func(r value.Value) bool {
		return c.facilitiesWith[string(value.JSON(r))] == nil
	}) {
		return v
	}
	names := value.ListOf(c.facilityNames(rows, make([]string, len(rows))))
	if isList {
		return c.lift(names)
	}
	return c.lift(names[0])
}

// addStrategiesFrom makes a strategy of each record, named by what it holds. It
// reports false if the values are not all records.
func (c *compiler) addStrategiesFrom(m *strategySet, values []value.Value, at grammar.Node) bool {
	rows := c.lowerAll(values)
	if len(rows) == 0 || !value.Every[*value.Record](rows) {
		return false
	}
	for i, name := range c.facilityNames(rows, network.Names(rows, "strategy")) {
		c.addStrategy(m, name, values[i], at)
		if name == "strategy "+strconv.Itoa(i+1) {
			m.describe(name, rows[i])
		}
		set := &m.sets[len(m.sets)-1]
		if f, ok := c.facilityAt[name]; ok {
			*set = []int{f}
			continue
		}
		// A record may list its facilities in one of its fields.
		r := values[i].(*record)
		for _, field := range r.names {
			if listed := c.facilitiesIn(c.asFacilities(r.fields[field]), at); listed != nil && len(*set) == 0 {
				*set = listed
			}
		}
	}
	return true
}
