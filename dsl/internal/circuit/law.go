package circuit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/dist"
)

// A Law is a distribution with the way it was made, from which expectations follow in fractions.
type Law struct {
	*dist.Distribution
	// Family is empty where only the mean is known.
	Family    string
	Arguments []exact.Number
	// Outcomes lists a discrete distribution.
	Outcomes []Atom
	// Continuous is set if it is known that no value has a probability above 0.
	Continuous bool
}

// An Atom is a value with a probability above 0.
type Atom struct{ Value, Probability exact.Number }

// LawParameters names the arguments of each family that NewLaw makes.
var LawParameters = map[string][]string{
	"uniform": {"a", "b"}, "bernoulli": {"p"}, "beta": {"a", "b"}, "triangular": {"a", "mode", "b"},
	"normal": {"mean", "sd"}, "exponential": {"rate"}, "laplace": {"mean", "scale"}, "lognormal": {"mu", "sigma"},
	"gamma": {"shape", "scale"}, "pareto": {"minimum", "shape"}, "poisson": {"mean"}, "binomial": {"n", "p"},
}

var ofTwo = map[string]func(a, b float64) (*dist.Distribution, error){
	"uniform": dist.Uniform, "beta": dist.Beta, "normal": dist.Normal, "laplace": dist.Laplace, "lognormal": dist.LogNormal,
	"gamma": dist.Gamma, "pareto": dist.Pareto, "binomial": dist.Binomial,
}

// NewLaw makes a member of a family from one argument for each of its LawParameters.
func NewLaw(family string, arguments ...exact.Number) (_ *Law, err error) {
	l, x := &Law{Family: family, Arguments: arguments, Continuous: family != "bernoulli"}, floats(arguments)
	switch family {
	case "bernoulli":
		l.Distribution, err = dist.Bernoulli(x[0])
		l.Outcomes = normalised([]Atom{{exact.Int(0), exact.Int(1).Sub(arguments[0])}, {exact.Int(1), arguments[0]}})
	case "exponential":
		l.Distribution, err = dist.Exponential(x[0])
	case "poisson":
		l.Distribution, err = dist.Poisson(x[0])
	case "triangular":
		l.Distribution, err = dist.Triangular(x[0], x[1], x[2])
	default:
		l.Distribution, err = ofTwo[family](x[0], x[1])
	}
	if err == nil && l.counts() {
		l.Continuous, l.Outcomes = false, l.countOutcomes()
	}
	return l, err
}

// ChoiceLaw is one of the values. With nil weights all are equally likely.
func ChoiceLaw(values, weights []exact.Number) (*Law, error) {
	d, err := dist.Choice(floats(values), floats(weights))
	if err != nil {
		return nil, err
	}
	outcomes := make([]Atom, len(values))
	for i, value := range values {
		outcomes[i] = Atom{value, exact.Int(1)}
		if weights != nil {
			outcomes[i].Probability = weights[i]
		}
	}
	return &Law{Distribution: d, Outcomes: normalised(outcomes)}, nil
}

// TruncatedLaw is l given that its draw lies from lo to hi.
func TruncatedLaw(l *Law, lo, hi float64) (*Law, error) {
	d, err := dist.Truncated(l.Distribution, lo, hi)
	if err != nil {
		return nil, err
	}
	part := &Law{Distribution: d, Continuous: l.Continuous}
	if lo, hi := d.Support(); l.Family == "uniform" {
		part.Family, part.Arguments = l.Family, []exact.Number{exact.Of(lo), exact.Of(hi)}
	}
	for _, o := range l.Outcomes {
		if x := o.Value.Float(); lo <= x && x <= hi {
			part.Outcomes = append(part.Outcomes, o)
		}
	}
	part.Outcomes = normalised(part.Outcomes)
	return part, nil
}

func floats(numbers []exact.Number) []float64 {
	if numbers == nil {
		return nil
	}
	x := make([]float64, len(numbers))
	for i, number := range numbers {
		x[i] = number.Float()
	}
	return x
}

