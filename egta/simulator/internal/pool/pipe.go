package pool

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

const (
	// backlog is how much work a process is sent ahead. It hides the pipe's delay
	// from a quick program, and leaves a slow one a single request at a time.
	backlog   = 4 * time.Millisecond
	maxWindow = 512
	// brisk is the pace up to which a process may have one request waiting behind
	// the one it works on, so that it does not idle while its answer is saved.
	brisk = 50 * time.Millisecond
	// exitGrace lets a program that has no work left end by itself.
	exitGrace = 250 * time.Millisecond
)

// A pipeWorker keeps one process fed.
type pipeWorker struct {
	*Pool
	// running is nil between processes.
	running *stream
	// replies counts the answers of the running process, and process numbers it.
	replies int
	process int64
	probe   probe
	pairing
	// flight holds the unanswered requests, oldest first. The oldest has been
	// the oldest since waitingSince.
	flight       []*Job
	waitingSince time.Time
	// headStart is how long the process had it before then, while earlier answers
	// were saved. That counts towards the pace, and not towards the timeout.
	headStart time.Duration
	// suspects were in flight when a process failed. Each is sent alone, so that
	// the next failure has one cause.
	suspects []*Job
	// window is how many requests may be in flight, and pace the recent time for one.
	window int
	pace   time.Duration
	lastID int64
	// counted is this worker's part of the pool's occupied.
	counted int64
	reply   protocol.Reply
	alarm   *time.Timer
}

func (p *Pool) servePipe() error {
	w := &pipeWorker{Pool: p, window: max(1, p.Batch), alarm: time.NewTimer(time.Hour)}
	if p.Kind == Bridge {
		w.window = max(p.Workers, p.Batch)
	}
	defer w.retire(exitGrace)
	for p.ctx.Err() == nil {
		if err := w.step(); err != nil {
			return err
		}
	}
	return nil
}

// step waits for one event and deals with it.
func (w *pipeWorker) step() error {
	if len(w.suspects) > 0 && len(w.flight) == 0 && !w.probe.closed() {
		return w.send(w.suspects[0], 0)
	}
	w.declareOccupied()
	var jobs <-chan *Job
	if w.hasRoom() {
		jobs = w.jobs
	}
	var replies <-chan output
	if w.running != nil {
		replies = w.running.replies
	}
	select {
	case job := <-jobs:
		return w.send(job, w.share())
	case out, open := <-replies:
		if !open {
			return w.ended()
		}
		return w.receive(out)
	case <-w.setAlarm():
		return w.overdue()
	case <-w.ctx.Done():
		return nil
	}
}

// declareOccupied keeps the pool's count of workers that hold a request.
func (w *pipeWorker) declareOccupied() {
	if holds := int64(min(len(w.flight), 1)); holds != w.counted {
		w.occupied.Add(holds - w.counted)
		w.counted = holds
	}
}

func (w *pipeWorker) hasRoom() bool {
	if w.Kind == Bridge {
		return len(w.flight) < w.window
	}
	if len(w.suspects) > 0 || w.probe.closed() || w.stalled || w.anonymous && len(w.flight) > 0 {
		return false
	}
	if w.window == 1 && len(w.flight) == 1 {
		idle := w.Workers - int(w.occupied.Load())
		// A slower process may too, while the queue is too long for that to delay its end.
		return w.replies > 0 && (w.pace < brisk && len(w.jobs) > idle || w.pace < 5*brisk && len(w.jobs) > 5*w.Workers)
	}
	// Waiting for half the window to drain makes for fewer, larger writes.
	return len(w.flight) <= w.window/2
}

// share is how many more jobs to take along with one, leaving the other workers theirs.
func (w *pipeWorker) share() int {
	room := w.window - len(w.flight) - 1
	if w.Kind == Bridge {
		return room
	}
	return max(0, min(room, len(w.jobs)/w.Workers))
}

// send writes a job and up to more others from the queue.
func (w *pipeWorker) send(job *Job, more int) (err error) {
	if w.running == nil {
		if w.running, err = startStream(w.Command, w.Dir, max(maxWindow, w.window)+1); err != nil {
			return &Fault{Cause: err}
		}
		w.process = w.started.Add(1)
		if w.Preamble != nil {
			w.running.requests <- input{lines: w.Preamble}
		}
	}
	if len(w.flight) == 0 {
		w.waitingSince = time.Now()
	}
	jobs := append(make([]*Job, 0, 1+more), job)
	for ; more > 0; more-- {
		select {
		case job := <-w.jobs:
			jobs = append(jobs, job)
		default:
			more = 0
		}
	}
	jobs, next := w.beginBurst(jobs)
	next.lines = w.launch(nil, job)
	next.lines = slices.Grow(next.lines, (len(jobs)-1)*(len(next.lines)+8))
	for _, job := range jobs[1:] {
		next.lines = w.launch(next.lines, job)
	}
	select {
	case w.running.requests <- next:
		return nil
	default:
		return w.fail(job, errors.New("it replies without reading its requests; read one line for each reply"))
	}
}

func (w *pipeWorker) launch(lines []byte, job *Job) []byte {
	w.lastID++
	job.id = w.lastID
	w.flight = append(w.flight, job)
	return job.Request.AppendLine(lines, job.id, job.Seed)
}

