package store

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

func diskOf(path string) disk {
	root, err := windows.UTF16PtrFromString(filepath.VolumeName(realPath(path)) + `\`)
	return disk{shared: err == nil && windows.GetDriveType(root) == windows.DRIVE_REMOTE}
}
