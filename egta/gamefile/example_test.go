package gamefile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/nashbook/nashbook/egta/gamefile"
)

// A matrix that a European spreadsheet saved becomes a file for Gambit.
func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(folder)
	matrix, nfg := filepath.Join(folder, "pennies.csv"), filepath.Join(folder, "pennies.nfg")
	check(os.WriteFile(matrix, []byte(";heads;tails\nheads;0,5;-1\ntails;-1;1\n"), 0o600))

	table, err := gamefile.ReadGame(ctx, matrix)
	check(err)
	check(gamefile.Write(ctx, nfg, table))

	text, err := os.ReadFile(nfg)
	check(err)
	fmt.Print(string(text))
	// Output:
	// NFG 1 R "" { "row" "column" }
	//
	// { { "heads" "tails" }
	// { "heads" "tails" }
	// }
	// ""
	//
	// 0.5 -0.5
	// -1 1
	// -1 1
	// 1 -1
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
