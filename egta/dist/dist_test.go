package dist_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
	"gonum.org/v1/gonum/stat/distuv"
)

var inf = math.Inf(1)

func must(d *dist.Distribution, err error) *dist.Distribution {
	if err != nil {
		panic(err)
	}
	return d
}

func cut(d *dist.Distribution, lo, hi float64) *dist.Distribution {
	return must(dist.Truncated(d, lo, hi))
}

// probes are sorted uniform values that reach both ends of what a key can give.
func probes() []float64 {
	var lower, upper []float64
	for k := 0.0; k < 1<<31; k = math.Ceil(k*1.03 + 0.5) {
		u := (k + 0.5) / (1 << 32)
		lower, upper = append(lower, u), append([]float64{1 - u}, upper...)
	}
	return append(lower, upper...)
}

func draws(d *dist.Distribution, uniforms []float64) []float64 {
	values := append([]float64(nil), uniforms...)
	d.FromUniforms(values)
	return values
}

func between(cdf func(float64) float64, lo, hi float64) func(float64) float64 {
	return func(x float64) float64 { return (cdf(x) - cdf(lo)) / (cdf(hi) - cdf(lo)) }
}

func TestDrawsInvertTheDistributionFunction(t *testing.T) {
	normal := must(dist.Normal(0, 1))
	triangle := distuv.NewTriangle(-1, 4, 0.3, nil).CDF
	for _, c := range []struct {
		d   *dist.Distribution
		cdf func(float64) float64
	}{
		{must(dist.Uniform(-2, 3)), distuv.Uniform{Min: -2, Max: 3}.CDF},
		{must(dist.Normal(3, 2)), distuv.Normal{Mu: 3, Sigma: 2}.CDF},
		{must(dist.Exponential(4)), distuv.Exponential{Rate: 4}.CDF},
		{must(dist.Laplace(1, 3)), distuv.Laplace{Mu: 1, Scale: 3}.CDF},
		{must(dist.LogNormal(1, 0.8)), distuv.LogNormal{Mu: 1, Sigma: 0.8}.CDF},
		{must(dist.Triangular(-1, 0.3, 4)), triangle},
		{must(dist.Triangular(0, 0, 1)), func(x float64) float64 { return 1 - (1-x)*(1-x) }},
		{must(dist.Beta(2, 5)), distuv.Beta{Alpha: 2, Beta: 5}.CDF},
		{must(dist.Beta(0.5, 0.5)), distuv.Beta{Alpha: 0.5, Beta: 0.5}.CDF},
		{must(dist.Beta(0.02, 0.05)), distuv.Beta{Alpha: 0.02, Beta: 0.05}.CDF},
		{must(dist.Beta(900, 3)), distuv.Beta{Alpha: 900, Beta: 3}.CDF},
		{must(dist.Gamma(2.5, 3)), distuv.Gamma{Alpha: 2.5, Beta: 1.0 / 3}.CDF},
		{must(dist.Gamma(0.01, 1e50)), distuv.Gamma{Alpha: 0.01, Beta: 1e-50}.CDF},
		{must(dist.Gamma(5000, 1)), distuv.Gamma{Alpha: 5000, Beta: 1}.CDF},
		{must(dist.Pareto(2, 3)), distuv.Pareto{Xm: 2, Alpha: 3}.CDF},
		{cut(must(dist.Gamma(2, 1)), 3, 9), between(distuv.Gamma{Alpha: 2, Beta: 1}.CDF, 3, 9)},
		{cut(must(dist.Pareto(1, 1)), 0, 1e6), between(distuv.Pareto{Xm: 1, Alpha: 1}.CDF, 1, 1e6)},
		{cut(must(dist.Pareto(1, 0.5)), 7, inf), distuv.Pareto{Xm: 7, Alpha: 0.5}.CDF},
		{cut(normal, -1, 2), between(distuv.UnitNormal.CDF, -1, 2)},
		{cut(normal, 30, inf), between(func(x float64) float64 { return math.Erfc(x / math.Sqrt2) }, 30, inf)},
		{cut(must(dist.Exponential(2)), 5000, 5001), between(func(x float64) float64 { return math.Exp(10000 - 2*x) }, 5000, 5001)},
		{cut(must(dist.Laplace(0, 1)), -1, 3), between(distuv.Laplace{Scale: 1}.CDF, -1, 3)},
		{cut(must(dist.Triangular(-1, 0.3, 4)), 0, 2), between(triangle, 0, 2)},
		{cut(must(dist.Beta(50, 2)), 0.01, 0.02), between(distuv.Beta{Alpha: 50, Beta: 2}.CDF, 0.01, 0.02)},
		{cut(cut(normal, -1, 2), 0, 9), between(distuv.UnitNormal.CDF, 0, 2)},
	} {
		uniforms := probes()
		lo, hi := c.d.Support()
		ends := draws(c.d, []float64{0.01, 0.99})
		for i, x := range draws(c.d, uniforms) {
			u, slack := uniforms[i], 1e-9*max(ends[1]-ends[0], math.Abs(x-c.d.Mean()))
			if !(lo <= x && x <= hi && c.cdf(max(x-slack, lo)) <= u+1e-13 && u-1e-13 <= c.cdf(min(x+slack, hi))) {
				t.Errorf("%s turns %v into %v, which is quantile %v", c.d, u, x, c.cdf(x))
				break
			}
		}
	}
}

