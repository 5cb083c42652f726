package network

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/value"
)

// rows makes records from a header and their values, row after row.
func rows(header string, values ...any) (list value.List) {
	fields := strings.Fields(header)
	for row := range slices.Chunk(values, len(fields)) {
		list = append(list, value.NewRecord(fields, value.ListOf(row)))
	}
	return list
}

func TestNames(t *testing.T) {
	for want, list := range map[string]value.List{
		"a|2":                 {value.Text("a"), value.Int(2)},
		"bridge|ferry":        rows("from to name", 1, 2, "bridge", 1, 2, "ferry"),
		"1-2|1-2 #2|1-2 #3":   rows("from to", 1, 2, 1, 2, 1, 2),
		"s-a|a-t":             rows("u v time", "s", "a", 1, "a", "t", 2),
		"lathe|drill":         rows("machine speed", "lathe", 2, "drill", 3),
		"row 1|row 2":         rows("speed size", 0.5, 2, 2, 3),
		"x|x #3|x #2|x #2 #2": rows("name", "x", "x", "x #2", "x #2"),
	} {
		if got := strings.Join(Names(list, "row"), "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Small networks with parallel links, loops, zones and ties are searched exhaustively.
func TestRoutesAreTheShortestWithoutLoops(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		type link struct{ from, to, length int }
		links, firstThrough, count := []link{{1, 3, 1}, {4, 2, 1}}, 1+r.IntN(3), 1+r.IntN(12)
		for range 4 + r.IntN(14) {
			links = append(links, link{1 + r.IntN(6), 1 + r.IntN(6), r.IntN(4)})
		}
		var cells []any
		for _, l := range links {
			cells = append(cells, l.from, l.to, float64(l.length)/10, firstThrough)
		}
		origin, destination := 1+r.IntN(4), 1+r.IntN(4)
		var all [][]int
		var walk func(visited, route []int)
		walk = func(visited, route []int) {
			at := visited[len(visited)-1]
			if at == destination {
				all = append(all, slices.Clone(route))
				return
			}
			for i, l := range links {
				if l.from == at && !slices.Contains(visited, l.to) && (at == origin || at >= firstThrough) {
					walk(append(visited, l.to), append(route, i))
				}
			}
		}
		walk([]int{origin}, nil)
		length := func(route []int) (sum int) {
			for _, i := range route {
				sum += links[i].length
			}
			return sum
		}
		slices.SortFunc(all, func(a, b []int) int { return length(a) - length(b) })

		n, err := New(rows("from to time first_thru_node", cells...), "time")
		if err != nil {
			t.Fatal(err)
		}
		got, err := n.Routes(t.Context(), value.Int(origin), value.Int(destination), count)
		if err != nil || len(got) != min(count, len(all)) {
			t.Fatalf("%v from %d to %d: got %v and %v, want %d of %v", links, origin, destination, got, err, count, all)
		}
		for i, route := range got {
			same := func(other []int) bool { return slices.Equal(route, other) }
			if length(route) != length(all[i]) || !slices.ContainsFunc(all, same) || slices.ContainsFunc(got[:i], same) {
				t.Fatalf("%v from %d to %d: got %v, want the first of %v", links, origin, destination, got, all)
			}
		}
	}
}

func TestErrorsNameTheRow(t *testing.T) {
	for want, links := range map[string]value.List{
		`row 2 of the links has the number -1 as its "time"`: rows("from to time", 1, 2, 1, 2, 3, -1),
		`row 1 of the links needs a node in "to"`:            rows("from to time", 1, true, 1),
		`no column "time"`:  rows("from to times", 1, 2, 1),
		"first two columns": {value.Int(1)},
	} {
		if _, err := New(links, "time"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
