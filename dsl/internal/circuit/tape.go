package circuit

import (
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/game"
)

// A search of a road network asks for one condition at each of very many
// profiles, with hundreds of plays in each. Walking the graph for every play
// would be most of its time. So where each utility is a sum of terms that all
// players share, such as the costs of facilities, the sums are written out as
// straight-line code. It gives the same bits as the graph.
const (
	// A tape pays for profiles of minTapeWidth plays or more, and for blocks of up
	// to maxTapeBlock conditions.
	minTapeWidth = 16
	maxTapeBlock = 8
	maxTapeSteps = 1 << 23
	maxTapeStack = 8
	// recentLoads is how many values of each curve a machine remembers.
	recentLoads = 64
)

// A tape has a program for each strategy of each role.
type tape struct {
	// The program of role r's strategy s starts at starts[first[r]+s], and ends where the next starts.
	first, starts []int32
	code          []step
	terms         []ID
	curves        []curve
}

// A step works on a stack. One from 0 up adds that term to the top.
type step int32

const (
	push    step = -1 - iota // the term that follows
	negate                   // the top
	combine                  // less an Op, applies it to the top two
)

// A curve is a node that is a function of one tally, as a facility's cost is of its load.
type curve struct{ id, tally ID }

// A need says what a node takes from the profile: the tally of that number, or one of these.
type need int32

const (
	needsNothing need = -1 - iota
	needsProfile      // several tallies, or its number
	needsSeats
)

// A recorder writes a tape.
type recorder struct {
	*Circuit
	tape
	needs  map[ID]need
	termOf map[ID]step
	seen   map[ID]bool
	// own is the node of the strategy being recorded, and held is its position.
	own         ID
	held, spent int
}

// record gives nil if some utility is not of the right form, or a tape would be no faster.
func (c *Circuit) record() *tape {
	if c.individual || c.Shape.Width() < minTapeWidth {
		return nil
	}
	r := &recorder{Circuit: c, needs: map[ID]need{}, termOf: map[ID]step{}, seen: map[ID]bool{}}
	for role, players := range c.Shape.Roles() {
		slot, _ := c.SlotsOf(role)
		r.own = c.nodeIDs[operation{strategy, ID(slot), 0}]
		r.first = append(r.first, int32(len(r.starts)))
		for r.held = range players.Strategies {
			r.starts = append(r.starts, int32(len(r.code)))
			if !r.write(c.Utilities[slot], 0) {
				return nil
			}
		}
	}
	if r.starts = append(r.starts, int32(len(r.code))); len(r.terms) > 4*c.Shape.Width() {
		return nil
	}
	return &r.tape
}

func (r *recorder) need(id ID) need {
	result, known := r.needs[id]
	if known {
		return result
	}
	switch n := r.nodes[id]; n.op {
	case strategy, count:
		result = needsSeats
	case tally:
		result = need(n.a)
	case index:
		result = needsProfile
	default:
		result = needsNothing
		r.operands(id, func(operand ID) {
			if other := r.need(operand); result == needsNothing {
				result = other
			} else if other != needsNothing && other != result {
				result = min(result, other, needsProfile)
			}
		})
	}
	r.needs[id] = result
	return result
}

// resolve takes the branches of the strategy that is being recorded.
func (r *recorder) resolve(id ID) ID {
	for n := r.nodes[id]; n.op == pick && n.a == r.own; n = r.nodes[id] {
		id = r.lists[n.b].ids[r.held]
	}
	return id
}

// isTerm is false for a sum over facilities, and true for the cost of one.
func (r *recorder) isTerm(id ID) bool {
	need := r.need(id)
	return need >= 0 || need != needsSeats && r.nodes[id].op != Add
}

// write appends the code that pushes a node on a stack of some height.
func (r *recorder) write(id ID, height int) bool {
	id = r.resolve(id)
	if r.spent++; r.spent > maxTapeSteps || height == maxTapeStack {
		return false
	}
	if r.isTerm(id) {
		r.code = append(r.code, push, r.term(id))
		return true
	}
	n := r.nodes[id]
	ok := n.op == Add || n.op == Sub || n.op == Mul
	if !ok {
		return false
	}
	a, b := r.resolve(n.a), r.resolve(n.b)
	if n.op == Add && r.isTerm(a) {
		a, b = b, a
	}
	switch {
	case n.op == Add && r.isTerm(b):
		ok = r.write(a, height)
		r.code = append(r.code, r.term(b))
	case n.op == Sub && a == Zero:
		ok = r.write(b, height)
		r.code = append(r.code, negate)
	default:
		ok = r.write(a, height) && r.write(b, height+1)
		r.code = append(r.code, combine-step(n.op))
	}
	return ok
}

