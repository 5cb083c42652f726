// Package compare decides whether a saved output holds the same values as a new
// one. Wording, layout, added columns and fields, and rounding errors do not count.
//
// It reads the values out of the display, since that is all that a notebook is
// sure to keep, and is what its reader believes.
package compare

import (
	"regexp"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// An Output is one display of a cell.
type Output struct {
	// Text, HTML and SVG are its forms. Any may be empty.
	Text, HTML, SVG string
	// Failed says that Text is an error message.
	Failed bool
}

// A Mismatch quotes the two sides of a difference.
type Mismatch struct{ Saved, Now string }

// A Comparer compares the outputs of one notebook.
type Comparer struct {
	code string
	// quotesWording says that the code uses Nashbook's own sentences as text.
	quotesWording bool
}

var wordingField = regexp.MustCompile(`\.\s*(guarantee|note|caveat|description)\b`)

// New takes the notebook's code, by which it tells the author's sentences, which
// are values, from Nashbook's, which are wording.
func New(code string) Comparer { return Comparer{code, wordingField.MatchString(code)} }

// Outputs returns the first difference, or nil.
func (c Comparer) Outputs(saved, now Output) *Mismatch {
	saved, now = saved.withoutVersion(now), now.withoutVersion(now)
	switch {
	case saved.Failed != now.Failed, (saved.SVG != "") != (now.SVG != "") && saved.Text != now.Text:
		return &Mismatch{saved.headline(), now.headline()}
	case saved.Failed, c.isHelp(now.Text) && c.isHelp(saved.Text):
		return alikeLines(lines(saved.Text), lines(now.Text))
	case now.SVG != "":
		return charts(saved, now)
	case now.HTML != "":
		return c.pages(saved, now)
	case price.MatchString(now.Text) && strings.Contains(c.code, "price_of_") && !c.authored(now.Text):
		return prose(lines(saved.Text), lines(now.Text))
	case !c.sameValue(parseValue(caveat.ReplaceAllString(saved.Text, "")), parseValue(caveat.ReplaceAllString(now.Text, "")), 1):
		return &Mismatch{saved.Text, now.Text}
	}
	return nil
}

var (
	namedVersion = regexp.MustCompile(`(?i)\b(nashbook) ` + versionPattern)
	anyVersion   = regexp.MustCompile(`\b` + versionPattern)
	caveat       = regexp.MustCompile(`\n(These payoffs are estimates|\(showing only).*`)
	signature    = regexp.MustCompile(`^\.?\w+\((.*\n  )*.*\)\n`)
	price        = regexp.MustCompile(`^[A-Z].* price\b.*\.`)
)

const versionPattern = `\d+\.\d+\.\d+(-[0-9a-z]+(\.[0-9a-z]+)*)?`

// withoutVersion drops a version without a name only where the new output shows
// this one, as a result's .version does.
func (o Output) withoutVersion(now Output) Output {
	bare := strings.Contains(namedVersion.ReplaceAllString(now.Text, ""), wording.Release)
	for _, form := range []*string{&o.Text, &o.HTML} {
		if *form = strings.TrimRight(namedVersion.ReplaceAllString(*form, "$1"), "\n"); bare {
			*form = anyVersion.ReplaceAllString(*form, "version")
		}
	}
	return o
}

func (o Output) headline() string {
	line, _, _ := strings.Cut(o.Text, "\n")
	if o.Failed {
		return "error: " + line
	}
	return line
}

func (c Comparer) isHelp(text string) bool {
	return signature.MatchString(text) || strings.Contains(c.code, "help(") && strings.Contains(text, "help(")
}

// authored says whether the notebook's code spells out how a text begins.
func (c Comparer) authored(text string) bool {
	words := strings.SplitN(text, " ", 3)
	return len(words) == 3 && strings.Contains(c.code, `"`+words[0]+" "+words[1])
}

// isWording says whether a text may be one of Nashbook's sentences, or the lack of one.
func (c Comparer) isWording(text string) bool {
	sentence := strings.Count(text, " ") >= 2 && strings.ContainsAny(text[len(text)-1:], ".]") || strings.HasSuffix(text, "…")
	return c.quotesWording && (text == "" || sentence && !c.authored(text))
}

// sameText compares a label, a number or a sentence. scale is the size of the
// numbers beside it.
func (c Comparer) sameText(saved, now string, scale float64) bool {
	if c.isWording(saved) && c.isWording(now) {
		return prose(lines(saved), lines(now)) == nil
	}
	a, b := readLine(saved, plainNumber), readLine(now, plainNumber)
	return a.words == b.words && sameNumbers(a.numbers, b.numbers, scale)
}
