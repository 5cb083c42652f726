//go:build !amd64

package vector

func detect() Level { return Portable }
