package simulator

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
	"github.com/nashbook/nashbook/internal/wording"
)

// A snapshot is a simulator as its files stood when a run began. It says how to
// start the program: on a pipe, as a batch, or through the bridge to a cluster.
type snapshot struct {
	Options
	files   *fingerprint.Print
	encoder *protocol.Encoder
	// store is nil where there is none.
	store *store.Store
	// memory gives a study that store, or else one in this process.
	memory func() (*store.Store, error)
}

func takeSnapshot(ctx context.Context, shape *game.Shape, o Options) (*snapshot, error) {
	if o.Replay && o.Store == "" {
		return nil, store.Absence(`--replay starts no program, and this game has no store; add a line such as store "arena.db" and run it once without --replay`)
	}
	for _, name := range o.Files {
		if _, err := os.Stat(fingerprint.Resolve(o.Dir, name)); err != nil && !o.Replay {
			return nil, fmt.Errorf("the simulator's files include %q, which was not found in %s", name, o.Dir)
		}
	}
	files, err := fingerprint.Take(ctx, sources(o))
	if err != nil {
		return nil, err
	}
	configuration, err := fullConfiguration(o)
	if err != nil {
		return nil, err
	}
	s := &snapshot{Options: o, files: files, encoder: protocol.NewEncoder(shape, configuration)}
	if err := s.encoder.SetValues(o.Values); err != nil {
		return nil, err
	}
	declared, _ := json.Marshal(o.Configuration) // New has checked it
	key := store.Simulator{Command: o.Command, Protocol: o.Protocol, Configuration: declared, Files: files, Version: o.Version, Warn: o.Warn}
	if o.Store == "" {
		s.memory = sync.OnceValues(func() (*store.Store, error) { return store.OpenInMemory(context.WithoutCancel(ctx), o.Dir, key) })
		return s, nil
	}
	s.memory = func() (*store.Store, error) { return s.store, nil }
	if files.Incomplete && o.Version == "" && !o.Replay {
		o.Warn(fmt.Sprintf("the simulator's folder holds too much to watch, so an edit deep in it may go unnoticed; the limit is %s files of code. "+
			"Give the simulator a folder of its own, leave folders out with ignore, or set its version", wording.Thousands(fingerprint.MaxNearby)))
	}
	if key.Former, err = formerKey(ctx, o); err != nil {
		return nil, err
	}
	s.store, err = store.Open(ctx, fingerprint.Resolve(o.Dir, o.Store), key, o.Replay)
	return s, err
}

func sources(o Options) fingerprint.Sources {
	s := fingerprint.Sources{Dir: o.Dir, Command: o.Command, Configuration: o.Configuration, Files: o.Files, Inputs: o.Files, Ignore: o.Ignore}
	if o.Store != "" {
		s.Ignore = append(slices.Clip(s.Ignore), o.Store, o.Store+"-wal", o.Store+"-shm", o.Store+"-journal")
	}
	if o.batch() {
		addBatchSources(&s)
	}
	if o.remote() {
		s.Hosted, s.Configuration = true, nil
	}
	if o.Host != nil {
		s.Hosted, s.Digests = true, o.Host.Digests
	}
	return s
}

func (s *snapshot) startPool(bounds game.Range) *pool.Pool {
	c := pool.Config{
		Command: s.Command, Dir: s.Dir, Workers: s.Workers, Timeout: s.Timeout, Retries: s.Retries,
		Range: bounds, Warn: s.Warn, Deliver: deliver,
	}
	if s.batch() {
		c = s.asBatch(c)
	}
	if s.Cluster != "" {
		c = s.bridged(c)
	}
	if h := s.Host; h != nil {
		if c.Command, c.Preamble, c.Batch = h.Command, []byte(h.Preamble+"\n"), h.Batch; h.Shared {
			c.Kind, c.Timeout = pool.Bridge, 0
		}
	}
	if !s.Replay {
		s.files.DropStaleBytecode()
	}
	return pool.Start(c)
}

// bridged hands a pool's work to the Dask bridge of the Python package. Time-outs
// and retries move with it, since a wait in the cluster's queue is no fault.
func (s *snapshot) bridged(local pool.Config) pool.Config {
	python := "python3"
	if runtime.GOOS == "windows" {
		python = "python"
	}
	command := []string{
		cmp.Or(os.Getenv("NASHBOOK_PYTHON"), python), "-m", "nashbook.cluster", "--files-on-input",
		"--scheduler=" + s.Cluster, "--folder=" + local.Dir, "--protocol=" + s.Protocol, fmt.Sprint("--retries=", local.Retries),
	}
	if local.Timeout > 0 {
		command = append(command, fmt.Sprint("--timeout=", local.Timeout.Seconds()))
	}
	// The files may be too many for a command line. A worker must have the named
	// ones, and any other essential one that it has must be the same.
	files := map[string]map[string]string{"required": {}, "optional": {}}
	for name, digest := range s.files.Named {
		files["required"][fingerprint.Resolve(s.Dir, name)] = digest
	}
	for name, digest := range s.files.Nearby {
		if s.files.Essential(name) {
			files["optional"][fingerprint.Resolve(s.Dir, name)] = digest
		}
	}
	if s.Version != "" {
		clear(files) // the user vouches for any edit
	}
	line, _ := json.Marshal(files) // text always encodes
	bridge := local
	bridge.Kind, bridge.Command, bridge.Dir, bridge.Timeout = pool.Bridge, slices.Concat(command, []string{"--"}, local.Command), s.Dir, 0
	bridge.Preamble = append(line, '\n')
	return bridge
}

// decodeExactly keeps numbers as they are written, since 1 and 1.0 differ in Python.
func decodeExactly(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(into)
}
