package markdown

import (
	"html"
	"regexp"
	"strings"
	"testing"
	"unicode"
)

func noPictures(string) string { return "" }

func TestText(t *testing.T) {
	for source, want := range map[string]string{
		"# A *tour*\n\nOf\n`gs` &amp; [more](docs).":  "A tour\n══════\n\nOf `gs` & more (docs).",
		"1. one\n   - deep\n2. two":                   "1. one\n   - deep\n2. two",
		"| a | n |\n|---|--:|\n| long | 1 |":          "a     n\nlong  1",
		"> quoted\n\n```\ncode\n```\n<!-- hidden -->": "> quoted\n\n    code",
		"costs $5 or $6, \\*":                         "costs $5 or $6, *",
		`$a_i \le \frac{1}{2} \sqrt{2m} b_i$`:         "a_i ≤ 1/2 √(2m) b_i",
		"$$\n\\epsilon *x*\n$$ and $$ open":           "ε *x* and $$ open",
		"red \x1b[31m":                                `red \x1b[31m`,
		strings.Repeat("word ", 17):                   strings.Repeat("word ", 15) + "word\nword",
	} {
		if got := Text(source); got != want {
			t.Errorf("%q gave\n%s\nwant\n%s", source, got, want)
		}
	}
}

func TestHTML(t *testing.T) {
	for source, want := range map[string]string{
		"**a** [b](https://example.org/?x=1&y)": `<p><strong>a</strong> <a href="https://example.org/?x=1&amp;y">b</a></p>`,
		"a <b and c> d<br>e":                    `<p>a &lt;b and c&gt; d<br>e</p>`,
		"![a chart](chart.png)":                 `<p><a href="chart.png">[picture: a chart]</a></p>`,
		"$x < \\delta$":                         `<p><span class="math">x &lt; δ</span></p>`,
	} {
		if got := strings.TrimSpace(HTML(source, noPictures)); got != want {
			t.Errorf("%q gave %s, want %s", source, got, want)
		}
	}
}

func TestAPageGrowsInStepWithItsSource(t *testing.T) {
	for _, source := range []string{
		strings.Repeat("a|", 1000) + "\n" + strings.Repeat("-|", 1000) + strings.Repeat("\nx", 1000),
		strings.Repeat("[a] ", 2000) + "\n\n[a]: " + strings.Repeat("x", 100_000),
	} {
		if size := len(HTML(source, noPictures)); size > 10*len(source) {
			t.Errorf("%d bytes of %.10q gave %d", len(source), source, size)
		}
	}
}

var (
	anyTag  = regexp.MustCompile(`<[^>]*>?`)
	safeTag = regexp.MustCompile(`^</?(p|h[1-6]|em|strong|del|code|pre|ul|ol|li|blockquote|hr|br|a|span|table|thead|tbody|tr|th|td)` +
		`( (class|start|href)="[^"]*"| style="text-align:\w+")?>$`)
	scriptLink = regexp.MustCompile(`(?i)href="(javascript|vbscript|data|file):`)
	blanks     = regexp.MustCompile(`[\x00-\x20]`)
)

// linksToAScript reads a tag as a browser would, through entities and blanks.
func linksToAScript(tag string) bool {
	return scriptLink.MatchString(blanks.ReplaceAllString(html.UnescapeString(tag), ""))
}

func FuzzMarkdown(f *testing.F) {
	for _, seed := range []string{
		"<script>alert(1)</script>", "a <img src=x onerror=alert(1)>", "<div onclick=x>\n\n*a*",
		"[a](javascript:alert(1))", "[a](JaVa&#115;cript&colon;x)", "<javascript:alert(1)>", "![\"><b>](data:text/html,x)",
		"[a][b]\n\n[b]: <javascript:x>", "```\"><script>\nx\n```", "$<script>$ $$\n<b>\n$$", "|a|b|\n|-|:-|\n|1|\n|1|2|3|",
		strings.Repeat("> - ", 40) + "deep", strings.Repeat("[<", maxMarks),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		for _, tag := range anyTag.FindAllString(HTML(source, noPictures), -1) {
			if !safeTag.MatchString(tag) || linksToAScript(tag) {
				t.Errorf("the page has %s", tag)
			}
		}
		if text := Text(source); strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
			t.Errorf("the text %q has a control character", text)
		}
	})
}
