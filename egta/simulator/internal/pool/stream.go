package pool

import (
	"bytes"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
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

// A flushCheck finds a program that does not flush its output. That looks just
// like a slow one until its input is closed: then it exits, and its reply appears
// at once. So until some process replies by itself, one silent process at a time
// is probed by closing its input. Its reply is used whenever it comes, so a slow
// program loses only a restart. The next probe waits three times as long, and two
// replies in a row that come just after the closing are a fault.
type flushCheck struct {
	// settled is set once probing has nothing more to find.
	settled atomic.Bool
	// turn is held by the worker that probes, and guards the rest.
	turn          sync.Mutex
	longest       time.Duration
	promptReplies int
}

const (
	probeInterval = 100 * time.Millisecond
	flushAdvice   = "end each reply with a newline and flush standard output, as print(reply, flush=True) does in Python"
)

// FirstPatience is how long the first probe waits. Tests shorten it.
var FirstPatience = 2 * time.Second

// A probe records when a worker closed its process's input, and after what wait.
type probe struct {
	at     time.Time
	waited time.Duration
}

func (p probe) closed() bool { return !p.at.IsZero() }

func (w *pipeWorker) mayProbe() bool {
	return !w.flush.settled.Load() && !w.probe.closed()
}

func (w *pipeWorker) startProbe() {
	if !w.mayProbe() || !w.flush.turn.TryLock() {
		return
	}
	waited := time.Since(w.waitingSince)
	if waited < max(FirstPatience, 3*w.flush.longest) {
		w.flush.turn.Unlock()
		return
	}
	w.probe = probe{time.Now(), waited}
	w.running.closeInput()
}

func (w *pipeWorker) endProbe() {
	if w.probe.closed() {
		w.probe = probe{}
		w.flush.turn.Unlock()
	}
}

// checkFlush judges the first reply of a process.
func (w *pipeWorker) checkFlush(job *Job) error {
	if !w.probe.closed() {
		w.flush.settled.Store(true)
		return nil
	}
	w.flush.longest = time.Since(w.waitingSince)
	if w.flush.promptReplies++; time.Since(w.probe.at) > w.probe.waited/8 {
		w.flush.promptReplies = 0
	}
	if w.flush.promptReplies < 2 || w.flush.settled.Load() {
		return nil
	}
	return w.fail(job, errors.New("it replies only once its input is closed, so a flush is missing; read one line at a time, "+flushAdvice))
}