func TestCountsAreQuantiles(t *testing.T) {
	for d, cdf := range map[*dist.Distribution]func(float64) float64{
		must(dist.Poisson(0.01)):              distuv.Poisson{Lambda: 0.01}.CDF,
		must(dist.Poisson(4)):                 distuv.Poisson{Lambda: 4}.CDF,
		must(dist.Poisson(20000.5)):           distuv.Poisson{Lambda: 20000.5}.CDF,
		must(dist.Binomial(1, 0.3)):           distuv.Binomial{N: 1, P: 0.3}.CDF,
		must(dist.Binomial(12, 0.999)):        distuv.Binomial{N: 12, P: 0.999}.CDF,
		must(dist.Binomial(5000, 0.3)):        distuv.Binomial{N: 5000, P: 0.3}.CDF,
		cut(must(dist.Poisson(30)), 0.5, 4.5): between(distuv.Poisson{Lambda: 30}.CDF, 0, 4),
	} {
		uniforms := probes()
		for i, x := range draws(d, uniforms) {
			if u := uniforms[i]; x != math.Trunc(x) || cdf(x-1) > u+1e-11 || cdf(x) < u-1e-11 {
				t.Errorf("%s turns %v into %v, which is quantile %v", d, u, x, cdf(x))
				break
			}
		}
	}
}

func TestMomentsAgreeWithGonum(t *testing.T) {
	for d, want := range map[*dist.Distribution]interface {
		Mean() float64
		StdDev() float64
	}{
		must(dist.Poisson(4)): distuv.Poisson{Lambda: 4}, must(dist.Binomial(9, 0.2)): distuv.Binomial{N: 9, P: 0.2},
		must(dist.Gamma(3, 2)): distuv.Gamma{Alpha: 3, Beta: 0.5}, must(dist.Pareto(2, 3)): distuv.Pareto{Xm: 2, Alpha: 3},
		cut(must(dist.Poisson(4)), 0, 1e9): distuv.Poisson{Lambda: 4}, cut(must(dist.Gamma(3, 2)), 0, 1e9): distuv.Gamma{Alpha: 3, Beta: 0.5},
		cut(must(dist.Pareto(2, 5)), 0, 1e9): distuv.Pareto{Xm: 2, Alpha: 5},
	} {
		if !(math.Abs(d.Mean()/want.Mean()-1) < 1e-10 && math.Abs(d.SD()/want.StdDev()-1) < 1e-10) {
			t.Errorf("%s has the mean %v and the sd %v, want %v and %v", d, d.Mean(), d.SD(), want.Mean(), want.StdDev())
		}
	}
	if heavy, heavier := must(dist.Pareto(1, 2)), must(dist.Pareto(1, 1)); heavy.Mean() != 2 || heavy.SD() != inf || heavier.Mean() != inf || heavier.SD() != inf {
		t.Errorf("got %v, %v, %v and %v", heavy.Mean(), heavy.SD(), heavier.Mean(), heavier.SD())
	}
}

