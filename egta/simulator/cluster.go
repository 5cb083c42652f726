package simulator

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
)

// bridged hands a pool's work to the Dask bridge of the Python package. Time-outs
// and retries move with it, since a wait in the cluster's queue is no fault.
func (v *version) bridged(local pool.Config) pool.Config {
	python := "python3"
	if runtime.GOOS == "windows" {
		python = "python"
	}
	command := []string{
		cmp.Or(os.Getenv("NASHBOOK_PYTHON"), python), "-m", "nashbook.cluster",
		"--scheduler=" + v.Cluster, "--folder=" + local.Dir, "--protocol=" + v.Protocol, fmt.Sprint("--retries=", local.Retries),
	}
	if local.Timeout > 0 {
		command = append(command, fmt.Sprint("--timeout=", local.Timeout.Seconds()))
	}
	for _, name := range slices.Sorted(maps.Keys(v.files.Digests)) {
		command = append(command, "--file="+v.files.Digests[name]+":"+fingerprint.Resolve(v.Dir, name))
	}
	bridge := local
	bridge.Kind, bridge.Command, bridge.Dir, bridge.Timeout = pool.Bridge, slices.Concat(command, []string{"--"}, local.Command), v.Dir, 0
	return bridge
}
