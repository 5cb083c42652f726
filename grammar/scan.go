package grammar

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

const (
	nameToken lexer.TokenType = iota + 1
	numberToken
	textToken
	keywordToken
	symbolToken
	newlineToken
	commentToken
	// endToken ends a statement. Only layout makes it.
	endToken
)

// reserved are the only words that cannot be names.
var reserved = []string{"and", "else", "false", "for", "if", "not", "or", "then", "true"}

// symbols lists longer symbols before their prefixes.
var symbols = strings.Fields(".. == != <= >= + - * / % ^ < > = ( ) [ ] { } , : . ~ ;")

// foreign gives our spelling of what other languages and word processors write.
var foreign = [][2]string{
	{"?", "write if … then … else …"},
	{"**", "write a power with ^"}, {"&", `write "and"`}, {"|", `write "or"`}, {"//", "a comment starts with #"},
	{"−", "write a minus with -"}, {"–", "write a minus with -"}, {"×", "multiply with *"},
	{"“", "use straight quotes"}, {"”", "use straight quotes"}, {"‘", "use straight quotes"}, {"’", "use straight quotes"},
	{"≤", "write <="}, {"≥", "write >="}, {"≠", "write !="}, {"!", `write "not"`}, {"…", rangeExample},
}

const rangeExample = "a range looks like 1..5, or 0..1 step 0.25"

// toFraction matches the one use of three dots that is likely to be meant, as in 0...5 step .1.
var toFraction = regexp.MustCompile(`^\.\.\.\d+ +step +0?\.`)

type token struct {
	Pos
	kind lexer.TokenType
	text string
}

func (t token) is(texts ...string) bool { return slices.Contains(texts, t.text) }

// scan splits a source into tokens, keeping newlines and comments.
func scan(src *source) ([]token, error) {
	var tokens []token
	for offset := 0; offset < len(src.text); {
		rest := src.text[offset:]
		if r, size := utf8.DecodeRuneInString(rest); r != '\n' && (unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b') {
			offset += size
			continue
		}
		t, err := scanOne(Pos{src, offset}, rest)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, t)
		offset += len(t.text)
	}
	return tokens, nil
}

func scanOne(at Pos, rest string) (token, error) {
	r, _ := utf8.DecodeRuneInString(rest)
	switch {
	case r == '\n':
		return token{at, newlineToken, "\n"}, nil
	case r == '#':
		comment, _, _ := strings.Cut(rest, "\n")
		return token{at, commentToken, comment}, nil
	case r == '"' || r == '\'':
		return scanText(at, rest)
	case digits(rest) > 0 || r == '.' && digits(rest[1:]) > 0:
		return scanNumber(at, rest)
	case r == '_' || unicode.IsLetter(r):
		word := leadingWord(rest)
		if slices.Contains(reserved, word) {
			return token{at, keywordToken, word}, nil
		}
		return token{at, nameToken, word}, nil
	}
	if strings.HasPrefix(rest, "...") && !toFraction.MatchString(rest) {
		return token{}, Errorf(at, `"..." has one dot too many; %s`, rangeExample)
	}
	for _, pair := range foreign {
		if strings.HasPrefix(rest, pair[0]) && !strings.HasPrefix(rest, "!=") {
			return token{}, Errorf(at, "%q has no meaning here; %s", pair[0], pair[1])
		}
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{at, symbolToken, symbol}, nil
		}
	}
	return token{}, Errorf(at, "the character %q has no meaning here", string(r))
}

// InName reports whether a character can be part of a name.
func InName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func leadingWord(text string) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, InName))]
}

// digits measures the leading digits, which underscores may group.
func digits(text string) int {
	isDigit := func(i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }
	n := 0
	for isDigit(n) || n > 0 && isDigit(n+1) && text[n] == '_' {
		n++
	}
	return n
}

func scanNumber(at Pos, rest string) (token, error) {
	n := digits(rest)
	if after, ok := strings.CutPrefix(rest[n:], "."); ok && (digits(after) > 0 || endsNumber(after)) {
		n += 1 + digits(after)
	}
	n += exponent(rest[n:])
	if word := leadingWord(rest[n:]); word != "" {
		return token{}, Errorf(at, "%q is neither a number nor a name; multiply with *, or put a strategy's name in quotes", rest[:n]+word)
	}
	return token{at, numberToken, rest[:n]}, nil
}

// endsNumber reports whether the text after a dot lets it belong to the digits
// before, as in NumPy's 77. and 1.e-05, and unlike 1..5.
func endsNumber(after string) bool {
	return exponent(after) > 0 || leadingWord(after) == "" && !strings.HasPrefix(after, ".")
}

// exponent measures a leading exponent, such as e-3.
func exponent(text string) int {
	for _, mark := range []string{"e", "e+", "e-", "E", "E+", "E-"} {
		if after, ok := strings.CutPrefix(text, mark); ok && digits(after) > 0 {
			return len(mark) + digits(after)
		}
	}
	return 0
}

var escapes = map[byte]byte{'\\': '\\', '"': '"', '\'': '\'', 'n': '\n', 't': '\t'}

func scanText(at Pos, rest string) (token, error) {
	for i := 1; i < len(rest) && rest[i] != '\n'; i++ {
		if rest[i] == rest[0] {
			return token{at, textToken, rest[:i+1]}, nil
		}
		if rest[i] == '\\' && i+1 < len(rest) {
			if i++; escapes[rest[i]] == 0 {
				return token{}, Errorf(Pos{at.source, at.offset + i - 1}, `write a backslash in text as \\; in a path, / works on every system`)
			}
		}
	}
	return token{}, Errorf(at, "this text has no closing quote")
}

// unquote resolves a token that scanText accepted.
func unquote(quoted string) string {
	var text strings.Builder
	for i := 1; i < len(quoted)-1; i++ {
		c := quoted[i]
		if c == '\\' {
			i++
			c = escapes[quoted[i]]
		}
		text.WriteByte(c)
	}
	return text.String()
}
