package grammar

import (
	"strconv"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

func (l *lowering) expression(p *expression) Expr {
	if p == nil {
		return nil
	}
	if p.Plain != nil {
		return l.disjunction(p.Plain)
	}
	return &If{l.pos(p.Pos), l.expression(p.Condition), l.expression(p.Then), l.expression(p.Else)}
}

func (l *lowering) binary(left Expr, op lexer.Token, right Expr) Expr {
	return &Binary{l.pos(op.Pos), op.Value, left, right}
}

func (l *lowering) disjunction(p *disjunction) Expr {
	if p == nil {
		return nil
	}
	e := l.conjunction(p.First)
	for _, next := range p.Rest {
		e = l.binary(e, next.Op, l.conjunction(next.Operand))
	}
	return e
}

func (l *lowering) conjunction(p *conjunction) Expr {
	e := l.comparison(p.First)
	for _, next := range p.Rest {
		e = l.binary(e, next.Op, l.comparison(next.Operand))
	}
	return e
}

func (l *lowering) comparison(p *comparison) Expr {
	switch {
	case p.Negated != nil:
		return &Unary{l.pos(p.Pos), "not", l.comparison(p.Negated)}
	case p.Right != nil:
		return l.binary(l.span(p.Left), p.Op, l.span(p.Right))
	}
	return l.span(p.Left)
}

func (l *lowering) span(p *span) Expr {
	from := l.sum(p.From)
	if p.To == nil {
		return from
	}
	return &Span{from.Position(), from, l.sum(p.To), l.sum(p.Step)}
}

func (l *lowering) sum(p *sum) Expr {
	if p == nil {
		return nil
	}
	e := l.product(p.First)
	for _, next := range p.Rest {
		e = l.binary(e, next.Op, l.product(next.Operand))
	}
	return e
}

func (l *lowering) product(p *product) Expr {
	e := l.signed(p.First)
	for _, next := range p.Rest {
		e = l.binary(e, next.Op, l.signed(next.Operand))
	}
	return e
}

func (l *lowering) signed(p *signed) Expr {
	switch p.Sign.Value {
	case "+":
		return l.signed(p.Operand)
	case "-":
		return &Unary{l.pos(p.Sign.Pos), "-", l.signed(p.Operand)}
	}
	e := l.primary(p.Base)
	for _, s := range p.Suffixes {
		switch {
		case s.Field != nil:
			name := l.word(s.Field)
			e = &Field{name.Pos, e, name.Name}
		case s.Index != nil:
			e = &Index{e.Position(), e, l.expression(s.Index)}
		default:
			e = &Call{e.Position(), e, l.distinct(each(s.Arguments, l.item))}
		}
	}
	if p.Exponent != nil {
		return l.binary(e, p.Caret, l.signed(p.Exponent))
	}
	return e
}

func (l *lowering) primary(p *primary) Expr {
	at := l.pos(p.Pos)
	switch text := p.Token.Value; {
	case p.Inner != nil:
		return l.expression(p.Inner)
	case p.List != nil:
		return l.list(at, p.List)
	case p.Record != nil:
		return &Record{at, l.distinct(each(p.Record.Fields, l.field))}
	case p.Token.Type == numberToken:
		return l.number(at, strings.ReplaceAll(text, "_", ""))
	case p.Token.Type == textToken:
		return &Text{at, unquote(text)}
	case p.Token.Type == keywordToken:
		return &Boolean{at, text == "true"}
	}
	return &Name{at, p.Token.Value}
}

// maxDigits keeps the exact reading of a number cheap.
const maxDigits = 1000

func (l *lowering) number(at Pos, digits string) Expr {
	value, err := strconv.ParseFloat(digits, 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e")
	switch {
	case len(digits) > maxDigits:
		l.fail(at, "a number can have at most %d digits", maxDigits)
	case err != nil:
		l.fail(at, "this number is too large; the limit is about 1e308")
	case value == 0 && strings.Trim(mantissa, "0.") != "":
		l.fail(at, "this number is too close to 0; the limit is about 1e-323")
	case value == 0:
		digits = mantissa
	}
	return &Number{at, digits, value}
}

func (l *lowering) list(at Pos, p *list) Expr {
	items := each(p.Items, l.expression)
	if p.Loops == nil {
		return &List{at, items}
	}
	if len(items) != 1 {
		l.fail(at, `a comprehension has one value before "for", as in [x ^ 2 for x in 1..5]`)
		return &List{at, items}
	}
	return &Comprehension{at, items[0], each(p.Loops, l.loop)}
}

func (l *lowering) loop(p *loop) Loop { return l.iteration(p.Each) }

func (l *lowering) iteration(p *iteration) Loop {
	name := l.word(p.Name)
	return Loop{name.Pos, name.Name, l.disjunction(p.Over), l.disjunction(p.Condition)}
}

func (l *lowering) field(p *field) Binding {
	name := l.label(p.Name)
	return Binding{name.Pos, name.Name, l.expression(p.Value)}
}
