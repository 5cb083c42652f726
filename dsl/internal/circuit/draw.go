package circuit

import (
	"github.com/nashbook/nashbook/dsl/internal/law"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

// A Draw is one random value of the condition. Draws with different keys are
// independent.
type Draw struct {
	Law *law.Law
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
	t := traits{random: true, boolean: d.Law.Boolean()}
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
