package interp

import (
	"strings"
	"sync"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/markup"
)

// A Builtin is a function or a method, with the text that help, completion and
// the reference page all show.
type Builtin struct {
	// Signature also declares the parameters:
	//
	//	name          required
	//	name=VALUE    optional, with a default that holds no comma
	//	name=         optional
	//	name...       any further arguments by position (Call.Rest)
	//	name=...      any further arguments by name (Call.Rest)
	Signature string
	Summary   string
	// Details are the paragraphs that follow the summary.
	Details []string
	// Example is a whole program. A test runs it.
	Example string
	// Texts names the parameters whose text is easily written without its quotes.
	Texts []string
	// Lazy leaves the arguments unevaluated, for Run to evaluate in a scope of
	// its own. The accessors of a Call still work.
	Lazy bool
	// Unevaluated names one parameter that is left so, in a function that is not Lazy.
	Unevaluated string
	// Run may return anything that value.Of converts, or nil for no value.
	Run func(c *Call) (any, error)
	// Topic is a heading of the reference page. Define sets it.
	Topic string

	parse  sync.Once
	parsed Parameters
}

// A Library holds built-in functions by name.
type Library map[string]*Builtin

// Define adds functions under a heading of the reference page.
func (l Library) Define(topic string, functions ...*Builtin) {
	for _, b := range functions {
		if _, taken := l[b.Name()]; taken {
			panic("two built-ins are named " + b.Name())
		}
		b.Topic, l[b.Name()] = topic, b
	}
}

// Noun implements value.Value.
func (*Builtin) Noun() string { return "a function" }

// Name is the start of the signature.
func (b *Builtin) Name() string {
	name, _, _ := strings.Cut(b.Signature, "(")
	return name
}

// Usage is the signature.
func (b *Builtin) Usage() string { return b.Signature }

// Help gives the signature, the summary, the details and the example.
func (b *Builtin) Help() string {
	var example strings.Builder
	for line := range strings.SplitSeq(b.Example, "\n") {
		example.WriteString("\n" + wrapCode("  "+line))
	}
	parts := []string{markup.Wrap(b.Signature, HelpWidth, "  "), markup.Wrap(b.Summary, HelpWidth, "")}
	for _, paragraph := range b.Details {
		parts = append(parts, markup.Wrap(paragraph, HelpWidth, ""))
	}
	return strings.Join(append(parts, "Example:"+example.String()), "\n\n")
}

// HelpWidth fits a terminal and JupyterLab's tooltip, which would break a longer line inside a word.
const HelpWidth = 78

// wrapCode breaks a line only inside parentheses or square brackets, where it still runs.
func wrapCode(line string) string {
	const unbroken = "\x00"
	var b strings.Builder
	depth, inText := 0, false
	for _, symbol := range line {
		switch {
		case symbol == '"':
			inText = !inText
		case symbol == ' ' && (inText || depth == 0):
			b.WriteString(unbroken)
			continue
		case !inText && strings.ContainsRune("([", symbol):
			depth++
		case !inText && strings.ContainsRune(")]", symbol):
			depth--
		}
		b.WriteRune(symbol)
	}
	return strings.ReplaceAll(markup.Wrap(b.String(), HelpWidth, "      "), unbroken, " ")
}

// Parameters reads the signature.
func (b *Builtin) Parameters() *Parameters {
	b.parse.Do(func() {
		b.parsed.function, b.parsed.usage = b.Name(), b.Signature
		list := strings.TrimSuffix(strings.TrimPrefix(b.Signature, b.Name()+"("), ")")
		for text := range strings.SplitSeq(list, ", ") {
			b.parsed.add(text)
		}
	})
	return &b.parsed
}

// Parameters are those of a built-in or of a user's function.
type Parameters struct {
	function, usage string
	list            []parameter
	// positional is how many of them may be given by position.
	positional int
	// rest names the parameter that takes any further arguments by position.
	rest       string
	restByName bool
}

type parameter struct {
	name     string
	optional bool
	fallback grammar.Expr
}

// Names lists the parameters that take one argument each.
func (ps *Parameters) Names() []string {
	names := make([]string, len(ps.list))
	for i, p := range ps.list {
		names[i] = p.name
	}
	return names
}

func (ps *Parameters) add(text string) {
	name, fallback, optional := strings.Cut(text, "=")
	switch {
	case text == "":
	case fallback == "...":
		ps.restByName = true
	case strings.HasSuffix(name, "..."):
		ps.rest = strings.TrimSuffix(name, "...")
	default:
		p := parameter{name: name, optional: optional}
		if fallback != "" {
			var err error
			if p.fallback, err = Parse("signature", fallback); err != nil {
				panic(err)
			}
		}
		if ps.list = append(ps.list, p); ps.rest == "" {
			ps.positional++
		}
	}
}
