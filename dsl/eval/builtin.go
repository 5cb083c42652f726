package eval

import (
	"strings"
	"sync"
)

// A builtin is a function or a method, with the text that help, completion and
// the reference page all show.
type builtin struct {
	// signature also declares the parameters:
	//
	//	name          required
	//	name=VALUE    optional, with a default that holds no comma
	//	name=         optional
	//	name...       any further arguments by position (call.rest)
	//	name=...      any further arguments by name (call.rest)
	signature string
	summary   string
	// example is a whole program. A test runs it.
	example string
	// lazy leaves the arguments unevaluated, for run to evaluate in a scope of
	// its own. The accessors of a call still work.
	lazy bool
	// run may return anything that valueOf converts, or nil for no value.
	run func(c *call) (any, error)

	topic  string
	parse  sync.Once
	parsed parameters
}

var builtins = map[string]*builtin{}

// define registers functions under a heading of the reference page.
func define(topic string, functions ...*builtin) {
	for _, b := range functions {
		if _, taken := builtins[b.name()]; taken {
			panic("two built-ins are named " + b.name())
		}
		b.topic, builtins[b.name()] = topic, b
	}
}

func (b *builtin) name() string {
	name, _, _ := strings.Cut(b.signature, "(")
	return name
}

func (b *builtin) parameters() parameters {
	b.parse.Do(func() {
		list := strings.TrimSuffix(strings.TrimPrefix(b.signature, b.name()+"("), ")")
		for text := range strings.SplitSeq(list, ", ") {
			b.parsed.add(text)
		}
	})
	return b.parsed
}

func (ps *parameters) add(text string) {
	name, fallback, optional := strings.Cut(text, "=")
	switch {
	case text == "":
	case fallback == "...":
		ps.restByName = true
	case strings.HasSuffix(name, "..."):
		ps.restByPosition = true
	default:
		p := parameter{name: name, optional: optional}
		if fallback != "" {
			var err error
			if p.fallback, err = parseExpression("signature", fallback); err != nil {
				panic(err)
			}
		}
		if ps.list = append(ps.list, p); !ps.restByPosition {
			ps.positional++
		}
	}
}
