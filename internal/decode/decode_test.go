package decode

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestTextReadsEveryWayOfSaving(t *testing.T) {
	const want = "é €\n1\n"
	for name, data := range map[string]string{
		"UTF-8":             want,
		"UTF-8, marked":     "\xef\xbb\xbf" + want,
		"CRLF":              "é €\r\n1\r\n",
		"CR":                "é €\r1\r",
		"CRLF, twice":       "é €\r\r\n1\r\r\n",
		"Ctrl-Z":            want + "\x1a",
		"Windows-1252":      "\xe9 \x80\r\n1\r\n",
		"UTF-16 LE":         "\xe9\x00 \x00\xac\x20\n\x001\x00\n\x00",
		"UTF-16 LE, marked": "\xff\xfe\xe9\x00 \x00\xac\x20\n\x001\x00\n\x00",
		"UTF-16 BE":         "\x00\xe9\x00 \x20\xac\x00\n\x001\x00\n",
		"UTF-16 BE, marked": "\xfe\xff\x00\xe9\x00 \x20\xac\x00\n\x001\x00\n",
		"UTF-32, marked":    "\xff\xfe\x00\x00\xe9\x00\x00\x00 \x00\x00\x00\xac\x20\x00\x00\n\x00\x00\x001\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Text([]byte(data)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestTextRefusesWhatItWouldGarble(t *testing.T) {
	for data, want := range map[string]string{
		"é é\nb\xe9\n":                    "line 2 has the byte 0xE9",
		"a\n\x81\n":                       "line 2 has a character that cannot be decoded",
		"\xff\xfea\x00\n\x00b":            "line 2 has a character that cannot be decoded",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\r": "not a text file",
		"a\n\xca\xe0\xec\xe5\xed\xfc\n":   `line 2 has "Êàìåíü", which does not look like Windows-1252`,
	} {
		if _, err := Text([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestTextAs(t *testing.T) {
	if got, err := TextAs([]byte("\xca\xe0\xec\xe5\xed\xfc\r\n"), "windows-1251"); got != "Камень\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := TextAs(nil, "klingon"); err == nil {
		t.Error("an unknown encoding was accepted")
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a\x00b", "caf\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Text(data)
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("%q became %q", data, text)
		}
	})
}
