package game_test

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nashbook/nashbook/egta/game"
)

func drawShape(t *rapid.T) *game.Shape {
	roles := make([]game.Role, rapid.IntRange(1, 3).Draw(t, "roles"))
	for r := range roles {
		roles[r] = game.Role{
			Name:       fmt.Sprint("role", r),
			Count:      rapid.IntRange(1, 3).Draw(t, "count"),
			Strategies: []string{"a", "b:2, c", "d e", "{f}"}[:rapid.IntRange(1, 4).Draw(t, "strategies")],
		}
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func TestIndicesAndLabelsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shape, payoffs := drawShape(t), 0
		for index := range shape.Profiles() {
			p := shape.Profile(index, nil)
			payoffs += len(p)
			parsed, err := shape.ParseProfile(shape.Label(p))
			if err != nil || !slices.Equal(parsed, p) || shape.Index(p) != index {
				t.Fatalf("profile %d is %v, with index %d; its label parses to %v, %v", index, p, shape.Index(p), parsed, err)
			}
		}
		if payoffs != shape.Payoffs() {
			t.Fatalf("counted %d payoffs, Payoffs says %d", payoffs, shape.Payoffs())
		}
	})
}

func TestChoicesAreTheDeviationsAndCoverEachPayoffOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shape, seen := drawShape(t), map[int]bool{}
		width := shape.Width()
		shape.EachChoice(func(role int, cells []int) bool {
			p, k := shape.Profile(cells[0]/width, nil), cells[0]%width
			for strategy, cell := range cells {
				moved, position := p.Deviate(k, strategy, nil)
				own := slices.Clone(p)
				if inPlace, _ := own.Deviate(k, strategy, own); !slices.Equal(inPlace, moved) {
					t.Fatalf("in its own buffer, %v became %v and not %v", p, inPlace, moved)
				}
				if p[k].Role != role || cell != shape.Index(moved)*width+position || seen[cell] {
					t.Fatalf("cell %d is wrong for a move from %v to %v", cell, p, moved)
				}
				seen[cell] = true
			}
			return true
		})
		if len(seen) != shape.Payoffs() {
			t.Fatalf("visited %d of %d payoffs", len(seen), shape.Payoffs())
		}
	})
}

func TestDeviationPayoffsOfALargeGroupAreBinomialMeans(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "driver", Count: 2000, Strategies: []string{"up", "down"}})
	table, _ := game.NewTable(shape)
	for index := range shape.Profiles() {
		for k, play := range shape.Profile(index, nil) {
			table.Set(index*shape.Width()+k, float64(play.Count))
		}
	}
	got := table.DeviationPayoffs(game.Mixture{{0.25, 0.75}})[0]
	if math.Abs(got[0]-(1+1999*0.25)) > 1e-6 || math.Abs(got[1]-(1+1999*0.75)) > 1e-6 {
		t.Errorf("got %v", got)
	}
}

func TestExactPayoffsSurvive(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "p", Strategies: []string{"a", "b", "c"}})
	table, _ := game.NewTable(shape)
	table.SetExact(0, big.NewRat(1, 3))
	table.Set(1, 0.1)
	if got := fmt.Sprint(table.Exact(0), table.Exact(1), table.Exact(2)); got != "1/3 1/10 <nil>" {
		t.Errorf("got %s", got)
	}
	if err := table.Complete(); err == nil || !strings.Contains(err.Error(), `"c"`) {
		t.Errorf("Complete gave %v", err)
	}
}

func TestAHugeShapeExistsButCannotBeListed(t *testing.T) {
	roles := make([]game.Role, 50)
	for r := range roles {
		roles[r] = game.Role{Name: fmt.Sprint(r), Strategies: strings.Split("0123456789", "")}
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := game.NewTable(shape); err == nil || !strings.Contains(err.Error(), "1e+50 profiles") {
		t.Errorf("got %v", err)
	}
}
