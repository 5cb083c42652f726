package grammar

import "github.com/alecthomas/participle/v2/lexer"

// These types are the grammar. The parser never backtracks: wherever one token
// cannot decide, a rule says what it looks ahead for.

type program struct {
	Statements []*statement `parser:"(@@ End)*"`
}

type statement struct {
	Pos   lexer.Position
	Game  *declaration `parser:"(?= 'game' Name) @@"`
	Left  *expression  `parser:"| @@"`
	Right *expression  `parser:"  ('=' @@)?"`
}

type declaration struct {
	Name       *word   `parser:"'game' @@"`
	Parameters []*item `parser:"('(' (@@ (',' @@)*)? ')')?"`
	Lines      []*line `parser:"'{' (@@ End)* '}'"`
}

type line struct {
	Pos        lexer.Position
	Players    *playersLine    `parser:"@@"`
	Strategies *strategiesLine `parser:"| @@"`
	Facility   *facilityLine   `parser:"| @@"`
	Payoffs    *payoffsLine    `parser:"| @@"`
	Utility    *utilityLine    `parser:"| @@"`
	Let        *letLine        `parser:"| @@"`
	Random     *randomLine     `parser:"| @@"`
	Private    *privateLine    `parser:"| @@"`
	Noise      *noiseLine      `parser:"| @@"`
	Outcome    *outcomeLine    `parser:"| @@"`
	Range      *rangeLine      `parser:"| @@"`
	SD         *sdLine         `parser:"| @@"`
	Total      *expression     `parser:"| 'total' @@"`
	Simulator  []*item         `parser:"| 'simulator' @@ (',' @@)*"`
	Store      *expression     `parser:"| 'store' @@"`
}

type playersLine struct {
	Each  *iteration  `parser:"'players' ((?= Name 'in') @@"`
	Size  *expression `parser:"(':' @@)?"`
	Items []*item     `parser:"| @@ (',' @@)*)"`
}

type iteration struct {
	Name      *word        `parser:"@@ 'in'"`
	Over      *disjunction `parser:"@@"`
	Condition *disjunction `parser:"('if' @@)?"`
}

type strategiesLine struct {
	For   []*label `parser:"'strategies' ('for' @@ (',' @@)* ':')?"`
	Items []*item  `parser:"@@ (',' @@)*"`
}

type facilityLine struct {
	Each  *iteration  `parser:"'facility' ((?= Name 'in') @@"`
	Names []*label    `parser:"| @@ (',' @@)*) ':'"`
	Cost  *expression `parser:"@@"`
}

type payoffsLine struct {
	Rows []*payoffsRow `parser:"'payoffs' '{' (@@ End)* '}'"`
}

type payoffsRow struct {
	Pos        lexer.Position
	Strategies []*signed     `parser:"@@ (',' @@)* ':'"`
	Payoffs    []*expression `parser:"@@ (',' @@)*"`
}

type utilityLine struct {
	Keyword string      `parser:"@('utility' | 'cost')"`
	For     []*label    `parser:"('for' @@ (',' @@)*)? ':'"`
	Value   *expression `parser:"@@"`
}

type letLine struct {
	Name  *word       `parser:"'let' @@"`
	For   []*label    `parser:"('for' @@ (',' @@)*)? '='"`
	Value *expression `parser:"@@"`
}

type randomLine struct {
	Name         *word       `parser:"'random' @@"`
	For          []*label    `parser:"('for' @@ (',' @@)*)? '~'"`
	Distribution *expression `parser:"@@"`
	Scope        *word       `parser:"('per' @@)?"`
}

type privateLine struct {
	Name         *word       `parser:"'private' @@"`
	For          []*label    `parser:"('for' @@ (',' @@)*)?"`
	Distribution *expression `parser:"('~' @@"`
	Scope        *word       `parser:"('per' @@)?"`
	Value        *expression `parser:"| '=' @@)"`
}

type noiseLine struct {
	Times        bool        `parser:"'noise' @'times'?"`
	Distribution *expression `parser:"@@"`
	Scope        *word       `parser:"('per' @@)?"`
}

