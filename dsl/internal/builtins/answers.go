package builtins

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// answersIn reads the answers of tell: a frame, a record, or a list of records.
func answersIn(shape *game.Shape, v value.Value) (answers []egta.Answer, err error) {
	var rows value.List
	switch given := value.Native(v).(type) {
	case *frame.Frame:
		rows = rowsOf(given)
	case *value.Record:
		rows = value.List{given}
	case value.List:
		rows = given
	}
	if rows == nil && !value.Is[value.List](v) && !value.Is[*frame.Frame](v) || !value.Every[*value.Record](rows) {
		return nil, errors.New(`answers must be a frame or a list of records, such as [{id: 1, payoffs: [0, 1]}]; for a file, give read("answers.csv")`)
	}
	var layout answerLayout
	for i, row := range rows {
		record := row.(*value.Record)
		if !slices.Equal(layout.names, record.Names()) {
			if layout, err = layoutOf(shape, record.Names()); err != nil {
				return nil, err
			}
		}
		answer, err := layout.read(record.Values())
		if err != nil {
			return nil, fmt.Errorf("answer %d: %w. None of these answers was kept", i+1, err)
		} else if answer.Payoffs != nil {
			answers = append(answers, answer)
		}
	}
	return answers, nil
}

func rowsOf(f *frame.Frame) (rows value.List) {
	for range f.Len() {
		rows = append(rows, &value.Record{})
	}
	for _, name := range f.Names() {
		cells, _ := value.Member(value.Of(f), name)
		for i, cell := range cells.(value.List) {
			rows[i].(*value.Record).Add(name, cell)
		}
	}
	return rows
}

// An answerLayout has the positions of the fields of an answer, with -1 for those that are absent.
type answerLayout struct {
	names []string
	// list holds all the payoffs, and otherwise each has a field of its own.
	id, seed, list, features int
	payoffs, others          []int
}

// layoutOf never takes columns for payoffs by their order alone: a swap would go unseen.
func layoutOf(shape *game.Shape, names []string) (answerLayout, error) {
	var taken []int
	find := func(name string) int {
		at := slices.Index(names, name)
		if at < 0 {
			at = slices.IndexFunc(names, func(other string) bool { return bare(other) == bare(name) })
		}
		if slices.Contains(taken, at) {
			return -1
		}
		taken = append(taken, at)
		return at
	}
	l := answerLayout{names: names, id: find("id"), seed: find("seed"), list: find("payoffs"), features: find("features")}
	if find("profile"); l.id < 0 {
		return l, fmt.Errorf("each answer needs the id from .wanted, and these have only: %s", strings.Join(names, ", "))
	}
	for _, role := range shape.Roles() {
		for seat := 0; seat < role.Count && l.list < 0; seat++ {
			player, numbered := role.Name, "payoff_"+strconv.Itoa(len(l.payoffs)+1)
			if role.Count > 1 {
				player += "_" + strconv.Itoa(seat+1)
			}
			at := -1
			for _, name := range []string{numbered, player, "payoff_" + player, player + "_payoff"} {
				if at < 0 {
					at = find(name)
				}
			}
			if at < 0 && shape.Players() == 1 {
				at = find("payoff")
			}
			if l.payoffs = append(l.payoffs, at); at < 0 {
				return l, fmt.Errorf("the answers need a list named payoffs, or a column for each player's payoff; there is none named %q or %q among: %s", player, numbered, strings.Join(names, ", "))
			}
		}
	}
	for i := range names {
		if !slices.Contains(taken, i) {
			l.others = append(l.others, i)
		}
	}
	return l, nil
}

// bare leaves out of a name what people vary: case, spaces and punctuation.
func bare(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// read gives no payoffs for a play that has not been made yet.
func (l answerLayout) read(cells []value.Value) (a egta.Answer, err error) {
	var payoffs value.List
	for _, at := range l.payoffs {
		payoffs = append(payoffs, cells[at])
	}
	if l.list >= 0 {
		payoffs = itemsOf(cells[l.list])
	}
	if !slices.ContainsFunc(payoffs, func(v value.Value) bool { return !isBlank(v) }) {
		return a, nil
	}
	id, whole := wholeIn(cells[l.id], 1<<53)
	if a.ID = id; !whole {
		return a, fmt.Errorf("its id must be a whole number from .wanted, not %s", value.Describe(cells[l.id]))
	}
	if l.seed >= 0 && !isBlank(cells[l.seed]) {
		seed, whole := wholeIn(cells[l.seed], math.MaxUint32)
		if a.Seed = new(uint32(seed)); !whole {
			return a, fmt.Errorf("the seed of id %d is not one from .wanted; leave the seeds as they were, or leave them out", id)
		}
	}
	for k, cell := range payoffs {
		payoff, ok := numberIn(cell)
		if a.Payoffs = append(a.Payoffs, payoff); !ok {
			return a, fmt.Errorf("payoff %d of id %d is missing or not a number", k+1, id)
		}
	}
	a.Features = map[string]float64{}
	names, features := []string{}, []value.Value{}
	for _, at := range l.others {
		names, features = append(names, l.names[at]), append(features, cells[at])
	}
	if l.features >= 0 && !isBlank(cells[l.features]) {
		record, ok := cells[l.features].(*value.Record)
		if !ok {
			return a, fmt.Errorf("the features of id %d must be a record, such as {revenue: 3}", id)
		}
		names, features = append(names, record.Names()...), append(features, record.Values()...)
	}
	for i, name := range names {
		if x, ok := numberIn(features[i]); ok {
			a.Features[name] = x
		}
	}
	return a, nil
}

// itemsOf also splits a list that a file has made into text, such as "[0.5, 1]".
func itemsOf(v value.Value) (items value.List) {
	if list, ok := v.(value.List); ok {
		return list
	}
	text, ok := value.As[string](v)
	if !ok {
		return value.List{v}
	}
	separator := ","
	if strings.Contains(text, ";") {
		separator = ";"
	} else if !strings.Contains(text, ",") {
		text = strings.Join(strings.Fields(strings.Trim(text, "[]() ")), ",")
	}
	for item := range strings.SplitSeq(strings.Trim(text, "[]() "), separator) {
		items = append(items, value.Of(item))
	}
	return items
}

func isBlank(v value.Value) bool {
	switch x := value.Native(v).(type) {
	case float64:
		return math.IsNaN(x)
	case string:
		return strings.TrimSpace(x) == ""
	}
	return v == nil
}

// numberIn takes text too, since one bad cell makes text of its whole column.
func numberIn(v value.Value) (float64, bool) {
	switch x := value.Native(v).(type) {
	case float64:
		return x, !math.IsNaN(x)
	case bool:
		if x {
			return 1, true
		}
		return 0, true
	case string:
		number, err := strconv.ParseFloat(strings.TrimSpace(x), 64)
		return number, err == nil && !math.IsNaN(number)
	}
	return 0, false
}

func wholeIn(v value.Value, most float64) (int64, bool) {
	x, ok := numberIn(v)
	return int64(x), ok && x == math.Trunc(x) && 0 <= x && x <= most
}
