package socket

import (
	"errors"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 10 * time.Second
	// maxQueued is how many bytes a peer may fall behind before it is dropped.
	// ZeroMQ clients reconnect by themselves.
	maxQueued = 64 << 20
)

// A Peer is one connection to a Socket.
type Peer struct {
	conn net.Conn
	// topics is what the peer subscribes to, under its Publisher's lock.
	topics []string

	mu      sync.Mutex
	changed sync.Cond
	queue   []Frames
	queued  int
	gone    bool
}

func newPeer(conn net.Conn) *Peer {
	p := &Peer{conn: conn}
	p.changed.L = &p.mu
	return p
}

// Send queues a message and never waits for the peer.
func (p *Peer) Send(message Frames) {
	p.mu.Lock()
	stalled := p.queued > maxQueued
	if !stalled && !p.gone {
		p.queue = append(p.queue, message)
		p.queued += footprint(message)
		p.changed.Signal()
	}
	p.mu.Unlock()
	if stalled {
		p.disconnect()
	}
}

// footprint is the memory that a message holds, so that empty ones count too.
func footprint(message Frames) int {
	const perFrame = 48
	total := 0
	for _, frame := range message {
		total += perFrame + len(frame)
	}
	return total
}

func (p *Peer) pending() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.queued > 0 && !p.gone
}

func (p *Peer) disconnect() {
	p.mu.Lock()
	p.gone, p.queue = true, nil
	p.changed.Signal()
	p.mu.Unlock()
	p.conn.Close()
}

// serve reads messages until the connection fails.
func (p *Peer) serve(kind zmq4.SocketType, receive func(*Peer, Frames)) {
	wire, err := handshake(p.conn, kind)
	if err != nil {
		return
	}
	go p.write(wire)
	for {
		message, err := wire.RecvMsg()
		if err != nil {
			return
		}
		if message.Type == zmq4.UsrMsg {
			receive(p, message.Frames)
		}
	}
}

func handshake(conn net.Conn, kind zmq4.SocketType) (wire *zmq4.Conn, err error) {
	defer func() {
		// zmq4 indexes past the end of a truncated property.
		if recover() != nil {
			err = errors.New("malformed handshake")
		}
	}()
	if err := conn.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	if wire, err = zmq4.Open(newGuard(conn), null.Security(), kind, nil, true, nil); err != nil {
		return nil, err
	}
	return wire, conn.SetDeadline(time.Time{})
}

func (p *Peer) write(wire *zmq4.Conn) {
	defer p.disconnect()
	for sent := Frames(nil); ; {
		message, ok := p.next(sent)
		if !ok || wire.SendMsg(zmq4.NewMsgFrom(message...)) != nil {
			return
		}
		sent = message
	}
}

// next releases the room of the message just sent, and waits for another.
func (p *Peer) next(sent Frames) (Frames, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queued -= footprint(sent)
	for len(p.queue) == 0 && !p.gone {
		p.changed.Wait()
	}
	if p.gone {
		return nil, false
	}
	message := p.queue[0]
	p.queue[0], p.queue = nil, p.queue[1:]
	return message, true
}
