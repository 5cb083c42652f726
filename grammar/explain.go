package grammar

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/alecthomas/participle/v2"
	"github.com/nashbook/nashbook/internal/wording"
)

// lineExamples shows how each line of a game is written.
var lineExamples = map[string]string{
	"players":    "players row, column",
	"strategies": "strategies for row: up, down",
	"facility":   "facility a, b: 2 * load",
	"payoffs":    "payoffs { up, left: 3, 0 }",
	"utility":    "utility: strategy - sum(others.strategy)",
	"cost":       "cost: strategy ^ 2",
	"let":        "let bid = strategy * value",
	"random":     "random value ~ uniform(0, 1) per player",
	"noise":      "noise uniform(-1, 1) per player",
	"range":      "range 0, 10",
	"simulator":  `simulator ["python3", "arena.py"]`,
	"store":      `store "arena.db"`,
}

// LineKeywords lists the words that can start a line of a game, in order.
func LineKeywords() []string { return slices.Sorted(maps.Keys(lineExamples)) }

// expectedLiteral finds the word or symbol that participle says must come next.
var expectedLiteral = regexp.MustCompile(`\(expected "([^"]+)"`)

// explain restates one of participle's errors without the names of our rules.
func explain(src *source, tokens []token, err error) error {
	var cause participle.Error
	if !errors.As(err, &cause) {
		return Errorf(Pos{src, 0}, "this program cannot be read")
	}
	at, _ := slices.BinarySearchFunc(tokens, cause.Position().Offset, func(t token, offset int) int { return t.offset - offset })
	at = min(at, len(tokens)-1)
	found := tokens[at]

	// Laying out the tokens before the error recovers where in the program it is.
	l := newLayout()
	for _, t := range tokens[:at] {
		if t.kind == endToken {
			l.end(t.Pos)
		} else if err := l.add(t); err != nil {
			return err
		}
	}
	block := l.levels[0]
	for _, open := range l.levels {
		if open.kind != inBrackets {
			block = open
		}
	}
	statement := tokens[block.start : at+1]
	if block.kind == inGame && len(statement) == 1 {
		return Errorf(found, "a line of a game cannot start with %s%s", describe(found), wording.SuggestOrList(found.text, LineKeywords()))
	}
	return Errorf(found, "%s%s", mismatch(statement, cause.Message()), remedy(block.kind, statement))
}

func describe(t token) string {
	switch t.kind {
	case endToken:
		return "the end of the line"
	case textToken:
		return "the text " + t.text
	}
	return fmt.Sprintf("%q", t.text)
}

// mismatch says what is wrong with the last token of a statement so far.
func mismatch(statement []token, message string) string {
	found := statement[len(statement)-1]
	if len(statement) == 1 {
		return "a statement cannot start with " + describe(found)
	}
	previous := statement[len(statement)-2]
	expected := expectedLiteral.FindStringSubmatch(message)
	switch {
	case previous.is(".", "let", "random", "per"):
		return fmt.Sprintf("expected a name after %q, but found %s", previous.text, describe(found))
	case awaitsMore(previous):
		return fmt.Sprintf("expected a value after %q, but found %s", previous.text, describe(found))
	case expected != nil && slices.Contains([]string{")", "]", "}"}, expected[1]):
		return fmt.Sprintf(`expected "," or %q, but found %s`, expected[1], describe(found))
	case expected != nil:
		return fmt.Sprintf("expected %q, but found %s", expected[1], describe(found))
	}
	return fmt.Sprintf("did not expect %s after %s", describe(found), describe(previous))
}

func remedy(block levelKind, statement []token) string {
	first, found := statement[0], statement[len(statement)-1]
	example, isLine := lineExamples[first.text]
	switch {
	case found.is("<", ">", "<=", ">=") && slices.ContainsFunc(statement[:len(statement)-1], func(t token) bool { return t.is("<", ">", "<=", ">=") }):
		return `; join two comparisons with "and"`
	case found.is("=") && !first.is("let", "random", "players", "strategies", "utility", "cost"):
		return `; compare with "=="`
	case found.kind == keywordToken && first.is("players", "strategies", "facility"):
		return fmt.Sprintf("; %q is a keyword, so a name that holds it needs quotes", found.text)
	case block == inPayoffs:
		return "; a row looks like: up, left: 3, 0"
	case block == inGame && isLine:
		return "; the line looks like: " + example
	case isLine && len(statement) == 2:
		return fmt.Sprintf("; a %s line belongs inside game NAME { … }", first.text)
	case first.is("game"):
		return "; a game looks like: game NAME { … }"
	case first.is("for"):
		return "; there are no loops, but [f(x) for x in list] makes a list"
	case len(statement) == 2:
		return wording.Suggest(first.text, []string{"game"})
	}
	return ""
}
