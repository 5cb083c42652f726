package table

import (
	"bufio"
	"bytes"
	"html"
	"io"
)

// A workbook's XML is split here and not by encoding/xml, which takes several times
// as long and leaves so much garbage that a large sheet needs twice the memory.

// A token is a tag or the text between two. Its bytes last until the next is read.
type token struct {
	// opened and closed are names without a namespace. An empty element has both.
	opened, closed []byte
	attributes     []byte
	text           []byte
}

func (t *token) opens(name string) bool  { return string(t.opened) == name }
func (t *token) closes(name string) bool { return string(t.closed) == name }

// attribute gives the value of the first with a name, in any namespace, or "".
func (t *token) attribute(name string) string {
	for rest := t.attributes; ; {
		key, after, found := bytes.Cut(rest, []byte("="))
		if after = bytes.TrimSpace(after); !found || len(after) == 0 {
			return ""
		}
		value, next, _ := bytes.Cut(after[1:], after[:1])
		if rest = next; string(localName(bytes.TrimSpace(key))) == name {
			return string(unescaped(value))
		}
	}
}

func localName(name []byte) []byte { return name[bytes.IndexByte(name, ':')+1:] }

func unescaped(text []byte) []byte {
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	}
	if bytes.IndexByte(text, '&') >= 0 {
		text = []byte(html.UnescapeString(string(text)))
	}
	return text
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

// scanXML visits the tokens of a document in order. It does not check that they nest.
func scanXML(r io.Reader, visit func(*token) error) error {
	const longestToken = 4 << 20
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 64<<10), longestToken)
	scanner.Split(splitXML)
	var t token
	for scanner.Scan() {
		switch data := scanner.Bytes(); {
		case data[0] != '<':
			t = token{text: unescaped(data)}
		case bytes.HasPrefix(data, []byte(cdataStart)):
			t = token{text: data[len(cdataStart) : len(data)-len(cdataEnd)]}
		case data[1] == '/':
			t = token{closed: localName(bytes.TrimSpace(data[2 : len(data)-1]))}
		default:
			inside, empty := bytes.CutSuffix(data[1:len(data)-1], []byte("/"))
			end := 0
			for end < len(inside) && inside[end] > ' ' {
				end++
			}
			if t = (token{opened: localName(inside[:end]), attributes: inside[end:]}); empty {
				t.closed = t.opened
			}
		}
		if err := visit(&t); err != nil {
			return err
		}
	}
	if scanner.Err() != nil {
		return errNotWorkbook
	}
	return nil
}

// splitXML is a bufio.SplitFunc that gives a tag, a comment, a CDATA section or text.
func splitXML(data []byte, atEOF bool) (size int, piece []byte, err error) {
	through := func(end string) int {
		if at := bytes.Index(data, []byte(end)); at >= 0 {
			return at + len(end)
		}
		return 0
	}
	switch {
	case len(data) == 0:
	case data[0] != '<':
		if size = max(bytes.IndexByte(data, '<'), 0); size == 0 && atEOF {
			size = len(data)
		}
	case bytes.HasPrefix(data, []byte("<!--")):
		size = through("-->")
	case bytes.HasPrefix(data, []byte(cdataStart)):
		size = through(cdataEnd)
	default:
		size = tagSize(data)
	}
	switch {
	case size > 0:
		return size, data[:size], nil
	case atEOF && len(data) > 0:
		return 0, nil, io.ErrUnexpectedEOF
	}
	return 0, nil, nil
}

// tagSize finds the > that is not inside quotes, or gives 0.
func tagSize(data []byte) int {
	var quote byte
	for at, b := range data {
		switch {
		case quote == 0 && b == '>':
			return at + 1
		case quote == 0 && (b == '"' || b == '\''):
			quote = b
		case b == quote:
			quote = 0
		}
	}
	return 0
}
