package eval

import (
	"slices"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/grammar"
)

func (e *evaluator) assign(a *grammar.Assignment) error {
	s, source := e.session, a.Value
	if !s.settings.assigned[a.Name] {
		var err error
		if source, err = s.setting(a.Name, source); err != nil {
			return err
		}
	}
	value, err := e.value(source, nil)
	if err != nil {
		return err
	}
	s.variables[a.Name], s.settings.assigned[a.Name] = value, true
	return nil
}

func (e *evaluator) declare(declaration *grammar.Game) error {
	s, withSettings := e.session, *declaration
	withSettings.Parameters = slices.Clone(declaration.Parameters)
	for i, p := range withSettings.Parameters {
		var err error
		if withSettings.Parameters[i].Value, err = s.setting(p.Name, p.Value); err != nil {
			return err
		}
	}
	lookup := func(name string) (any, bool) {
		value, ok := s.variables[name]
		return plain(value), ok
	}
	declared, err := dsl.Declare(&withSettings, dsl.Env{Lookup: lookup, Simulate: s.simulate})
	if err != nil {
		return placed(declaration, err)
	}
	s.variables[declaration.Name] = declared
	return nil
}

// instantiate gives a declared game with other parameters.
func (e *evaluator) instantiate(g *dsl.Game, node *grammar.Call, in *scope) (any, error) {
	parameters := map[string]any{}
	for _, argument := range node.Arguments {
		if argument.Name == "" {
			example := "n"
			if names := recordOf(g.Parameters()).names; len(names) > 0 {
				example = names[0]
			}
			return nil, grammar.Errorf(argument, "give a game's parameters by name, as in %s(%s=…)", g.Name(), example)
		}
		value, err := e.value(argument.Value, in)
		if err != nil {
			return nil, err
		}
		parameters[argument.Name] = plain(value)
	}
	instance, err := g.With(parameters)
	if err != nil {
		return nil, placed(node, err)
	}
	return instance, nil
}
