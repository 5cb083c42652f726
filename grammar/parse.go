// Package grammar turns the text of a Nashbook program into a syntax tree, and
// formats it.
package grammar

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// parser is built on first use, which keeps the kernel's start quick.
var parser = sync.OnceValue(func() *participle.Parser[program] {
	return participle.MustBuild[program](participle.Lexer(tokenKinds{}), participle.UseLookahead(0))
})

// Parse reads a program. name is the file name that errors show. An error is an
// *Error.
func Parse(name, text string) (*File, error) {
	src := &source{name, text}
	tokens, err := statementTokens(src)
	if err != nil {
		return nil, err
	}
	stream, err := lexer.Upgrade(&tokenStream{tokens})
	if err != nil {
		return nil, err
	}
	parsed, err := parser().ParseFromLexer(stream)
	if err != nil {
		return nil, explain(src, tokens, err)
	}
	l := lowering{src: src}
	if file := l.file(parsed); l.err == nil {
		return file, nil
	}
	return nil, l.err
}

// Incomplete reports whether a program stops in the middle of a statement, so
// that a console should wait for another line.
func Incomplete(text string) bool {
	tokens, err := statementTokens(&source{text: text})
	return errors.Is(err, errNeverClosed) || len(tokens) > 1 && awaitsMore(tokens[len(tokens)-2])
}

// EBNF is the grammar, generated from the parser. End is the end of a statement.
func EBNF() string { return parser().String() }

func statementTokens(src *source) ([]token, error) {
	if len(src.text) > MaxSourceBytes {
		return nil, Errorf(Pos{src, 0}, "a program can be at most %d MB; keep large tables in files, and read them", MaxSourceBytes>>20)
	}
	tokens, err := scan(src)
	if err != nil {
		return nil, err
	}
	l := newLayout()
	if err := l.run(tokens); err != nil {
		return nil, err
	}
	return l.out, nil
}

// tokenKinds names our tokens for participle, which reads them from a tokenStream.
type tokenKinds struct{}

func (tokenKinds) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": nameToken, "Number": numberToken, "Text": textToken, "End": endToken,
	}
}

func (tokenKinds) Lex(string, io.Reader) (lexer.Lexer, error) {
	return nil, fmt.Errorf("scanning outside Parse: %w", errors.ErrUnsupported)
}

type tokenStream struct{ rest []token }

func (s *tokenStream) Next() (lexer.Token, error) {
	if len(s.rest) == 0 {
		return lexer.EOFToken(lexer.Position{Offset: MaxSourceBytes + 1}), nil
	}
	t := s.rest[0]
	s.rest = s.rest[1:]
	return lexer.Token{Type: t.kind, Value: t.text, Pos: lexer.Position{Offset: t.offset}}, nil
}
