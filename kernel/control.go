package kernel

import (
	"context"

	"github.com/nashbook/nashbook/kernel/internal/message"
)

func (k *kernel) interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cancelCell != nil {
		k.cancelCell()
	}
}

func (k *kernel) interruptCell(context.Context, request) (message.Object, error) {
	k.interrupt()
	return message.Object{}, nil
}

// shutdown puts off its reply, which tells the client that it may now kill us.
func (k *kernel) shutdown(_ context.Context, r request) (message.Object, error) {
	var fields struct {
		Restart bool `json:"restart"`
	}
	if err := r.read(&fields); err != nil {
		return nil, err
	}
	k.mu.Lock()
	k.farewell = func() { k.reply(r, message.Object{"restart": fields.Restart}) }
	k.mu.Unlock()
	k.stop()
	return nil, nil
}