type outcomeLine struct {
	Name  *label      `parser:"'outcome' @@"`
	Value *expression `parser:"(':' @@)?"`
}

type rangeLine struct {
	For  []*label      `parser:"'range' ('for' @@ (',' @@)* ':')?"`
	Ends []*expression `parser:"@@ (',' @@)?"`
}

type sdLine struct {
	For   []*label    `parser:"'sd' ('for' @@ (',' @@)* ':')?"`
	Value *expression `parser:"@@"`
	Scope *word       `parser:"('per' @@)?"`
}

type word struct {
	Token lexer.Token `parser:"@Name"`
}

type label struct {
	Token lexer.Token `parser:"@(Name | Text | Number)"`
}

type item struct {
	Pos   lexer.Position
	Name  *label      `parser:"((?= (Name | Text | Number) '=') @@ '=')?"`
	Value *expression `parser:"@@"`
}

type expression struct {
	Pos       lexer.Position
	Condition *expression  `parser:"'if' @@"`
	Then      *expression  `parser:"'then' @@"`
	Else      *expression  `parser:"'else' @@"`
	Plain     *disjunction `parser:"| @@"`
}

type disjunction struct {
	First *conjunction `parser:"@@"`
	Rest  []*orTerm    `parser:"@@*"`
}

type orTerm struct {
	Op      lexer.Token  `parser:"@'or'"`
	Operand *conjunction `parser:"@@"`
}

type conjunction struct {
	First *comparison `parser:"@@"`
	Rest  []*andTerm  `parser:"@@*"`
}

type andTerm struct {
	Op      lexer.Token `parser:"@'and'"`
	Operand *comparison `parser:"@@"`
}

type comparison struct {
	Pos     lexer.Position
	Negated *comparison `parser:"'not' @@"`
	Left    *span       `parser:"| @@"`
	Op      lexer.Token `parser:"  (@('==' | '!=' | '<=' | '>=' | '<' | '>')"`
	Right   *span       `parser:"  @@)?"`
}

type span struct {
	From *sum `parser:"@@"`
	To   *sum `parser:"('..' @@"`
	Step *sum `parser:"('step' @@)?)?"`
}

type sum struct {
	First *product `parser:"@@"`
	Rest  []*term  `parser:"@@*"`
}

type term struct {
	Op      lexer.Token `parser:"@('+' | '-')"`
	Operand *product    `parser:"@@"`
}

type product struct {
	First *signed   `parser:"@@"`
	Rest  []*factor `parser:"@@*"`
}

type factor struct {
	Op      lexer.Token `parser:"@('*' | '/' | '%')"`
	Operand *signed     `parser:"@@"`
}

type signed struct {
	Sign     lexer.Token `parser:"@('-' | '+')"`
	Operand  *signed     `parser:"@@"`
	Base     *primary    `parser:"| @@"`
	Suffixes []*suffix   `parser:"  @@*"`
	Caret    lexer.Token `parser:"  (@'^'"`
	Exponent *signed     `parser:"  @@)?"`
}

type suffix struct {
	Field     *word       `parser:"'.' @@"`
	Index     *expression `parser:"| '[' @@ ']'"`
	Arguments []*item     `parser:"| '(' (@@ (',' @@)*)? ')'"`
}

type primary struct {
	Pos    lexer.Position
	Token  lexer.Token `parser:"@(Name | Number | Text | 'true' | 'false')"`
	Inner  *expression `parser:"| '(' @@ ')'"`
	List   *list       `parser:"| @@"`
	Record *record     `parser:"| @@"`
}

type list struct {
	Items []*expression `parser:"'[' (@@ (',' @@)*)?"`
	Loops []*loop       `parser:"@@* ']'"`
}

type loop struct {
	Each *iteration `parser:"'for' @@"`
}

type record struct {
	Fields []*field `parser:"'{' (@@ (',' @@)*)? '}'"`
}

type field struct {
	Name  *label      `parser:"@@ ':'"`
	Value *expression `parser:"@@"`
}
