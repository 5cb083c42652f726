package pool

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/process"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A stream is a process with goroutines on both its pipes, so that its worker
// never blocks on a program that has stopped reading or writing.
type stream struct {
	*process.Process
	// requests takes whole lines. It has room for as many as can be in flight.
	requests chan []byte
	// replies gives whole lines, as many as have arrived, and is closed at the end
	// of the output.
	replies chan []byte
	// closeInput ends the program's input after the requests so far.
	closeInput func()
	// overlong is set before replies is closed.
	overlong bool
}

func startStream(command []string, dir string, inFlight int) (*stream, error) {
	p, err := process.Start(command, dir, true)
	if err != nil {
		return nil, err
	}
	s := &stream{Process: p, requests: make(chan []byte, inFlight), replies: make(chan []byte)}
	s.closeInput = sync.OnceFunc(func() { close(s.requests) })
	go s.write()
	go s.read()
	return s, nil
}

func (s *stream) write() {
	for lines := range s.requests {
		_, _ = s.Input.Write(lines) // a program that has gone shows as the end of its output
	}
	s.Input.Close()
}

func (s *stream) read() {
	defer close(s.replies)
	const chunk = 32 << 10
	var buffer []byte
	for !s.overlong {
		buffer = slices.Grow(buffer, chunk)
		held := len(buffer)
		n, err := s.Output.Read(buffer[held : held+chunk])
		buffer = buffer[:held+n]
		if err != nil {
			// What a crash cut short is no reply, but a last line may lack its newline.
			if new(protocol.Reply).Parse(protocol.Trim(buffer)) == nil {
				s.replies <- buffer
			}
			return
		}
		if last := bytes.LastIndexByte(buffer[held:], '\n'); last >= 0 {
			s.replies <- bytes.Clone(buffer[:held+last])
			buffer = append(buffer[:0], buffer[held+last+1:]...)
		}
		s.overlong = len(buffer) > protocol.MaxReply
	}
}

func (s *stream) stop(grace time.Duration) {
	s.closeInput()
	s.Stop(grace)
	for range s.replies {
	}
}
