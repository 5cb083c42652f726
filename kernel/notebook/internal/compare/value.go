package compare

import (
	"slices"
	"strconv"
	"strings"
)

// A value is a list or a record as the language shows it, or any other text.
type value struct {
	// bracket is '[' or '{', '"' for text within one of those, and otherwise 0.
	bracket byte
	text    string
	// names are empty in a list.
	names []string
	items []value
}

// sameValue lets a record gain fields.
func (c Comparer) sameValue(saved, now value, scale float64) bool {
	switch {
	case saved.bracket != now.bracket, saved.bracket == '[' && len(saved.items) != len(now.items):
		return false
	case saved.bracket != '[' && saved.bracket != '{':
		return c.sameText(saved.text, now.text, scale)
	}
	for _, item := range saved.items {
		scale = max(scale, largest(readLine(item.text, plainNumber).numbers))
	}
	for i, item := range saved.items {
		j := i
		if saved.bracket == '{' {
			j = slices.Index(now.names, saved.names[i])
		}
		if j < 0 || !c.sameValue(item, now.items[j], scale) {
			return false
		}
	}
	return true
}

// parseValue takes what it cannot parse, such as the profile {a:1, b:2}, as text.
func parseValue(text string) value {
	const deepest = 100
	p := parser{rest: text}
	if v := p.value(deepest); !p.failed && p.rest == "" && v.items != nil {
		return v
	} else if text == "{}" {
		return v
	}
	return value{text: text}
}

type parser struct {
	rest   string
	failed bool
}

func (p *parser) accept(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) value(room int) value {
	var v value
	var closing string
	switch {
	case room > 0 && p.accept("["):
		v.bracket, closing = '[', "]"
	case room > 0 && p.accept("{"):
		v.bracket, closing = '{', "}"
	default:
		return p.atom(",]}")
	}
	for !p.failed && !p.accept(closing) {
		if v.items != nil && !p.accept(", ") {
			p.failed = true
		}
		if v.bracket == '{' {
			v.names = append(v.names, p.atom(":").text)
			p.failed = p.failed || !p.accept(": ")
		}
		v.items = append(v.items, p.value(room-1))
	}
	return v
}

// atom reads quoted text, or else up to one of the stops.
func (p *parser) atom(stops string) value {
	if quoted, err := strconv.QuotedPrefix(p.rest); err == nil && quoted[0] == '"' {
		p.rest = p.rest[len(quoted):]
		text, _ := strconv.Unquote(quoted)
		return value{bracket: '"', text: text}
	}
	end := strings.IndexAny(p.rest, stops)
	if end < 0 {
		p.failed = true
		return value{}
	}
	text := p.rest[:end]
	p.rest = p.rest[end:]
	return value{text: text}
}
