// Package notebooks carries the example notebooks inside the command.
package notebooks

import "embed"

// Files holds the examples, under the paths they have in this folder.
//
//go:embed *
var Files embed.FS
