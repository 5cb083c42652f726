package memory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

// mostRecalled bounds the payoffs that a process recalls. It keeps two to four times as
// many, so the moment at which it forgets the rest cannot change what the next call recalls.
const mostRecalled = 1 << 20

// A Process is the memory of a game that has no store and no outside simulator.
type Process struct {
	game game.Conditional
	*history
}

// A history is shared by the games that differ only in their strategies.
type history struct {
	mutex    sync.Mutex
	calls    []Call
	counters map[string]int
	claims   map[claim]int
	kept     []kept
	values   int
	// resumed finds the kept queries of a call that was begun again.
	resumed map[request]game.Query
}

type claim struct {
	counter     string
	call, index int
}

type kept struct {
	game.Query
	call  int
	shape *game.Shape
}

type request struct {
	call       int
	conditions game.Conditions
	plays      string
}

func requestOf(call int, q game.Query) request {
	return request{call, q.Conditions, fmt.Sprint(q.Profile, q.Seats, q.Outcomes == nil)}
}

// InProcess gives an empty memory of a game.
func InProcess(g game.Conditional) *Process {
	return &Process{g, &history{counters: map[string]int{}, claims: map[claim]int{}}}
}

// Of is the same memory for another game, whose payoffs are the same wherever their strategies are.
func (p *Process) Of(g game.Conditional) *Process { return &Process{g, p.history} }

// Sample asks the game for all but what a resumed call has had.
func (p *Process) Sample(ctx context.Context, call int, queries []game.Query) error {
	queries = p.unanswered(call, queries)
	if err := p.game.Sample(ctx, queries); err != nil {
		return err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, q := range queries {
		q.Profile, q.Utilities, q.Seats, q.Payoffs = slices.Clone(q.Profile), slices.Clone(q.Utilities), slices.Clone(q.Seats), slices.Clone(q.Payoffs)
		q.Outcomes = maps.Clone(q.Outcomes)
		for name, row := range q.Outcomes {
			q.Outcomes[name] = slices.Clone(row)
		}
		p.kept, p.values = append(p.kept, kept{q, call, p.game.Shape()}), p.values+len(q.Utilities)+len(q.Payoffs)
		p.calls[call-1].Queries += q.Conditions.Count
	}
	if p.values > 4*mostRecalled {
		p.kept = slices.Clone(p.newest(len(p.calls), 2*mostRecalled))
		p.values = 2 * mostRecalled
	}
	return nil
}

// Charge counts some queries of a call whose answers are not worth keeping.
func (p *Process) Charge(call, queries int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.calls[call-1].Queries += queries
}

func (p *Process) unanswered(call int, queries []game.Query) []game.Query {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.resumed) == 0 {
		return queries
	}
	return slices.DeleteFunc(slices.Clone(queries), func(q game.Query) bool {
		answer, found := p.resumed[requestOf(call, q)]
		copy(q.Utilities, answer.Utilities)
		copy(q.Payoffs, answer.Payoffs)
		for name, row := range answer.Outcomes {
			q.Outcomes[name] = slices.Clone(row)
		}
		return found
	})
}

// newest gives the last queries of the calls up to one, with about so many values. Their order
// does not depend on that in which they were answered.
func (h *history) newest(call, values int) []kept {
	slices.SortStableFunc(h.kept, func(a, b kept) int {
		if order := cmp.Or(a.call-b.call, a.Conditions.First-b.Conditions.First); order != 0 {
			return order
		}
		return cmp.Or(slices.Compare(a.Seats, b.Seats), slices.CompareFunc(a.Profile, b.Profile, func(x, y game.Play) int {
			return cmp.Or(x.Role-y.Role, x.Strategy-y.Strategy, x.Count-y.Count)
		}))
	})
	end, _ := slices.BinarySearchFunc(h.kept, call+1, func(k kept, call int) int { return k.call - call })
	first := end
	for ; first > 0 && values > 0; first-- {
		values -= len(h.kept[first-1].Utilities) + len(h.kept[first-1].Payoffs)
	}
	return h.kept[first:end]
}

// Mark is the number of calls so far.
func (p *Process) Mark(context.Context) (int64, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return int64(len(p.calls)), nil
}

// Recall gives the samples of the calls up to a mark.
func (p *Process) Recall(ctx context.Context, mark int64, limit int, visit func(Sample)) error {
	p.mutex.Lock()
	queries := slices.Clone(p.newest(int(mark), mostRecalled))
	p.mutex.Unlock()
	first, numbers := len(queries), map[*game.Shape][][]int{}
	for ; first > 0 && limit >= queries[first-1].Conditions.Count; first-- {
		limit -= queries[first-1].Conditions.Count
	}
	for _, k := range queries[first:] {
		if _, known := numbers[k.shape]; !known {
			numbers[k.shape] = renumbering(k.shape, p.game.Shape())
		}
		k.recall(numbers[k.shape], visit)
	}
	return ctx.Err()
}

