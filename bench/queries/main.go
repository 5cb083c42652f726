// Command queries prints the mean number of simulator calls that GS, PSP, PSP at
// its strongest, and learn need for the same promise about equilibria.
//
//	go run ./bench/queries
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"text/tabwriter"
)

var (
	seed    = flag.Uint64("seed", 1_000_000, "the first seed; the methods were tuned on seeds below 1,000")
	only    = flag.String("only", "", "run only the rows whose names contain this")
	scale   = flag.Float64("scale", 1, "multiply the number of games in each row by this")
	large   = flag.Bool("large", false, "instead, measure learn's time and memory on a million payoffs")
	assume  = flag.Bool("assumptions", false, "instead, measure what a range, an sd and the approximation cost learn")
	search  = flag.Bool("search", false, "instead, measure search on a study, beside that of 0.2.0")
	revised = flag.String("revision", "", "with -study, measure only the revisions whose names contain this")
	certify = flag.Bool("certify", true, "with -search, also measure certify at the equilibrium")
	revise  = flag.Bool("study", false, "instead, measure what revisions of a study cost")
	design  = flag.Bool("design", false, "instead, measure design, beside a search at each setting")
	roads   = flag.Bool("roads", false, "instead, measure search on the roads of Sioux Falls and Winnipeg")
	ranks   = flag.Bool("rank", false, "instead, measure how often the intervals of rank hold on logs")
	shared  = flag.String("shared", "../shared", "the folder that holds data/open_spiel and data/roads")
	bayes   = flag.Bool("continuous", false, "instead, measure search on intervals and private values, against their true regrets")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	ctx := context.Background()
	if *design {
		measureDesign(ctx)
		return
	}
	if *roads {
		measureRoads()
		return
	}
	if *large {
		if err := learnLarge(ctx); err != nil {
			log.Fatal(err)
		}
		return
	}
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	for chosen, measure := range map[*bool]func(context.Context, io.Writer) error{
		predicting: measurePredict, revise: measureRevisions, assume: measureAssumptions, bayes: measureUnlisted, ranks: measureRank, intervals: measureIntervals,
	} {
		if *chosen {
			if err := cmp.Or(measure(ctx, out), out.Flush()); err != nil {
				log.Fatal(err)
			}
			return
		}
	}
	soccerRows, err := soccer(ctx, *shared)
	if err != nil {
		log.Printf("skipping soccer: %v", err)
	}
	if *search {
		if err := cmp.Or(measureSearch(ctx, out, soccerRows), out.Flush()); err != nil {
			log.Fatal(err)
		}
		return
	}
	fmt.Fprintln(out, "games\tregret\truns\tGS\tPSP\tbaseline\tlearn\t± s.e.\tGS/learn\tbaseline/learn\twrong\t")
	for _, r := range append(listedRows(), soccerRows...) {
		if !strings.Contains(r.name, *only) {
			continue
		}
		log.Printf("running %s", r.name)
		line, err := r.line(ctx)
		if err != nil {
			log.Fatalf("%s: %v", r.name, err)
		}
		fmt.Fprintln(out, line)
	}
	out.Flush()
	fmt.Printf("\nδ = %v, and ε is a quarter of the regret, or half for mixed rows. The baseline is PSP with Bennett's bound, reuse and\n"+
		"growth 1.1. runs gives the games for the first three methods, then for learn; the ratios compare the games that\n"+
		"they share. wrong counts the runs of learn whose listing broke its promise.\n", delta)
}

func (r row) line(ctx context.Context) (string, error) {
	few, many := max(1, int(*scale*float64(r.few))), max(1, int(*scale*float64(r.many)))
	var tallies [len(methods)]tally
	for i, m := range methods {
		runs := few
		if i == len(methods)-1 {
			runs = many
		}
		var err error
		if tallies[i], err = r.measure(ctx, m, runs); err != nil {
			return "", err
		}
	}
	gs, psp, baseline, learn := tallies[0], tallies[1], tallies[2], tallies[3]
	paired := tally{queries: learn.queries[:few]}.mean()
	return fmt.Sprintf("%s\t%v\t%d/%d\t%.2g\t%.2g\t%.2g\t%s\t%s\t%.1f\t%.1f\t%d\t", r.name, r.regret, few, many,
		gs.mean(), psp.mean(), baseline.mean(), whole(learn.mean()), whole(learn.standardError()),
		gs.mean()/paired, baseline.mean()/paired, learn.wrong), nil
}
