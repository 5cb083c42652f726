//go:build unix

package fingerprint

import "golang.org/x/sys/unix"

func stampOf(path string) (stamp, error) {
	var status unix.Stat_t
	err := unix.Stat(path, &status)
	return stamp{status.Size, status.Mtim.Nano(), status.Ctim.Nano()}, err
}
