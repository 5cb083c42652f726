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
	"time"
)

// A watch is what Check keeps between its calls.
type watch struct {
	mutex sync.Mutex
	// essential and others hold the names of the files that have not changed.
	essential, others []string
	// folders has the stamps of the folders among the inputs. It is nil at first.
	folders map[string]stamp
	// due is when the others are next checked, if they are many.
	due time.Time
}

// fewFiles can be checked before every commit at no cost that shows.
const fewFiles = 200

func (w *watch) start(p *Print) {
	for _, name := range p.names() {
		// Where a large tree mentions itself all over, mentions say little.
		if _, named := p.Named[name]; named || p.Essential(name) && p.nearby.texts < maxRead {
			w.essential = append(w.essential, name)
		} else {
			w.others = append(w.others, name)
		}
	}
}

// Check looks for edits since the print was taken. An edit of an essential file
// is an error. It lists the other files that have changed since its last call,
// which may be no part of the simulator at all. If those are many, they are
// checked only so often that it takes a twentieth of the time.
func (p *Print) Check() (edited []string, err error) {
	w := &p.watch
	w.mutex.Lock()
	defer w.mutex.Unlock()
	changed := func(name string) bool {
		then, _ := p.digest(name)
		now, err := digest(context.Background(), p.path(name))
		return err != nil || now != then
	}
	if i := slices.IndexFunc(w.essential, changed); i >= 0 {
		return nil, editedDuringRun(w.essential[i])
	}
	if err := p.checkInputs(); err != nil {
		return nil, err
	}
	if start := time.Now(); len(w.others) <= fewFiles || start.After(w.due) {
		w.others = slices.DeleteFunc(w.others, func(name string) bool {
			if !changed(name) {
				return false
			}
			edited = append(edited, name)
			return true
		})
		w.due = start.Add(20 * time.Since(start))
	}
	return edited, nil
}

// Steady reports whether Check has listed no file.
func (p *Print) Steady() bool {
	p.watch.mutex.Lock()
	defer p.watch.mutex.Unlock()
	return len(p.watch.essential)+len(p.watch.others) == len(p.Named)+len(p.Nearby)-len(p.sources.Digests)
}

// checkInputs looks for a new file in a folder of inputs.
func (p *Print) checkInputs() error {
	same := p.watch.folders != nil
	for folder, then := range p.watch.folders {
		same = same && then != stamp{} && settledStamp(folder) == then
	}
	if same {
		return nil
	}
	now := p.sources.inputs(context.Background())
	for _, name := range slices.Sorted(maps.Keys(now.found)) {
		if !p.Has(name) {
			return editedDuringRun(name)
		}
	}
	p.watch.folders = now.folders
	return nil
}

func editedDuringRun(name string) error {
	return fmt.Errorf("the simulator's file %q changed during the run; run again to use the new version, "+
		"or, if the simulator itself writes that file, declare it with ignore=[%[1]q]", name)
}

// After gives the record of a run during which some nearby files were edited.
// Its answers may come from either version of them, so it matches neither.
func (r Record) After(edited []string) Record {
	r.Nearby = maps.Clone(r.Nearby)
	for _, name := range edited {
		r.Nearby[name] = unknown()
	}
	return r
}

// A stamp changes whenever its file does. Its times are in nanoseconds, and
// changed is the one that no program can set back.
type stamp struct{ size, modified, changed int64 }

// settledStamp is the stamp of a file, or zero if that cannot be trusted yet: a
// second edit within one tick of the file system's clock would leave it the same.
func settledStamp(path string) stamp {
	s, err := stampOf(path)
	tick := 50 * time.Millisecond
	if s.changed%int64(time.Second) == 0 {
		tick = 2 * time.Second
	}
	if err != nil || time.Since(time.Unix(0, s.changed)).Abs() < tick {
		return stamp{}
	}
	return s
}

// digests holds the last reading of each path, so that a file is read again only
// when its stamp has changed.
var digests sync.Map

type reading struct {
	stamp  stamp
	digest string
}

func digest(ctx context.Context, path string) (string, error) {
	now := settledStamp(path)
	if last, found := digests.Load(path); found && now != (stamp{}) && last.(reading).stamp == now {
		return last.(reading).digest, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(hash, file, 4<<20)
		}
	}
	if err != io.EOF {
		return "", err
	}
	sum := hex.EncodeToString(hash.Sum(nil))
	digests.Store(path, reading{now, sum})
	return sum, nil
}
