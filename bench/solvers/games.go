package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

// writeGames saves games as lrsnash reads them: the size, then both matrices. Ties
// are rare among a million values, which spares Nashpy degenerate games.
func writeGames(folder string, size int) (paths []string, err error) {
	for seed := range *games {
		draws := rand.New(rand.NewPCG(uint64(size), uint64(seed)))
		text := fmt.Appendln(nil, size, size)
		for range 2 * size {
			for range size {
				text = fmt.Append(text, draws.IntN(1_000_000), " ")
			}
			text = append(text, '\n')
		}
		paths = append(paths, filepath.Join(folder, fmt.Sprint("game", seed)))
		err = errors.Join(err, os.WriteFile(paths[seed], text, 0o666))
	}
	return paths, err
}

func solveFile() error {
	text, err := os.ReadFile(*child)
	if err != nil {
		return err
	}
	var m, n int
	reader := bytes.NewReader(text)
	_, err = fmt.Fscan(reader, &m, &n)
	rows := make([][]float64, 2*m)
	for i := range rows {
		rows[i] = make([]float64, n)
		for j := 0; j < n && err == nil; j++ {
			_, err = fmt.Fscan(reader, &rows[i][j])
		}
	}
	if err != nil {
		return err
	}
	table, err := generate.Bimatrix(rows[:m], rows[m:])
	if err != nil {
		return err
	}
	solution, err := solve.Nash(context.Background(), table, solve.Options{Exhaustive: true})
	if err != nil {
		return err
	}
	if !solution.Complete {
		return errors.New("the list is incomplete")
	}
	fmt.Println("equilibria found:", len(solution.Equilibria))
	return nil
}
