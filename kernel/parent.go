package kernel

import (
	"context"
	"os"
	"strconv"
	"time"
)

// watchParent calls stop once the Jupyter process that started us has died. A
// kernel that is meant to outlive its launcher is not given the variable.
func watchParent(ctx context.Context, stop func()) {
	parent, err := strconv.Atoi(os.Getenv("JPY_PARENT_PID"))
	if err != nil || parent <= 0 {
		return
	}
	for dead := deathTest(parent); !dead(); {
		select {
		case <-ctx.Done():
			return
		case <-time.After(250 * time.Millisecond):
		}
	}
	stop()
}
