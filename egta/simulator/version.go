package simulator

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
)

// A version is a simulator as its files stood when a run began.
type version struct {
	Options
	files   *fingerprint.Print
	encoder *protocol.Encoder
	// store is nil where there is none.
	store *store.Store
}

func readVersion(ctx context.Context, shape *game.Shape, o Options) (*version, error) {
	if o.Replay && o.Store == "" {
		return nil, errors.New(`--replay starts no program, and this game has no store; add a line such as store "arena.db" and run it once without --replay`)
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
	v := &version{Options: o, files: files, encoder: protocol.NewEncoder(shape, configuration)}
	if o.Store != "" {
		declared, _ := json.Marshal(o.Configuration) // New has checked it
		key := store.Simulator{Command: o.Command, Protocol: o.Protocol, Configuration: declared, Files: files.Digests}
		v.store, err = store.Open(ctx, fingerprint.Resolve(o.Dir, o.Store), key, o.Replay)
	}
	return v, err
}

func sources(o Options) fingerprint.Sources {
	s := fingerprint.Sources{Dir: o.Dir, Command: o.Command, Configuration: o.Configuration, Files: o.Files, Ignore: o.Ignore}
	if o.Store != "" {
		s.Ignore = append(slices.Clip(s.Ignore), o.Store, o.Store+"-wal", o.Store+"-shm", o.Store+"-journal")
	}
	if o.Protocol == "batch" {
		addBatchSources(&s)
	}
	return s
}

func (v *version) poolConfig(bounds game.Range) pool.Config {
	c := pool.Config{
		Command: v.Command, Dir: v.Dir, Workers: v.Workers, Timeout: v.Timeout, Retries: v.Retries,
		Range: bounds, Loaded: v.checkUnchanged, Deliver: v.deliver,
	}
	if v.Protocol == "batch" {
		c.Kind = pool.Batch
		c.Command, c.Dir = batchCommand(v.Command, v.Dir)
	}
	if v.Cluster != "" {
		c = v.bridged(c)
	}
	return c
}

// checkUnchanged keeps a process that loaded newer files from storing its answers
// as those of the older ones.
func (v *version) checkUnchanged(ctx context.Context) error {
	if v.Store == "" {
		return nil
	}
	if name, changed := v.files.Changed(ctx); changed {
		return fmt.Errorf("the simulator's file %q changed during the run; run again to use the new version, "+
			"or, if the simulator itself writes that file, declare it with ignore=[%q]", name, name)
	}
	return nil
}
