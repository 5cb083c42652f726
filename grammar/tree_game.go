package grammar

// A Line is one line of a game's body.
type Line interface {
	Node
	line()
}

// Players declares players. An item's Value is its group's size, or nil for an
// individual player.
type Players struct {
	Pos
	Items []Binding
}

// Strategies declares strategies for the named players, or for everyone.
// An item "a" or "a b" in quotes has only a Name; "low = 0.2" and "up = [a, b]"
// have a Name and a Value; "0..6", "3" and other expressions have only a Value.
type Strategies struct {
	Pos
	For   []*Name
	Items []Binding
}

// Facility declares facilities and their cost to each user.
type Facility struct {
	Pos
	Names []*Name
	Cost  Expr
}

// Payoffs is a payoff table.
type Payoffs struct {
	Pos
	Rows []PayoffRow
}

// A PayoffRow is one profile and its payoffs. Each strategy is a *Name, a *Text
// or a number; a *Record of counts, such as {up: 2, down: 1}, stands for a group.
type PayoffRow struct {
	Pos
	Strategies []Expr
	Payoffs    []Expr
}

// Utility is a utility or, if Cost is set, a cost formula, for the named players
// or for everyone.
type Utility struct {
	Pos
	Cost  bool
	For   []*Name
	Value Expr
}

// Let names a part of a formula.
type Let struct {
	Pos
	Name  string
	Value Expr
}

// Random declares a part of the condition. Scope is nil for the default.
type Random struct {
	Pos
	Name         string
	Distribution Expr
	Scope        *Name
}

// Noise declares additive or, if Times is set, multiplicative noise. Scope is
// nil for the default.
type Noise struct {
	Pos
	Times        bool
	Distribution Expr
	Scope        *Name
}

// Bounds is the range line.
type Bounds struct {
	Pos
	Lo, Hi Expr
}

// Simulator names the program that gives utilities, with options such as
// "workers = 8" after a comma.
type Simulator struct {
	Pos
	Command Expr
	Options []Binding
}

// Store names the file that keeps a simulator's answers.
type Store struct {
	Pos
	Path Expr
}

func (*Players) line()    {}
func (*Strategies) line() {}
func (*Facility) line()   {}
func (*Payoffs) line()    {}
func (*Utility) line()    {}
func (*Let) line()        {}
func (*Random) line()     {}
func (*Noise) line()      {}
func (*Bounds) line()     {}
func (*Simulator) line()  {}
func (*Store) line()      {}
