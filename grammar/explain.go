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
	"private":    "private value ~ uniform(0, 1)",
	"noise":      "noise uniform(-1, 1) per player",
	"range":      "range 0, 10",
	"sd":         "sd for row: 1.5",
	"total":      "total 1",
	"outcome":    "outcome revenue: max(everyone.bid)",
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
		if found.kind == nameToken && at+1 < len(tokens) && tokens[at+1].is("=", "~") {
			return needsKeyword(found, tokens[at+1])
		}
		if found.is("payoff", "profit", "reward") {
			return Errorf(found, "a line of a game cannot start with %s; write a formula as utility: …, and a table as payoffs { … }", describe(found))
		}
		return Errorf(found, "a line of a game cannot start with %s%s", describe(found), wording.SuggestOrList(found.text, LineKeywords()))
	}
	if block.kind == inGame && len(statement) == 2 && statement[0].is("outcome", "private", "total") && found.is("=", "~") {
		return needsKeyword(statement[0], found)
	}
	wrong := mismatch(statement, cause.Message())
	if wrong == tuple && block.kind != inPayoffs {
		return Errorf(found, "%s; a list goes in square brackets, as in [3, 0]", wrong)
	}
	return Errorf(found, "%s%s", wrong, remedy(block.kind, statement))
}

func needsKeyword(name, sign token) error {
	keyword := map[string]string{"=": "let", "~": "random"}[sign.text]
	return Errorf(name, "in a game, this line needs a word before it: %s %s %s …", keyword, name.text, sign.text)
}

const tuple = `expected ")", but found ","`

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
	case previous.is(".", "let", "random", "per"), len(statement) == 2 && previous.is("private") && found.kind != nameToken:
		return fmt.Sprintf("expected a name after %q, but found %s", previous.text, describe(found))
	case awaitsMore(previous):
		return fmt.Sprintf("expected a value after %q, but found %s", previous.text, describe(found))
	case expected != nil && expected[1] == ")" && found.is(","):
		return tuple
	case expected != nil && slices.Contains([]string{")", "]", "}"}, expected[1]):
		return fmt.Sprintf(`expected "," or %q, but found %s`, expected[1], describe(found))
	case expected != nil:
		return fmt.Sprintf("expected %q, but found %s", expected[1], describe(found))
	}
	return fmt.Sprintf("did not expect %s after %s", describe(found), describe(previous))
}

// meansRange recognises 1 to 5, from 1 to 5, 1..5 by 2, and strategies 1:5.
func meansRange(statement []token) bool {
	if len(statement) < 2 {
		return false
	}
	previous, found := statement[len(statement)-2], statement[len(statement)-1]
	return found.is("to", "through", "until", "by", "step") || previous.is("from") ||
		found.is(":") && previous.kind == numberToken && statement[0].is("strategies")
}

func remedy(block levelKind, statement []token) string {
	first, found := statement[0], statement[len(statement)-1]
	example, isLine := lineExamples[first.text]
	has := func(words ...string) bool {
		return slices.ContainsFunc(statement[:len(statement)-1], func(t token) bool { return t.is(words...) })
	}
	switch {
	case found.is("<", ">", "<=", ">=") && has("<", ">", "<=", ">="):
		return `; join two comparisons with "and"`
	case found.is("=") && (has("if") || !first.is("let", "random", "private", "players", "strategies", "utility", "cost", "sd", "range", "outcome")):
		return `; compare with "=="`
	case found.is("in") && !has("for") && !first.is("players", "strategies", "facility"):
		return "; test for an item with contains(list, item)"
	case block != inPayoffs && meansRange(statement):
		return "; " + rangeExample
	case found.is(":") && len(statement) > 2 && statement[len(statement)-3].is("[") && block != inPayoffs:
		return "; a range looks like 1..3"
	case found.kind == keywordToken && first.is("players", "strategies", "facility"):
		return fmt.Sprintf("; %q is a keyword, so a name that holds it needs quotes", found.text)
	case found.is("if") && !has("for"), found.kind == endToken && has("then") && !has("else"):
		return "; a choice looks like: if x > 0 then 1 else 0"
	case block == inPayoffs:
		return "; a row looks like: up, left: 3, 0"
	case block == inGame && isLine:
		return "; the line looks like: " + example
	case isLine && len(statement) == 2 && first.is("outcome", "sd"):
		return fmt.Sprintf("; an %s line belongs inside game NAME { … }", first.text)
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
