// Package pool spreads requests over the processes of a simulator, and retries
// those that a crash or a time-out leaves unanswered.
package pool

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Kind is a way to talk to a program.
type Kind int

const (
	// Pipe is one long-lived process for each worker.
	Pipe Kind = iota
	// Batch is one process for each request.
	Batch
	// PrivateBatch gives each of those a copy of the folder.
	PrivateBatch
	// Bridge is one process that holds a request for each worker, and deals with
	// crashes and time-outs by itself.
	Bridge
)

// Config describes a pool.
type Config struct {
	Kind    Kind
	Command []string
	Dir     string
	Workers int
	// Timeout is 0 where there is none.
	Timeout time.Duration
	Retries int
	Range   game.Range
	// Preamble is a line that each process is sent before its first request.
	Preamble []byte
	// Batch, unless it is 0, is how many requests a process holds whatever its pace.
	Batch int
	// Watched says that Dir is the own folder of a batch simulator, which its jobs
	// share. Ignore lists the full paths in it that they may write all the same.
	Watched bool
	Ignore  []string
	// Store is the full path of a database that a copy of Dir leaves out.
	Store string
	// Warn is told if the processes seem to repeat or disturb one another.
	Warn func(string)
	// Deliver takes answered jobs, from several goroutines. Each is sure to have the
	// reply to its own request. Their worker reads no further reply until it returns,
	// so a kill loses little beyond what is in flight.
	Deliver func(context.Context, []*Job) error
}

// A Job is one profile under one seed.
type Job struct {
	Request protocol.Request
	Seed    uint32
	protocol.Answer
	// WantsFeatures asks for the answer's features as well.
	WantsFeatures bool
	// Owner is for whoever submits the job.
	Owner any

	id       int64
	failures int
}

// A Pool works until its first fault or until it is stopped. Each worker starts
// its process when it gets a job.
type Pool struct {
	Config
	ctx     context.Context
	stop    context.CancelCauseFunc
	jobs    chan *Job
	workers sync.WaitGroup
	flush   flushCheck
	splits  splitCheck
	folder  folderCheck
	// occupied counts the workers that hold a request.
	occupied atomic.Int64
	// started counts the processes.
	started   atomic.Int64
	sequences sequenceCheck
}

// Start starts the workers.
func Start(config Config) *Pool {
	p := &Pool{Config: config, jobs: make(chan *Job, 4096)}
	p.sequences.warn = config.Warn
	p.ctx, p.stop = context.WithCancelCause(context.Background())
	work, count := p.servePipe, p.Workers
	switch p.Kind {
	case Batch, PrivateBatch:
		work = p.serveBatch
	case Bridge:
		count = 1
	}
	// Only our own programs take a preamble, and they flush.
	p.flush.settled.Store(p.Kind == Bridge || p.Preamble != nil)
	for range count {
		p.workers.Go(func() { p.stop(work()) })
	}
	return p
}

// Submit queues a job, waiting for room. It reports whether the pool still works.
func (p *Pool) Submit(job *Job) bool {
	select {
	case p.jobs <- job: // far cheaper than the select below
	default:
		select {
		case p.jobs <- job:
		case <-p.ctx.Done():
		}
	}
	return p.ctx.Err() == nil
}

// Review looks once more for processes that repeat one another, at the end of a run.
func (p *Pool) Review() {
	p.sequences.review()
	p.folder.pause()
}

// Stopped is closed when the pool stops working.
func (p *Pool) Stopped() <-chan struct{} { return p.ctx.Done() }

// Stop ends every process and waits for that. It returns the first cause for
// which the pool stopped. No job is touched afterwards.
func (p *Pool) Stop(cause error) error {
	p.stop(cause)
	p.workers.Wait()
	return context.Cause(p.ctx)
}

// accept checks a reply and fills in its job.
func (p *Pool) accept(job *Job, reply *protocol.Reply) error {
	if err := reply.Fill(job.Request, job.Answer); err != nil {
		return err
	}
	if err := job.Within(p.Range); err != nil {
		return fmt.Errorf("it gave %w", err)
	}
	if job.WantsFeatures {
		job.Features = reply.Features(job.Request)
	}
	return nil
}

// charge counts a crash or a time-out against a job. It returns an error once
// the job has no retries left.
func (p *Pool) charge(job *Job, cause error) error {
	if job.failures++; job.failures <= p.Retries {
		return nil
	}
	return fmt.Errorf("after %s, %w", wording.Count(job.failures, "attempt", "attempts"), cause)
}

func (p *Pool) timedOut() error {
	return fmt.Errorf("it timed out, with no reply in %s s; raise the timeout if it is just slow", wording.Number(p.Timeout.Seconds()))
}

// A Fault is a failure of the program, with the request to blame if there is one.
type Fault struct {
	Profile string
	Seed    uint32
	Stderr  string
	Cause   error
}

func (f *Fault) Error() string { return f.Cause.Error() }

func fault(job *Job, cause error, stderr string) error {
	f := &Fault{Stderr: stderr, Cause: cause}
	if job != nil {
		f.Profile, f.Seed = job.Request.Label(), job.Seed
	}
	return f
}
