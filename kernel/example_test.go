package kernel_test

import (
	"context"
	"fmt"
	"os"

	"github.com/nashbook/nashbook/kernel"
)

// Jupyter starts a kernel with the path of a file that names its ports and key.
func ExampleServe() {
	file, err := os.CreateTemp("", "connection-*.json")
	if err != nil {
		panic(err)
	}
	defer os.Remove(file.Name())
	fmt.Fprintf(file, `{"transport": "ipc", "ip": %q, "key": "secret",
		"shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5}`, file.Name())
	file.Close()

	ctx, stop := context.WithCancel(context.Background())
	stop() // a real kernel serves until Jupyter shuts it down
	fmt.Println(kernel.Serve(ctx, file.Name()))
	// Output: <nil>
}
