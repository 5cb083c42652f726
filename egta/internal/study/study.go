// Package study runs methods on a game that remembers. It records each call's result, gives each
// conditions that nothing has seen, and deals the seats of its queries.
//
// A call is a deterministic function of what it began from and of its answers. So one that was killed,
// or waits for plays made elsewhere, resumes by running again, with its answers read from the memory.
package study

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// engine names the methods of this release. Another would ask for other samples, so it begins an
// unfinished call anew, and builds on no call's state.
const engine = wording.Release

// A Study is a game with its memory.
type Study struct {
	Game   game.Conditional
	Memory memory.Memory

	mutex sync.Mutex
	// wanted is what the last call waits for.
	wanted []memory.Request
}

// New uses the game's own memory, or else that of an earlier study in this process, which may be nil.
func New(g game.Conditional, earlier *Study) *Study {
	s := &Study{Game: g, Memory: memory.Of(g)}
	if _, own := s.Memory.(*memory.Process); s.Memory == nil || own {
		if earlier != nil {
			if shared, ok := earlier.Memory.(*memory.Process); ok {
				s.Memory = shared.Of(g)
			}
		}
	}
	if s.Memory == nil {
		s.Memory = memory.InProcess(g)
	}
	return s
}

// Seated reports that queries can name each player's seat.
func (s *Study) Seated() bool {
	_, computed := s.Memory.(*memory.Process)
	seated, ok := s.Game.(extras.Seated)
	return s.Game.Shape().Players() > len(s.Game.Shape().Roles()) && (!computed || ok && seated.KeepsSeats(s.Game))
}

// Wanted is what the last call in this process waits for.
func (s *Study) Wanted() []memory.Request {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.wanted
}

func (s *Study) want(requests []memory.Request) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.wanted = requests
}

// A Role is one of a call's game, with its strategies as the memory knows them.
type Role struct {
	Name       string   `json:"name"`
	Players    int      `json:"players"`
	Strategies []string `json:"strategies"`
}

// Roles describes the game.
func (s *Study) Roles() (roles []Role) {
	digests := memory.Digests(s.Memory)
	for _, role := range s.Game.Shape().Roles() {
		known := Role{Name: role.Name, Players: role.Count}
		for _, name := range role.Strategies {
			if digest := digests[name]; digest != "" {
				name += " " + digest
			}
			known.Strategies = append(known.Strategies, name)
		}
		roles = append(roles, known)
	}
	return roles
}

// A Question tells a call from all others. Later releases must ask it in the same words.
type Question struct {
	Method string
	// Subject is what the method is asked about, such as a profile, or "". A budget counts the
	// earlier calls with the same method, game and subject.
	Subject string
	// Arguments leaves out those that have their defaults. They must have a form in JSON.
	Arguments map[string]any
	// Parallel is about the number of plays to want at once.
	Parallel int
	// Try, unless it is nil, is given a recorded answer, and fails or panics if that does not fit the question.
	Try func(record any) error
}

// A Method answers a question. Its record must be plain data that package gob can encode, and its
// fields keep their names. It returns a record, and a summary in one line, even beside an error.
type Method[Record any] func(*Call) (record Record, summary string, err error)

// Ask gives the recorded answer to a question, or else runs the method. An error that wraps
// driver.ErrWaiting says that the study has Wanted plays.
func Ask[Record any](ctx context.Context, s *Study, q Question, method Method[Record]) (record Record, err error) {
	s.want(nil)
	call, err := s.begin(ctx, q)
	if err != nil {
		return record, err
	}
	if call.Finished {
		return recorded[Record](call, q)
	}
	record, call.Summary, err = guarded(call, method)
	if call.Finished = err == nil; call.Finished {
		call.Result = Encode(record)
	}
	if waiting, ok := errors.AsType[*memory.Waiting](err); ok {
		s.want(batch(waiting.Requests, q.Parallel))
	}
	if failure := call.save(); failure != nil && (err == nil || s.Wanted() != nil) {
		return record, failure
	}
	return record, err
}

// batch is the first of equal parts of about a size.
func batch(requests []memory.Request, size int) []memory.Request {
	parts := max(1, (len(requests)+size/2)/max(size, 1))
	return requests[:(len(requests)+parts-1)/parts]
}

// A beginning is what a call began from.
type beginning struct {
	Mark  int64
	Spent int
	// Finished says which of the earlier calls were.
	Finished []bool
	// States has those of the others, which may have gone on since.
	States map[int][]byte
}

// begin finds the call that answered a question in any release, or that began to in this one.
func (s *Study) begin(ctx context.Context, q Question) (*Call, error) {
	arguments := map[string]any{}
	for name, value := range q.Arguments {
		arguments[name] = value
	}
	if q.Subject != "" {
		arguments[subjectKey] = q.Subject
	}
	roles, _ := json.Marshal(s.Roles())
	text, err := json.Marshal(arguments)
	if err != nil {
		return nil, fmt.Errorf("a study cannot record these arguments: %w", err)
	}
	call := &Call{Call: memory.Call{Method: q.Method, Game: string(roles), Arguments: string(text), Engine: engine}, Study: s, ctx: ctx}
	call.began.States = map[int][]byte{}
	if call.earlier, err = s.Memory.Calls(ctx); err != nil {
		return nil, err
	}
	for _, c := range call.earlier {
		alike := c.Method == call.Method && c.Game == call.Game
		if alike && c.Arguments == call.Arguments && c.Finished {
			return &Call{Call: c}, nil
		} else if alike && subjectOf(c) == q.Subject {
			call.began.Spent += c.Queries
		}
		if call.began.Finished = append(call.began.Finished, c.Finished); !c.Finished {
			call.began.States[c.Number] = c.State
		}
	}
	if call.began.Mark, err = s.Memory.Mark(ctx); err != nil {
		return nil, err
	}
	call.Start = Encode(call.began)
	if call.Call, err = s.Memory.Begin(ctx, call.Call); err != nil {
		return nil, err
	}
	call.began = beginning{}
	if err := Decode(call.Start, &call.began); err != nil {
		return nil, fmt.Errorf("the study's call %d cannot be resumed: %w", call.Number, err)
	}
	call.earlier = call.earlier[:min(len(call.earlier), len(call.began.Finished))]
	for i, c := range call.earlier {
		if !call.began.Finished[i] {
			call.earlier[i].State = call.began.States[c.Number]
		}
	}
	return call, nil
}

const subjectKey = "at"

func subjectOf(c memory.Call) string {
	var arguments map[string]any
	_ = json.Unmarshal([]byte(c.Arguments), &arguments) // a damaged call is about nothing
	subject, _ := arguments[subjectKey].(string)
	return subject
}

// Encode writes plain data as a study stores it.
func Encode(data any) []byte {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(data); err != nil {
		panic(err) // only a type can be at fault
	}
	return buffer.Bytes()
}

// Decode reads what Encode wrote.
func Decode(encoded []byte, into any) error {
	return gob.NewDecoder(bytes.NewReader(encoded)).Decode(into)
}
