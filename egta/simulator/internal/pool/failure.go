package pool

import (
	"errors"
	"fmt"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// setAlarm returns a channel that fires when the oldest request has waited too
// long, or nil if it may wait for ever.
func (w *pipeWorker) setAlarm() <-chan time.Time {
	if len(w.flight) == 0 {
		return nil
	}
	wait, set := time.Until(w.waitingSince.Add(w.Timeout)), w.Timeout > 0
	if w.mayProbe() && (!set || wait > probeInterval) {
		wait, set = probeInterval, true
	}
	if !set {
		return nil
	}
	w.alarm.Reset(wait)
	return w.alarm.C
}

func (w *pipeWorker) overdue() error {
	if w.Timeout == 0 || time.Since(w.waitingSince) < w.Timeout {
		w.startProbe()
		return nil
	}
	cause := w.timedOut()
	if !w.flush.settled.Load() {
		cause = fmt.Errorf("%w. It has never replied, so a flush may be missing: %s", cause, flushAdvice)
	}
	w.running.stop(0)
	return w.recover(cause)
}

// ended deals with the end of a process's output.
func (w *pipeWorker) ended() error {
	if w.running.overlong {
		return w.fail(w.oldest(), protocol.ErrTooLong)
	}
	w.running.stop(3 * exitGrace) // so that the status is its own
	status, success := w.running.Status()
	switch {
	case w.Kind == Bridge && len(w.flight) > 0:
		return w.fail(nil, errors.New("the bridge to the cluster ended; it needs a running Dask scheduler, "+
			`and a Python with pip install "./python[dask]", which NASHBOOK_PYTHON can name`))
	case w.probe.closed():
		// It may just have taken the end of its input as the order to quit.
		w.flush.settled.Store(true)
	case success && w.replied:
		// A program may leave after any reply; each process still makes progress.
	case success:
		return w.recover(errors.New("it exited without a reply; it must read requests from standard input, a line each, " +
			`or be declared with protocol="batch"`))
	default:
		return w.recover(fmt.Errorf("it crashed (%s)", status))
	}
	w.suspect()
	return nil
}

// recover arranges for the requests of a failed process to be sent again.
func (w *pipeWorker) recover(cause error) error {
	if len(w.flight) == 1 {
		if err := w.charge(w.flight[0], cause); err != nil {
			return w.fail(w.flight[0], err)
		}
	}
	w.suspect()
	return nil
}

func (w *pipeWorker) suspect() {
	if len(w.suspects) == 0 {
		w.suspects = w.flight
	}
	w.retire(0)
}

// fail ends the process first, so that its standard error is complete.
func (w *pipeWorker) fail(job *Job, cause error) error {
	w.running.stop(0)
	return fault(job, cause, w.running.Stderr())
}

// retire ends the process, if any: at once if it is busy.
func (w *pipeWorker) retire(grace time.Duration) {
	if w.running == nil {
		return
	}
	if len(w.flight) > 0 {
		grace = 0
	}
	w.running.stop(grace)
	w.endProbe()
	w.running, w.replied, w.flight = nil, false, nil
	if w.Kind == Pipe {
		w.window = 1
	}
}
