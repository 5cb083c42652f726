// Package law makes the distributions of the language, and knows enough about
// each to derive expectations in fractions.
package law

import (
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/dist"
)

// A Law is a distribution with the way it was made.
type Law struct {
	*dist.Distribution
	// Family is empty where only the mean is known.
	Family    string
	Arguments []exact.Number
	// Outcomes lists a discrete distribution.
	Outcomes []Outcome
}

// An Outcome is a value with a probability above 0.
type Outcome struct{ Value, Probability exact.Number }

// Parameters names the arguments of each family that New makes.
var Parameters = map[string][]string{
	"uniform": {"a", "b"}, "bernoulli": {"p"}, "beta": {"a", "b"}, "triangular": {"a", "mode", "b"},
	"normal": {"mean", "sd"}, "exponential": {"rate"}, "laplace": {"mean", "scale"}, "lognormal": {"mu", "sigma"},
}

var ofTwo = map[string]func(a, b float64) (*dist.Distribution, error){
	"uniform": dist.Uniform, "beta": dist.Beta, "normal": dist.Normal, "laplace": dist.Laplace, "lognormal": dist.LogNormal,
}

// New makes a member of a family from one argument for each of its Parameters.
func New(family string, arguments ...exact.Number) (_ *Law, err error) {
	l, x := &Law{Family: family, Arguments: arguments}, floats(arguments)
	switch family {
	case "bernoulli":
		l.Distribution, err = dist.Bernoulli(x[0])
		l.Outcomes = normalised([]Outcome{{exact.Int(0), exact.Int(1).Sub(arguments[0])}, {exact.Int(1), arguments[0]}})
	case "exponential":
		l.Distribution, err = dist.Exponential(x[0])
	case "triangular":
		l.Distribution, err = dist.Triangular(x[0], x[1], x[2])
	default:
		l.Distribution, err = ofTwo[family](x[0], x[1])
	}
	return l, err
}

// Choice is one of the values. With nil weights all are equally likely.
func Choice(values, weights []exact.Number) (*Law, error) {
	d, err := dist.Choice(floats(values), floats(weights))
	if err != nil {
		return nil, err
	}
	outcomes := make([]Outcome, len(values))
	for i, value := range values {
		outcomes[i] = Outcome{value, exact.Int(1)}
		if weights != nil {
			outcomes[i].Probability = weights[i]
		}
	}
	return &Law{Distribution: d, Outcomes: normalised(outcomes)}, nil
}

// Truncated is l given that its draw lies from lo to hi.
func Truncated(l *Law, lo, hi float64) (*Law, error) {
	d, err := dist.Truncated(l.Distribution, lo, hi)
	if err != nil {
		return nil, err
	}
	part := &Law{Distribution: d}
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
func normalised(weighted []Outcome) (outcomes []Outcome) {
	total := exact.Int(0)
	for _, o := range weighted {
		total = total.Add(o.Probability)
	}
	for _, o := range weighted {
		if o.Probability.Float() > 0 {
			outcomes = append(outcomes, Outcome{o.Value, o.Probability.Div(total)})
		}
	}
	return outcomes
}

// Boolean reports whether every draw is 0 or 1.
func (l *Law) Boolean() bool { return l.Family == "bernoulli" }
