package kernel

import (
	"context"

	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

func (k *kernel) info(context.Context, request) (message.Object, error) {
	return message.Object{
		"protocol_version":       message.Protocol,
		"implementation":         "nashbook",
		"implementation_version": wording.Release,
		"language_info":          message.Language(),
		"banner":                 "Nashbook " + wording.Release + ". Declare a game, then learn(game, regret=0.1). help() lists the rest.",
		"debugger":               false,
		"help_links":             []any{},
	}, nil
}

func (k *kernel) ports(context.Context, request) (message.Object, error) {
	c := k.connection
	return message.Object{
		"shell_port": c.Shell, "control_port": c.Control, "iopub_port": c.IOPub, "stdin_port": c.Stdin, "hb_port": c.Heartbeat,
	}, nil
}

// history is always empty: the kernel keeps none.
func (k *kernel) history(context.Context, request) (message.Object, error) {
	return message.Object{"history": []any{}}, nil
}

func (k *kernel) comms(context.Context, request) (message.Object, error) {
	return message.Object{"comms": message.Object{}}, nil
}

// refuseComm closes a comm at once, as a kernel without its target must.
func (k *kernel) refuseComm(_ context.Context, r request) (message.Object, error) {
	var fields struct {
		ID string `json:"comm_id"`
	}
	if err := r.read(&fields); err != nil {
		return nil, err
	}
	k.publish(r.Message, "comm_close", message.Object{"comm_id": fields.ID, "data": message.Object{}})
	return nil, nil
}
