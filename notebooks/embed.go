// Package notebooks carries the example notebooks inside the command.
package notebooks

import "embed"

// Files holds the examples in the Nashbook language, under the paths they have in this folder.
//
//go:embed *.ipynb paper/*.ipynb
var Files embed.FS
