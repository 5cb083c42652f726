package notebook_test

import (
	"context"
	"fmt"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/kernel/notebook"
)

func Example() {
	n := notebook.FromScript("pairs.nash", "players = 4\nplayers * (players - 1) / 2")
	err := n.Run(context.Background(), notebook.Options{
		Set:  map[string]string{"players": "10"},
		Show: func(value eval.Output) { fmt.Println(value.Text()) },
	})
	if err != nil {
		fmt.Println(eval.Explain(err))
	}
	// Output: 45
}
