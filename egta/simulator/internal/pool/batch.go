package pool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

func (p *Pool) serveBatch() error {
	for p.ctx.Err() == nil {
		select {
		case job := <-p.jobs:
			for answered := false; !answered; {
				var err error
				if answered, err = p.attemptBatch(job); err != nil {
					return err
				}
			}
		case <-p.ctx.Done():
		}
	}
	return nil
}

// attemptBatch asks for one observation, since a specification has one seed.
func (p *Pool) attemptBatch(job *Job) (answered bool, err error) {
	temporary, err := os.MkdirTemp("", "nashbook-batch-")
	dir, argument, folder := p.Dir, temporary, temporary
	if err == nil {
		defer os.RemoveAll(temporary)
	}
	if err == nil && p.Kind == PrivateBatch {
		// EGTAOnline's job has a numbered folder inside its copy.
		dir, argument = temporary, strconv.FormatUint(uint64(job.Seed), 10)
		folder = filepath.Join(dir, argument)
		err = errors.Join(p.copyFolder(dir), os.MkdirAll(folder, 0o700))
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, "simulation_spec.json"), job.Request.Specification(job.Seed), 0o600)
	}
	if err != nil {
		return false, fmt.Errorf("cannot prepare a temporary folder for the simulator (TMPDIR says where it goes): %w", err)
	}
	leave := p.enterFolder()
	running, err := startProcess(append(slices.Clip(p.Command), argument, "1"), dir, false)
	if err != nil {
		leave()
		return false, &Fault{Cause: err}
	}
	failure := p.awaitBatch(running)
	if undisturbed := leave(); !undisturbed && p.ctx.Err() == nil {
		return false, nil
	}
	switch {
	case failure == nil:
		err = p.acceptObservation(job, folder)
	case p.ctx.Err() != nil:
		return false, context.Cause(p.ctx)
	default:
		err = p.charge(job, failure)
	}
	if err != nil {
		return false, fault(job, err, running.Stderr())
	}
	if failure != nil {
		return false, nil
	}
	return true, p.Deliver(p.ctx, []*Job{job})
}

func (p *Pool) awaitBatch(running *process) error {
	defer running.Stop(0)
	var deadline <-chan time.Time
	if p.Timeout > 0 {
		deadline = time.After(p.Timeout)
	}
	select {
	case <-running.Exited:
	case <-deadline:
		return p.timedOut()
	case <-p.ctx.Done():
		return p.ctx.Err()
	}
	if status, success := running.Status(); !success {
		return fmt.Errorf("it crashed (%s)", status)
	}
	return nil
}

func (p *Pool) acceptObservation(job *Job, folder string) error {
	names, _ := fs.Glob(os.DirFS(folder), "*observation*.json") // the pattern is well formed
	if len(names) != 1 {
		return fmt.Errorf("it was asked for one observation and wrote %d files named *observation*.json in the folder it was given", len(names))
	}
	file, err := os.Open(filepath.Join(folder, names[0]))
	if err != nil {
		return err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, protocol.MaxReply+1))
	var reply protocol.Reply
	switch {
	case err != nil:
		return err
	case len(text) > protocol.MaxReply:
		return protocol.ErrTooLong
	case reply.Parse(protocol.Trim(text)) != nil:
		return errors.New("its file " + names[0] + " does not hold one JSON object")
	}
	return p.accept(job, &reply)
}