func TestTruncatedMeans(t *testing.T) {
	normal, phi, Phi := must(dist.Normal(0, 1)), distuv.UnitNormal.Prob, distuv.UnitNormal.CDF
	for d, want := range map[*dist.Distribution]float64{
		cut(normal, -3, 3):                                                   0,
		cut(normal, 0, inf):                                                  math.Sqrt(2 / math.Pi),
		cut(normal, -1, 2):                                                   (phi(-1) - phi(2)) / (Phi(2) - Phi(-1)),
		cut(normal, -inf, -1000):                                             -(1000 + 1e-3 - 2e-9 + 1e-14),
		cut(must(dist.Normal(0, 1e9)), 0, 1):                                 0.5,
		cut(must(dist.Exponential(2)), 1e4, inf):                             1e4 + 0.5,
		cut(must(dist.Exponential(1)), -5, 1):                                1 - 1/(math.E-1),
		cut(must(dist.Laplace(1, 2)), 1, inf):                                3,
		cut(must(dist.LogNormal(0, 1)), 0, 1):                                math.Exp(0.5) * Phi(-1) / 0.5,
		cut(must(dist.LogNormal(0, 10)), 1, inf):                             math.Exp(50) * Phi(10) / 0.5,
		cut(must(dist.Beta(0.001, 1)), 0, 0.5):                               0.5 * 0.001 / 1.001,
		cut(must(dist.Beta(1e-6, 3e-6)), 0, 1):                               0.25,
		cut(must(dist.Beta(1e6, 1)), 0, 0.25):                                0.25 * 1e6 / (1e6 + 1),
		cut(must(dist.Triangular(0, 1, 3)), 1, 9):                            1 + 2.0/3,
		cut(must(dist.Uniform(0, 4)), 1, 9):                                  2.5,
		cut(must(dist.Bernoulli(0.3)), 0.5, 1):                               1,
		cut(must(dist.Choice([]float64{5, 1, 2}, []float64{9, 1, 3})), 1, 2): 1.75,
	} {
		if !(math.Abs(d.Mean()-want) <= 1e-12*math.Abs(want)) {
			t.Errorf("%s has mean %v, want %v", d, d.Mean(), want)
		}
	}
}

func TestMeansAndProxiesAgreeWithDraws(t *testing.T) {
	grid := make([]float64, 1<<16)
	for i := range grid {
		grid[i] = (float64(i) + 0.5) / float64(len(grid))
	}
	for _, d := range []*dist.Distribution{
		must(dist.Uniform(-1, 3)), must(dist.Uniform(2, 2)), must(dist.Bernoulli(0.3)), must(dist.Bernoulli(1)),
		must(dist.Choice(grid[:999], grid[:999])),
		must(dist.Choice([]float64{3, -1, 7, 0, 2}, []float64{1, 2, 0, 4, 1})), must(dist.Choice([]float64{1, 2, 6}, nil)),
		must(dist.Beta(2, 2)), must(dist.Beta(0.3, 4)), must(dist.Triangular(0, 3, 3)), must(dist.Normal(1, 2)), must(dist.Normal(1, 0)),
		must(dist.Exponential(2)), must(dist.Laplace(-1, 1)), must(dist.LogNormal(0, 0.5)),
		cut(must(dist.Normal(0, 1)), -1, inf), cut(must(dist.Exponential(1)), 0, 4),
	} {
		values := draws(d, grid)
		average := func(f func(float64) float64) (sum float64) {
			for _, x := range values {
				sum += f(x) / float64(len(values))
			}
			return sum
		}
		mean := average(func(x float64) float64 { return x })
		if math.Abs(mean-d.Mean()) > 1e-4 {
			t.Errorf("%s has mean %v, but its draws average %v", d, d.Mean(), mean)
		}
		proxy, err := d.VarianceProxy()
		if heavy := strings.HasPrefix(d.String(), "l") || strings.HasPrefix(d.String(), "e"); heavy != (err != nil) {
			t.Errorf("%s: VarianceProxy gives %v, %v", d, proxy, err)
		}
		for _, s := range []float64{-3, -0.3, 0.3, 3} {
			if got := math.Log(average(func(x float64) float64 { return math.Exp(s * (x - mean)) })); err == nil && got > proxy*s*s/2+1e-9 {
				t.Errorf("%s is not %v-sub-Gaussian at %v", d, proxy, s)
			}
		}
	}
}

func TestExtremeArgumentsDrawWithinTheSupport(t *testing.T) {
	r := random.NewKey(1).Rand()
	size := func(digits float64) float64 { return math.Pow(10, digits*(2*r.Float64()-1)) }
	signed := func(digits float64) float64 { return math.Copysign(size(digits), r.Float64()-0.5) }
	uniforms := probes()
	for i := range 60 {
		digits := []float64{2, 12, 99}[i%3]
		a, width := signed(digits), size(digits)
		d := []*dist.Distribution{
			must(dist.Normal(a, width)), must(dist.Laplace(a, width)), must(dist.LogNormal(signed(2), size(1))),
			must(dist.Beta(size(6), size(6))), must(dist.Triangular(a, a+width/3, a+width)),
		}[i%5]
		lo := []float64{-inf, signed(digits), r.Float64(), d.Mean()}[r.IntN(4)]
		if part, err := dist.Truncated(d, lo, []float64{inf, max(lo, 0) + size(digits)}[r.IntN(2)]); err == nil {
			d = part
		}
		lo, hi := d.Support()
		for _, x := range append(draws(d, uniforms), d.Mean()) {
			if !(lo <= x && x <= hi) || math.IsInf(x, 0) {
				t.Fatalf("%s gives %v", d, x)
			}
		}
	}
}

