package pool

import (
	"os"
	"time"
)

// On Windows, a look into a pipe blocks while its program waits to read it.
const canFence = false

func holdsData(*os.File) bool { return false }

func (s *stream) take(buffer []byte) (int, error) { return s.Output.Read(buffer) }

func doze(wait time.Duration) { time.Sleep(wait) }
