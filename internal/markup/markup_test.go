package markup

import (
	"encoding/xml"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTextAlignsWideAndCombiningCharacters(t *testing.T) {
	table := Table{
		Columns: []Column{{Name: "name"}, {Name: "n", Numeric: true}},
		Rows:    [][]Cell{{{Text: "策略"}, {Text: "10"}}, {{Text: "e\u0301"}, {Text: "2"}}},
	}
	if got, want := (Page{Heading("Title"), Paragraph(""), table}).Text(), "Title\nname   n\n策略  10\ne\u0301      2"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestClip(t *testing.T) {
	for text, want := range map[string]string{"αβ": "αβ", "αβγ": "αβγ", "αβγδ": "αβ…"} {
		if got := Clip(text, 3); got != want {
			t.Errorf("Clip(%q) = %q", text, got)
		}
	}
}

func FuzzLabelsStayText(f *testing.F) {
	for _, label := range []string{"<script>alert(1)</script>", "$a$ & \\(b\\)", "\x1b[2J\n\u202e", "\xff\uffff", "]]>"} {
		f.Add(label)
	}
	f.Fuzz(func(t *testing.T, label string) {
		var cell struct {
			Text  string   `xml:",chardata"`
			Spans []string `xml:"span"`
		}
		if err := xml.Unmarshal([]byte("<td>"+Escape(label)+"</td>"), &cell); err != nil {
			t.Fatal(err)
		}
		if want := strings.NewReplacer("$", "", `\`, "").Replace(Printable(label)); cell.Text != want {
			t.Errorf("outside spans there is %q, want %q", cell.Text, want)
		}
		if strings.ContainsAny(Printable(label), "\x00\x1b\n\r\u202e") {
			t.Errorf("%q keeps a control character", Printable(label))
		}
	})
}

func TestShortenedLabelsStayDistinct(t *testing.T) {
	fits := func(most int) func(string) bool { return func(label string) bool { return width(label) <= most } }
	const a, b, c = "ppo_selfplay_lr1e-3_seed1_final", "ppo_selfplay_lr1e-4_seed1_final", "ppo_selfplay_lr1e-3_seed2_final"
	got := Shorten([]string{"row: " + a + " → " + b, "row: " + a + " → " + c, "short"}, fits(45))
	if want := []string{"row: ppo…lr1e-3_seed1… → ppo…lr1e-4_seed1…", "row: ppo…lr1e-3_seed1… → ppo…lr1e-3_seed2…", "short"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var labels []string
		for range 12 {
			label := ""
			for range 1 + rng.IntN(12) {
				label += []string{"aaaaaaaa", "aaaaaaaa", "b", "Run", "_", "_", ", ", "7", "…"}[rng.IntN(9)]
			}
			labels = append(labels, "aaaaaaaa"+label+" → aaaaaaaa")
		}
		most := 14 + rng.IntN(30)
		short := Shorten(labels, fits(most))
		for i := range short {
			if labels[slices.Index(short, short[i])] != labels[i] || width(short[i]) > most || !strings.Contains(short[i], " → ") {
				t.Fatalf("%q became %q", labels, short)
			}
		}
	}
}

func TestHTMLHasOnlyWhatNbconvertKeeps(t *testing.T) {
	table := Table{Columns: []Column{{Name: "name"}}, Rows: [][]Cell{{{Text: "$--><p>"}}}}
	page := Page{Heading("Title"), table, Fold{"More", table}}.HTML()
	for _, element := range regexp.MustCompile(`<(\w+)`).FindAllStringSubmatch(page, -1) {
		if !slices.Contains([]string{"div", "span", "b", "table", "tr", "td"}, element[1]) || strings.Count(page, "-->") != 1 {
			t.Fatalf("%s is in %s", element[1], page)
		}
	}
}