// normalised turns weights into probabilities, and drops those that are 0.
func normalised(weighted []Atom) (outcomes []Atom) {
	total := exact.Int(0)
	for _, o := range weighted {
		total = total.Add(o.Probability)
	}
	for _, o := range weighted {
		if o.Probability.Float() > 0 {
			outcomes = append(outcomes, Atom{o.Value, o.Probability.Div(total)})
		}
	}
	return outcomes
}

// Boolean reports whether every draw is 0 or 1.
func (l *Law) Boolean() bool { return l.Family == "bernoulli" }

// Fractions reports whether every draw is one of a list of fractions.
func (l *Law) Fractions() bool {
	return l.Outcomes != nil && !slices.ContainsFunc(l.Outcomes, func(o Atom) bool { return !o.Value.Exact() })
}

// Extremes are the least and the greatest draw that the generator can give.
func (l *Law) Extremes() (lo, hi float64) {
	ends := []float64{0x1p-33, 1 - 0x1p-33}
	l.FromUniforms(ends)
	return ends[0], ends[1]
}

// Moment is the mean of the k-th power of a draw, if it is known.
func (l *Law) Moment(k int) (exact.Number, bool) {
	a, sum := l.Arguments, exact.Int(0)
	switch {
	case l.counts():
		return l.countMoment(k), true
	case l.Family == "gamma":
		return rising(a[0], k).Mul(wholePower(a[1], k)), true
	case l.Family == "pareto" && a[1].Float() > float64(k):
		return a[1].Mul(wholePower(a[0], k)).Div(a[1].Sub(exact.Int(k))), true
	case !finite(l.Mean()):
		return sum, false
	case l.Outcomes != nil:
		for _, o := range l.Outcomes {
			sum = sum.Add(wholePower(o.Value, k).Mul(o.Probability))
		}
		return sum, true
	case l.Family == "uniform" || l.Family == "triangular":
		// The mean of all the products of k arguments.
		return products(a, k).Div(products(ones(len(a)), k)), true
	case l.Family == "beta":
		return rising(a[0], k).Div(rising(a[0].Add(a[1]), k)), true
	case l.Family == "exponential":
		return rising(exact.Int(1), k).Div(wholePower(a[0], k)), true
	case l.Family == "normal" || l.Family == "laplace":
		return l.symmetricMoment(k), true
	case l.Family == "lognormal":
		mu, sigma := float64(float64(k)*a[0].Float()), float64(k)*a[1].Float()
		return exact.Rounded(math.Exp(mu + sigma*sigma/2)), true
	}
	return exact.Of(l.Mean()), k == 1
}

// symmetricMoment expands (mean + scale·z)^k, where the odd moments of z are 0.
func (l *Law) symmetricMoment(k int) exact.Number {
	sum, weight := exact.Int(0), exact.Int(1)
	for i := 0; i <= k; i += 2 {
		sum = sum.Add(weight.Mul(wholePower(l.Arguments[0], k-i)).Mul(wholePower(l.Arguments[1], i)))
		// weight is C(k, i) times the moment of z, which is i! or (i-1)!!.
		if weight = weight.Mul(exact.Int((k - i) * (k - i - 1))); l.Family == "normal" {
			weight = weight.Div(exact.Int(i + 2))
		}
	}
	return sum
}

func wholePower(x exact.Number, k int) exact.Number { return products([]exact.Number{x}, k) }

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

// Kurtosis bounds the fourth central moment over the squared variance. It may be infinite.
func (l *Law) Kurtosis() float64 {
	switch l.Family {
	case "uniform":
		return 1.8
	case "normal":
		return 3
	case "laplace":
		return 6
	case "exponential":
		return 9
	case "gamma":
		return 3 + 6/l.Arguments[0].Float()
	case "poisson", "binomial": // the latter's is a little less
		return 3 + 1/square(l.SD())
	case "pareto":
		if a := l.Arguments[1].Float(); a > 4 {
			return 3 + 6*(float64(a*a*a)+float64(a*a)-float64(6*a)-2)/(a*(a-3)*(a-4))
		}
	case "lognormal":
		w := math.Exp(l.Arguments[1].Float() * l.Arguments[1].Float())
		return float64(w*w*(float64(w*w)+2*w+3)) - 3
	}
	return math.Inf(1)
}
