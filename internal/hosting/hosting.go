// Package hosting describes how the Python package has a function run as a simulator.
package hosting

// A Program answers for a simulator that is no program itself,
// such as a Python function.
type Program struct {
	Command []string
	// Preamble is the first line of each process's input.
	Preamble string
	// Digests has a digest of each part of the simulator's code, by a name for
	// messages. The store treats a change of one as an edit of a file.
	Digests map[string]string
	// Strategies has a digest for each strategy that is more than its name. It joins
	// that strategy's key in the store, so a change of one orphans only its own samples.
	Strategies map[string]string
	// Shared makes one process hold a request for each worker, and answer them in
	// any order. Time-outs and retries are then its own affair.
	Shared bool
	// Batch, unless it is 0, is how many requests a process should have at once, since it answers them together.
	Batch int
	// Former is nil where release 0.2.0 can have stored nothing for this simulator.
	Former *Former
}

// Former is how release 0.2.0 knew a simulator in a store.
type Former struct {
	Command []string
	// Files counted besides those that the game lists.
	Files   []string
	Digests map[string]string
	// Doubt says why the answers under this key may be another simulator's, if they may.
	Doubt string
	// Wrong says that they certainly are, so that only a replay may use them.
	Wrong bool
}
