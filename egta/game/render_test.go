package game_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

func hawkDove() *game.Table {
	shape, _ := game.NewShape(game.Role{Name: "bird", Count: 2, Strategies: []string{"hawk", "<dove>"}})
	table, _ := game.NewTable(shape)
	for cell, payoff := range map[int]float64{0: -1, 2: 2, 3: 0, 4: 1} {
		table.Set(cell, payoff)
	}
	return table
}

func ExampleTable_String() {
	fmt.Println(hawkDove())
	// Output:
	// Game: 2 players, 3 profiles
	//         hawk    <dove>
	// hawk    -1, -1  2*, 0*
	// <dove>  0*, 2*  1, 1
	// Payoffs of bird (rows), then bird (columns); * marks a best response.
}

type noisyTable struct{ *game.Table }

func (noisyTable) VarianceProxy() (float64, error) { return 0, errors.New("heavy tails") }

func TestRender(t *testing.T) {
	roles := make([]game.Role, 500)
	for i := range roles {
		roles[i] = game.Role{Name: fmt.Sprint("p", i), Strategies: strings.Split("abcdefghijklmnopqrstuvwxyz", "")}
	}
	huge, _ := game.NewShape(roles...)
	unknown, _ := game.NewTable(hawkDove().Shape())
	unknown.Set(0, 5)
	for _, c := range []struct {
		game  game.Conditional
		wants []string
	}{
		{noisyTable{hawkDove()}, []string{"Expected payoffs", "<b>2*, 0*</b>", "&lt;dove&gt;", "Sampled payoffs lie in [-1, 2]."}},
		{game.NewFunc(huge, game.Unbounded(), nil), []string{"500 players, more than 1e308 profiles", "k and 15 more", "(and 488 more;", "no known bounds"}},
		{unknown, []string{">5, 5<", "unknown, unknown"}},
	} {
		html := game.Render("g", c.game)["text/html"].(string)
		for _, want := range c.wants {
			if !strings.Contains(html, want) || len(html) > 3000 {
				t.Errorf("want %q in a short display:\n%s", want, html)
			}
		}
	}
}
