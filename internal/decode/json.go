package decode

import "bytes"

// NullForNonFinite rewrites as null the bare words that Python and others write
// for the numbers that JSON lacks: NaN, Infinity and inf, in any case and with any
// sign. It also gives the offset in text of the first infinity, or -1. Text without
// such words is returned as it is.
func NullForNonFinite(text []byte) (repaired []byte, infinity int) {
	infinity = -1
	copied, quoted := 0, false
	for at := 0; at < len(text); at++ {
		switch {
		case text[at] == '"':
			quoted = !quoted
		case text[at] == '\\':
			at++
		case !quoted:
			size, infinite := nonFiniteWord(text[at:])
			if size == 0 {
				continue
			}
			if infinite && infinity < 0 {
				infinity = at
			}
			repaired = append(append(repaired, text[copied:at]...), "null"...)
			copied, at = at+size, at+size-1
		}
	}
	if copied == 0 {
		return text, infinity
	}
	return append(repaired, text[copied:]...), infinity
}

// nonFiniteWord gives the length of such a word at the start of text, or 0.
func nonFiniteWord(text []byte) (size int, infinite bool) {
	sign := 0
	if text[0] == '-' || text[0] == '+' {
		sign = 1
	}
	if rest := text[sign:]; len(rest) >= 3 && (rest[0]|' ' == 'n' || rest[0]|' ' == 'i') {
		for _, word := range [...]string{"nan", "infinity", "inf"} {
			if len(rest) >= len(word) && bytes.EqualFold(rest[:len(word)], []byte(word)) {
				return sign + len(word), word != "nan"
			}
		}
	}
	return 0, false
}
