package grammar

// A File is a program: the text of a .nash file or of a notebook cell.
type File struct {
	Statements []Statement
}

// A Node is any part of a syntax tree.
type Node interface {
	// Position is where an error about the node should point.
	Position() Pos
}

// A Statement is a *Game, an *Assignment, a *Function or a *Show.
type Statement interface {
	Node
	statement()
}

// An Assignment is NAME = EXPR.
type Assignment struct {
	Pos
	Name  string
	Value Expr
}

// A Function is NAME(PARAMETERS) = EXPR: a name for an expression with holes.
type Function struct {
	Pos
	Name       string
	Parameters []Binding // Value is the default, or nil
	Body       Expr
}

// A Show is a bare expression, whose value is displayed.
type Show struct {
	Pos
	Value Expr
}

// A Game is a game declaration.
type Game struct {
	Pos
	Name       string
	Parameters []Binding
	Lines      []Line
}

// A Binding is a name with a value: a parameter, an argument, a record's field,
// a group's size or a strategy. Which of the two may be absent depends on its use.
type Binding struct {
	Pos
	Name  string
	Value Expr
}

func (*Assignment) statement() {}
func (*Function) statement()   {}
func (*Show) statement()       {}
func (*Game) statement()       {}
