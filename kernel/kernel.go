// Package kernel runs the Nashbook language as a Jupyter kernel.
//
// It speaks version 5.3 of the messaging protocol, over tcp or ipc.
package kernel

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"time"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/kernel/internal/message"
	"github.com/nashbook/nashbook/kernel/internal/socket"
)

const (
	// inboxSize is how many requests wait in memory. Later ones wait unread in
	// their sender's connection.
	inboxSize = 256
	// stopTimeout is how long a shutdown waits for the running cell.
	stopTimeout = 2 * time.Second
)

// A request is a verified message and the peer that awaits the reply.
type request struct {
	*message.Message
	from *socket.Peer
}

type kernel struct {
	connection connection
	codec      *message.Codec
	iopub      *socket.Publisher
	stop       context.CancelFunc

	// Only the goroutine that serves the shell channel uses these.
	inbox   chan request
	session *eval.Session
	count   int
	// behindError holds the requests that were waiting when a cell failed.
	behindError []request

	mu         sync.Mutex
	cancelCell context.CancelFunc
	// farewell answers a shutdown request, once the session is closed.
	farewell func()
}

// Serve answers Jupyter on the ports that a connection file names. It returns
// when a client asks for a shutdown, ctx ends, or the Jupyter process that
// started this one dies. Meanwhile the interrupt signal stops the running cell
// and not the process.
func Serve(ctx context.Context, connectionFile string) error {
	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	ports, err := c.listen()
	if err != nil {
		return err
	}
	return serve(ctx, c, ports)
}

func serve(ctx context.Context, c connection, ports listeners) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	k := &kernel{
		connection: c,
		codec:      message.NewCodec(c.Key),
		iopub:      socket.NewPublisher(ports.iopub),
		stop:       stop,
		inbox:      make(chan request, inboxSize),
		session:    eval.NewSession(eval.Options{}),
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	go watchParent(ctx, stop)

	k.publish(nil, "status", message.Object{"execution_state": "starting"})
	defer k.iopub.Close()
	defer socket.Echo(ports.heartbeat).Close()
	defer socket.Router(ports.stdin, func(*socket.Peer, socket.Frames) {}).Close()
	defer k.route(ports.control, func(r request) { k.answer(ctx, r, controlHandlers) }).Close()
	defer k.route(ports.shell, func(r request) { k.enqueue(ctx, r) }).Close()

	var shell sync.WaitGroup
	shell.Go(func() { k.serveShell(ctx) })
	for {
		select {
		case <-interrupts:
			k.interrupt()
		case <-ctx.Done():
			return k.close(&shell)
		}
	}
}

// close ends the session, and with it every simulator.
func (k *kernel) close(shell *sync.WaitGroup) error {
	idle, done := context.WithTimeout(context.Background(), stopTimeout)
	go func() { shell.Wait(); done() }()
	<-idle.Done()
	err := k.session.Close()
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.farewell != nil {
		k.farewell()
	}
	return err
}
