package law

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/exact"
)

// Moment is the mean of the k-th power of a draw, if it is known.
func (l *Law) Moment(k int) (exact.Number, bool) {
	a, sum := l.Arguments, exact.Int(0)
	switch {
	case l.Outcomes != nil:
		for _, o := range l.Outcomes {
			sum = sum.Add(power(o.Value, k).Mul(o.Probability))
		}
		return sum, true
	case l.Family == "uniform" || l.Family == "triangular":
		// The mean of all the products of k arguments.
		return products(a, k).Div(products(ones(len(a)), k)), true
	case l.Family == "beta":
		return rising(a[0], k).Div(rising(a[0].Add(a[1]), k)), true
	case l.Family == "exponential":
		return rising(exact.Int(1), k).Div(power(a[0], k)), true
	case l.Family == "normal" || l.Family == "laplace":
		return l.symmetricMoment(k), true
	case l.Family == "lognormal":
		mu, sigma := float64(k)*a[0].Float(), float64(k)*a[1].Float()
		return exact.Rounded(math.Exp(mu + sigma*sigma/2)), true
	}
	return exact.Of(l.Mean()), k == 1
}

// symmetricMoment expands (mean + scale·z)^k, where the odd moments of z are 0.
func (l *Law) symmetricMoment(k int) exact.Number {
	sum, weight := exact.Int(0), exact.Int(1)
	for i := 0; i <= k; i += 2 {
		sum = sum.Add(weight.Mul(power(l.Arguments[0], k-i)).Mul(power(l.Arguments[1], i)))
		// weight is C(k, i) times the moment of z, which is i! or (i-1)!!.
		if weight = weight.Mul(exact.Int((k - i) * (k - i - 1))); l.Family == "normal" {
			weight = weight.Div(exact.Int(i + 2))
		}
	}
	return sum
}

func power(x exact.Number, k int) exact.Number { return products([]exact.Number{x}, k) }

func ones(n int) []exact.Number {
	return []exact.Number{exact.Int(1), exact.Int(1), exact.Int(1)}[:n]
}

// products sums every product of k of the numbers, with repetition.
func products(numbers []exact.Number, k int) exact.Number {
	sums := make([]exact.Number, k+1)
	for i := range sums {
		sums[i] = exact.Bool(i == 0)
	}
	for _, x := range numbers {
		for i := 1; i <= k; i++ {
			sums[i] = sums[i].Add(x.Mul(sums[i-1]))
		}
	}
	return sums[k]
}

// rising is x(x+1)…(x+k-1).
func rising(x exact.Number, k int) exact.Number {
	product := exact.Int(1)
	for i := range k {
		product = product.Mul(x.Add(exact.Int(i)))
	}
	return product
}
