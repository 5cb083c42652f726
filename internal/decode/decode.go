// Package decode turns a text file, however it was saved, into UTF-8 with
// newlines.
package decode

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	// UTF-32's little-endian mark begins with UTF-16's, so it comes first.
	marks = []struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", utf16LE},
		{"\xfe\xff", utf16BE},
	}

	newlines = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// Text decodes UTF-8, UTF-16 (with or without a byte-order mark), marked UTF-32
// or Windows-1252. It drops the mark and ends every line with "\n".
func Text(data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		return convert(data, wide)
	}
	if utf8.Valid(data) {
		return tidy(string(data))
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errNotText
	}
	if at := strayByte(data); at >= 0 {
		return "", fmt.Errorf("line %d has the byte 0x%02X, which is not UTF-8 like the rest of the file; save the file as UTF-8",
			lineAt(string(data), at), data[at])
	}
	text, err := convert(data, charmap.Windows1252)
	if at := foreignRun.FindStringIndex(text); at != nil {
		return "", fmt.Errorf("line %d has %.20q, which does not look like Windows-1252; %w", lineAt(text, at[0]), text[at[0]:at[1]], ErrCodePage)
	}
	return text, err
}

// ErrCodePage ends the error for a file in an encoding that must be named.
var ErrCodePage = errors.New("save the file as UTF-8")

// foreignRun is more accented letters in a row than Western words have, as
// Cyrillic, Greek or East Asian text gives when it is read as Windows-1252.
// Shift JIS gives ƒ for half of each katakana.
var foreignRun = regexp.MustCompile(`[^\x00-\x7f\x{a0}–—…“”‘’•]{4,}|(?:ƒ[!-~]){2,}`)

// TextAs is Text for a file whose encoding has a name, such as "shift_jis".
func TextAs(data []byte, name string) (string, error) {
	named, err := htmlindex.Get(name)
	if err != nil {
		return "", fmt.Errorf(`there is no encoding %q; use a name such as "utf-8", "windows-1251", "macintosh" or "shift_jis"`, name)
	}
	return convert(data, named)
}

var errNotText = errors.New("this is not a text file: it holds zero bytes")

// wideEncoding recognises UTF-16 and UTF-32. Without a mark, UTF-16 shows in the
// zero half of its spaces, digits and punctuation.
func wideEncoding(data []byte) encoding.Encoding {
	for _, m := range marks {
		if bytes.HasPrefix(data, []byte(m.mark)) {
			return m.encoding
		}
	}
	if len(data)%2 != 0 {
		return nil
	}
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch few := len(head) / 32; {
	case zeros[1] > max(4*zeros[0], few):
		return utf16LE
	case zeros[0] > max(4*zeros[1], few):
		return utf16BE
	}
	return nil
}

// strayByte finds the first invalid byte of a file that is mostly UTF-8, which
// Windows-1252 would garble. It gives -1 for any other file.
func strayByte(data []byte) int {
	first, valid, invalid := -1, 0, 0
	for at := 0; at < len(data); {
		_, size := utf8.DecodeRune(data[at:])
		switch {
		case size > 1:
			valid++
		case data[at] >= utf8.RuneSelf:
			if invalid++; first < 0 {
				first = at
			}
		}
		at += size
	}
	if valid < invalid {
		return -1
	}
	return first
}

func convert(data []byte, from encoding.Encoding) (string, error) {
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return "", fmt.Errorf("the file is not valid %v; save it as UTF-8", from)
	}
	text, err := tidy(string(decoded))
	if at := strings.IndexRune(text, utf8.RuneError); at >= 0 {
		return "", fmt.Errorf("line %d has a character that cannot be decoded; %w", lineAt(text, at), ErrCodePage)
	}
	return text, err
}

func tidy(text string) (string, error) {
	if strings.IndexByte(text, 0) >= 0 {
		return "", errNotText
	}
	text = strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), "\x1a") // DOS ends a file with Ctrl-Z
	if strings.IndexByte(text, '\r') >= 0 {
		text = newlines.Replace(text)
	}
	return text, nil
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
