package game

import "errors"

// Errors that callers can test for with errors.Is. The error that wraps one
// gives the details and the remedy.
var (
	// ErrTooLarge says that a game exceeds a limit on its size.
	ErrTooLarge = errors.New("the game is too large")
	// ErrUnbounded says that a method needs bounds on the utilities and has none.
	ErrUnbounded = errors.New("the utilities are unbounded")
	// ErrOutOfRange says that samples contradict what was stated of the
	// utilities: their range, or the bound on their standard deviation.
	ErrOutOfRange = errors.New("outside the range")
)