func TestErrorsNameTheArgument(t *testing.T) {
	text := func(_ *dist.Distribution, err error) string { return fmt.Sprint(err) }
	unit := must(dist.Uniform(0, 1))
	for got, want := range map[string]string{
		text(dist.Uniform(2, 1)):                                "uniform(2, 1): a must not be greater than b; write uniform(1, 2)",
		text(dist.Uniform(0, inf)):                              "uniform(0, inf): b must be a finite number",
		text(dist.Bernoulli(1.5)):                               "p must be from 0 to 1",
		text(dist.Beta(1, 0)):                                   "b must be greater than 0",
		text(dist.Triangular(0, 2, 1)):                          "mode must be from a to b",
		text(dist.Normal(0, -1)):                                "sd must be greater than 0",
		text(dist.Normal(math.NaN(), 0)):                        "mean must be a finite number",
		text(dist.Exponential(0)):                               "rate must be greater than 0",
		text(dist.Laplace(0, -2)):                               "scale must be greater than 0",
		text(dist.LogNormal(0, 50)):                             "sigma must be from 0 to 10",
		text(dist.Choice(nil, nil)):                             "at least one number",
		text(dist.Choice([]float64{1}, []float64{1, 2})):        "one number for each value",
		text(dist.Choice([]float64{1}, []float64{-1})):          "each weight must be from 0",
		text(dist.Choice([]float64{1}, []float64{0})):           "at least one weight",
		text(dist.Truncated(unit, 1, 0)):                        "lo must be less than hi",
		text(dist.Truncated(unit, 2, 3)):                        "every draw lies in [0, 1]",
		text(dist.Truncated(unit, 1, 3)):                        "only touch the end",
		text(dist.Truncated(must(dist.Bernoulli(0.5)), .2, .8)): "no value lies from lo to hi",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func BenchmarkFromUniforms(b *testing.B) {
	uniforms, values := make([]float64, 1024), make([]float64, 1024)
	random.NewKey(0).Uniforms(0, uniforms)
	for _, d := range []*dist.Distribution{
		must(dist.Uniform(0, 1)), must(dist.Bernoulli(0.3)), must(dist.Choice([]float64{1, 2, 3, 4, 5, 6}, nil)), must(dist.Normal(0, 1)),
		must(dist.Beta(2, 5)), must(dist.Triangular(0, 1, 3)), cut(must(dist.Normal(0, 1)), 8, 9),
	} {
		b.Run(d.String(), func(b *testing.B) {
			d.FromUniforms([]float64{0.5})
			for b.Loop() {
				copy(values, uniforms)
				d.FromUniforms(values)
			}
		})
	}
}

func BenchmarkFirstDraw(b *testing.B) {
	for a := 2.0; b.Loop(); a += 1e-6 {
		must(dist.Beta(a, 5)).FromUniforms([]float64{0.3})
	}
}

func TestDrawsMatchTheSeparateSteps(t *testing.T) {
	uniform, _ := dist.Uniform(-0.3, 0.9)
	cut, _ := dist.Truncated(uniform, 0.1, 7)
	coin, _ := dist.Bernoulli(0.3)
	for _, d := range []*dist.Distribution{uniform, cut, coin} {
		key, got, want := random.NewKey(1), make([]float64, 100), make([]float64, 100)
		key.Uniforms(3, want)
		d.FromUniforms(want)
		vector.Add(want, want, []float64{1.7})
		if key.Draws(3, got, d, 1.7); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", d, got, want)
		}
	}
}

func TestSDIsThatOfTheDraws(t *testing.T) {
	normal, uniforms := must(dist.Normal(3, 2)), make([]float64, 1<<16)
	for i := range uniforms {
		uniforms[i] = (float64(i) + 0.5) / float64(len(uniforms))
	}
	for _, d := range []*dist.Distribution{
		normal, cut(normal, 4, inf), cut(normal, 50, 51), must(dist.Uniform(-2, 3)), must(dist.Exponential(4)), must(dist.Laplace(1, 3)),
		must(dist.LogNormal(1, 0.4)), cut(must(dist.LogNormal(1, 2)), 1, 30), must(dist.Triangular(-1, 0.3, 4)), must(dist.Beta(0.5, 3)),
		cut(must(dist.Beta(2, 3)), 0.1, 0.5), must(dist.Bernoulli(0.3)), must(dist.Choice([]float64{1, 5, 9}, []float64{1, 2, 5})), must(dist.Normal(7, 0)),
	} {
		variance := 0.0
		for _, x := range draws(d, uniforms) {
			variance += (x - d.Mean()) * (x - d.Mean()) / float64(len(uniforms))
		}
		if sd := math.Sqrt(variance); !(math.Abs(sd-d.SD()) <= 1e-3*sd) {
			t.Errorf("%s: SD is %v, but the draws have %v", d, d.SD(), sd)
		}
	}
}
