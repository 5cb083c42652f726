package grammar

// An Expr is an expression.
type Expr interface {
	Node
	expr()
}

// A Number keeps its Digits as written, so that it can also be read exactly.
type Number struct {
	Pos
	Digits string
	Value  float64
}

// Text is a quoted string, with its escapes resolved.
type Text struct {
	Pos
	Value string
}

// A Boolean is true or false.
type Boolean struct {
	Pos
	Value bool
}

// A Name refers to a value.
type Name struct {
	Pos
	Name string
}

// A Unary applies "-" or "not".
type Unary struct {
	Pos
	Op      string
	Operand Expr
}

// A Binary applies one of + - * / % ^ == != < <= > >= and or. Its position is
// the operator's.
type Binary struct {
	Pos
	Op          string
	Left, Right Expr
}

// An If chooses between two values.
type If struct {
	Pos
	Condition, Then, Else Expr
}

// A Span is FROM..TO, with both ends included. Step is nil for 1.
type Span struct {
	Pos
	From, To, Step Expr
}

// A List is [a, b, …].
type List struct {
	Pos
	Items []Expr
}

// A Comprehension is [VALUE for NAME in LIST if CONDITION …].
type Comprehension struct {
	Pos
	Value Expr
	Loops []Loop
}

// A Loop is one "for" of a comprehension. Condition is nil without an "if".
type Loop struct {
	Pos
	Name            string
	Over, Condition Expr
}

// A Record is {name: value, …}.
type Record struct {
	Pos
	Fields []Binding
}

// A Field is OF.NAME. Its position is the name's.
type Field struct {
	Pos
	Of   Expr
	Name string
}

// An Index is OF[AT]. Lists count from 1.
type Index struct {
	Pos
	Of, At Expr
}

// A Call applies a function, a method or a game to arguments. An argument given
// by position has no Name. Its position is the callee's.
type Call struct {
	Pos
	Callee    Expr
	Arguments []Binding
}

func (*Number) expr()        {}
func (*Text) expr()          {}
func (*Boolean) expr()       {}
func (*Name) expr()          {}
func (*Unary) expr()         {}
func (*Binary) expr()        {}
func (*If) expr()            {}
func (*Span) expr()          {}
func (*List) expr()          {}
func (*Comprehension) expr() {}
func (*Record) expr()        {}
func (*Field) expr()         {}
func (*Index) expr()         {}
func (*Call) expr()          {}
