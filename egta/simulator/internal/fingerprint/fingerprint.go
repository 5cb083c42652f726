// Package fingerprint finds the files that make up a simulator, and notices when
// they change.
package fingerprint

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"
)

// A Print holds the contents of some files at one moment.
type Print struct {
	// Digests has the SHA-256 of each file, by its path as the simulator names it.
	Digests map[string]string

	dir    string
	mutex  sync.Mutex
	stamps map[string]os.FileInfo
}

// Take reads the files of a simulator.
func Take(ctx context.Context, sources Sources) (*Print, error) {
	names, err := sources.list(ctx)
	if err != nil {
		return nil, err
	}
	p := &Print{Digests: map[string]string{}, dir: sources.Dir, stamps: map[string]os.FileInfo{}}
	for _, name := range names {
		if p.Digests[name], p.stamps[name], err = digest(ctx, Resolve(p.dir, name)); err != nil {
			return nil, fmt.Errorf("cannot read the simulator's file %q: %w", name, err)
		}
	}
	return p, nil
}

// Changed names a file whose contents are no longer the same, if there is one. It
// reads only those whose size or time has changed.
func (p *Print) Changed(ctx context.Context) (name string, changed bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, name := range slices.Sorted(maps.Keys(p.stamps)) {
		path, then := Resolve(p.dir, name), p.stamps[name]
		if now, err := os.Stat(path); err == nil && now.Size() == then.Size() && now.ModTime().Equal(then.ModTime()) {
			continue
		}
		sum, stamp, err := digest(ctx, path)
		if err != nil || sum != p.Digests[name] {
			return name, true
		}
		p.stamps[name] = stamp
	}
	return "", false
}

func digest(ctx context.Context, path string) (string, os.FileInfo, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	stamp, err := file.Stat()
	hash := sha256.New()
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(hash, file, 4<<20)
		}
	}
	if err != io.EOF {
		return "", nil, err
	}
	return hex.EncodeToString(hash.Sum(nil)), stamp, nil
}