func (r *recorder) term(id ID) step {
	if _, known := r.termOf[id]; !known {
		r.termOf[id], r.terms = step(len(r.terms)), append(r.terms, id)
		r.findCurves(id)
	}
	return r.termOf[id]
}

func (r *recorder) findCurves(id ID) {
	if r.seen[id] {
		return
	}
	r.seen[id] = true
	if need := r.need(id); need >= 0 && !r.nodes[id].random {
		r.curves = append(r.curves, curve{id, ID(need)})
	} else {
		r.operands(id, r.findCurves)
	}
}

// A playback is one machine's working space for a tape.
type playback struct {
	*tape
	// unseated has a profile and its tallies, but no seats.
	unseated *scalars
	recent   [][recentLoads]curvePoint
	// numbers has the value of each term, and floats its nearest float.
	numbers []exact.Number
	floats  []float64
	stack   [maxTapeStack]exact.Number
}

type curvePoint struct {
	// loadPlusOne is 0 where nothing is remembered yet.
	loadPlusOne int
	value       exact.Number
}

// playBack answers a query for the current block from a tape. It reports false
// at a utility that is not finite, which the graph can explain.
func (m *machine) playBack(t *tape, q *game.Query, from int) bool {
	if m.playback == nil {
		m.playback = &playback{
			tape: t, unseated: newScalars(m.Circuit), recent: make([][recentLoads]curvePoint, len(t.curves)),
			numbers: make([]exact.Number, len(t.terms)), floats: make([]float64, len(t.terms)),
		}
	}
	p := m.playback
	m.scalars = p.unseated
	m.count(q.Profile)
	m.beginProfile(q.Profile)
	p.recallCurves()
	for j := range m.conditions.Count {
		for i, id := range t.terms {
			if m.nodes[id].random {
				p.numbers[i] = exact.Rounded(at(m.values(id, nil), j))
			} else {
				p.numbers[i] = m.scalar(id)
			}
			p.floats[i] = p.numbers[i].Float()
		}
		for k, play := range q.Profile {
			program := t.first[play.Role] + int32(play.Strategy)
			utility := p.run(t.code[t.starts[program]:t.starts[program+1]])
			if !finite(utility) {
				return false
			}
			q.Utilities[k*q.Conditions.Count+from+j] = utility
		}
	}
	return true
}

// recallCurves spares the arithmetic in fractions at loads that were seen before.
func (p *playback) recallCurves() {
	s := p.unseated
	for i, c := range p.curves {
		load := s.tallies[c.tally]
		if point := &p.recent[i][load%recentLoads]; point.loadPlusOne == load+1 {
			s.cache[c.id] = cachedScalar{point.value, s.clock}
		} else {
			*point = curvePoint{load + 1, s.scalar(c.id)}
		}
	}
}

func (p *playback) run(code []step) float64 {
	top, height, floats := p.numbers[code[1]], 0, p.floats
	for i := 2; i < len(code); i++ {
		switch s := code[i]; {
		case s >= 0 && top.Exact():
			top = top.Add(p.numbers[s])
		case s >= 0:
			// Once a sum is a float, it stays one.
			sum := top.Float() + floats[s]
			for ; i+1 < len(code) && code[i+1] >= 0; i++ {
				sum += floats[code[i+1]]
			}
			top = exact.Rounded(sum)
		case s == negate:
			top = top.Neg()
		case s == push:
			i++
			p.stack[height], top = top, p.numbers[code[i]]
			height++
		case s == combine-step(Sub) && !top.Exact():
			height--
			top = exact.Rounded(p.stack[height].Float() - top.Float())
		default:
			height--
			top = Op(combine-s).onNumbers(p.stack[height], top)
		}
	}
	return top.Float()
}
