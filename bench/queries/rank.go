package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/families"
)

var tournaments = []struct {
	name string
	families.Tournament
}{
	{"2 agents, 30 matches", families.Tournament{Agents: 2, Matches: 30, Spread: 0.7}},
	{"5 agents, 100 matches", families.Tournament{Agents: 5, Matches: 100, Spread: 0.7}},
	{"even", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.7}},
	{"uneven", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.7, Uneven: 1.5}},
	{"uneven, one-sided", families.Tournament{Agents: 20, Matches: 2000, Spread: 2, Uneven: 1.5}},
	{"60 agents, 10 matches each", families.Tournament{Agents: 60, Matches: 300, Spread: 0.7}},
	{"ladder", families.Tournament{Agents: 20, Matches: 2000, Spread: 2, Ladder: true}},
	{"80% draws, uneven", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.5, Uneven: 1.5, Draws: 0.8}},
	{"80% draws, even", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.5, Draws: 0.8}},
	{"cycles, uneven", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.7, Uneven: 1, Cyclic: 1.5}},
	{"first seat", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.7, Seat: 0.6}},
	{"first seat, slight", families.Tournament{Agents: 20, Matches: 2000, Spread: 0.7, Seat: 0.15}},
	{"200 prompts", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Prompts: 200, Sway: 0.7}},
	{"30 prompts, uneven", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Uneven: 1, Prompts: 30, Sway: 0.7}},
	{"13 prompts", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Draws: 0.4, Prompts: 13, Sway: 0.5}},
	{"13 prompts, 3 agents", families.Tournament{Agents: 3, Matches: 2000, Spread: 0.7, Prompts: 13, Sway: 0.5}},
	{"5 prompts", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Prompts: 5, Sway: 0.5}},
	{"3 prompts", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Prompts: 3, Sway: 0.5}},
	{"2 prompts", families.Tournament{Agents: 20, Matches: 4000, Spread: 0.7, Prompts: 2, Sway: 0.5}},
}

// measureRank prints how often all the intervals and ranks of a log hold together.
func measureRank(ctx context.Context, out io.Writer) error {
	runs := max(1, int(*scale*500))
	fmt.Fprintln(out, "logs\truns\tall hold\tmedian half width\tcycles reported\tmisfit reported\t")
	for _, l := range tournaments {
		if !strings.Contains(l.name, *only) {
			continue
		}
		var held, cycles, misfits int
		var widths []float64
		for run := range runs {
			played, expected := l.Log(*seed + uint64(run))
			found, err := egta.RankMatches(ctx, played, egta.RankOptions{})
			if err != nil {
				return err
			}
			truth, err := egta.RankMatches(ctx, expected, egta.RankOptions{})
			if err != nil {
				return err
			}
			if families.LeaderboardHolds(found.Frame(), truth.Frame()) {
				held++
			}
			cycles, misfits = cycles+min(len(found.Cycles), 1), misfits+strings.Count(found.Note, "Some pairs' results differ")
			for _, a := range found.Agents {
				widths = append(widths, (a.Upper-a.Lower)/2)
			}
		}
		slices.Sort(widths)
		share := func(count int) float64 { return 100 * float64(count) / float64(runs) }
		fmt.Fprintf(out, "%s\t%d\t%.1f%%\t%.0f\t%.1f%%\t%.1f%%\t\n", l.name, runs, share(held), widths[len(widths)/2], share(cycles), share(misfits))
	}
	return nil
}
