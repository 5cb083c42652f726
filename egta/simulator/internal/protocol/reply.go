package protocol

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/internal/decode"
)

// MaxReply is the length in bytes of the longest reply.
const MaxReply = 64 << 20

// ErrTooLong reports a reply above MaxReply.
var ErrTooLong = fmt.Errorf("its reply is longer than the limit of %d MB", MaxReply>>20)

// A Reply is one JSON object from a simulator. Its zero value is ready to Parse
// into, and it may be used again.
type Reply struct {
	// ID is the id that the reply repeats, if HasID.
	ID    int64
	HasID bool

	text []byte
	// A plain reply has only payoffs, and any other only fields.
	payoffs []float64
	fields  map[string]json.RawMessage
}

// Trim removes the space and the byte-order mark around a reply.
func Trim(text []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff")))
}

// Parse reads a reply, and keeps the text.
func (r *Reply) Parse(text []byte) error {
	if r.parsePlain(text) {
		return nil
	}
	return r.parseAny(text)
}

func (r *Reply) parseAny(text []byte) error {
	*r = Reply{text: text, payoffs: r.payoffs[:0]}
	repaired, _ := decode.NullForNonFinite(text) // such numbers are harmless among the features of an observation
	if err := json.Unmarshal(repaired, &r.fields); err != nil || r.fields == nil {
		if bytes.HasPrefix(text, []byte("{")) {
			return fmt.Errorf("it printed %s, which is not valid JSON; write each reply as one line with a JSON library, "+
				"and print anything else to standard error", excerpt(text))
		}
		return fmt.Errorf(`it printed %s, which is not a reply such as {"payoffs": [1, 0]}; `+
			"standard output is for JSON replies alone, so send stray prints to standard error", excerpt(text))
	}
	if id, err := strconv.ParseFloat(string(r.fields["id"]), 64); err == nil {
		r.ID, r.HasID = -1, true
		if id == math.Trunc(id) && math.Abs(id) < 1<<53 {
			r.ID = int64(id)
		}
	}
	return nil
}

// excerpt shows the start of a program's output without its control characters.
func excerpt(text []byte) string {
	const most = 200
	shown := string(text[:min(len(text), most)])
	if len(text) > most {
		shown = strings.ToValidUTF8(shown, "") + "…"
	}
	return fmt.Sprintf("%#q", shown)
}
