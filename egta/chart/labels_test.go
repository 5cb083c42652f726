package chart_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/game"
)

func longNames(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprintf("ppo_selfplay_population_lr1e-%d_seed%d_checkpoint_final_export", 3+i%3, i/3))
	}
	return names
}

func TestLongNamesStayDistinct(t *testing.T) {
	names, numbers := longNames(12), make([]float64, 12)
	same := func(text string) []string { return slices.Repeat([]string{text}, len(names)) }
	f := table("name", names, "x", numbers, "y", numbers)
	for kind, c := range map[string]*chart.Chart{
		"axis":       must(chart.Frame(f, chart.Options{X: "name", Y: y("y")})),
		"legend":     must(chart.Frame(f, chart.Options{X: "x", Y: y("y"), Group: "name"})),
		"facets":     must(chart.Frame(f, chart.Options{X: "x", Y: y("y"), Facet: "name"})),
		"deviations": must(chart.Deviations(table("equilibrium", same("1"), "player", same("p"), "from", same(names[0]), "to", names, "gain", numbers, "gain_bound", numbers), 1)),
	} {
		all := texts(t, c)
		labels := slices.DeleteFunc(slices.Clone(all), func(text string) bool {
			return !strings.Contains(text, "seed") || kind == "deviations" && !strings.Contains(text, " → ")
		})
		if slices.Sort(labels); len(slices.Compact(labels)) != len(names) || !strings.Contains(strings.Join(all, " "), "in full") {
			t.Errorf("%s: the lettering is %q", kind, all)
		}
	}
}

func TestAHeatMapsLabelsDoNotOverlap(t *testing.T) {
	for _, n := range []int{8, 30, 60, 70} {
		names := longNames(n)
		shape := must(game.NewShape(game.Role{Name: "row", Count: 1, Strategies: names}, game.Role{Name: "column", Count: 1, Strategies: names}))
		payoffs := must(game.NewTable(shape))
		for cell := range shape.Cells() {
			payoffs.Set(cell, float64(cell%7))
		}
		svg := string(must(must(chart.Payoffs(payoffs)).Encode("svg")))
		// Upright or not, a label's y runs across its line.
		labels := regexp.MustCompile(`<text x="[^"]*" y="([^"]*)"[^>]*>[^<]*seed`).FindAllStringSubmatch(svg, -1)
		for i := 1; i < len(labels); i++ {
			if gap := must(strconv.ParseFloat(labels[i][1], 64)) - must(strconv.ParseFloat(labels[i-1][1], 64)); -9 < gap && gap < 9 {
				t.Fatalf("with %d strategies, two labels are %v apart", n, gap)
			}
		}
		if len(labels) < 4*n != strings.Contains(svg, "Only some labels fit") || n <= 60 && len(labels) != 4*n {
			t.Errorf("%d strategies have %d labels", n, len(labels))
		}
	}
}

func TestTwoMapsCanShareAScale(t *testing.T) {
	// The lightest link is drawn first, after its grey rim.
	firstLink := func(loads ...float64) string {
		c := must(chart.Network(table("from", []string{"a", "b"}, "to", []string{"b", "c"}, "load", loads), chart.NetworkOptions{From: "from", To: "to", Load: "load"}))
		svg := must(must(c.WithColorLimits(&game.Range{Lo: 0, Hi: 10})).Encode("svg"))
		return string(regexp.MustCompile(`stroke="#[^6].*?width="[^"]*"`).Find(svg))
	}
	if a, b := firstLink(2, 3), firstLink(2, 50); a != b || a == firstLink(3, 3) {
		t.Errorf("the same load is drawn as %s and as %s", a, b)
	}
}

func TestALeaderboardKeepsAnAgentWithoutARating(t *testing.T) {
	c, err := chart.Frame(table("agent", []string{"z", "a"}, "rating", []float64{math.NaN(), 1000}, "lower", []float64{1200, 950},
		"upper", []float64{math.Inf(1), 1050}, "rank", []int{1, 2}, "best_rank", []int{1, 2}), chart.Options{})
	expect(t, c, err, "leaderboard of 2 agents", "z (no rating)", "2. a")
}
