package input

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// An ExactNumber is a float, and its rational where the float's shortest
// decimal might differ from what was written.
type ExactNumber struct {
	float    float64
	rational *big.Rat
}

func (n ExactNumber) Put(t *game.Table, cell int) {
	if n.rational != nil {
		t.SetExact(cell, n.rational)
	} else {
		t.Set(cell, n.float)
	}
}

// ParseExact reads a decimal, such as -.2 or 1e+3, or a fraction, such as -1/3.
func ParseExact(text string) (ExactNumber, error) {
	if len(text) > maxDigits {
		return ExactNumber{}, fmt.Errorf("the number %s is longer than the limit of %d characters", Quote(text), maxDigits)
	}
	top, bottom, isFraction := strings.Cut(strings.ReplaceAll(text, "−", "-"), "/")
	if !IsDecimal(top) || isFraction && !IsDecimal(bottom) {
		return ExactNumber{}, fmt.Errorf("%s is not a number such as 3, -0.25, 1e3 or 1/3", Quote(text))
	}
	// Fifteen digits survive in a float, away from the ends of its range.
	if !isFraction && len(top) <= 15 && !strings.ContainsAny(top, "eE") {
		float, err := strconv.ParseFloat(top, 64)
		return ExactNumber{float: float + 0}, err
	}
	rational := decimalRational(top)
	if rational != nil && isFraction {
		divisor := decimalRational(bottom)
		if divisor == nil || divisor.Sign() == 0 {
			return ExactNumber{}, fmt.Errorf("the fraction %s divides by zero or by a number out of range", Quote(text))
		}
		rational.Quo(rational, divisor)
	}
	if rational != nil {
		if float, _ := rational.Float64(); !math.IsInf(float, 0) {
			return ExactNumber{float, rational}, nil
		}
	}
	return ExactNumber{}, fmt.Errorf("the number %s is out of range", Quote(text))
}

// decimalRational gives nil for an exponent far beyond a float's.
func decimalRational(decimal string) *big.Rat {
	if at := strings.IndexAny(decimal, "eE"); at >= 0 {
		if exponent, err := strconv.Atoi(decimal[at+1:]); err != nil || exponent < -400 || exponent > 400 {
			return nil
		}
	}
	rational, _ := new(big.Rat).SetString(decimal)
	return rational
}

// IsDecimal accepts a sign, digits with at most one point, and an exponent. It
// refuses what else strconv takes: "inf", "nan", "0x1p3" and "1_000".
func IsDecimal(text string) bool {
	text = Unsigned(text)
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		if !IsDigits(Unsigned(text[at+1:])) {
			return false
		}
		text = text[:at]
	}
	whole, part, _ := strings.Cut(text, ".")
	return (whole == "" || IsDigits(whole)) && (part == "" || IsDigits(part)) && len(whole)+len(part) > 0
}

func Unsigned(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

func IsDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}
