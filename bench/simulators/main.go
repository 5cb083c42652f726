// Command simulators measures the pool of simulator processes and the store.
//
//	go run ./bench/simulators
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) > 1 {
		serve(os.Args[1])
		return
	}
	if err := report(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func report() error {
	dir, err := os.MkdirTemp("", "nashbook-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	return errors.Join(reportBusy(dir), reportPool(dir), reportRates(dir), reportRecall(filepath.Join(dir, "study.db")))
}
