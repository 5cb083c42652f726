// Package protocol writes requests to simulators and reads their replies.
package protocol

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/nashbook/nashbook/egta/game"
)

// An Encoder holds what all requests about one game have in common.
type Encoder struct {
	shape         *game.Shape
	configuration []byte
	roles         [][]byte
	// strategies has their names, and values what stands for them in a profile.
	strategies, values [][][]byte
}

// NewEncoder takes the configuration as a JSON object.
func NewEncoder(shape *game.Shape, configuration []byte) *Encoder {
	e := &Encoder{shape: shape, configuration: ascii(configuration)}
	for _, role := range shape.Roles() {
		names := make([][]byte, len(role.Strategies))
		for i, name := range role.Strategies {
			names[i] = quote(name)
		}
		e.roles, e.strategies = append(e.roles, quote(role.Name)), append(e.strategies, names)
	}
	e.values = slices.Clone(e.strategies)
	return e
}

// SetValues replaces the names in a profile, for each role that has any values.
func (e *Encoder) SetValues(values [][]any) error {
	for r, own := range values {
		if len(own) == 0 {
			continue
		} else if r >= len(e.values) || len(own) != len(e.values[r]) {
			return errors.New("a role that has values needs one for each of its strategies")
		}
		e.values[r] = nil
		for _, value := range own {
			text, err := json.Marshal(value)
			if err != nil {
				return fmt.Errorf("a strategy's value has no form in JSON: %w", err)
			}
			e.values[r] = append(e.values[r], ascii(text))
		}
	}
	return nil
}

// A Request asks about one profile, under any seed.
type Request struct {
	encoder *Encoder
	profile game.Profile
	// seats is nil unless they were dealt. It then has each player's position in the profile.
	seats []int
}

// Request keeps the profile.
func (e *Encoder) Request(profile game.Profile) Request { return Request{encoder: e, profile: profile} }

// Seated gives the request in which each player has the play at some position of the profile.
func (r Request) Seated(seats []int) Request { return Request{r.encoder, r.profile, seats} }

// NewAnswer makes room for the answer.
func (r Request) NewAnswer() Answer {
	answer := Answer{Utilities: make([]float64, len(r.profile))}
	if r.seats != nil {
		answer.Payoffs = make([]float64, len(r.seats))
	}
	return answer
}

// Hash is the same for requests about the same profile, and seldom otherwise.
func (r Request) Hash() (hash uint64) {
	for _, play := range r.profile {
		hash = mix(mix(hash+uint64(play.Strategy)+golden) + uint64(play.Count))
	}
	return hash
}

// Label names the profile.
func (r Request) Label() string { return r.encoder.shape.Label(r.profile) }

// AppendLine appends the request as one line of the pipe protocol.
func (r Request) AppendLine(b []byte, id int64, seed uint32) []byte {
	b = strconv.AppendInt(append(b, `{"id":`...), id, 10)
	b = r.appendCommon(append(b, ','), seed)
	b = r.appendAssignment(b, '{', '}', func(b []byte, play game.Play) []byte {
		b = append(append(b, r.encoder.strategies[play.Role][play.Strategy]...), ':')
		return append(strconv.AppendInt(b, int64(play.Count), 10), ',')
	})
	return append(b, "}\n"...)
}

// Specification is the request as the simulation_spec.json of a batch simulator.
func (r Request) Specification(seed uint32) []byte {
	byName := func(b []byte, play game.Play) []byte { return appendPlayers(b, r.encoder.strategies, play) }
	return append(r.appendAssignment(r.appendCommon([]byte{'{'}, seed), '[', ']', byName), "}\n"...)
}

func (r Request) appendCommon(b []byte, seed uint32) []byte {
	b = strconv.AppendUint(append(b, `"seed":`...), uint64(seed), 10)
	b = append(b, `,"profile":[`...)
	if r.seats == nil {
		for _, play := range r.profile {
			b = appendPlayers(b, r.encoder.values, play)
		}
	}
	for _, k := range r.seats {
		b = append(append(b, r.encoder.values[r.profile[k].Role][r.profile[k].Strategy]...), ',')
	}
	b[len(b)-1] = ']'
	return append(append(b, `,"configuration":`...), r.encoder.configuration...)
}

func appendPlayers(b []byte, strategies [][][]byte, play game.Play) []byte {
	for range play.Count {
		b = append(append(b, strategies[play.Role][play.Strategy]...), ',')
	}
	return b
}

// appendAssignment brackets the plays of each role. appendPlay ends with a comma.
func (r Request) appendAssignment(b []byte, opening, closing byte, appendPlay func([]byte, game.Play) []byte) []byte {
	b = append(b, `,"assignment":{`...)
	for k, play := range r.profile {
		if k == 0 || r.profile[k-1].Role != play.Role {
			b = append(append(b, r.encoder.roles[play.Role]...), ':', opening)
		}
		b = appendPlay(b, play)
		if k == len(r.profile)-1 || r.profile[k+1].Role != play.Role {
			b = append(b[:len(b)-1], closing, ',')
		}
	}
	b[len(b)-1] = '}'
	return b
}

func quote(name string) []byte {
	quoted, _ := json.Marshal(name) // a string always encodes
	return ascii(quoted)
}

// ascii escapes the other characters of a JSON text, so that it means the same
// in whatever encoding the program reads.
func ascii(text []byte) []byte {
	var escaped []byte
	for _, r := range string(text) {
		if r < utf8.RuneSelf {
			escaped = append(escaped, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}

// MaxConditions is the number of different seeds.
const MaxConditions = 1 << 32

// golden is 2^64 divided by the golden ratio. Its multiples spread evenly.
const golden = 0x9e3779b97f4a7c15

// Seed is the seed of the j-th of these conditions. Stores are keyed by it, so
// it must never change.
//
// The run's seed keys a permutation of the 32-bit numbers, and each stream
// reads that permutation from its own offset. So a stream never repeats a seed.
// The offsets are fixed: two streams share no seed until one has run as far as
// the start of the other, and from there on they share all.
func Seed(c game.Conditions, j int) uint32 {
	position := offset(c.Stream) + uint32(c.First+j)
	left, right := uint16(position>>16), uint16(position)
	key := mix(c.Seed + golden)
	for range 8 { // a Feistel network
		key += golden
		left, right = right, left^uint16(mix(key^uint64(right)))
	}
	return uint32(left)<<16 | uint32(right)
}

// Place is the inverse of Seed: the j whose condition has a seed, where c.First is 0.
func Place(c game.Conditions, seed uint32) int {
	left, right := uint16(seed>>16), uint16(seed)
	key := mix(c.Seed + golden)
	for round := uint64(8); round > 0; round-- {
		left, right = right^uint16(mix((key+round*golden)^uint64(left))), left
	}
	return int((uint32(left)<<16 | uint32(right)) - offset(c.Stream))
}

func offset(stream uint64) uint32 { return uint32(stream * golden >> 32) }

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
