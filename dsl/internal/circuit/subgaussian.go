package circuit

import (
	"math"

	"github.com/nashbook/nashbook/grammar"
)

// tails finds, in each case of a bounder, a σ² for which a node is σ²-sub-Gaussian.
type tails struct {
	*bounder
	dependence *dependence
	proxies    []cachedFloat
}

// VarianceProxy returns a σ² for which every utility is σ²-sub-Gaussian. By
// convexity, so is the mean of the utilities of a play.
func (c *Circuit) VarianceProxy() (_ float64, err error) {
	defer Catch(&err)
	t := tails{newBounder(newScalars(c)), newDependence(c), make([]cachedFloat, len(c.nodes))}
	worst := t.span(func(utility ID) interval {
		proxy := t.proxy(utility)
		if !finite(proxy) {
			Check(c.At, t.heavy(utility))
		}
		return point(proxy)
	})
	return worst.hi, nil
}

func (t *tails) proxy(id ID) float64 {
	if !t.nodes[id].random {
		return 0
	}
	if cached := t.proxies[id]; cached.at == t.clock {
		return cached.value
	}
	proxy := t.derived(id)
	if proxy != proxy {
		proxy = math.Inf(1)
	}
	if bounds := t.bound(id); finite(bounds.hi - bounds.lo) {
		proxy = min(proxy, square(bounds.hi-bounds.lo)/4) // Hoeffding's lemma
	}
	t.proxies[id] = cachedFloat{proxy, t.clock}
	return proxy
}

// derived is the proxy that follows from those of a node's operands.
func (t *tails) derived(id ID) float64 {
	switch n := &t.nodes[id]; {
	case n.op == draw:
		if proxy, err := t.draws[n.a].Law.VarianceProxy(); err == nil {
			return proxy
		}
	case n.op == within:
		return t.proxy(n.a)
	case n.op == pick && !t.nodes[n.a].random:
		worst := 0.0
		for _, option := range t.reachable(n) {
			worst = max(worst, t.proxy(option))
			t.work++
		}
		return worst
	case (n.op == Add || n.op == Sub) && t.dependence.independentOperands(id):
		return t.proxy(n.a) + t.proxy(n.b)
	case n.op == Add || n.op == Sub:
		return square(math.Sqrt(t.proxy(n.a)) + math.Sqrt(t.proxy(n.b)))
	case n.op == Mul && t.dependence.independentOperands(id):
		return min(t.product(n.a, n.b), t.product(n.b, n.a))
	case n.op == Div && !t.nodes[n.b].random:
		return times(square(quotient(point(1), t.bound(n.b), false).magnitude()), t.proxy(n.a))
	}
	return math.Inf(1)
}

// product uses ab - E[ab] = a(b - E[b]) + E[b](a - E[a]), in which the first
// term, given a, has the proxy of b times a².
func (t *tails) product(a, b ID) float64 {
	mean := t.bound(b).magnitude()
	if n := t.nodes[b]; n.op == draw {
		mean = t.draws[n.a].Law.Mean()
	}
	return times(square(t.bound(a).magnitude()), t.proxy(b)) + times(square(mean), t.proxy(a))
}

// heavy points at the first step that leaves a node without a proxy.
func (t *tails) heavy(id ID) error {
	culprit := id
	t.operands(id, func(operand ID) {
		if cached := t.proxies[operand]; cached.at == t.clock && !finite(cached.value) {
			culprit = operand
		}
	})
	switch n := t.nodes[id]; {
	case culprit != id:
		return t.heavy(culprit)
	case n.op == draw:
		_, err := t.draws[n.a].Law.VarianceProxy()
		return err
	}
	return grammar.Errorf(t.origins[id], "this value is unbounded and is not a weighted sum of random values, "+
		"so it has no known sub-Gaussian bound; bound them with truncated(DIST, lo, hi), or declare a range")
}
