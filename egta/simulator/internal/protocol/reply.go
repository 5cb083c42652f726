package protocol

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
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

// An Answer is what is kept of a reply.
type Answer struct {
	// Utilities has the mean payoff of each play of the profile.
	Utilities []float64
	// Payoffs has each player's, or is nil unless the seats were dealt.
	Payoffs []float64
	// Features has NaN for each that is not a number.
	Features map[string]float64
}

// Within names a payoff that is outside a range, if there is one.
func (a Answer) Within(bounds game.Range) error {
	for _, payoffs := range [...][]float64{a.Payoffs, a.Utilities} {
		for _, u := range payoffs {
			if !bounds.Contains(u) {
				return fmt.Errorf("the payoff %v, %w %s; the guarantee needs a range that holds every sample, "+
					"so widen the game's range", u, game.ErrOutOfRange, bounds)
			}
		}
	}
	return nil
}

// Average sets the utilities from the payoffs, given the play of each seat.
func (a Answer) Average(seats []int) {
	byPlay := make([][]float64, len(a.Utilities))
	for seat, k := range seats {
		byPlay[k] = append(byPlay[k], a.Payoffs[seat])
	}
	for k, payoffs := range byPlay {
		a.Utilities[k] = mean(payoffs)
	}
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
	if isListOfLists(repaired) && json.Valid(repaired) {
		r.fields = map[string]json.RawMessage{"players": repaired}
		return nil
	}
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

// Worker names the process on a cluster that gave the reply, and counts that
// process's earlier replies. The bridge adds both.
func (r *Reply) Worker() (process int64, position int, known bool) {
	var pair [2]int64
	if json.Unmarshal(r.fields["nashbook worker"], &pair) != nil {
		return 0, 0, false
	}
	return pair[0], int(pair[1]), true
}

// reportedError is the error that a reply states, in any form. Those who always
// write the field leave it empty, false or 0 when all is well.
func (r *Reply) reportedError() error {
	raw := r.fields["error"]
	var value any
	if raw == nil {
		return nil
	}
	const most = 4000
	shown := string(raw)
	if json.Unmarshal(raw, &value) == nil {
		switch value := value.(type) {
		case nil:
			return nil
		case string:
			shown = value
		default:
			if slices.Contains([]string{"false", "0", "-0", "[]", "map[]"}, fmt.Sprint(value)) {
				return nil
			}
		}
	}
	if shown == "" {
		return nil
	}
	return fmt.Errorf("it reported an error: %.*s", most, shown)
}

// Features gives each entry of the reply's "features", with NaN for one that is
// not a finite number. No value of that field is a fault.
func (r *Reply) Features(request Request) map[string]float64 {
	if r.fields == nil || r.isRole(request, "features") {
		return nil
	}
	text := r.fields["features"]
	var observations []struct{ Features json.RawMessage }
	if text == nil && json.Unmarshal(r.fields["observations"], &observations) == nil && len(observations) == 1 {
		text = observations[0].Features
	}
	return ParseFeatures(text)
}

// ParseFeatures reads a JSON object of features. Anything else has none.
func ParseFeatures(text []byte) map[string]float64 {
	var fields map[string]json.RawMessage
	if json.Unmarshal(text, &fields) != nil || len(fields) == 0 {
		return nil
	}
	features := make(map[string]float64, len(fields))
	for name, field := range fields {
		value, err := strconv.ParseFloat(string(field), 64)
		if err != nil {
			value = math.NaN()
		}
		features[name] = value
	}
	return features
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

// parsePlain reads {"id": 7, "payoffs": [1, 0]}, with or without the id, ten
// times faster than parseAny. It declines everything else.
func (r *Reply) parsePlain(text []byte) bool {
	*r = Reply{text: text, payoffs: r.payoffs[:0]}
	s := scanner{text}
	if !s.skip("{") {
		return false
	}
	if s.skip(`"id":`) {
		id, err := strconv.ParseUint(string(s.number()), 10, 53)
		if err != nil || !s.skip(",") {
			return false
		}
		r.ID, r.HasID = int64(id), true
	}
	if !s.skip(`"payoffs":`) || !s.skip("[") {
		return false
	}
	for more := true; more; more = s.skip(",") {
		payoff, err := strconv.ParseFloat(string(s.number()), 64)
		if err != nil {
			return false
		}
		r.payoffs = append(r.payoffs, payoff)
	}
	return s.skip("]") && s.skip("}") && len(s.rest) == 0
}

type scanner struct{ rest []byte }

// skip passes a mark and the spaces after it.
func (s *scanner) skip(mark string) bool {
	found := s.take(mark)
	for found && s.take(" ") {
	}
	return found
}

func (s *scanner) take(mark string) (found bool) {
	s.rest, found = bytes.CutPrefix(s.rest, []byte(mark))
	return found
}

func (s *scanner) digits() bool {
	n := 0
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	s.rest = s.rest[n:]
	return n > 0
}

// number passes a JSON number and returns it, or else nothing.
func (s *scanner) number() []byte {
	start := s.rest
	s.take("-")
	if !s.take("0") && !s.digits() || s.take(".") && !s.digits() {
		return nil
	}
	if s.take("e") || s.take("E") {
		_ = s.take("-") || s.take("+")
		if !s.digits() {
			return nil
		}
	}
	return start[:len(start)-len(s.rest)]
}
