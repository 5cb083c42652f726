package pool

import (
	"bytes"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A stream is a process with goroutines on both its pipes, so that its worker
// never blocks on a program that has stopped reading or writing.
type stream struct {
	*process
	// requests has room for as many as can be in flight.
	requests chan input
	// replies is closed at the end of the output.
	replies chan output
	// closeInput ends the program's input after the requests so far.
	closeInput func()
	// overlong is set before replies is closed.
	overlong bool

	// fence is how much the program had written when the latest fenced input went to it.
	fence atomic.Int64
	// reading makes one step of a read from the pipe and its addition to taken.
	reading sync.Mutex
	taken   int64
}

// An input is whole lines for a program.
type input struct {
	lines []byte
	// A fenced input waits until the program has read all others. A split one also
	// waits until it comes back for more, and so has dealt with them.
	fenced, split bool
}

// An output is whole lines from a program, as many as have arrived, after offset bytes.
type output struct {
	lines  []byte
	offset int64
}

func startStream(command []string, dir string, inFlight int) (*stream, error) {
	p, err := startProcess(command, dir, true)
	if err != nil {
		return nil, err
	}
	s := &stream{process: p, requests: make(chan input, inFlight), replies: make(chan output)}
	s.closeInput = sync.OnceFunc(func() { close(s.requests) })
	go s.write()
	go s.read()
	return s, nil
}

// write ignores errors, since a program that has gone shows as the end of its output.
func (s *stream) write() {
	allRead := func() bool { return !holdsData(s.unread) }
	for next := range s.requests {
		if next.split {
			s.await(allRead)
			_, _ = s.Input.Write(next.lines[:1])
			next.lines = next.lines[1:]
		}
		if next.fenced {
			s.await(allRead)
			s.await(s.setFence)
		}
		_, _ = s.Input.Write(next.lines)
	}
	s.Input.Close()
}

// setFence reports false while some output has yet to be counted.
func (s *stream) setFence() bool {
	s.reading.Lock()
	defer s.reading.Unlock()
	if holdsData(s.Output) {
		return false
	}
	s.fence.Store(s.taken)
	return true
}

// await polls, since no system tells a writer when its pipe is empty.
func (s *stream) await(done func() bool) {
	const shortest, longest = 10 * time.Microsecond, 5 * time.Millisecond
	for wait := shortest; !done(); wait = min(2*wait, longest) {
		select {
		case <-s.Exited:
			return
		default:
			doze(wait)
		}
	}
}

func (s *stream) read() {
	defer close(s.replies)
	const chunk = 32 << 10
	var buffer []byte
	var offset int64
	for !s.overlong {
		buffer = slices.Grow(buffer, chunk)
		held := len(buffer)
		n, err := s.take(buffer[held : held+chunk])
		buffer = buffer[:held+n]
		if err != nil {
			// What a crash cut short is no reply, but a last line may lack its newline.
			if new(protocol.Reply).Parse(protocol.Trim(buffer)) == nil {
				s.replies <- output{buffer, offset}
			}
			return
		}
		if last := bytes.LastIndexByte(buffer[held:], '\n'); last >= 0 {
			end := held + last + 1
			s.replies <- output{bytes.Clone(buffer[:end]), offset}
			buffer, offset = append(buffer[:0], buffer[end:]...), offset+int64(end)
		}
		s.overlong = len(buffer) > protocol.MaxReply
	}
}

// stop ends the program, and returns the first lines that nobody had taken.
func (s *stream) stop(grace time.Duration) (rest []byte) {
	s.closeInput()
	s.Stop(grace)
	for out := range s.replies {
		if len(bytes.TrimSpace(rest)) == 0 {
			rest = out.lines
		}
	}
	return rest
}
