package gameformat

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// WriteNFG writes a group as individual players, since the format has no groups.
func WriteNFG(ctx context.Context, w io.Writer, t *game.Table) error {
	if err := t.Complete(); err != nil {
		return fmt.Errorf("%w, and .nfg cannot say so; write .json instead", err)
	}
	shape := t.Shape()
	players, roleOf, err := individuals(shape)
	if err != nil {
		return fmt.Errorf(".nfg lists the players of a group one by one, and then %w; write .json, which keeps groups", err)
	}
	writeNFGHeader(w, t.Name, t.Caveat, players)
	var seats, p game.Profile
	payoffs := make([]string, len(roleOf))
	for index := range gambitOrder(players) {
		seats, p = players.Profile(index, seats), p[:0]
		for player, seat := range seats {
			p, _ = p.Add(roleOf[player], seat.Strategy)
		}
		first := shape.Index(p) * shape.Width()
		for player, seat := range seats {
			k, _ := p.Find(roleOf[player], seat.Strategy)
			payoffs[player] = ExactText(t, first+k)
		}
		fmt.Fprintln(w, strings.Join(payoffs, " "))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// individuals expands the groups of a shape, and gives each player's role.
func individuals(shape *game.Shape) (players *game.Shape, roleOf []int, err error) {
	var names []string
	profiles := 1.0
	for r, role := range shape.Roles() {
		profiles *= math.Pow(float64(len(role.Strategies)), float64(role.Count))
		for range role.Count {
			names, roleOf = append(names, role.Name), append(roleOf, r)
		}
	}
	if err := input.CheckSize(profiles, len(names)); err != nil {
		return nil, nil, err
	}
	roles := make([]game.Role, len(names))
	for player, name := range input.DistinctLabels(names) {
		roles[player] = game.Role{Name: name, Strategies: input.DistinctLabels(shape.Roles()[roleOf[player]].Strategies)}
	}
	players, err = game.NewShape(roles...)
	return players, roleOf, err
}

func writeNFGHeader(w io.Writer, title, comment string, players *game.Shape) {
	names := input.Map(players.Roles(), func(role game.Role) string { return role.Name })
	fmt.Fprintf(w, "NFG 1 R %s %s\n\n{ ", nfgText(title), nfgList(names))
	for _, role := range players.Roles() {
		fmt.Fprintln(w, nfgList(role.Strategies))
	}
	fmt.Fprintf(w, "}\n%s\n\n", nfgText(comment))
}

func nfgList(labels []string) string {
	return "{ " + strings.Join(input.Map(labels, nfgText), " ") + " }"
}

// nfgText writes é as \u00e9, because Gambit takes only printable ASCII. It does
// the same for a backslash, which could escape the closing quote.
func nfgText(label string) string {
	var b strings.Builder
	for _, r := range strings.Join(strings.Fields(label), " ") {
		switch {
		case r == '"':
			b.WriteString(`\"`)
		case r > 0xffff:
			fmt.Fprintf(&b, `\U%08x`, r)
		case r < ' ' || r > '~' || r == '\\':
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

// ExactText writes a decimal where that is exact, and otherwise a fraction.
func ExactText(t *game.Table, cell int) string {
	exact := t.Exact(cell)
	if exact.IsInt() {
		return exact.Num().String()
	}
	decimal := strconv.FormatFloat(t.At(cell), 'f', -1, 64)
	if written, _ := new(big.Rat).SetString(decimal); written.Cmp(exact) == 0 {
		return decimal
	}
	return exact.String()
}
