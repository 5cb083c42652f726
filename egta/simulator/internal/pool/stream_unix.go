//go:build unix

package pool

import (
	"cmp"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const canFence = true

// holdsData reports whether there is something to read at the end of a pipe.
func holdsData(end *os.File) (holds bool) {
	if raw, err := end.SyscallConn(); err == nil {
		_ = raw.Control(func(descriptor uintptr) { // a closed pipe holds nothing
			state := []unix.PollFd{{Fd: int32(descriptor), Events: unix.POLLIN}}
			_, err := unix.Poll(state, 0)
			holds = err == unix.EINTR || state[0].Revents&unix.POLLIN != 0
		})
	}
	return holds
}

// take reads some output and counts it.
func (s *stream) take(buffer []byte) (n int, err error) {
	raw, failure := s.Output.SyscallConn()
	if failure != nil {
		return 0, failure
	}
	failure = raw.Read(func(descriptor uintptr) bool {
		s.reading.Lock()
		defer s.reading.Unlock()
		for err = unix.EINTR; err == unix.EINTR; {
			n, err = unix.Read(int(descriptor), buffer)
		}
		s.taken += int64(max(n, 0))
		return err != unix.EAGAIN
	})
	if n <= 0 {
		return 0, cmp.Or(failure, err, io.EOF)
	}
	return n, nil
}

// doze can sleep for less than the millisecond that time.Sleep takes.
func doze(wait time.Duration) {
	timeout := unix.NsecToTimeval(wait.Nanoseconds())
	_, _ = unix.Select(0, nil, nil, nil, &timeout) // waking early does no harm
}
