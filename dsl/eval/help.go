package eval

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Help", &builtin{
		signature: "help(name=)",
		summary:   "Explains a function, a field or a line of a game. Without a name, it lists them all.",
		example:   "help(psp)",
		lazy:      true,
		run:       runHelp,
	})
}

func runHelp(c *call) (any, error) {
	if !c.has("name") {
		return overview(), nil
	}
	var name string
	if bare, ok := c.named["name"].Value.(*grammar.Name); ok {
		name = bare.Name
	} else {
		name = c.text("name")
	}
	s := c.evaluator.session
	if text := s.helpOn(name); text != "" {
		return text, nil
	}
	known := slices.Concat(s.globalNames(), allMemberNames(), slices.Collect(maps.Keys(gameWords)))
	c.reject("name", "there is no help on %q%s", name, wording.Suggest(name, known))
	return nil, nil
}

// helpOn explains every meaning of a name, or returns "" if it has none.
func (s *Session) helpOn(name string) string {
	var meanings []string
	if value, ok := s.variables[name]; ok {
		meanings = append(meanings, helpOnVariable(name, value))
	}
	if b, ok := builtins[name]; ok {
		meanings = append(meanings, b.help())
	}
	if word, ok := gameWords[name]; ok {
		meanings = append(meanings, fmt.Sprintf("In a game: %s\n\n%s", word.usage, word.summary))
	}
	return strings.Join(append(meanings, helpOnMember(name)...), "\n\n")
}

func helpOnMember(name string) []string {
	var meanings []string
	for _, k := range kinds {
		if m := k.method(name); m != nil {
			meanings = append(meanings, fmt.Sprintf("On %s: .%s", k.name, m.help()))
		}
		for _, f := range k.fields {
			if f.name == name {
				meanings = append(meanings, fmt.Sprintf("On %s: .%s\n\n%s", k.name, name, f.summary))
			}
		}
	}
	return meanings
}

func helpOnVariable(name string, value any) string {
	if f, ok := value.(*grammar.Function); ok {
		return functionSignature(f) + " is a function."
	}
	text := fmt.Sprintf("%s is %s.", name, describe(value))
	if members := memberNames(value); len(members) > 0 {
		text += "\nAfter a dot: " + strings.Join(members, ", ")
	}
	return text
}

func (b *builtin) help() string {
	return fmt.Sprintf("%s\n\n%s\n\nExample:\n  %s", b.signature, b.summary, strings.ReplaceAll(b.example, "\n", "\n  "))
}

func functionSignature(f *grammar.Function) string {
	names := make([]string, len(f.Parameters))
	for i, p := range f.Parameters {
		if names[i] = p.Name; p.Value != nil {
			names[i] += "="
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}

// builtinsByTopic gives each topic's functions in order of name.
func builtinsByTopic() map[string][]*builtin {
	topics := map[string][]*builtin{}
	for _, name := range slices.Sorted(maps.Keys(builtins)) {
		b := builtins[name]
		topics[b.topic] = append(topics[b.topic], b)
	}
	return topics
}

func overview() string {
	lines := []string{"Ask for any of these with help(name).", "", "Lines of a game: " + strings.Join(grammar.LineKeywords(), ", ")}
	topics := builtinsByTopic()
	for _, topic := range slices.Sorted(maps.Keys(topics)) {
		var names []string
		for _, b := range topics[topic] {
			names = append(names, b.name())
		}
		lines = append(lines, topic+": "+strings.Join(names, ", "))
	}
	for _, k := range kinds {
		if names := k.memberNames(); names != nil {
			lines = append(lines, fmt.Sprintf("After %s and a dot: %s", k.name, strings.Join(names, ", ")))
		}
	}
	return strings.Join(lines, "\n")
}

func allMemberNames() []string {
	var names []string
	for _, k := range kinds {
		names = append(names, k.memberNames()...)
	}
	return names
}
