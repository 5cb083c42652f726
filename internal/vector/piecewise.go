package vector

import "math"

// A Polynomial has its coefficients from the constant up.
type Polynomial [8]float64

// At is the value at x.
func (p *Polynomial) At(x float64) float64 {
	// Pairs of terms do not wait for each other, as single ones would.
	square := x * x
	y := float64(p[7]*x) + p[6]
	y = float64(y*square) + (float64(p[5]*x) + p[4])
	y = float64(y*square) + (float64(p[3]*x) + p[2])
	return float64(y*square) + (float64(p[1]*x) + p[0])
}

// Pieces is a function on (0, 1) whose pieces get shorter towards both ends,
// where quantile functions are steep. Each doubling of the distance from the
// nearer end has four pieces, each a polynomial on [-1/2, 1/2].
type Pieces [2 * piecesPerSide]Polynomial

const (
	piecesPerSide = 128
	// A distance's piece is in its bits from the second of the fraction up.
	pieceShift = 50
	// Distances run from 2⁻³³ to just under 1/2.
	nearestBits  = (1023 - 33) << 52
	farthestBits = (1023-1)<<52 - 1
)

// Locate returns the piece that holds u, and the place of u in it.
func Locate(u float64) (piece int, x float64) {
	// The bits of positive numbers are in the same order as the numbers.
	bits := min(max(min(math.Float64bits(u), math.Float64bits(1-u)), nearestBits), farthestBits)
	piece = int((bits-nearestBits)>>pieceShift + ones(u > 0.5)&piecesPerSide)
	return piece, math.Float64frombits(bits<<14>>12|1023<<52) - 1.5
}

// Distance is the inverse of Locate. It gives u, or 1-u for the upper pieces.
func Distance(piece int, x float64) (distance float64, upper bool) {
	i := piece % piecesPerSide
	return math.Ldexp((4.5+float64(i%4)+x)/4, i/4-33), piece >= piecesPerSide
}

// Evaluate sets out to the function's values at u, which has the same length.
func (p *Pieces) Evaluate(out, u []float64) {
	done := 0
	if u = u[:len(out)]; accelerated() {
		done = len(out) &^ 3
		evaluateAVX2(p, out[:done], u)
	}
	for i := done; i < len(out); i++ {
		piece, x := Locate(u[i])
		out[i] = p[piece].At(x)
	}
}
