package circuit

import (
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

// A Slot is a place for players in a formula. A plain slot holds one player. A
// counted slot holds all the players of a group who use one strategy, and may be
// empty. Within a group, slots are filled in the order of the strategies.
type Slot struct {
	Role    int
	Counted bool
}

// A Layout spreads the players of a shape over slots.
type Layout struct {
	Shape *game.Shape
	Slots []Slot
	// firstSlot has an entry for each role, and one past the end.
	firstSlot []int
	// tallied lists the tallies that count each strategy of each role.
	tallied [][][]ID
	// ceilings has the greatest value of each tally.
	ceilings []int
	// labels holds a key for each strategy of each role, once a draw needs them.
	labels [][]uint64
}

// NewLayout gives groups counted slots where that takes fewer slots, except for
// the roles that are to be kept apart.
func NewLayout(shape *game.Shape, apart map[int]bool) Layout {
	l := Layout{Shape: shape}
	for r, role := range shape.Roles() {
		l.firstSlot = append(l.firstSlot, len(l.Slots))
		l.tallied = append(l.tallied, make([][]ID, len(role.Strategies)))
		slots, counted := role.Count, role.Count > max(len(role.Strategies), 2) && !apart[r]
		if counted {
			slots = len(role.Strategies)
		}
		for range slots {
			l.Slots = append(l.Slots, Slot{r, counted})
		}
	}
	l.firstSlot = append(l.firstSlot, len(l.Slots))
	return l
}

// SlotsOf gives the first slot of a role, and the one after its last.
func (l *Layout) SlotsOf(role int) (first, end int) { return l.firstSlot[role], l.firstSlot[role+1] }

// Strategy is the position of a slot's strategy among those of its role.
func (c *Circuit) Strategy(slot int) ID {
	if c.choices != nil {
		return c.choices[slot][0]
	}
	return c.intern(operation{strategy, ID(slot), 0}, wholeInProfile)
}

// Count is the number of players in a slot.
func (c *Circuit) Count(slot int) ID {
	if !c.Slots[slot].Counted {
		return One
	}
	return c.intern(operation{count, ID(slot), 0}, wholeInProfile)
}

// Tally is the number of players who use any of some strategies. These come as
// plays in the order of their roles, whose counts are ignored.
func (c *Circuit) Tally(strategies []game.Play) ID {
	if c.choices != nil {
		return c.tallyOfChoices(strategies)
	}
	id, ceiling := ID(len(c.ceilings)), 0
	for i, play := range strategies {
		tallies := &c.tallied[play.Role][play.Strategy]
		*tallies = append(*tallies, id)
		if i == 0 || strategies[i-1].Role != play.Role {
			ceiling += c.Shape.Roles()[play.Role].Count
		}
	}
	c.ceilings = append(c.ceilings, ceiling)
	return c.intern(operation{tally, id, 0}, wholeInProfile)
}

// A Seat is what a slot holds in one profile.
type Seat struct {
	// Play is the position of the slot's play in the profile.
	Play int

	strategy, count int
	// member numbers the slot's first player within the role.
	member int
}

// Seat fills in one seat for each slot of the roles that have plays. An empty slot repeats the play before it.
func (l *Layout) Seat(profile game.Profile, seats []Seat) {
	slot, member := 0, 0
	for k, play := range profile {
		if member == 0 {
			slot = l.firstSlot[play.Role]
		}
		size := 1
		if l.Slots[slot].Counted {
			size = play.Count
		}
		for end := member + play.Count; member < end; member += size {
			seats[slot] = Seat{k, play.Strategy, size, member}
			slot++
		}
		if k+1 == len(profile) || profile[k+1].Role != play.Role {
			for member = 0; slot < l.firstSlot[play.Role+1]; slot++ {
				seats[slot] = Seat{Play: k, strategy: play.Strategy}
			}
		}
	}
}

// leads reports whether a slot is the first of its play.
func leads(seats []Seat, slot int) bool { return slot == 0 || seats[slot-1].Play != seats[slot].Play }

// A Draw is one random value of the condition. Draws with different keys are
// independent.
type Draw struct {
	Law *Law
	Key uint64
	// PerProfile gives each profile a value of its own.
	PerProfile bool
	// countedSlot, from 1, gives each player of that slot a value of their own.
	countedSlot int
}

// KeyOf names a random value. Keys come from names and never from positions, so
// that a new line or strategy leaves all other values as they were.
func KeyOf(names ...string) uint64 {
	key := random.NewKey(0)
	for _, name := range names {
		key = key.WithText(name)
	}
	return key.Uint64(0)
}

// part derives a key from a key and a number, with SplitMix64's finalizer.
func part(key, n uint64) uint64 {
	z := key + (n+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Draw makes the node of a random value.
func (c *Circuit) Draw(d Draw) ID {
	if lo, hi := d.Law.Support(); lo == hi {
		return c.Float(lo)
	}
	id, known := c.drawIDs[d]
	if known {
		return id
	}
	t := traits{random: true, boolean: d.Law.Boolean(), sources: sources{{int32(len(c.draws)), int32(len(c.draws) + 1)}}}
	if d.Law.Continuous {
		t.atoms = atomless
	} else if d.Law.Fractions() {
		t.atoms = nearest
	}
	if d.PerProfile {
		t.level = perProfile
		c.label()
	}
	if d.countedSlot > 0 {
		t.level = perMember
	}
	id = c.add(operation{draw, ID(len(c.draws)), 0}, t)
	c.draws, c.drawIDs[d] = append(c.draws, d), id
	return id
}

// DrawFor is Draw, with a value for each player. A player's values are the same
// in plain and counted slots.
func (c *Circuit) DrawFor(slot int, d Draw) ID {
	c.individual = true
	if s := c.Slots[slot]; s.Counted {
		d.countedSlot = slot + 1
	} else {
		d.Key = part(d.Key, uint64(slot-c.firstSlot[s.Role]))
	}
	return c.Draw(d)
}

func (l *Layout) label() {
	if l.labels != nil {
		return
	}
	for _, role := range l.Shape.Roles() {
		labels := make([]uint64, len(role.Strategies))
		for s, name := range role.Strategies {
			labels[s] = KeyOf(role.Name, name)
		}
		l.labels = append(l.labels, labels)
	}
}

// profileKey depends only on the names in a profile, in whatever order.
func (l *Layout) profileKey(profile game.Profile) (key uint64) {
	for _, play := range profile {
		key += part(l.labels[play.Role][play.Strategy], uint64(play.Count))
	}
	return key
}
