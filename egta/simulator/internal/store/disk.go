package store

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A disk is the file system that holds a store.
type disk struct {
	// shared says that other machines may use it too.
	shared bool
	// lockless names what keeps its locks from reaching them, if anything does.
	lockless string
}

var (
	sharedSystems = strings.Fields("9p afs beegfs ceph cifs fuse.ceph-fuse fuse.daos fuse.glusterfs fuse.juicefs fuse.mfs gfs2 gpfs " +
		"lustre nfs nfs4 ocfs2 panfs pvfs2 smb3 vboxsf virtiofs wekafs")
	locklessSystems = strings.Fields("fuse.gcsfuse fuse.rclone fuse.s3fs fuse.sshfs")
	locklessOptions = strings.Fields("local_lock=all local_lock=posix localflock nobrl noflock nolock")
)

// diskIn finds a real path in Linux's table of mounts, /proc/self/mountinfo.
func diskIn(mounts, path string) (found disk) {
	longest := 0
	for line := range strings.Lines(mounts) {
		before, after, _ := strings.Cut(strings.TrimSpace(line), " - ")
		mount, system := strings.Fields(before), strings.Split(after, " ")
		if len(mount) < 5 || len(system) < 3 {
			continue
		}
		point, err := strconv.Unquote(`"` + strings.ReplaceAll(mount[4], `"`, `\"`) + `"`) // a space is \040
		below, apart := filepath.Rel(point, path)
		if err != nil || apart != nil || !filepath.IsLocal(below) || len(point) < longest {
			continue
		}
		longest, found = len(point), disk{shared: slices.Contains(sharedSystems, system[0])}
		if slices.Contains(locklessSystems, system[0]) {
			found = disk{true, system[0]}
		}
		for option := range strings.SplitSeq(system[2], ",") {
			if found.shared && slices.Contains(locklessOptions, option) {
				found.lockless = system[0] + " with " + option
			}
		}
	}
	return found
}

// realPath follows the links to a file, which need not exist yet.
func realPath(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}
