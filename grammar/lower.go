package grammar

import (
	"github.com/alecthomas/participle/v2/lexer"
)

// lowering turns the parser's types, which mirror the grammar, into the tree.
// It keeps the first error and carries on.
type lowering struct {
	src *source
	err error
}

func (l *lowering) pos(p lexer.Position) Pos { return Pos{l.src, p.Offset} }

func (l *lowering) fail(at Node, format string, args ...any) {
	if l.err == nil {
		l.err = Errorf(at, format, args...)
	}
}

func each[From, To any](parsed []From, lower func(From) To) []To {
	var lowered []To
	for _, p := range parsed {
		lowered = append(lowered, lower(p))
	}
	return lowered
}

func (l *lowering) file(p *program) *File { return &File{each(p.Statements, l.statement)} }

func (l *lowering) statement(s *statement) Statement {
	at := l.pos(s.Pos)
	if g := s.Game; g != nil {
		parameters := each(g.Parameters, l.named)
		for _, p := range parameters {
			if p.Name == "" || p.Value == nil {
				l.fail(p, "a game's parameter needs a name and a default, as in game %s(n = 4)", g.Name.Token.Value)
			}
		}
		return &Game{at, g.Name.Token.Value, l.distinct(parameters), each(g.Lines, l.line)}
	}
	left := l.expression(s.Left)
	if s.Right == nil {
		return &Show{at, left}
	}
	switch target := left.(type) {
	case *Name:
		return &Assignment{at, target.Name, l.expression(s.Right)}
	case *Call:
		if name, ok := target.Callee.(*Name); ok {
			return &Function{at, name.Name, l.distinct(each(target.Arguments, l.parameter)), l.expression(s.Right)}
		}
	}
	l.fail(at, `only a name can be assigned to, since values never change; compare with "=="`)
	return nil
}

func (l *lowering) parameter(argument Binding) Binding {
	if argument.Name != "" {
		return argument
	}
	name, ok := argument.Value.(*Name)
	if !ok {
		l.fail(argument, "a function's parameter must be a name, as in f(x) = 2 * x")
		return argument
	}
	return Binding{argument.Pos, name.Name, nil}
}

func (l *lowering) distinct(bindings []Binding) []Binding {
	seen := map[string]bool{}
	for _, b := range bindings {
		if b.Name != "" && seen[b.Name] {
			l.fail(b, "%q is given twice", b.Name)
		}
		seen[b.Name] = true
	}
	return bindings
}

func (l *lowering) line(p *line) Line {
	at := l.pos(p.Pos)
	switch {
	case p.Players != nil && p.Players.Each != nil:
		return &PlayersFrom{at, l.iteration(p.Players.Each), l.expression(p.Players.Size)}
	case p.Players != nil:
		return &Players{at, each(p.Players.Items, l.player)}
	case p.Strategies != nil:
		return &Strategies{at, each(p.Strategies.For, l.label), each(p.Strategies.Items, l.named)}
	case p.Facility != nil && p.Facility.Each != nil:
		return &FacilitiesFrom{at, l.iteration(p.Facility.Each), l.expression(p.Facility.Cost)}
	case p.Facility != nil:
		return &Facility{at, each(p.Facility.Names, l.label), l.expression(p.Facility.Cost)}
	case p.Payoffs != nil:
		return &Payoffs{at, each(p.Payoffs.Rows, l.payoffRow)}
	case p.Utility != nil:
		return &Utility{at, p.Utility.Keyword == "cost", each(p.Utility.For, l.label), l.expression(p.Utility.Value)}
	case p.Let != nil:
		return l.forSome(p.Let.For, &Let{at, p.Let.Name.Token.Value, l.expression(p.Let.Value)})
	case p.Random != nil:
		return l.forSome(p.Random.For, &Random{at, p.Random.Name.Token.Value, l.expression(p.Random.Distribution), l.word(p.Random.Scope)})
	case p.Private != nil:
		q := p.Private
		return l.forSome(q.For, &Private{at, q.Name.Token.Value, l.expression(q.Distribution), l.word(q.Scope), l.expression(q.Value)})
	case p.Noise != nil:
		return &Noise{at, p.Noise.Times, l.expression(p.Noise.Distribution), l.word(p.Noise.Scope)}
	case p.Range != nil:
		return l.bounds(at, each(p.Range.For, l.label), each(p.Range.Ends, l.expression))
	case p.SD != nil:
		return &SD{at, each(p.SD.For, l.label), l.expression(p.SD.Value), l.word(p.SD.Scope)}
	case p.Total != nil:
		return &Total{at, l.expression(p.Total)}
	case p.Outcome != nil:
		return &Outcome{at, l.label(p.Outcome.Name).Name, l.expression(p.Outcome.Value)}
	case p.Simulator != nil:
		return l.simulator(at, l.distinct(each(p.Simulator, l.item)))
	}
	return &Store{at, l.expression(p.Store)}
}

