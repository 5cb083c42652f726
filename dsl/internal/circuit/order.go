package circuit

import "slices"

// Sorted puts values in rising order under every condition, with Batcher's
// odd-even merge network. A sampler computes only the places that are used.
func (c *Circuit) Sorted(values []ID) []ID {
	v := slices.Clone(values)
	slices.Sort(v) // so that any order of the same values gives the same nodes
	for run := 1; run < len(v); run *= 2 {
		for gap := run; gap >= 1; gap /= 2 {
			for from := gap % run; from+gap < len(v); from += 2 * gap {
				for i := from; i < min(from+gap, len(v)-gap); i++ {
					if j := i + gap; i/(2*run) == j/(2*run) && v[i] != v[j] {
						v[i], v[j] = c.Binary(Min, v[i], v[j]), c.Binary(Max, v[i], v[j])
					}
				}
			}
		}
	}
	return v
}

// Ranked is the value at a rank, counted from 1 at the least, in a list that
// holds each value as many times as its weight. Weights and the rank may vary,
// and a value of weight 0 may be undefined. It takes a quadratic number of nodes,
// so Sorted is better where every weight is 1.
func (c *Circuit) Ranked(values, weights []ID, rank ID) ID {
	present := func(i int) ID { return c.Binary(Less, Zero, weights[i]) }
	// A value that is absent gives way to one that is not, which keeps the bounds finite.
	some, total := values[0], weights[0]
	for i := 1; i < len(values); i++ {
		some, total = c.If(present(i), values[i], some), c.Binary(Add, total, weights[i])
	}
	filled, greatest := make([]ID, len(values)), some
	for i, value := range values {
		filled[i] = c.If(present(i), value, some)
		greatest = c.Binary(Max, greatest, filled[i])
	}
	result := greatest
	for _, value := range filled {
		atMost := Zero
		for j, other := range filled {
			counted := weights[j]
			if other != value {
				counted = c.Binary(Mul, counted, c.Binary(AtMost, other, value))
			}
			atMost = c.Binary(Add, atMost, counted)
		}
		result = c.Binary(Min, result, c.If(c.Binary(AtMost, rank, atMost), value, greatest))
	}
	inList := c.And(c.Binary(AtMost, One, rank), c.Binary(AtMost, rank, total))
	return c.Require(inList, result, "a sorted list has no item at this place", "check its length with len")
}
