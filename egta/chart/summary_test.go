package chart_test

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestSummaryOfLearn(t *testing.T) {
	g := must(generate.Noisy(dilemma(), must(dist.Uniform(-1, 1)), generate.NoiseOptions{}))
	r := must(egta.Learn(t.Context(), g, egta.LearnOptions{Regret: 0.4}))
	c, err := chart.Summary(r)
	expect(t, c, err, "summary of learn, with 1 profile listed",
		"Equilibria", "defect, defect", "row: defect → cooperate", "tolerance 0.4", "Where the samples went", "cooperate, cooperate")
	c, err = chart.Bound(r)
	expect(t, c, err, "line chart of regret bound against queries", "tolerance 0.4")
}

func TestEveryBarKeepsItsLabel(t *testing.T) {
	for _, c := range []struct {
		bars, panels int
		label        string
	}{{30, 1, "%d"}, {40, 3, "s%d"}, {90, 1, "agent %d"}, {300, 1, "a%d"}, {5, 1, strings.Repeat("a long name, ", 9) + "%d"}} {
		var names []string
		var panels []int
		for i := range c.bars {
			names, panels = append(names, fmt.Sprintf(c.label, i)), append(panels, i%c.panels)
		}
		for _, o := range []chart.Options{{X: "name", Y: y("panel")}, {X: "panel", Y: y("name")}} {
			if o.Kind = "bar"; c.panels > 1 {
				o.Facet = "panel"
			}
			got := texts(t, must(chart.Frame(table("name", names, "panel", panels), o)))
			for _, name := range names {
				if end := name[max(0, len(name)-9):]; !slices.ContainsFunc(got, func(text string) bool { return text == name || len(name) > 20 && strings.HasSuffix(text, end) }) {
					t.Fatalf("with %+v, %q is not among %q", c, name, got)
				}
			}
		}
	}
}

func TestAHeatMapMarksBestResponsesAndEquilibria(t *testing.T) {
	svg := string(must(must(chart.Payoffs(dilemma())).Encode("svg")))
	shapes := func(attributes string) (n int) {
		for _, path := range regexp.MustCompile(`<path [^>]*`+attributes+`[^>]*>`).FindAllString(svg, -1) {
			n += strings.Count(path, "M")
		}
		return n
	}
	// The legend has one more of each.
	if corners, frames := shapes(`"#(202020|fefefe)"`), shapes(`stroke="#d55e00"`); corners != 4+1 || frames != 2+1 {
		t.Errorf("there are %d corners and %d frames", corners, frames)
	}
}

func TestAHeatMapHasNoSeams(t *testing.T) {
	var xs, ys, shades []int
	for i := range 49 {
		xs, ys, shades = append(xs, i%7), append(ys, i/7), append(shades, 1000000+i%2*40000)
	}
	shades[0] = 0
	c := must(chart.Frame(table("x", xs, "y", ys, "z", shades), chart.Options{X: "x", Y: y("y"), Color: "z"}))
	image := must(png.Decode(bytes.NewReader(must(c.Encode("png")))))
	size, darkest := image.Bounds().Max, 0
	// Some row between the lines of text is dark all the way.
	for y := size.Y / 3; y < size.Y/2; y++ {
		dark := 0
		for x := size.X / 4; x < size.X*3/4; x++ {
			if color.GrayModel.Convert(image.At(x, y)).(color.Gray).Y < 75 {
				dark++
			}
		}
		darkest = max(darkest, dark)
	}
	if width := size.X*3/4 - size.X/4; darkest != width {
		t.Errorf("only %d of %d pixels in a row are dark", darkest, width)
	}
}

func TestLimits(t *testing.T) {
	whole := must(chart.Frame(table("x", []int{0, 1, 2, 3}, "y", []int{1, 2, 3, 1000}), chart.Options{}))
	got := texts(t, must(whole.WithLimits(&game.Range{Lo: math.Inf(-1), Hi: 2}, &game.Range{Lo: -4, Hi: math.Inf(1)})))
	if !slices.Contains(got, "-4") || slices.Contains(got, "1,000") || !slices.Contains(texts(t, whole), "1,000") {
		t.Errorf("the ticks are %q", got)
	}
}

func TestOnlyANotebooksChartFollowsTheTheme(t *testing.T) {
	c := must(chart.Payoffs(dilemma()))
	const ground = `[fill="#ffffff"]{fill:none}`
	if !strings.Contains(c.SimpleRender()["image/svg+xml"].(string), ground) || strings.Contains(string(must(c.Encode("svg"))), "@media") {
		t.Error("a file must stay white, and a display must not")
	}
}

func TestADeviationOverTheToleranceIsNeverLeftOut(t *testing.T) {
	const n = 50
	to, gains, bounds := make([]string, n), make([]float64, n), make([]float64, n)
	for i := range n {
		to[i], gains[i] = fmt.Sprint("s", i), -float64(i)
	}
	bounds[n-1] = 2
	same := func(text string) []string { return slices.Repeat([]string{text}, n) }
	c, err := chart.Deviations(table("equilibrium", same("1"), "player", same("p"), "from", same(""), "to", to, "gain", gains, "gain_bound", bounds), 1)
	if got := texts(t, must(c, err)); !slices.Contains(got, "p → s49") || slices.Contains(got, "p → s48") {
		t.Errorf("the labels are %q", got)
	}
}

func TestAFewBarsTurnSoThatTheirWordsLieFlat(t *testing.T) {
	names := []string{"first price", "second price", "all pay", "continuous market", "call market", "Dutch", "English"}
	svg := must(must(chart.Frame(table("rule", names, "revenue", []int{1, 2, 3, 4, 5, 6, 7}), chart.Options{})).Encode("svg"))
	if label := regexp.MustCompile(`<text[^>]*>call market<`).Find(svg); label == nil || bytes.Contains(label, []byte("rotate")) {
		t.Errorf("the label is %q", label)
	}
}

func TestANumberedStrategyDoesNotReadAsAPlayer(t *testing.T) {
	shape := must(game.NewShape(game.Role{Name: "firm", Strategies: []string{"4", "5"}, Count: 2}))
	g := game.NewFunc(shape, game.Range{Hi: 1}, func(p game.Profile, _ *rand.Rand, u []float64) error {
		for k, play := range p {
			u[k] = float64(1 - play.Strategy)
		}
		return nil
	})
	c, err := chart.Summary(must(egta.Search(t.Context(), g, egta.SearchOptions{Regret: 0.2})))
	expect(t, c, err, "summary of search, with 1 profile listed", "firm plays 4")
}
