//go:build !darwin && !windows

package store

import "os"

func diskOf(path string) disk {
	mounts, _ := os.ReadFile("/proc/self/mountinfo") // without it, the disk is taken to be local
	return diskIn(string(mounts), realPath(path))
}
