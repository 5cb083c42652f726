package kernel

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/nashbook/nashbook/kernel/internal/message"
	"github.com/nashbook/nashbook/kernel/internal/socket"
)

// A handler returns the content of the reply, or nil to send none. The status
// is "ok" unless the content says otherwise.
type handler func(*kernel, context.Context, request) (message.Object, error)

var shellHandlers = map[string]handler{
	"execute_request":     (*kernel).execute,
	"complete_request":    (*kernel).complete,
	"inspect_request":     (*kernel).inspect,
	"is_complete_request": (*kernel).isComplete,
	"kernel_info_request": (*kernel).info,
	"connect_request":     (*kernel).ports,
	"history_request":     (*kernel).history,
	"comm_info_request":   (*kernel).comms,
	"comm_open":           (*kernel).refuseComm,
	"interrupt_request":   (*kernel).interruptCell,
	"shutdown_request":    (*kernel).shutdown,
}

// controlHandlers run beside a cell, so they must not touch the session.
var controlHandlers = map[string]handler{
	"kernel_info_request": (*kernel).info,
	"interrupt_request":   (*kernel).interruptCell,
	"shutdown_request":    (*kernel).shutdown,
}

// route hands on the messages that are properly signed, and ignores the rest.
func (k *kernel) route(listener net.Listener, receive func(request)) *socket.Socket {
	return socket.Router(listener, func(from *socket.Peer, frames socket.Frames) {
		if m, err := k.codec.Decode(frames); err == nil {
			receive(request{m, from})
		}
	})
}

func (k *kernel) enqueue(ctx context.Context, r request) {
	select {
	case k.inbox <- r:
	case <-ctx.Done():
	}
}

func (k *kernel) serveShell(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case r := <-k.inbox:
			k.answer(ctx, r, shellHandlers)
			k.abortCells(ctx)
		}
	}
}

func (k *kernel) answer(ctx context.Context, r request, handlers map[string]handler) {
	k.whileBusy(r, func() {
		reply, err := k.handle(ctx, r, handlers[r.Type])
		if err != nil {
			reply = failure(err)
		}
		if reply != nil {
			k.reply(r, reply)
		}
	})
}

func (k *kernel) handle(ctx context.Context, r request, h handler) (reply message.Object, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("a fault in Nashbook stopped this request; your variables are kept")
		}
	}()
	if h == nil {
		return nil, fmt.Errorf("the kernel does not support %s on this channel", r.Type)
	}
	return h(k, ctx, r)
}

func (k *kernel) whileBusy(r request, work func()) {
	k.publish(r.Message, "status", message.Object{"execution_state": "busy"})
	work()
	k.publish(r.Message, "status", message.Object{"execution_state": "idle"})
}

func (k *kernel) reply(r request, reply message.Object) {
	action, expected := strings.CutSuffix(r.Type, "_request")
	if !expected {
		return
	}
	if reply["status"] == nil {
		reply["status"] = "ok"
	}
	r.from.Send(k.codec.Encode(r.Route, action+"_reply", r.Message, reply))
}

func (k *kernel) publish(parent *message.Message, kind string, body message.Object) {
	k.iopub.Publish(k.codec.Encode(socket.Frames{[]byte(kind)}, kind, parent, body))
}

func failure(err error) message.Object {
	reply := message.Error(err)
	reply["status"] = "error"
	return reply
}

// read fills in fields from the request's content.
func (r request) read(fields any) error {
	if json.Unmarshal(r.Content, fields) != nil {
		return fmt.Errorf("the content of this %s does not follow the Jupyter protocol", r.Type)
	}
	return nil
}
