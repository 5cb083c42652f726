package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os/exec"
	"path/filepath"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/families"
)

// compareRank starts both clocks with the log in memory, as a frame.
func compareRank(scratch string) {
	fmt.Println("\nA million matches among 300 agents, on one core")
	ctx, path := context.Background(), filepath.Join(scratch, "matches.csv")
	played, _ := families.Tournament{Agents: 300, Matches: 1_000_000, Spread: 0.7, Uneven: 1, Draws: 0.3, Prompts: 10_000}.Log(1_000_000)
	f := frame.Must(
		columns.From("left", played.List, func(m game.Match) string { return "agent " + m.First }),
		columns.From("right", played.List, func(m game.Match) string { return "agent " + m.Second }),
		columns.From("winner", played.List, func(m game.Match) string { return []string{"right", "tie", "left"}[int(2*m.Score)] }),
		columns.From("prompt", played.List, func(m game.Match) string { return m.Cluster }),
	)
	check(gamefile.Write(ctx, path, f))
	var ranking *egta.Ranking
	rank := func(together string) func() {
		return onCores(1, func() {
			ranking = must(egta.RankMatches(ctx, must(gamefile.Pairings(ctx, f, gamefile.Layout{}, together)), egta.RankOptions{}))
		})
	}
	seconds := bestSeconds(3, rank(""), rank("prompt"))
	var peer struct {
		Seconds float64
		Ratings map[string]float64
	}
	check(json.Unmarshal(output(exec.Command(*python, filepath.Join(scratch, "with_evalica.py"), path)), &peer))
	for _, a := range ranking.Agents {
		if !(math.Abs(a.Rating-peer.Ratings[a.Name]) < 0.1) {
			log.Fatalf("evalica rates %s at %v, but Nashbook at %v", a.Name, peer.Ratings[a.Name], a.Rating)
		}
	}
	fmt.Printf("  Nashbook %.1f s, and %.1f s by prompt; evalica with a bootstrap of 100, %.0f s: %.0f× %s\n",
		seconds[0], seconds[1], peer.Seconds, peer.Seconds/seconds[0], verdict("1×", seconds[0] <= peer.Seconds))
}
