package grammar_test

import (
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/grammar"
)

func ExampleParse() {
	_, err := grammar.Parse("game.nash", "game g {\n  playrs row, column\n}")
	var placed *grammar.Error
	if errors.As(err, &placed) {
		fmt.Println(placed)
		fmt.Println(placed.Excerpt())
	}
	// Output:
	// game.nash:2:3: a line of a game cannot start with "playrs"; did you mean "players"?
	//     playrs row, column
	//     ^
}

func ExampleFormat() {
	text, _ := grammar.Format("sweep.nash", "sizes=[10^k for k in 1 .. 3] # samples")
	fmt.Print(text)
	// Output: sizes = [10 ^ k for k in 1..3]  # samples
}
