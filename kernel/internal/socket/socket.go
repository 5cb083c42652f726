// Package socket listens for ZeroMQ peers.
//
// It uses zmq4 for the wire protocol of each connection, but not zmq4's sockets:
// those shake hands inside their accept loop, write to one peer after another
// and queue without limit, so a single silent or stalled peer stops the rest.
// They also lose early output, allocate whatever a frame header claims, and panic
// on a cut handshake.
package socket

import (
	"errors"
	"net"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Frames are the parts of one message.
type Frames = [][]byte

// A Socket accepts any number of peers and serves each apart from the others.
type Socket struct {
	listener net.Listener
	kind     zmq4.SocketType
	receive  func(*Peer, Frames)

	mu     sync.Mutex
	peers  map[*Peer]struct{}
	closed bool
}

// Router calls receive with each message, on its sender's own goroutine. While
// receive blocks, nothing more is read from that sender.
func Router(listener net.Listener, receive func(*Peer, Frames)) *Socket {
	return serve(listener, zmq4.Router, receive)
}

// Echo returns each message to its sender.
func Echo(listener net.Listener) *Socket {
	return serve(listener, zmq4.Rep, (*Peer).Send)
}

func serve(listener net.Listener, kind zmq4.SocketType, receive func(*Peer, Frames)) *Socket {
	s := &Socket{listener: listener, kind: kind, receive: receive, peers: map[*Peer]struct{}{}}
	go s.accept()
	return s
}

func (s *Socket) accept() {
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			// Most likely out of descriptors, until a handshake times out.
			time.Sleep(50 * time.Millisecond)
		default:
			go s.attend(newPeer(conn))
		}
	}
}

func (s *Socket) attend(p *Peer) {
	defer p.disconnect()
	s.mu.Lock()
	closed := s.closed
	s.peers[p] = struct{}{}
	s.mu.Unlock()
	if !closed {
		p.serve(s.kind, s.receive)
	}
	s.mu.Lock()
	delete(s.peers, p)
	s.mu.Unlock()
}

// each calls visit for every connected peer.
func (s *Socket) each(visit func(*Peer)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.peers {
		visit(p)
	}
}

// Close gives queued messages a moment to leave, then drops every peer.
func (s *Socket) Close() {
	const linger = 250 * time.Millisecond
	s.listener.Close()
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	deadline := time.Now().Add(linger)
	s.each(func(p *Peer) {
		for p.pending() && time.Now().Before(deadline) {
			time.Sleep(time.Millisecond)
		}
		p.disconnect()
	})
}
