// Package dist holds the distributions that noise and random conditions are
// drawn from. Each knows its support and its exact mean, and turns one uniform
// value into one draw, so that a draw depends on nothing but its condition.
package dist

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Distribution is a probability distribution on the real numbers. It never
// changes, and is safe to use from several goroutines.
type Distribution struct {
	text     string
	lo, hi   float64
	mean, sd float64
	// proxy is infinite where the tails are heavier than a normal's.
	proxy     float64
	uniform   bool
	transform func(values []float64)
	// restrict conditions on a part of the support.
	restrict func(lo, hi float64) (*Distribution, error)
}

// Support bounds every draw. An end may be infinite.
func (d *Distribution) Support() (lo, hi float64) { return d.lo, d.hi }

// Mean is the expected value of a draw.
func (d *Distribution) Mean() float64 { return d.mean }

// SD is the standard deviation of a draw.
func (d *Distribution) SD() float64 { return d.sd }

// VarianceProxy returns a σ² for which a draw is σ²-sub-Gaussian about its
// mean, or says why there is none.
func (d *Distribution) VarianceProxy() (float64, error) {
	if math.IsInf(d.proxy, 1) {
		return 0, fmt.Errorf("%s is not sub-Gaussian: its tails are too heavy; bound it with truncated(%[1]s, lo, hi)", d)
	}
	if d.lo < d.hi {
		return max(d.proxy, tiny), nil
	}
	return d.proxy, nil
}

// IsUniform reports whether the density is the same all over the support.
func (d *Distribution) IsUniform() bool { return d.uniform }

// String is the distribution as the language writes it.
func (d *Distribution) String() string { return d.text }

// FromUniforms replaces values that are uniform on (0, 1) by draws, through the
// quantile function. Values must lie at least 2⁻³³ from 0 and from 1.
func (d *Distribution) FromUniforms(values []float64) { d.transform(values) }

// Truncated is d given that its draw lies from lo to hi. Either end may be
// infinite, and both may lie far out in a tail.
func Truncated(d *Distribution, lo, hi float64) (*Distribution, error) {
	text := fmt.Sprintf("truncated(%s, %s)", d, numbers(lo, hi))
	if !(lo < hi) {
		return nil, fmt.Errorf("%s: lo must be less than hi", text)
	}
	if lo > d.hi || hi < d.lo {
		return nil, fmt.Errorf("%s: nothing is left, since every draw lies in [%s]", text, numbers(d.lo, d.hi))
	}
	part, err := d.restrict(max(lo, d.lo), min(hi, d.hi))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text, err)
	}
	part.text = text
	return part, nil
}

// rangeProxy is the variance proxy of anything from lo to hi (Hoeffding's lemma).
func rangeProxy(lo, hi float64) float64 { return (hi - lo) * (hi - lo) / 4 }

func numbers(values ...float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		format := byte('g')
		if x == math.Trunc(x) && math.Abs(x) < 1e15 {
			format = 'f'
		}
		texts[i] = strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(x, format, -1, 64), "+"))
	}
	return strings.Join(texts, ", ")
}

// tiny is the least float that has all its digits. A variance that underflows is raised to it.
const tiny = 0x1p-1022

// maxSize keeps squares of draws, and so variances, finite.
const maxSize = 1e100

// An argument is a named number and the interval that it must lie in.
type argument struct {
	name          string
	value, lo, hi float64
}

func anyNumber(name string, value float64) argument {
	return argument{name, value, -maxSize, maxSize}
}

func positive(name string, value float64) argument {
	return argument{name, value, 1 / maxSize, maxSize}
}

// describe writes a call as the language does, and checks its arguments.
func describe(family string, arguments ...argument) (string, error) {
	values := make([]float64, len(arguments))
	for i, a := range arguments {
		values[i] = a.value
	}
	text := family + "(" + numbers(values...) + ")"
	for _, a := range arguments {
		if err := a.check(); err != nil {
			return "", fmt.Errorf("%s: %w", text, err)
		}
	}
	return text, nil
}

func (a argument) check() error {
	switch {
	case math.IsNaN(a.value) || math.IsInf(a.value, 0):
		return fmt.Errorf("%s must be a finite number", a.name)
	case a.lo > 0 && a.value <= 0:
		return fmt.Errorf("%s must be greater than 0", a.name)
	case a.value < a.lo || a.value > a.hi:
		return fmt.Errorf("%s must be from %s to %s", a.name, numbers(a.lo), numbers(a.hi))
	}
	return nil
}
