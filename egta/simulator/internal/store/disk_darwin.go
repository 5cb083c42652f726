package store

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

func diskOf(path string) disk {
	var status unix.Statfs_t
	err := unix.Statfs(filepath.Dir(realPath(path)), &status)
	return disk{shared: err == nil && status.Flags&unix.MNT_LOCAL == 0}
}
