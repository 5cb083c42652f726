package eval_test

import (
	"context"
	"fmt"

	"github.com/nashbook/nashbook/dsl/eval"
)

func ExampleSession_Run() {
	session := eval.NewSession(eval.Options{})
	defer session.Close()
	err := session.Run(context.Background(), "demo.nash", "sizes = [10 ^ k for k in 1..3]\nsizes\nsum(sises)", func(o eval.Output) {
		fmt.Println(o.Text())
	})
	fmt.Println(eval.Explain(err))
	// Output:
	// [10, 100, 1000]
	// demo.nash:3:5: "sises" is not defined; did you mean "sizes"?
	//   sum(sises)
	//       ^
}
