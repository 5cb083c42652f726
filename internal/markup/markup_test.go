package markup

import (
	"encoding/xml"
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
