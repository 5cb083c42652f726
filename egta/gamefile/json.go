package gamefile

import (
	"encoding/json"
	"errors"
	"strings"
)

// parseJSON fills in target from a whole file, and names the line of a fault.
func parseJSON(text string, target any) error {
	text = nullForNaN(text)
	err := json.Unmarshal([]byte(text), target)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return errorAt(text, max(int(syntax.Offset)-1, 0), "this is not valid JSON: %s", syntax)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		key := mismatch.Field[strings.LastIndexByte(mismatch.Field, '.')+1:]
		return errorAt(text, int(mismatch.Offset), "%s cannot hold this JSON %s", quote(key), mismatch.Value)
	}
	return err
}

// nullForNaN repairs the bare NaN that Python writes for an unknown number.
func nullForNaN(text string) string {
	if !strings.Contains(text, "NaN") {
		return text
	}
	var repaired strings.Builder
	copied, inString := 0, false
	for at := 0; at < len(text); at++ {
		switch {
		case text[at] == '"':
			inString = !inString
		case text[at] == '\\':
			at++
		case !inString && strings.HasPrefix(text[at:], "NaN"):
			repaired.WriteString(text[copied:at] + "null")
			copied = at + len("NaN")
		}
	}
	return repaired.String() + text[copied:]
}
