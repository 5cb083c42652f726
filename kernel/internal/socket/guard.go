package socket

import (
	"bufio"
	"encoding/binary"
	"errors"
	"net"
)

const (
	// maxMessage is the most bytes that a peer may send in one message.
	maxMessage = 64 << 20
	maxFrames  = 1024
	maxCommand = 4096

	greetingSize = 64

	flagMore    = 1
	flagLong    = 2
	flagCommand = 4
)

var errTooLarge = errors.New("message too large")

// A guard reads each frame's header before zmq4 does, because zmq4 allocates
// whatever size a header claims.
type guard struct {
	net.Conn
	in *bufio.Reader
	// cleared is how many more bytes may pass before the next header.
	cleared int
	// size and frames measure the message so far.
	size, frames int
}

func newGuard(conn net.Conn) *guard {
	return &guard{Conn: conn, in: bufio.NewReader(conn), cleared: greetingSize}
}

func (g *guard) Read(p []byte) (int, error) {
	if g.cleared == 0 {
		if err := g.clearFrame(); err != nil {
			return 0, err
		}
	}
	n, err := g.in.Read(p[:min(len(p), g.cleared)])
	g.cleared -= n
	return n, err
}

func (g *guard) clearFrame() error {
	header, err := g.in.Peek(2)
	if err != nil {
		return err
	}
	flags, size := header[0], uint64(header[1])
	if flags&flagLong != 0 {
		if header, err = g.in.Peek(9); err != nil {
			return err
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	limit := maxMessage - g.size
	if flags&flagCommand != 0 {
		limit = min(limit, maxCommand)
	}
	if size > uint64(limit) || g.frames == maxFrames {
		return errTooLarge
	}
	g.cleared = len(header) + int(size)
	if flags&flagMore != 0 {
		g.size, g.frames = g.size+int(size), g.frames+1
	} else {
		g.size, g.frames = 0, 0
	}
	return nil
}
