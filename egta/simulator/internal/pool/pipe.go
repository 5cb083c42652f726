package pool

import (
	"bytes"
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
	replied bool
	probe   probe
	// flight holds the unanswered requests, oldest first. The oldest has been
	// the oldest since waitingSince.
	flight       []*Job
	waitingSince time.Time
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
	w := &pipeWorker{Pool: p, window: 1, alarm: time.NewTimer(time.Hour)}
	if p.Kind == Bridge {
		w.window = p.Workers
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
	var replies <-chan []byte
	if w.running != nil {
		replies = w.running.replies
	}
	select {
	case job := <-jobs:
		return w.send(job, w.share())
	case lines, open := <-replies:
		if !open {
			return w.ended()
		}
		return w.receive(lines)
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
	if len(w.suspects) > 0 || w.probe.closed() {
		return false
	}
	if w.window == 1 && len(w.flight) == 1 {
		idle := w.Workers - int(w.occupied.Load())
		return w.replied && w.pace < brisk && len(w.jobs) > idle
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
		if w.running, err = startStream(w.Command, w.Dir, max(maxWindow, w.window)); err != nil {
			return err
		}
	}
	if len(w.flight) == 0 {
		w.waitingSince = time.Now()
	}
	lines := w.launch(nil, job)
	lines = slices.Grow(lines, more*(len(lines)+8))
	for ; more > 0; more-- {
		select {
		case job := <-w.jobs:
			lines = w.launch(lines, job)
		default:
			more = 0
		}
	}
	select {
	case w.running.requests <- lines:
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

// receive delivers the answers in some lines, up to the first faulty one.
func (w *pipeWorker) receive(lines []byte) error {
	oldest := w.oldest()
	answered, culprit, cause := w.match(lines)
	if len(answered) > 0 {
		if err := w.deliver(answered, w.oldest() != oldest); err != nil {
			return err
		}
	}
	if cause != nil {
		return w.fail(culprit, cause)
	}
	return nil
}

func (w *pipeWorker) match(lines []byte) (answered []*Job, culprit *Job, cause error) {
	for line := range bytes.Lines(lines) {
		if line = protocol.Trim(line); len(line) == 0 {
			continue
		}
		if err := w.reply.Parse(line); err != nil {
			return answered, w.oldest(), err
		}
		i := slices.IndexFunc(w.flight, func(job *Job) bool { return !w.reply.HasID || job.id == w.reply.ID })
		if i < 0 {
			return answered, w.oldest(), fmt.Errorf("it printed %#.100q, which answers no open request; "+
				`write one reply for each request, and repeat its "id" unchanged or not at all`, line)
		}
		job := w.flight[i]
		if err := w.accept(job, &w.reply); err != nil {
			return answered, job, err
		}
		copy(w.flight[1:], w.flight[:i])
		w.flight, answered = w.flight[1:], append(answered, job)
	}
	return answered, nil, nil
}

func (w *pipeWorker) deliver(answered []*Job, advanced bool) error {
	if !w.replied {
		w.replied = true
		if err := errors.Join(w.Loaded(w.ctx), w.checkFlush(answered[0])); err != nil {
			return err
		}
	}
	if len(w.suspects) > 0 {
		w.suspects = w.suspects[1:]
	}
	if w.Kind == Pipe {
		w.pace += (time.Since(w.waitingSince)/time.Duration(len(answered)) - w.pace) / 4
		w.window = max(1, min(int(backlog/max(w.pace, 1)), 2*w.window, maxWindow))
	}
	err := w.Deliver(w.ctx, answered)
	if advanced {
		w.waitingSince = time.Now()
	}
	if w.probe.closed() {
		w.retire(exitGrace)
	}
	return err
}

func (w *pipeWorker) oldest() *Job {
	if len(w.flight) == 0 {
		return nil
	}
	return w.flight[0]
}
