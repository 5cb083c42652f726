// Package docs carries the manual inside the command.
package docs

import "embed"

// Files holds the pages of the manual, under the paths they have in this folder.
//
//go:embed *.md proofs/*.md
var Files embed.FS
