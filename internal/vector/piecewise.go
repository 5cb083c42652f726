package vector

import "math"

// A Polynomial has its coefficients from the constant up.
type Polynomial [8]float64

// At is the value at x.
func (p *Polynomial) At(x float64) float64 {
	y := p[7]
	for i := 6; i >= 0; i-- {
		y = float64(y*x) + p[i]
	}
	return y
}

// Pieces is a function on (0, 1) whose pieces get shorter towards both ends,
// where quantile functions are steep. Each doubling of the distance from the
// nearer end has four pieces, each a polynomial on [-1/2, 1/2].
type Pieces [2 * piecesPerSide]Polynomial

const (
	piecesPerSide = 128
	// A distance's piece is in its bits from the second of the fraction up.
	pieceShift  = 50
	nearest     = 0x1p-33
	nearestBits = (1023 - 33) << 52
	farthest    = 0.5 - 0x1p-54
)

// Locate returns the piece that holds u, and the place of u in it.
func Locate(u float64) (piece int, x float64) {
	bits := math.Float64bits(min(max(min(u, 1-u), nearest), farthest))
	piece = int((bits-nearestBits)>>pieceShift) % piecesPerSide
	if u > 0.5 {
		piece += piecesPerSide
	}
	return piece, math.Float64frombits(bits<<14>>12|1023<<52) - 1.5
}

// Distance is the inverse of Locate. It gives u, or 1-u for the upper pieces.
func Distance(piece int, x float64) (distance float64, upper bool) {
	i := piece % piecesPerSide
	return math.Ldexp(nearest*(4.5+float64(i%4)+x)/4, i/4), piece >= piecesPerSide
}

// Evaluate sets out to the function's values at u, which has the same length.
func (p *Pieces) Evaluate(out, u []float64) {
	for i := range out {
		piece, x := Locate(u[i])
		out[i] = p[piece].At(x)
	}
}
