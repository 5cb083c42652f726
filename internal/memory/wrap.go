package memory

import (
	"context"

	"github.com/nashbook/nashbook/egta/game"
)

// Of gives a game's own memory, or nil.
func Of(g game.Conditional) Memory {
	if keeper, ok := g.(Keeper); ok {
		return keeper.Memory(g)
	}
	return nil
}

// Digests has a digest of each strategy that a memory knows by more than its name, such
// as a policy in Python. Two games are the same only if these are. It may be nil.
func Digests(m Memory) map[string]string {
	if known, ok := m.(interface{ Digests() map[string]string }); ok {
		return known.Digests()
	}
	return nil
}

// Before gives a memory that calls prepare ahead of each use, for a game that wraps
// another only to look after its processes and its store.
func Before(m Memory, prepare func(context.Context) error) Memory { return prepared{m, prepare} }

type prepared struct {
	Memory
	prepare func(context.Context) error
}

func (p prepared) Digests() map[string]string { return Digests(p.Memory) }

func (p prepared) Sample(ctx context.Context, call int, queries []game.Query) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	return p.Memory.Sample(ctx, call, queries)
}

func (p prepared) Mark(ctx context.Context) (int64, error) {
	if err := p.prepare(ctx); err != nil {
		return 0, err
	}
	return p.Memory.Mark(ctx)
}

func (p prepared) Recall(ctx context.Context, mark int64, limit int, visit func(Sample)) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	return p.Memory.Recall(ctx, mark, limit, visit)
}

func (p prepared) Calls(ctx context.Context) ([]Call, error) {
	if err := p.prepare(ctx); err != nil {
		return nil, err
	}
	return p.Memory.Calls(ctx)
}

func (p prepared) Begin(ctx context.Context, call Call) (Call, error) {
	if err := p.prepare(ctx); err != nil {
		return Call{}, err
	}
	return p.Memory.Begin(ctx, call)
}

func (p prepared) Save(ctx context.Context, call Call) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	return p.Memory.Save(ctx, call)
}

func (p prepared) Reserve(ctx context.Context, call, index, size int) (game.Conditions, error) {
	if err := p.prepare(ctx); err != nil {
		return game.Conditions{}, err
	}
	return p.Memory.Reserve(ctx, call, index, size)
}

func (p prepared) Claim(ctx context.Context, counter string, call, index int) (int, error) {
	if err := p.prepare(ctx); err != nil {
		return 0, err
	}
	return p.Memory.Claim(ctx, counter, call, index)
}

func (p prepared) Tell(ctx context.Context, answers []Answer) (int, error) {
	if err := p.prepare(ctx); err != nil {
		return 0, err
	}
	return p.Memory.Tell(ctx, answers)
}
