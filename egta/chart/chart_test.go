package chart_test

import (
	"bytes"
	"encoding/xml"
	"flag"
	"fmt"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

var gallery = flag.String("gallery", "", "write each chart to this folder, to look at")

// table builds a frame from names and their values in turn.
func table(pairs ...any) *frame.Frame {
	var columns []frame.Column
	for pair := range slices.Chunk(pairs, 2) {
		columns = append(columns, frame.Column{Name: pair[0].(string), Values: pair[1]})
	}
	return frame.Must(columns...)
}

func y(names ...string) []string { return names }

// texts checks that a chart is well-formed SVG without stray elements or
// numbers that are not finite, and returns its lettering.
func texts(t *testing.T, c *chart.Chart) []string {
	t.Helper()
	var svg struct {
		Title string   `xml:"title"`
		Texts []string `xml:"text"`
		Paths []struct {
			D string `xml:"d,attr"`
		} `xml:"path"`
		Others []xml.Name `xml:",any"`
	}
	data, _ := c.Encode("svg")
	if err := xml.Unmarshal(data, &svg); err != nil || len(svg.Others) > 0 || svg.Title == "" {
		t.Fatalf("bad SVG (%v):\n%s", err, data)
	}
	for _, path := range svg.Paths {
		if strings.Contains(path.D, "NaN") || strings.Contains(path.D, "Inf") {
			t.Fatalf("bad path %s", path.D)
		}
	}
	return svg.Texts
}

// expect checks a chart's summary and some of its lettering.
func expect(t *testing.T, c *chart.Chart, err error, summary string, lettering ...string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if c.String() != "["+summary+"]" {
		t.Errorf("the summary is %s", c)
	}
	got := texts(t, c)
	for _, want := range lettering {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
	if *gallery == "" {
		return
	}
	for _, format := range []string{"svg", "png", "pdf"} {
		data, _ := c.Encode(format)
		if err := os.WriteFile(filepath.Join(*gallery, filepath.Base(t.Name())+"."+format), data, 0o644); err != nil {
			t.Error(err)
		}
	}
}

func sweep() *frame.Frame {
	var bounds []string
	var ds []int
	var ms, means, lowers, uppers []float64
	for b, bound := range []string{"hoeffding", "rademacher"} {
		for _, d := range []int{2, 5, 10} {
			for _, m := range []float64{100, 300, 1000, 3000, 10000} {
				mean := float64(d*(b+2)) / math.Sqrt(m)
				bounds, ds, ms = append(bounds, bound), append(ds, d), append(ms, m)
				means, lowers, uppers = append(means, mean), append(lowers, mean*0.85), append(uppers, mean*1.15)
			}
		}
	}
	return table("bound", bounds, "d", ds, "m", ms, "ε", means, "lo", lowers, "hi", uppers)
}

func cloud(n int) *frame.Frame {
	random := rand.New(rand.NewPCG(1, 2))
	kinds, xs, ys := make([]string, n), make([]float64, n), make([]float64, n)
	for i := range n {
		kinds[i], xs[i] = []string{"near", "far"}[i%2], random.NormFloat64()+float64(2*(i%2))
		ys[i] = xs[i] + random.NormFloat64()
	}
	return table("x", xs, "y", ys, "kind", kinds)
}

func TestFrame(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	costs := table("method", y("gs", "psp", "learn"), "queries", []int{2200000, 8200000, 2900})
	for _, c := range []struct {
		name      string
		frame     *frame.Frame
		options   chart.Options
		summary   string
		lettering []string
	}{
		{"bands", sweep(), chart.Options{X: "m", Y: y("ε"), Group: "d", Facet: "bound", Lower: "lo", Upper: "hi", Log: "xy"},
			"line chart of ε against m, by d, in 2 panels", y("10,000", "0.1", "rademacher", "5")},
		{"columns", sweep().Head(5), chart.Options{X: "m", Y: y("lo", "hi"), YLabel: "radius"}, "line chart of radius against m", y("lo", "hi", "4,000")},
		{"scatter", cloud(200), chart.Options{X: "x", Y: y("y"), Group: "kind", Kind: "scatter"}, "scatter chart of y against x, by kind", y("far")},
		{"cloud", cloud(5000), chart.Options{}, "scatter chart of y against x", nil},
		{"histogram", cloud(2000), chart.Options{X: "x", Group: "kind"}, "histogram of x, by kind", y("count")},
		{"counts", sweep(), chart.Options{X: "bound"}, "bar chart of count against bound", y("14")},
		{"logbars", costs, chart.Options{Log: "y"}, "bar chart of queries against method", y("1e3", "learn")},
		{"sideways", costs, chart.Options{X: "queries", Y: y("method")}, "bar chart of method against queries", y("2,000,000")},
		{"bars", sweep(), chart.Options{Kind: "bar", X: "m", Y: y("ε"), Group: "bound", Facet: "d", Lower: "lo", Upper: "hi"},
			"bar chart of ε against m, by bound, in 3 panels", y("d = 10")},
		{"heatmap", sweep().Head(15), chart.Options{X: "m", Y: y("d"), Color: "ε"}, "heat map of ε by d and m", y("0.231")},
		{"intervals", table("profile", y("a, a", "a, a", "a, b", "a, b"), "player", y("row", "column", "row", "column"),
			"mean", []float64{1, 2, 3, 0}, "lower", []float64{0.5, 1, -inf, -1}, "upper", []float64{1.5, 3, inf, 1}),
			chart.Options{}, "intervals of mean by profile, by player", y("a, b")},
		{"point", table("x", []int{0}, "y", []int{5}), chart.Options{Log: "y"}, "line chart of y against x", y("0", "5")},
		{"gaps", table("x", []float64{0, 1, 2, 3}, "y", []float64{1, nan, inf, 2}), chart.Options{Log: "x"},
			"line chart of y against x. Left out: 3 values that are unknown, infinite or not above zero on a log axis", nil},
		{"labels", table("<x>", y("</text><script>", "$a$\n&", strings.Repeat("long ", 999)), "y", []int{1, 2, 3}), chart.Options{},
			"bar chart of y against <x>", y("</text><script>", `$a$\n&`)},
	} {
		t.Run(c.name, func(t *testing.T) {
			drawn, err := chart.Frame(c.frame, c.options)
			expect(t, drawn, err, c.summary, c.lettering...)
		})
	}
}

func TestFrameErrors(t *testing.T) {
	for want, o := range map[string]chart.Options{
		`did you mean "scatter"`:   {Kind: "scater"},
		`did you mean "bound"`:     {Group: "bond"},
		`log must be`:              {Log: "z"},
		`both lower and upper`:     {Lower: "lo"},
		`holds text, not numbers`:  {X: "bound", Y: y("bound")},
		`cannot be logarithmic`:    {X: "bound", Y: y("m"), Log: "x"},
		`in one place, at "10"`:    {Kind: "bar", X: "d", Y: y("ε")},
		`at most 24 groups`:        {X: "m", Y: y("d", "lo"), Group: "ε"},
		`takes no y`:               {Kind: "histogram", X: "m", Y: y("d")},
		`vertical axis with y`:     {Kind: "line", X: "m"},
		`a heat map takes`:         {Kind: "heatmap", X: "m", Y: y("d")},
		`bins must be from 1 to 3`: {Bins: 1e9},
	} {
		if _, err := chart.Frame(sweep(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for want, f := range map[string]*frame.Frame{
		"no rows":          sweep().Head(0),
		"every row is":     table("x", []float64{math.NaN()}),
		"rescale it":       table("x", []float64{1e308, -1e308}),
		"limit is 100,000": table("x", make([]int, 100001), "y", make([]int, 100001)),
	} {
		if _, err := chart.Frame(f, chart.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestALongLineIsThinnedButKeepsItsExtremes(t *testing.T) {
	drawn := func(spike float64) string {
		xs, ys := make([]int, 20000), make([]float64, 20000)
		for i := range xs {
			xs[i], ys[i] = i, float64(i%7)
		}
		ys[0], ys[12345] = 100, spike
		c, _ := chart.Frame(table("x", xs, "y", ys), chart.Options{Lower: "y", Upper: "y", X: "x", Y: y("y")})
		svg, _ := c.Encode("svg")
		return string(svg)
	}
	if plain := drawn(3); len(plain) > 30000 || plain != drawn(4) || plain == drawn(50) {
		t.Errorf("the SVG has %d bytes, and must show a spike but nothing between extremes", len(plain))
	}
}

func TestEncode(t *testing.T) {
	c, _ := chart.Frame(sweep(), chart.Options{X: "m", Y: y("ε"), Group: "d", Facet: "bound", Lower: "lo", Upper: "hi"})
	c = c.WithTitle("ε and δ")
	svg, _ := c.Encode("svg")
	if again, _ := c.Encode("svg"); !bytes.Equal(svg, again) || len(svg) > 12000 {
		t.Errorf("the SVG differs between drawings, or is long: %d bytes", len(svg))
	}
	data, _ := c.Encode("png")
	if image, err := png.Decode(bytes.NewReader(data)); err != nil || image.Bounds().Dx() < 1000 {
		t.Errorf("bad PNG: %v", err)
	}
	if data, err := c.Encode("pdf"); err != nil || !bytes.HasPrefix(data, []byte("%PDF")) {
		t.Errorf("bad PDF: %v", err)
	}
	if _, err := c.Encode("gif"); err == nil {
		t.Error("gif was accepted")
	}
}

// Any numbers give a sound chart or an error.
func FuzzFrame(f *testing.F) {
	extremes := []float64{0, 5e-324, 1e-323, 1e-149, 1, math.Nextafter(1, 2), 1e15, 1e15 + 1, -1e150, math.Inf(1), math.NaN()}
	for i, a := range extremes {
		for j, b := range extremes[i:] {
			for choice := (i + j) % 5; choice < 24; choice += 5 {
				f.Add(a, b, b, uint8(choice), "label")
			}
		}
	}
	f.Fuzz(func(t *testing.T, a, b, c float64, choice uint8, label string) {
		data := table("x", []float64{a, b}, "y", []float64{b, c}, "z", []float64{c, a}, "g", y(label, ""))
		o := []chart.Options{
			{X: "x", Y: y("y"), Lower: "x", Upper: "z"},
			{X: "x", Group: "g"},
			{X: "y", Bins: 7},
			{X: "g", Y: y("x"), Lower: "y", Upper: "z"},
			{X: "x", Y: y("g"), Kind: "intervals", Lower: "y", Upper: "z"},
			{X: "g", Y: y("x"), Color: "z", Facet: "g"},
		}[choice%6]
		o.Log = []string{"", "x", "y", "xy"}[choice/6%4]
		if drawn, err := chart.Frame(data, o); err == nil {
			texts(t, drawn.WithTitle(label))
			for _, limits := range [][2]*game.Range{{{Lo: a, Hi: c}, nil}, {nil, {Lo: b, Hi: c}}, {nil, {Lo: a, Hi: math.Inf(1)}}} {
				if limited, err := drawn.WithLimits(limits[0], limits[1]); err == nil {
					texts(t, limited)
				}
			}
		}
	})
}

func Example() {
	runs := frame.Must(
		frame.Column{Name: "m", Values: []int{100, 1000, 10000}},
		frame.Column{Name: "epsilon", Values: []float64{1.1, 0.35, 0.11}},
	)
	c, err := chart.Frame(runs, chart.Options{X: "m", Y: []string{"epsilon"}, Log: "xy"})
	if err != nil {
		fmt.Println(err)
		return
	}
	svg, _ := c.Encode("svg")
	fmt.Println(c, string(svg[:4]))
	// Output: [line chart of epsilon against m] <svg
}
