package pool

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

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
