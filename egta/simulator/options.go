package simulator

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/nashbook/nashbook/internal/hosting"
	"github.com/nashbook/nashbook/internal/wording"
)

// Limits on options.
const (
	maxWorkers        = 1024
	maxClusterWorkers = 100_000
	maxRetries        = 100
)

const (
	defaultRetries        = 2
	defaultClusterWorkers = 256
)

// Options describe a program. All but Command may be left at zero.
type Options struct {
	// Command is the program and its arguments. No shell reads it.
	Command []string
	// Name is for a game with a Store and no Command, whose plays are made elsewhere and
	// told to a study. With Configuration and Version, it tells the game from others in the store.
	Name string
	// Dir is where the program runs and where relative paths start. It defaults
	// to the working directory.
	Dir string
	// Configuration goes with every request, as JSON.
	Configuration map[string]any
	// Values may have, for some roles, what a request's profile holds in place of each strategy's
	// name, as JSON. A store knows only the name, so that must always stand for the same value.
	Values [][]any
	// Protocol is "pipe", the default, or "batch". "egtaonline" is batch with a fresh
	// copy of the simulator's folder for each job, and the configuration's values as text.
	Protocol string
	// Workers is the number of processes, by default one a core. On a cluster it
	// is the number of requests handed over at once, by default 256.
	Workers int
	// Timeout limits the wait for one reply, start-up included. By default there
	// is no limit.
	Timeout time.Duration
	// Retries is how often a request is repeated after a crash or a time-out. 0
	// means twice, and a negative number never.
	Retries int
	// Cluster is the address or the scheduler file of a Dask scheduler, whose
	// workers then run the program.
	Cluster string

	// Store is the path of an SQLite file that keeps every answer.
	Store string
	// Replay answers from the store alone, and starts no program.
	Replay bool
	// Files are files and folders that the answers depend on, besides those that
	// Command and Configuration name.
	Files []string
	// Ignore are files and folders that they do not depend on, such as a log.
	Ignore []string
	// Version, unless it is empty, takes the place of the simulator's files in the
	// store: edits keep the stored answers, and another version starts afresh. The
	// first version of a command takes over the answers that it had without one.
	Version string

	// Warn is told of what may void a result or waste samples, such as processes
	// that return the same random sequence. Any goroutine may call it. By default
	// warnings go to standard error.
	Warn func(message string)

	// Host is for the Python package alone. It is started in place of Command, which
	// then only names the simulator in the store. Of files, only those that Files
	// and Configuration name count. It needs the pipe protocol, and no Cluster.
	Host *hosting.Program
}

const (
	egtaOnline = "egtaonline"
	// elsewhere is the protocol by which a store knows a game without a command.
	elsewhere = "elsewhere"
)

func (o Options) remote() bool { return o.Protocol == elsewhere }

func (o Options) batch() bool { return o.Protocol == "batch" || o.Protocol == egtaOnline }

// handsOver reports whether the workers are requests handed over, and not processes.
func (o Options) handsOver() bool { return o.Cluster != "" || o.Host != nil && o.Host.Shared }

func (o Options) check() error {
	protocols, mostWorkers := []string{"pipe", "batch", egtaOnline}, maxWorkers
	if o.handsOver() {
		mostWorkers = maxClusterWorkers
	}
	switch {
	case len(o.Command) == 0 && (o.Store == "" || o.Protocol != "" || o.Cluster != "" || o.Host != nil), len(o.Command) > 0 && o.Command[0] == "":
		return errors.New(`a simulator needs a command, such as ["python3", "arena.py"]`)
	case o.Protocol != "" && !slices.Contains(protocols, o.Protocol):
		return fmt.Errorf("there is no protocol %q%s", o.Protocol, wording.SuggestOrList(o.Protocol, protocols))
	case o.Host != nil && (len(o.Host.Command) == 0 || o.batch() || o.Cluster != ""):
		return errors.New("a simulator's host needs a command and the pipe protocol, and cannot have a cluster")
	case o.Protocol == egtaOnline && scriptIn(o.Command) < 0:
		return errors.New(`the protocol "egtaonline" copies the simulator's folder, so its command must be like ["market/script/batch"]`)
	case o.Workers < 0 || o.Workers > mostWorkers:
		return fmt.Errorf("workers must be from 1 to %s", wording.Thousands(mostWorkers))
	case o.Timeout < 0:
		return errors.New("timeout cannot be negative")
	case o.Retries > maxRetries:
		return fmt.Errorf("retries can be at most %d", maxRetries)
	}
	return nil
}

// withDefaults also copies what the caller could change later.
func (o Options) withDefaults() (Options, error) {
	o.Command, o.Files, o.Ignore = slices.Clone(o.Command), slices.Clone(o.Files), slices.Clone(o.Ignore)
	if o.Protocol = cmp.Or(o.Protocol, "pipe"); len(o.Command) == 0 {
		o.Command, o.Protocol = []string{o.Name}, elsewhere
	}
	o.Retries = max(0, cmp.Or(o.Retries, defaultRetries))
	if o.handsOver() {
		o.Workers = cmp.Or(o.Workers, defaultClusterWorkers)
	}
	o.Workers = cmp.Or(o.Workers, runtime.NumCPU())
	if o.Warn == nil {
		o.Warn = func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }
	}
	var err error
	if o.Dir, err = filepath.Abs(o.Dir); err != nil {
		return o, fmt.Errorf("cannot find the simulator's folder: %w", err)
	}
	o.Configuration, err = plainValues(o.Configuration)
	return o, err
}

// plainValues copies a configuration as JSON would carry it.
func plainValues(configuration map[string]any) (map[string]any, error) {
	plain := map[string]any{}
	text, err := json.Marshal(configuration)
	if err == nil && configuration != nil {
		err = decodeExactly(text, &plain)
	}
	if err != nil {
		return nil, errors.New("a simulator's configuration can hold only finite numbers, text, booleans, lists and records")
	}
	return plain, nil
}
