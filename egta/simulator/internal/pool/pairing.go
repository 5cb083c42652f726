package pool

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// pairing deals with a program whose replies have no id. Only their order ties them
// to requests, so one reply too few or too many would shift all that follow.
//
// Such a program gets its requests in bursts, and a burst only when it has given a
// reply for each earlier request. That shows a skipped reply. A doubled one shows at
// the fence before the burst: the first byte goes ahead, and once the program has read
// it, all that the program wrote until then must be accounted for. So the answers of
// a burst are certain with the first reply behind the next fence, and the answer to a
// burst of one is certain at once. A longer burst keeps one job back to follow it.
//
// Behind a relay that reads ahead, and on Windows, a fence may miss a doubled reply.
type pairing struct {
	// anonymous is set for good by the first reply without an id.
	anonymous bool
	// usualWait is a silence that no earlier reply would explain.
	usualWait time.Duration
	// latest is the job that was answered last.
	latest *Job
	bursts
}

// bursts is what pairing knows of the running process.
type bursts struct {
	// burst is the size of the latest one, and split says that its first byte went ahead.
	burst int
	split bool
	// held has the answers of that burst, and earlier those of the one before.
	held, earlier []*Job
	kept          *Job
	// stalled says that the input was closed because a reply seems to be missing.
	stalled bool
}

// A splitCheck finds a program that takes whatever one read gives for whole lines.
// It fails on its first split request, and is then sent no other.
type splitCheck struct{ works, fails atomic.Bool }

// A program idles between bursts, so they are longer than a backlog. A kill loses two at most.
const (
	burstWork = 25 * time.Millisecond
	maxBurst  = 2048
)

// Without a timeout, a program has stalled after so many times its slowest reply and
// its slowest start. Each further attempt waits longer by the last factor.
const (
	repliesPerStall = 20
	startsPerStall  = 3
	stallGrowth     = 3
)

var (
	errDroppedID = errors.New("a reply lacks the id that earlier ones had")
	errSkipped   = errors.New(`it skipped a reply; write one for each request, such as {"error": "the cause"} after an exception`)
)

// A surplus is a line that belongs to no request.
type surplus struct {
	line string
	// answer says that it has payoffs.
	answer bool
}

func (s surplus) Error() string {
	return fmt.Sprintf(`it printed %#.100q, which answers no open request; `+
		`write one reply for each request, and repeat its "id" unchanged or not at all`, s.line)
}

// surplus describes the reply that was parsed last.
func (w *pipeWorker) surplus(line []byte) surplus {
	last := w.latest
	return surplus{string(line), last != nil && w.reply.Fill(last.Request, last.Request.NewAnswer()) == nil}
}

// beginBurst says which of some jobs to send now, and how.
func (w *pipeWorker) beginBurst(jobs []*Job) ([]*Job, input) {
	if !w.anonymous {
		return jobs, input{}
	}
	fenced := canFence && w.replies > 0
	w.bursts = bursts{earlier: w.held, split: fenced && !w.splits.fails.Load()}
	if last := len(jobs) - 1; last > 0 {
		jobs, w.kept = jobs[:last], jobs[last]
	}
	if w.burst = len(jobs); fenced {
		w.running.fence.Store(math.MaxInt64)
	}
	return jobs, input{fenced: fenced, split: w.split}
}

// confirm takes new answers, and gives those that are now certain.
func (w *pipeWorker) confirm(answered []*Job) (certain []*Job, err error) {
	if !w.anonymous {
		return answered, nil
	}
	if w.split {
		w.splits.works.Store(true)
	}
	certain, w.earlier, w.held = w.earlier, nil, append(w.held, answered...)
	if w.burst <= 1 || w.stalled && len(w.flight) == 0 {
		certain, w.held = append(certain, w.held...), nil
	}
	if w.stalled && len(w.flight) == 0 {
		err = w.endStall()
	}
	return certain, err
}

// distrust deals with a faulty line, which puts all undelivered answers in doubt.
func (w *pipeWorker) distrust(answered []*Job, culprit *Job, cause error) error {
	if extra, _ := errors.AsType[surplus](cause); extra.answer && !w.reply.HasID {
		return w.fail(nil, cause)
	}
	if !w.excusesSplit() {
		return w.fail(culprit, cause)
	}
	w.held = append(w.held, answered...)
	w.suspect()
	return nil
}

// excusesSplit reports whether a failure may be due to a split request.
func (w *pipeWorker) excusesSplit() bool {
	excused := w.split && !w.splits.works.Load()
	if excused {
		w.splits.fails.Store(true)
	}
	return excused
}

// undelivered lists the jobs that are lost with the running process.
func (w *pipeWorker) undelivered() []*Job {
	jobs := slices.Concat(w.earlier, w.held, w.flight)
	if w.kept != nil {
		jobs = append(jobs, w.kept)
	}
	return jobs
}

func (w *pipeWorker) mayStall() bool {
	return w.anonymous && w.Timeout == 0 && !w.stalled && !w.probe.closed() && !w.mayProbe()
}

func (w *pipeWorker) patience() time.Duration {
	const longest = float64(math.MaxInt64 / 2)
	growth := math.Pow(stallGrowth, float64(w.flight[0].failures))
	return time.Duration(min(float64(max(FirstPatience, w.usualWait))*growth, longest))
}

// stall closes the input of a silent program. If it skipped a reply it now exits,
// and if it is only slow it replies as ever, and loses a restart.
func (w *pipeWorker) stall() {
	w.stalled = true
	w.running.closeInput()
}

// endStall takes the end of the program's output for a fence.
func (w *pipeWorker) endStall() error {
	for line := range bytes.Lines(w.running.stop(exitGrace)) {
		if line = protocol.Trim(line); w.reply.Parse(line) == nil && w.surplus(line).answer {
			return w.fail(nil, w.surplus(line))
		}
	}
	w.suspect()
	return nil
}
