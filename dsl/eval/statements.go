package eval

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/grammar"
)

func (s *Session) assign(e *interp.Interpreter, a *grammar.Assignment) error {
	source := a.Value
	if !s.settings.assigned[a.Name] {
		var err error
		if source, err = s.setting(a.Name, source); err != nil {
			return err
		}
	}
	v, err := e.Value(source, nil)
	if err != nil {
		return err
	}
	s.variables[a.Name], s.settings.assigned[a.Name] = v, true
	return nil
}

func (s *Session) declare(ctx context.Context, declaration *grammar.Game) error {
	withSettings := *declaration
	withSettings.Parameters = slices.Clone(declaration.Parameters)
	for i, p := range withSettings.Parameters {
		var err error
		if withSettings.Parameters[i].Value, err = s.setting(p.Name, p.Value); err != nil {
			return err
		}
	}
	lookup := func(name string) (any, bool) {
		v, ok := s.variables[name]
		return v, ok
	}
	declared, err := dsl.DeclareContext(ctx, &withSettings, dsl.Env{Lookup: lookup, Simulate: s.simulate})
	if err != nil {
		return interp.Placed(declaration, err)
	}
	s.variables[declaration.Name] = value.Of(declared)
	return nil
}

func init() {
	interp.DefineCall[*dsl.Game](instantiate)
	interp.DefineCall[*egta.Study](instantiateStudy)
}

// instantiateStudy gives the study of a declared game with other parameters.
func instantiateStudy(c *interp.Call) (any, error) {
	declared, ok := c.Receiver.(*egta.Study).Game().(*dsl.Game)
	if !ok {
		return nil, errors.New("this study's game was not declared, and so has no parameters")
	}
	c.Receiver = declared
	g, err := instantiate(c)
	if err != nil {
		return nil, err
	}
	return egta.NewStudy(g.(*dsl.Game)), nil
}

// instantiate gives a declared game with other parameters.
func instantiate(c *interp.Call) (any, error) {
	g, parameters := c.Receiver.(*dsl.Game), map[string]any{}
	for _, argument := range c.Node.Arguments {
		if argument.Name == "" {
			example := "n"
			if names := slices.Sorted(maps.Keys(g.Parameters())); len(names) > 0 {
				example = names[0]
			}
			return nil, grammar.Errorf(argument, "give a game's parameters by name, as in %s(%s=…)", g.Name(), example)
		}
		v, err := c.Interpreter.Value(argument.Value, c.Scope)
		if err != nil {
			return nil, err
		}
		parameters[argument.Name] = v
	}
	return g.WithContext(c.Ctx, parameters)
}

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
	_, replacesNumber := given.(*grammar.Number)
	parsed, err := interp.Parse("--set "+name, text)
	switch parsed := parsed.(type) {
	case *grammar.Text:
		return parsed, nil
	case *grammar.Name:
		if _, defined := s.variables[parsed.Name]; !defined && !replacesNumber {
			return asText, nil
		}
	}
	if replacesText {
		return asText, nil
	}
	return parsed, err
}