func (l *lowering) forSome(players []*label, line Line) Line {
	if players == nil {
		return line
	}
	return &DefinitionFor{line.Position(), each(players, l.label), line}
}

// bounds accepts "range [0, 1]" too, which is how the argument is written.
func (l *lowering) bounds(at Pos, names []*Name, ends []Expr) Line {
	if list, ok := ends[0].(*List); ok && len(ends) == 1 {
		ends = list.Items
	}
	if len(ends) != 2 {
		l.fail(at, "a range needs two ends, as in: range 0, 10")
		return nil
	}
	if names != nil {
		return &BoundsFor{at, names, ends[0], ends[1]}
	}
	return &Bounds{at, ends[0], ends[1]}
}

func (l *lowering) simulator(at Pos, items []Binding) Line {
	for i, item := range items {
		if (item.Name == "") != (i == 0) {
			l.fail(item, `a simulator is a list and then any options, as in: simulator ["python3", "arena.py"], workers=4`)
		}
	}
	return &Simulator{at, items[0].Value, items[1:]}
}

func (l *lowering) payoffRow(p *payoffsRow) PayoffRow {
	return PayoffRow{l.pos(p.Pos), each(p.Strategies, l.signed), each(p.Payoffs, l.expression)}
}

func (l *lowering) player(p *item) Binding {
	b := l.named(p)
	if p.Name != nil {
		l.fail(b, "write a group with its size in brackets, as in: players %s[4]", b.Name)
	}
	if group, ok := b.Value.(*Index); ok {
		if name, ok := plainName(group.Of); ok {
			return Binding{b.Pos, name, group.At}
		}
	}
	return b
}

// named is item, but takes a bare name or text as the name.
func (l *lowering) named(p *item) Binding {
	b := l.item(p)
	if name, ok := plainName(b.Value); ok && b.Name == "" {
		return Binding{b.Pos, name, nil}
	}
	return b
}

func plainName(e Expr) (string, bool) {
	switch e := e.(type) {
	case *Name:
		return e.Name, true
	case *Text:
		return e.Value, e.Value != ""
	}
	return "", false
}

func (l *lowering) item(p *item) Binding {
	b := Binding{Pos: l.pos(p.Pos), Value: l.expression(p.Value)}
	if p.Name != nil {
		b.Name = l.label(p.Name).Name
	}
	return b
}

func (l *lowering) label(p *label) *Name {
	name := &Name{l.pos(p.Token.Pos), p.Token.Value}
	if p.Token.Type == textToken {
		name.Name = unquote(name.Name)
	}
	if name.Name == "" {
		l.fail(name, "a name cannot be empty")
	}
	return name
}

func (l *lowering) word(p *word) *Name {
	if p == nil {
		return nil
	}
	return &Name{l.pos(p.Token.Pos), p.Token.Value}
}
