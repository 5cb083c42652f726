// Package version names this release, for results and the kernel to record.
package version

// Number is the release of Nashbook.
const Number = "0.2.0"
