// Package fingerprint finds the files that make up a simulator, and notices when
// they change.
//
// There are two kinds. The named files are those that the declaration points to.
// The nearby files are all other code in and below the simulator's folders: what
// a program loads cannot be told from outside, so any of it may matter.
package fingerprint

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Record has the SHA-256 of each of a simulator's files at one moment, by its
// path as the simulator names it.
type Record struct{ Named, Nearby map[string]string }

// unknown stands for the digest of a file whose contents at the time are not
// known. It equals no other digest.
func unknown() string { return "unknown " + rand.Text() }

func (r Record) digest(name string) (digest string, present bool) {
	if digest, present = r.Named[name]; !present {
		digest, present = r.Nearby[name]
	}
	return digest, present
}

func (r Record) names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(r.Named)), slices.Sorted(maps.Keys(r.Nearby)))
}

// Equal reports whether two records have the same files with the same contents.
func (r Record) Equal(other Record) bool {
	return maps.Equal(r.Named, other.Named) && maps.Equal(r.Nearby, other.Nearby)
}

// Agrees reports whether the files that both records have are the same.
func (r Record) Agrees(other Record) bool {
	return !slices.ContainsFunc(r.names(), func(name string) bool {
		ours, _ := r.digest(name)
		theirs, present := other.digest(name)
		return present && ours != theirs
	})
}

// A Print is a simulator's files as they stood when a run began.
type Print struct {
	Record
	// Incomplete says that the folders held too much for all nearby files to be found.
	Incomplete bool

	sources Sources
	nearby  *neighbourhood
	watch   watch
	// variants caches withOtherLineEnds.
	variants sync.Map
}

// Take reads the files of a simulator.
func Take(ctx context.Context, sources Sources) (*Print, error) {
	names, err := sources.named(ctx)
	if err != nil {
		return nil, err
	}
	p := &Print{Record: Record{map[string]string{}, map[string]string{}}, sources: sources}
	for _, name := range names {
		if p.Named[name], err = digest(ctx, p.path(name)); err != nil {
			return nil, fmt.Errorf("cannot read the simulator's file %q: %w", name, err)
		}
	}
	p.nearby = findNearby(ctx, sources, names)
	p.Incomplete = p.nearby.incomplete
	for name, always := range p.nearby.found {
		if !always && !p.nearby.read[name] {
			continue
		}
		if sum, err := digest(ctx, p.path(name)); err == nil { // the program could not read it either
			p.Nearby[name] = sum
		}
	}
	p.watch.start(p)
	maps.Copy(p.Named, sources.Digests)
	return p, ctx.Err()
}

func (p *Print) path(name string) string { return Resolve(p.sources.Dir, name) }

// Essential reports whether a file is named, or is source code that the named
// files mention, directly or through others.
func (p *Print) Essential(name string) bool {
	_, named := p.Named[name]
	return named || kindOf(name) == source && p.nearby.mentions(name)
}

// Edits lists the files that have changed since an earlier record, the named ones
// first. A file that has come or gone counts only if it is essential: a new
// script beside a simulator is no edit of it, but a new module in its package is.
// Other line ends are no edit either.
func (p *Print) Edits(earlier Record) []string {
	names := p.names()
	for _, name := range earlier.names() {
		if _, present := p.digest(name); !present && !p.sources.ignores(p.path(name)) {
			names = append(names, name)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool {
		now, present := p.digest(name)
		then, wasPresent := earlier.digest(name)
		if present && wasPresent {
			return now == then || slices.Contains(p.withOtherLineEnds(name), then)
		}
		_, wasNamed := earlier.Named[name]
		return !wasNamed && !p.Essential(name)
	})
}

// Matches reports whether a record has just the same files, but for their line ends.
func (p *Print) Matches(r Record) bool {
	return slices.Equal(p.names(), r.names()) && len(p.Edits(r)) == 0
}

// withOtherLineEnds gives the digests that a text file would have with Unix's line
// ends and with Windows', since a checkout may change them.
func (p *Print) withOtherLineEnds(name string) (digests []string) {
	if known, found := p.variants.Load(name); found {
		return known.([]string)
	}
	const largestText = 256 << 20
	sum := func(text []byte) string { return fmt.Sprintf("%x", sha256.Sum256(text)) }
	text := head(p.path(name), largestText)
	if now, _ := p.digest(name); sum(text) == now && bytes.IndexByte(text, 0) < 0 {
		unix := bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		digests = []string{sum(unix), sum(bytes.ReplaceAll(unix, []byte("\n"), []byte("\r\n")))}
	}
	p.variants.Store(name, digests)
	return digests
}

// Has reports whether a file is present.
func (p *Print) Has(name string) bool {
	_, present := p.digest(name)
	return present
}

// NearbyAt gives the nearby files as they presumably were at an earlier time, for
// a store that did not record them. They are taken to be unchanged, but for code
// in use that was written later. If every file is newer, as in a fresh copy of
// the folder, the times say nothing.
func (p *Print) NearbyAt(then time.Time) map[string]string {
	newer := func(name string) bool {
		info, err := os.Stat(p.path(name))
		return err != nil || info.ModTime().After(then)
	}
	inUse := slices.DeleteFunc(p.names(), func(name string) bool { return !p.Essential(name) || !filepath.IsLocal(name) })
	nearby, later := maps.Clone(p.Nearby), slices.DeleteFunc(slices.Clone(inUse), func(name string) bool { return !newer(name) })
	if len(later) == len(inUse) {
		return nearby
	}
	for _, name := range later {
		if _, found := nearby[name]; found {
			nearby[name] = unknown()
		}
	}
	return nearby
}

// DropStaleBytecode removes Python's cached bytecode of each module that was
// written after it. Python would trust that cache after an edit that keeps the
// file's size and falls within the same second.
func (p *Print) DropStaleBytecode() {
	listings := map[string][]os.DirEntry{}
	for _, name := range p.names() {
		folder, file := filepath.Split(p.path(name))
		module, isModule := strings.CutSuffix(file, ".py")
		written, err := stampOf(p.path(name))
		if !isModule || err != nil {
			continue
		}
		cache := filepath.Join(folder, "__pycache__")
		if prefix := os.Getenv("PYTHONPYCACHEPREFIX"); prefix != "" {
			cache = filepath.Join(p.path(prefix), strings.TrimPrefix(folder, filepath.VolumeName(folder)))
		}
		if _, listed := listings[cache]; !listed {
			listings[cache], _ = os.ReadDir(cache) // most folders have none
		}
		for _, entry := range listings[cache] {
			if !strings.HasPrefix(entry.Name(), module+".") || !strings.HasSuffix(entry.Name(), ".pyc") {
				continue
			}
			if cached, err := entry.Info(); err == nil && cached.ModTime().UnixNano() <= written.changed {
				_ = os.Remove(filepath.Join(cache, entry.Name())) // a folder that cannot be written was not edited
			}
		}
	}
}
