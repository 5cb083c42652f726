package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

func TestNetworkDisksAreFoundAmongTheMounts(t *testing.T) {
	const mounts = `32 2 254:0 / / rw,relatime - ext4 /dev/vda rw,nolock
40 32 0:40 / /home rw shared:1 - autofs systemd-1 rw
41 40 0:41 / /home rw shared:2 - nfs4 files:/home rw,vers=4.2,local_lock=none
42 41 0:42 / /home/ann/local rw - tmpfs tmpfs rw
43 32 0:43 / /my\040work rw - lustre 10.0.0.1@tcp:/work rw,localflock
44 32 0:44 / /far rw - fuse.sshfs ann@far: rw
`
	for path, want := range map[string]disk{
		"/homely/s.db": {}, "/home/ann/s.db": {shared: true}, "/home/ann/local/s.db": {},
		"/my work/s.db": {true, "lustre with localflock"}, "/far/s.db": {true, "fuse.sshfs"},
	} {
		if got := diskIn(mounts, path); got != want {
			t.Errorf("%s is on %v, want %v", path, got, want)
		}
	}
}

func oneSample(seed uint32) []Sample {
	return []Sample{{Profile: &Profile{plays: `[["a","x",1]]`, order: []int{0}}, Seed: seed, Answer: &protocol.Answer{Utilities: []float64{1}}}}
}

func openOn(t *testing.T, path string, on disk, replay bool) *Store {
	t.Helper()
	s := newStore(&database{path: path}, plainSimulator, replay)
	if err := s.open(t.Context(), on, forWriting); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func save(t *testing.T, s *Store, seed uint32) {
	t.Helper()
	if err := s.Save(t.Context(), oneSample(seed)); err != nil {
		t.Fatal(err)
	}
}

func wantSample(t *testing.T, s *Store, seed uint32) {
	t.Helper()
	if found, err := s.Load(t.Context(), oneSample(seed)); err != nil || found[0] != Present {
		t.Fatalf("seed %d is %v, with the error %v", seed, found, err)
	}
}

func wantFiles(t *testing.T, path string, want int) {
	t.Helper()
	if files, _ := filepath.Glob(path + "*"); len(files) != want {
		t.Fatalf("got the files %q, want %d", files, want)
	}
}

func TestAStoreOnANetworkDiskGivesUpItsLogForGood(t *testing.T) {
	path, _ := released(t, 1)
	for seed, on := range []disk{{shared: true}, {shared: true}, {}} {
		s := openOn(t, path, on, false)
		save(t, s, uint32(seed))
		wantSample(t, s, 0)
		wantFiles(t, path, 1)
	}
	wantSample(t, openOn(t, path, disk{true, "fuse.sshfs"}, true), 2)
	err := newStore(&database{path: path}, plainSimulator, false).open(t.Context(), disk{true, "fuse.sshfs"}, forWriting)
	if err == nil || !strings.Contains(err.Error(), "keep it on a local disk") {
		t.Errorf("a disk without locks gave the error %v", err)
	}
}

func TestAReplayMakesNoFile(t *testing.T) {
	path, copied := filepath.Join(t.TempDir(), "store.db"), filepath.Join(t.TempDir(), "store.db")
	owner := openOn(t, path, disk{}, false)
	save(t, owner, 1)
	for _, suffix := range []string{"", "-wal"} { // as a kill leaves them
		data, err := os.ReadFile(path + suffix)
		if err := errors.Join(err, os.WriteFile(copied+suffix, data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	owner.Close()
	for path, files := range map[string]int{path: 1, copied: 2} {
		reader := openOn(t, path, disk{}, true)
		wantSample(t, reader, 1)
		wantFiles(t, path, files)
		reader.Close()
		wantFiles(t, path, files)
	}
}

func TestAReplayFollowsAStoreThatIsWrittenMeanwhile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "store.db")
	owner := openOn(t, path, disk{}, false)
	save(t, owner, 0)
	owner.Close()
	reader := openOn(t, path, disk{}, true)
	wantSample(t, reader, 0)
	owner = openOn(t, path, disk{}, false)
	for seed := range uint32(300) {
		save(t, owner, seed)
	}
	wantSample(t, openOn(t, path, disk{}, true), 299)
	if err := owner.exec("PRAGMA wal_checkpoint"); err != nil {
		t.Fatal(err)
	}
	wantSample(t, reader, 299)
}
