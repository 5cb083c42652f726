package pool

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
	"unicode"
)

// A process is a running program and whatever it has started. None of them outlives
// its use, even if this process is killed.
type process struct {
	// Input and Output are the program's standard input and output, if it was
	// started with pipes.
	Input, Output *os.File
	// Exited is closed once the program has ended and its descendants are killed.
	Exited chan struct{}

	// unread is the program's end of Input, which shows what it has yet to read.
	unread  *os.File
	command *exec.Cmd
	family  *family
	stderr  tail
}

// linger bounds the wait for pipes that a descendant holds open.
const linger = 500 * time.Millisecond

// startProcess runs a program in a folder, against which a relative path resolves.
// Without pipes it has no input, and its output joins its standard error.
func startProcess(arguments []string, dir string, pipes bool) (*process, error) {
	program := interpreter(arguments[0])
	if filepath.Base(program) != program && !filepath.IsAbs(program) {
		program = filepath.Join(dir, program)
	}
	p := &process{command: exec.Command(program, arguments[1:]...), Exited: make(chan struct{})}
	p.command.Dir, p.command.WaitDelay = dir, linger
	p.command.Stdout, p.command.Stderr = &p.stderr, &p.stderr
	if err := p.start(pipes); err != nil {
		p.closePipes()
		return nil, explain(err, arguments[0], dir)
	}
	go func() {
		_ = p.command.Wait() // Status reports it
		p.family.kill()
		if pipes {
			_ = p.Output.SetReadDeadline(time.Now().Add(4 * linger))
		}
		close(p.Exited)
	}()
	return p, nil
}

func (p *process) start(pipes bool) (err error) {
	if pipes {
		var stdout *os.File
		if p.unread, p.Input, err = os.Pipe(); err != nil {
			return err
		}
		if !canFence {
			defer p.unread.Close()
		}
		if p.Output, stdout, err = os.Pipe(); err != nil {
			return err
		}
		defer stdout.Close()
		p.command.Stdin, p.command.Stdout = p.unread, stdout
	}
	p.family, err = startFamily(p.command)
	return err
}

// Stop gives the program some time to end by itself, kills whatever is left, and
// waits for that.
func (p *process) Stop(grace time.Duration) {
	if grace > 0 {
		p.Input.Close()
		select {
		case <-p.Exited:
		case <-time.After(grace):
		}
	}
	p.family.kill()
	_ = p.command.Process.Kill() // in case it has left the family
	<-p.Exited
	p.closePipes()
}

func (p *process) closePipes() {
	p.Input.Close()
	p.unread.Close()
	p.Output.Close()
}

// Status says how an exited program ended, and whether it claimed success.
func (p *process) Status() (text string, success bool) {
	return p.command.ProcessState.String(), p.command.ProcessState.Success()
}

// Stderr is the end of what the program has written to standard error.
func (p *process) Stderr() string { return p.stderr.String() }

func explain(err error, program, dir string) error {
	_, missing := os.Stat(filepath.Join(dir, program))
	onPath := errors.Is(err, exec.ErrNotFound) || errors.Is(err, exec.ErrDot)
	var cause string
	switch {
	case onPath && missing == nil:
		cause = fmt.Sprintf("was not found on the PATH; write %q for the file in this folder, or put its interpreter first", "./"+program)
	case (onPath || errors.Is(err, fs.ErrNotExist)) && strings.Contains(program, " "):
		cause = `was not found; no shell splits the command, so give each argument separately, as in ["python3", "arena.py"]`
	case onPath:
		cause = "was not found on the PATH; install it, or give its full path"
	case errors.Is(err, fs.ErrNotExist) && missing == nil:
		cause = "names an interpreter in its first line that was not found; correct that line, or put the interpreter first"
	case errors.Is(err, fs.ErrNotExist):
		cause = "was not found; a relative path starts from " + dir
	case errors.Is(err, fs.ErrPermission):
		cause = "is not executable; use chmod +x, or put its interpreter first"
	default:
		cause = fmt.Sprintf("could not be started (%v)", err)
	}
	return fmt.Errorf("the simulator's program %q %s", program, cause)
}

const (
	tailBytes = 2000
	tailLines = 15
)

// A tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	kept  []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.kept = append(t.kept, data[max(0, len(data)-tailBytes):]...)
	t.kept = t.kept[max(0, len(t.kept)-tailBytes):]
	return len(data), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	lines := strings.Split(strings.TrimSpace(strings.Map(printable, string(t.kept))), "\n")
	return strings.Join(lines[max(0, len(lines)-tailLines):], "\n")
}

func printable(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return -1
	}
	return r
}
