package socket

import (
	"net"
	"slices"
	"strings"
	"sync"

	"github.com/go-zeromq/zmq4"
)

const (
	maxTopics    = 64
	maxTopicSize = 1024
)

// A Publisher sends each message to the peers that subscribe to a prefix of its
// first frame. A client's first request can outrun its subscription, so whatever
// is published before anyone subscribes is kept for the first who does.
type Publisher struct {
	*Socket

	mu        sync.Mutex
	heard     bool
	early     []Frames
	earlySize int
}

// NewPublisher accepts subscribers on listener.
func NewPublisher(listener net.Listener) *Publisher {
	p := &Publisher{}
	p.Socket = serve(listener, zmq4.Pub, p.subscribe)
	return p
}

// Publish never waits for a subscriber.
func (p *Publisher) Publish(message Frames) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.heard {
		p.each(func(peer *Peer) { offer(peer, message) })
	} else if p.earlySize += footprint(message); p.earlySize <= maxQueued {
		p.early = append(p.early, message)
	}
}

// subscribe reads a byte, 1 to subscribe or 0 to cancel, and then a topic.
func (p *Publisher) subscribe(peer *Peer, message Frames) {
	if len(message) != 1 || len(message[0]) == 0 || len(message[0]) > maxTopicSize {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	topic := string(message[0][1:])
	peer.topics = slices.DeleteFunc(peer.topics, func(t string) bool { return t == topic })
	if message[0][0] != 1 || len(peer.topics) == maxTopics {
		return
	}
	peer.topics = append(peer.topics, topic)
	for _, early := range p.early {
		offer(peer, early)
	}
	p.heard, p.early = true, nil
}

func offer(peer *Peer, message Frames) {
	if slices.ContainsFunc(peer.topics, func(t string) bool { return strings.HasPrefix(string(message[0]), t) }) {
		peer.Send(message)
	}
}
