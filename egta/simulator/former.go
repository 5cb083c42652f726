package simulator

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
)

// formerKey is how release 0.2.0 knew a hosted simulator, or nil for any other.
func formerKey(ctx context.Context, o Options) (*store.Former, error) {
	if o.Host == nil || o.Host.Former == nil {
		return nil, nil
	}
	former, s := o.Host.Former, sources(o)
	s.Files, s.Digests = slices.Concat(s.Files, former.Files), former.Digests
	files, err := fingerprint.Take(ctx, s)
	return &store.Former{Command: former.Command, Files: files, Doubt: former.Doubt, Wrong: former.Wrong}, err
}
