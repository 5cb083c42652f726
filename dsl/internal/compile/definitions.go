package compile

import (
	"maps"
	"slices"

	"github.com/nashbook/nashbook/grammar"
)

// unwrapped is a let, a random or a private line without its "for".
func unwrapped(line grammar.Line) grammar.Line {
	if some, ok := line.(*grammar.DefinitionFor); ok {
		return some.Line
	}
	return line
}

// define takes in a let, a random or a private line. A name may have one line for
// everyone, and others that replace it for some players.
func (l *lines) define(line grammar.Line) {
	var name string
	switch line := unwrapped(line).(type) {
	case *grammar.Let:
		name = line.Name
	case *grammar.Random:
		name = line.Name
	case *grammar.Private:
		if name = line.Name; !slices.Contains(l.privates, name) {
			l.privates = append(l.privates, name)
		}
	}
	some, named := line.(*grammar.DefinitionFor)
	if isNew := l.definitions[name] == nil && l.forSome[name] == nil; isNew || !named && l.definitions[name] != nil {
		l.take(name, line)
	}
	if l.unread[name] = true; named {
		l.forSome[name] = append(l.forSome[name], some)
	} else {
		l.definitions[name] = line
	}
}

// assignDefinitions gives each role the lines that name it.
func (c *compiler) assignDefinitions() {
	for _, name := range slices.Sorted(maps.Keys(c.forSome)) {
		for _, line := range c.forSome[name] {
			for _, who := range line.For {
				for _, r := range c.namedRoles(who) {
					role := &c.roles[r]
					if role.definitions[name] != nil {
						fail(who, "%q already has a line for %q; keep one of the two", c.roleNames[r], name)
					} else if role.definitions == nil {
						role.definitions = map[string]*grammar.DefinitionFor{}
					}
					role.definitions[name] = line
				}
			}
		}
	}
}

// lineFor is the line that defines a name for a role, or nil.
func (c *compiler) lineFor(role int, name string) grammar.Line {
	if own := c.roles[role].definitions[name]; own != nil {
		return own
	}
	return c.definitions[name]
}

// definitionOf is the line that defines a name in a scope, or nil if no line has that name.
func (c *compiler) definitionOf(n *grammar.Name, in scope) grammar.Line {
	if c.forSome[n.Name] == nil {
		return c.definitions[n.Name]
	}
	if c.Shape == nil {
		in = nowhere
	}
	slot := c.slotFor(n.Name, n, in)
	role := c.Slots[slot].Role
	line := c.lineFor(role, n.Name)
	if line == nil {
		fail(n, "%q has no %q; add a line for them, or one for everyone", c.roleNames[role], n.Name)
	}
	return line
}
