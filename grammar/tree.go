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

// PlayersFrom declares a group for each row of some data, as in
// "players trip in trips: trip.flow". Size is nil for individual players.
type PlayersFrom struct {
	Pos
	Each Loop
	Size Expr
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

// FacilitiesFrom declares a facility for each row of some data, as in
// "facility link in links: link.length * load".
type FacilitiesFrom struct {
	Pos
	Each Loop
	Cost Expr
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

// Private declares a number that a player sees before choosing. It has either a
// Distribution, with a Scope that is nil for each player's own draw, or a Value.
type Private struct {
	Pos
	Name         string
	Distribution Expr
	Scope        *Name
	Value        Expr
}

// DefinitionFor is a *Let, a *Random or a *Private for the named players.
type DefinitionFor struct {
	Pos
	For  []*Name
	Line Line
}

// Noise declares additive or, if Times is set, multiplicative noise. Scope is
// nil for the default.
type Noise struct {
	Pos
	Times        bool
	Distribution Expr
	Scope        *Name
}

// Outcome declares a number that each play of the game yields. Value is nil for
// a simulator's feature.
type Outcome struct {
	Pos
	Name  string
	Value Expr
}

// Bounds is the range line for everyone.
type Bounds struct {
	Pos
	Lo, Hi Expr
}

// BoundsFor is a range line for the named players or outcomes.
type BoundsFor struct {
	Pos
	For    []*Name
	Lo, Hi Expr
}

// SD bounds the standard deviation of the named players' utilities or of the
// named outcomes, or else of every utility.
type SD struct {
	Pos
	For   []*Name
	Value Expr
	// Scope, unless it is nil, makes this the bound on one part of the noise.
	Scope *Name
}

// Simulator names the program that gives utilities, with options such as
// "workers = 8" after a comma.
type Simulator struct {
	Pos
	Command Expr
	Options []Binding
}

// Total states that the utilities of all the players add up to Value in every play.
type Total struct {
	Pos
	Value Expr
}

// Store names the file that keeps a simulator's answers.
type Store struct {
	Pos
	Path Expr
}

func (*Players) line()        {}
func (*Strategies) line()     {}
func (*Facility) line()       {}
func (*Payoffs) line()        {}
func (*Utility) line()        {}
func (*Let) line()            {}
func (*Random) line()         {}
func (*Noise) line()          {}
func (*Bounds) line()         {}
func (*Simulator) line()      {}
func (*Total) line()          {}
func (*Store) line()          {}
func (*PlayersFrom) line()    {}
func (*FacilitiesFrom) line() {}
func (*Outcome) line()        {}
func (*BoundsFor) line()      {}
func (*SD) line()             {}
func (*Private) line()        {}
func (*DefinitionFor) line()  {}
