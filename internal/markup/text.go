package markup

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable spells out, as in `\n`, the characters that could break a line,
// drive a terminal, reorder the text around them or make XML invalid.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// MathJax does not look for a formula across elements, so a span disarms the
// characters that can open one.
var escaper = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&#34;", "'", "&#39;",
	"$", "<span>$</span>", `\`, `<span>\</span>`,
)

// Escape makes text safe as the content of an HTML element.
func Escape(text string) string { return escaper.Replace(Printable(text)) }

// Clip cuts text to at most the given number of characters, ending in "…".
func Clip(text string, most int) string {
	count, cut := 0, 0
	for i := range text {
		if count++; count == most {
			cut = i
		} else if count > most {
			return text[:cut] + "…"
		}
	}
	return text
}

// width estimates how many columns of a terminal the text fills.
func width(text string) int {
	columns := 0
	for _, r := range text {
		switch {
		case r < 0x300:
			columns++
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, otherWide):
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

// otherWide is East Asian punctuation, full-width forms and emoji.
var otherWide = &unicode.RangeTable{
	R16: []unicode.Range16{{Lo: 0x3000, Hi: 0x30ff, Stride: 1}, {Lo: 0xff01, Hi: 0xff60, Stride: 1}},
	R32: []unicode.Range32{{Lo: 0x1f300, Hi: 0x1faff, Stride: 1}},
}

// Wrap breaks a line at spaces, to at most a width where its words allow. Later lines
// start with indent.
func Wrap(line string, most int, indent string) string {
	var b strings.Builder
	used := 0
	for i, word := range strings.Split(line, " ") {
		switch {
		case i == 0:
		case used+1+width(word) > most && used > len(indent):
			b.WriteString("\n" + indent)
			used = len(indent)
		default:
			b.WriteByte(' ')
			used++
		}
		b.WriteString(word)
		used += width(word)
	}
	return b.String()
}
