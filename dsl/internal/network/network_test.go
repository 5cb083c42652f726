package network

import (
	"fmt"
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

func TestEndsAreFoundByName(t *testing.T) {
	for header, want := range map[string]string{
		"link_id name from_node_id to_node_id": "from_node_id to_node_id",
		"To minutes FROM":                      "FROM To",
		"term_node init_node":                  "init_node term_node",
		"length ToNode from_time FromNode":     "FromNode ToNode",
		"edge node_to node_from":               "node_from node_to",
		"weight Target Source":                 "Source Target",
		"origin destination from to":           "origin destination",
		"id u v total fromage":                 "u v",
	} {
		if from, to, _ := EndFields(strings.Fields(header)); from+" "+to != want {
			t.Errorf("%s: got %s and %s, want %s", header, from, to, want)
		}
	}
	backwards := rows("time to from", 0.5, 2, 1, 0.5, 3, 2)
	if links, players := LinkNames(backwards, "link"), Names(backwards, "trip"); links[0] != "1-2" || players[0] != "trip 1" {
		t.Errorf("got %v and %v", links, players)
	}
}

func TestAnUndirectedLinkLeadsBothWays(t *testing.T) {
	for _, no := range []any{false, 0, "FALSE"} {
		n, err := New(rows("from to Directed", 1, 2, no, 2, 1, true, 1, 3, true, 3, 2, ""), "")
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := n.Routes(t.Context(), value.Int(2), value.Int(3), 5); fmt.Sprint(got) != "[[0 2] [1 2]]" {
			t.Errorf("with %v, got %v", no, got)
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
		`no column "time"`:      rows("from to times", 1, 2, 1),
		"must be true or false": rows("from to time directed", 1, 2, 1, "both"),
		"first two columns":     {value.Int(1)},
	} {
		if _, err := New(links, "time"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
