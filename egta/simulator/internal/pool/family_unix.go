//go:build unix

package pool

import (
	"os/exec"
	"sync"
	"syscall"
)

// A family is a process group.
type family struct{ kill func() }

// watch waits for the end of its input, which comes when this process dies in
// any way, and then kills its own group.
const watch = `trap '' HUP INT TERM; read _; kill -KILL 0`

// startFamily starts the command in a new group that a watcher leads. Where
// there is no /bin/sh to watch, the command leads the group itself.
func startFamily(command *exec.Cmd) (*family, error) {
	watcher := exec.Command("/bin/sh", "-c", watch)
	watcher.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := watcher.StdinPipe(); err != nil {
		return nil, err
	}
	group := 0
	if watcher.Start() == nil {
		group = watcher.Process.Pid
	}
	f := &family{sync.OnceFunc(func() {
		if group != 0 {
			_ = syscall.Kill(-group, syscall.SIGKILL)
		}
		_ = watcher.Wait()
	})}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	if err := command.Start(); err != nil {
		f.kill()
		return nil, err
	}
	if group == 0 {
		group = command.Process.Pid
	}
	return f, nil
}
