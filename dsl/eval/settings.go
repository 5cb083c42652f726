package eval

import (
	"maps"
	"slices"

	"github.com/nashbook/nashbook/grammar"
)

// settings are the values that Options.Set puts in place of a program's own.
type settings struct {
	text           map[string]string
	used, assigned map[string]bool
}

func newSettings(text map[string]string) settings {
	return settings{text, map[string]bool{}, map[string]bool{}}
}

// UnusedSettings lists the names in Options.Set that no program has assigned or
// declared as a game's parameter.
func (s *Session) UnusedSettings() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.settings.text)), func(name string) bool { return s.settings.used[name] })
}

// setting returns what replaces the expression given for a name. A shell strips
// quotes, so a setting that replaces text, or is a bare word, counts as text.
func (s *Session) setting(name string, given grammar.Expr) (grammar.Expr, error) {
	text, ok := s.settings.text[name]
	if !ok {
		return given, nil
	}
	s.settings.used[name] = true
	asText := &grammar.Text{Pos: given.Position(), Value: text}
	_, replacesText := given.(*grammar.Text)
	value, err := parseExpression("--set "+name, text)
	switch value := value.(type) {
	case *grammar.Text:
		return value, nil
	case *grammar.Name:
		if _, defined := s.variables[value.Name]; !defined && !is[*grammar.Number](given) {
			return asText, nil
		}
	}
	if replacesText {
		return asText, nil
	}
	return value, err
}

func parseExpression(name, text string) (grammar.Expr, error) {
	file, err := grammar.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if len(file.Statements) == 1 {
		if shown, ok := file.Statements[0].(*grammar.Show); ok {
			return shown.Value, nil
		}
	}
	return nil, grammar.Errorf(grammar.Start(name, text), "expected one value")
}
