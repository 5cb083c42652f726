package search

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// refuteShare is the part of δ that covers a wrong refutation.
const refuteShare = 0.1

// Certify tests Start until it is accepted or refuted. What it returns holds even beside an error.
func Certify(ctx context.Context, q Request) (record Record, err error) {
	run, log, settings := q.begin(ctx, "certify"), newLog(q, q.Delta), q.testSettings()
	defer run.Close()
	settings.Refute, settings.RefuteShare = true, refuteShare
	lotteries := deal.Of(settings.Shape, *q.Start)
	t := Tested{Candidate: *q.Start, Test: regret.New(run, lotteries, settings, q.Test)}
	if q.Exact && t.IsApproximate() {
		return record, ErrInexact
	}
	earlier := t
	if q.Call != nil {
		if t, earlier, err = q.chooseTest(run, lotteries, settings); err != nil {
			return record, err
		}
	}
	run.Undecided, run.Bounds, run.Needed = t.Open, driver.Only(t.Bound), t.Needed
	if log.checks() {
		run.Observe = func(r *driver.Round) error { return log.read(ctx, run, r) }
	}
	if q.Call == nil || t.owned {
		if err = log.probe(run, lotteries, q.Budget); err == nil {
			err = run.Run(t.Next, t.decided)
		}
	}
	if err == nil {
		err = run.Drain()
	}
	if q.Call != nil {
		q.save([]Tested{t}, []uint64{q.keyOf(lotteries)})
	}
	if !t.decided() && earlier.Bound() < t.Bound() {
		t = earlier
	}
	if leading, _ := t.Leading(); t.Refuted() {
		record.Refuting = &leading
	}
	record.add(t)
	record.finish(run, err)
	return record, err
}

func (t Tested) decided() bool { return t.Accepted() || t.Refuted() }

// chooseTest gives the test of a study's candidate: an earlier one that decides the question or
// can be carried on, or else a new one. It also gives the best of the earlier ones, if there are any.
func (q Request) chooseTest(run *driver.Driver, lotteries deal.Lotteries, settings regret.Settings) (t, best Tested, err error) {
	account := q.accountFor(q.keyOf(lotteries))
	leads := slices.DeleteFunc(q.leads(run, settings), func(l *lead) bool {
		return l.origin.Account != account.name || !sameCandidate(lotteries, deal.Of(settings.Shape, l.Candidate))
	})
	for _, l := range leads {
		if l.decided() {
			return l.Tested, l.Tested, nil
		} else if best.Test == nil || l.Bound() < best.Bound() {
			best = l.Tested
		}
	}
	if q.Budget == 0 && best.Test != nil {
		return best, best, nil
	}
	for _, l := range leads {
		if adopted, err := q.adopt(l, account); adopted || err != nil {
			return l.Tested, best, err
		}
	}
	settings.RefuteShare = account.refuteShare()
	settings.Delta, err = account.Spend(Last, 1, lotteries)
	t = Tested{*q.Start, regret.New(run, lotteries, settings, q.Test), &origin{Call: q.Call.Number, Account: account.name}, true}
	if best.Test == nil {
		best = t
	}
	return t, best, err
}
