package pool

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// A folderCheck keeps the jobs of a batch simulator from reading one another's
// scratch files. The first job runs alone. Once any has written in the folder, all
// do, and those that had company are run again.
type folderCheck struct {
	// turn is shared by jobs that run together, and guards before.
	turn sync.RWMutex
	// before is nil until the first job.
	before listing

	mutex sync.Mutex
	// clean says that a job has left the folder as it was, and written that one has not.
	clean, written bool
}

// A listing has the size and the time of each file and folder, by its path.
type listing map[string][2]int64

// mostListed bounds the cost of a look at the folder, which takes the nearest files first.
const mostListed = 1000

// enterFolder waits for a job's turn. The function that ends the turn reports
// whether no other job can have disturbed this one.
func (p *Pool) enterFolder() (leave func() (undisturbed bool)) {
	c := &p.folder
	if !p.Watched {
		return func() bool { return true }
	}
	for {
		if c.turn.RLock(); c.shared() {
			return func() bool {
				defer c.turn.RUnlock()
				return p.reviewFolder()
			}
		}
		c.turn.RUnlock()
		if c.turn.Lock(); !c.shared() {
			break
		}
		c.turn.Unlock()
	}
	if c.before == nil {
		c.before = p.list()
	}
	return func() bool {
		defer c.turn.Unlock()
		if p.reviewFolder() {
			c.before = nil // so that what it added is expected from now on
			c.before = p.list()
		}
		return true
	}
}

// pause forgets the listing between two runs, when the user may change the folder.
func (c *folderCheck) pause() {
	c.turn.Lock()
	defer c.turn.Unlock()
	c.before, c.clean = nil, false
}

func (c *folderCheck) shared() bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.clean && !c.written
}

// reviewFolder reports whether the folder is still as the first job found it.
func (p *Pool) reviewFolder() (same bool) {
	c := &p.folder
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.written {
		return false
	}
	now := p.list()
	changed := slices.DeleteFunc(slices.Sorted(maps.Keys(now)), func(path string) bool { return now[path] == c.before[path] })
	if c.clean, c.written = len(changed) == 0, len(changed) > 0; c.written {
		name, _ := filepath.Rel(filepath.Dir(p.Dir), changed[len(changed)-1])
		p.Warn(fmt.Sprintf("the simulator writes to %q in its own folder, so its jobs run one at a time, and each may find what the last one left. "+
			`protocol="egtaonline" gives each a fresh copy of the folder. If that file is only a log, list it in ignore`, filepath.ToSlash(name)))
	}
	return c.clean
}

// list shows a file that came and went by its folder's time. That says nothing
// where the folder holds what is expected to come and go, so it is then left out.
func (p *Pool) list() listing {
	found := listing{}
	for folders := []string{p.Dir}; len(folders) > 0 && len(found) < mostListed; folders = folders[1:] {
		entries, _ := os.ReadDir(folders[0])
		telling := !slices.ContainsFunc(p.Ignore, func(path string) bool { return filepath.Dir(path) == folders[0] })
		for _, entry := range entries[:min(len(entries), mostListed)] {
			path := filepath.Join(folders[0], entry.Name())
			if slices.Contains(p.Ignore, path) || isHarmless(entry) {
				_, known := p.folder.before[path]
				found[path], telling = [2]int64{}, telling && (known || p.folder.before == nil)
			} else if entry.IsDir() {
				folders = append(folders, path)
			} else if info, err := entry.Info(); err == nil {
				found[path] = [2]int64{info.Size(), info.ModTime().UnixNano()}
			}
		}
		if info, err := os.Stat(folders[0]); err == nil && telling {
			found[folders[0]] = [2]int64{0, info.ModTime().UnixNano()}
		}
	}
	return found
}

func isHarmless(entry fs.DirEntry) bool {
	name := entry.Name()
	return name == "__pycache__" || entry.IsDir() && strings.HasPrefix(name, ".") || slices.Contains([]string{".log", ".ipynb"}, filepath.Ext(name))
}

// copyFolder leaves out the store, and the hidden files at the top as EGTAOnline does.
func (p *Pool) copyFolder(to string) error {
	return fs.WalkDir(os.DirFS(p.Dir), ".", func(name string, entry fs.DirEntry, err error) error {
		from, target := filepath.Join(p.Dir, name), filepath.Join(to, name)
		rest, besideStore := strings.CutPrefix(from, p.Store)
		switch {
		case err != nil || name == ".":
			return err
		case strings.HasPrefix(name, ".") && entry.IsDir(), from == to:
			return fs.SkipDir
		case strings.HasPrefix(name, "."), besideStore && slices.Contains([]string{"", "-wal", "-shm", "-journal"}, rest):
			return nil
		case entry.IsDir():
			return os.Mkdir(target, 0o700)
		case entry.Type().IsRegular():
			return copyFile(from, target)
		}
		link, err := os.Readlink(from)
		if err != nil {
			return nil // a socket or a device is no part of a simulator
		}
		if !filepath.IsLocal(filepath.Join(filepath.Dir(name), link)) {
			link = from
		}
		return os.Symlink(link, target)
	})
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	// A program that starts meanwhile would inherit the open file, which could then not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE, info.Mode().Perm()|0o600)
	if err != nil {
		return err
	}
	if _, err = io.Copy(target, source); err != nil {
		target.Close()
		return err
	}
	return target.Close()
}
