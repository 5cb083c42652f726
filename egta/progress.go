package egta

import "context"

// Progress is a snapshot of a run.
type Progress struct {
	Method  string
	Queries int
	// Undecided counts the profiles, or for Certify the deviations, that still
	// need samples.
	Undecided int
}

type progressKey struct{}

// WithProgress returns a context under which runs call report as they go. It is
// called often, never from two goroutines at once, and should return quickly.
func WithProgress(ctx context.Context, report func(Progress)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

func reportProgress(ctx context.Context, p Progress) {
	if report, ok := ctx.Value(progressKey{}).(func(Progress)); ok {
		report(p)
	}
}