// renumbering gives each strategy's number in another shape, or -1. It is nil if the players differ.
func renumbering(from, to *game.Shape) (numbers [][]int) {
	if !slices.EqualFunc(from.Roles(), to.Roles(), func(a, b game.Role) bool { return a.Name == b.Name && a.Count == b.Count }) {
		return nil
	}
	for r, role := range from.Roles() {
		numbers = append(numbers, Positions(role.Strategies, to.Roles()[r].Strategies))
	}
	return numbers
}

// Positions finds each of some names among others, and gives -1 for one that is absent.
func Positions(names, among []string) []int {
	position, positions := make(map[string]int, len(among)), make([]int, len(names))
	for i, name := range among {
		position[name] = i + 1
	}
	for i, name := range names {
		positions[i] = position[name] - 1
	}
	return positions
}

func (k kept) recall(numbers [][]int, visit func(Sample)) {
	if numbers == nil || slices.ContainsFunc(k.Profile, func(play game.Play) bool { return numbers[play.Role][play.Strategy] < 0 }) {
		return
	}
	var profile game.Profile
	var roles []int
	for _, play := range k.Profile {
		var at int
		profile, at = profile.Add(play.Role, numbers[play.Role][play.Strategy])
		if profile[at].Count = play.Count; k.Seats != nil {
			roles = append(roles, slices.Repeat([]int{play.Role}, play.Count)...)
		}
	}
	for j, n := 0, k.Conditions.Count; j < n; j++ {
		s := Sample{Profile: profile, Condition: uint64(k.call)<<40 + uint64(k.Conditions.First+j), Utilities: make([]float64, len(profile))}
		for row, play := range k.Profile {
			at, _ := profile.Find(play.Role, numbers[play.Role][play.Strategy])
			s.Utilities[at] = k.Row(row)[j]
		}
		for player, strategy := range k.Seats {
			s.Seats, s.Payoffs = append(s.Seats, numbers[roles[player]][strategy]), append(s.Payoffs, k.Payoffs[player*n+j])
		}
		if len(k.Outcomes) > 0 {
			s.Outcomes = map[string]float64{}
		}
		for name, row := range k.Outcomes {
			s.Outcomes[name] = row[j]
		}
		visit(s)
	}
}

// Calls lists them in order.
func (p *Process) Calls(context.Context) ([]Call, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return slices.Clone(p.calls), nil
}

// Begin adds a call, or finds it.
func (p *Process) Begin(_ context.Context, call Call) (Call, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.resumed = nil
	for _, c := range p.calls {
		if c.Method == call.Method && c.Game == call.Game && c.Arguments == call.Arguments {
			p.resumed = map[request]game.Query{}
			for _, k := range p.kept {
				if k.call == c.Number {
					p.resumed[requestOf(k.call, k.Query)] = k.Query
				}
			}
			return c, nil
		}
	}
	call.Number = len(p.calls) + 1
	p.calls = append(p.calls, call)
	return call, nil
}

// Save records what a call has found.
func (p *Process) Save(_ context.Context, call Call) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if c := &p.calls[call.Number-1]; !c.Finished {
		c.Summary, c.State, c.Result, c.Finished = call.Summary, call.State, call.Result, call.Finished
	}
	return nil
}

// Reserve gives each call a seed of its own. That follows from its arguments, so no other study
// has used it unless it asked the same.
func (p *Process) Reserve(_ context.Context, call, index, size int) (game.Conditions, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	block := claim{"conditions", call, index}
	first, known := p.claims[block]
	if counter := fmt.Sprint("conditions of ", call); !known {
		first = p.counters[counter]
		p.claims[block], p.counters[counter] = first, first+size
	}
	c := p.calls[call-1]
	seed := random.NewKey(uint64(call)).WithText(c.Method).WithText(c.Game).WithText(c.Arguments).Uint64(0)
	return game.Conditions{Seed: seed, Stream: random.StudyStream, First: first, Count: size}, nil
}

// Claim gives the next number of a counter.
func (p *Process) Claim(_ context.Context, counter string, call, index int) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	c := claim{counter, call, index}
	if _, known := p.claims[c]; !known {
		p.claims[c] = p.counters[counter]
		p.counters[counter]++
	}
	return p.claims[c], nil
}

// Remote is false.
func (p *Process) Remote() bool { return false }

// Tell refuses all answers.
func (p *Process) Tell(context.Context, []Answer) (int, error) {
	return 0, errors.New("this game computes its own payoffs, so it wants no answers; for plays that are made elsewhere, declare it with a store and no source of payoffs")
}