// receive takes the answers in some lines, up to the first faulty one.
func (w *pipeWorker) receive(out output) error {
	oldest := w.oldest()
	answered, culprit, cause := w.match(out)
	if cause != nil && w.anonymous {
		return w.distrust(answered, culprit, cause)
	}
	if len(answered) > 0 {
		if err := w.deliver(answered, w.oldest() != oldest); err != nil {
			return err
		}
	}
	switch {
	case cause == errDroppedID:
		w.anonymous = true
		w.suspect()
	case cause != nil:
		return w.fail(culprit, cause)
	}
	return nil
}

func (w *pipeWorker) match(out output) (answered []*Job, culprit *Job, cause error) {
	end := out.offset
	for line := range bytes.Lines(out.lines) {
		end += int64(len(line))
		if line = protocol.Trim(line); len(line) == 0 {
			continue
		}
		if err := w.reply.Parse(line); err != nil {
			return answered, w.oldest(), err
		}
		i := slices.IndexFunc(w.flight, func(job *Job) bool { return !w.reply.HasID || job.id == w.reply.ID })
		if i < 0 || end <= w.running.fence.Load() {
			return answered, w.oldest(), w.surplus(line)
		}
		job := w.flight[i]
		if err := w.accept(job, &w.reply); err != nil {
			return answered, job, err
		}
		if !w.reply.HasID && !w.anonymous {
			if w.replies+len(answered) > 0 {
				return answered, nil, errDroppedID
			}
			w.anonymous = true
		}
		if w.Kind == Pipe {
			w.sequences.add(w.process, w.replies+len(answered), job)
		} else if process, position, known := w.reply.Worker(); known {
			w.sequences.add(process, position, job)
		}
		copy(w.flight[1:], w.flight[:i])
		w.flight, w.latest, answered = w.flight[1:], job, append(answered, job)
	}
	return answered, nil, nil
}

func (w *pipeWorker) deliver(answered []*Job, advanced bool) error {
	first := w.replies == 0
	if w.replies += len(answered); first {
		if err := w.checkFlush(answered[0]); err != nil {
			return err
		}
	}
	if len(w.suspects) > 0 {
		w.suspects = w.suspects[1:]
	}
	if w.Kind == Pipe {
		w.keepPace(len(answered), first)
	}
	certain, err := w.confirm(answered)
	if err != nil {
		return err
	}
	sent, sendErr := w.sendNext()
	if len(certain) > 0 {
		err = w.Deliver(w.ctx, certain)
	}
	if w.headStart = 0; sent {
		w.headStart = time.Since(w.waitingSince)
	}
	if advanced {
		w.waitingSince = time.Now()
	}
	if w.probe.closed() {
		w.retire(exitGrace)
	}
	return cmp.Or(err, sendErr)
}

// keepPace sizes the window by the time that some answers took.
func (w *pipeWorker) keepPace(answers int, first bool) {
	took := w.headStart + time.Since(w.waitingSince)
	each := took / time.Duration(answers)
	if w.pace += (each - w.pace) / 4; w.replies <= 2 {
		w.pace = each // the first includes the start of the program
	}
	ahead, most := backlog, maxWindow
	if w.anonymous {
		ahead, most = burstWork, maxBurst
	}
	w.window = max(1, w.Batch, min(int(ahead/max(w.pace, 1)), 2*w.window, most))
	if first {
		w.usualWait = max(w.usualWait, startsPerStall*took)
	} else {
		w.usualWait = max(w.usualWait, repliesPerStall*took)
	}
}

// sendNext keeps a process that has no request from idling while its answers are saved.
func (w *pipeWorker) sendNext() (sent bool, err error) {
	if len(w.flight) > 0 || !w.hasRoom() {
		return false, nil
	}
	if w.kept != nil {
		return true, w.send(w.kept, w.share())
	}
	select {
	case job := <-w.jobs:
		return true, w.send(job, w.share())
	default:
		return false, nil
	}
}

func (w *pipeWorker) oldest() *Job {
	if len(w.flight) == 0 {
		return nil
	}
	return w.flight[0]
}

// setAlarm returns a channel that fires when the oldest request has waited too
// long, or nil if it may wait for ever.
func (w *pipeWorker) setAlarm() <-chan time.Time {
	if len(w.flight) == 0 {
		return nil
	}
	wait, set := time.Until(w.waitingSince.Add(w.Timeout)), w.Timeout > 0
	if w.mayProbe() && (!set || wait > probeInterval) {
		wait, set = probeInterval, true
	} else if w.mayStall() {
		wait, set = time.Until(w.waitingSince.Add(w.patience())), true
	}
	if !set {
		return nil
	}
	w.alarm.Reset(wait)
	return w.alarm.C
}

func (w *pipeWorker) overdue() error {
	if w.mayStall() {
		w.stall()
		return nil
	}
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
			`and a Python with pip install "./python[dask]" of this version of Nashbook, which NASHBOOK_PYTHON can name`))
	case w.stalled && success:
		return w.recover(errSkipped)
	case w.probe.closed():
		// It may just have taken the end of its input as the order to quit.
		w.flush.settled.Store(true)
	case success && w.replies > 0:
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
	if !w.excusesSplit() && len(w.flight) == 1 && w.burst <= 1 {
		if err := w.charge(w.flight[0], cause); err != nil {
			return w.fail(w.flight[0], err)
		}
	}
	w.suspect()
	return nil
}

func (w *pipeWorker) suspect() {
	if len(w.suspects) == 0 {
		w.suspects = w.undelivered()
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
	w.running, w.replies, w.flight = nil, 0, nil
	w.bursts = bursts{}
	if w.Kind == Pipe {
		w.window = max(1, w.Batch)
	}
}
