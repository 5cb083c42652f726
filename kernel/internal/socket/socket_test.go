package socket

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func listen() net.Listener { return must(net.Listen("tcp", "127.0.0.1:0")) }

// dial's deadline is shorter than a handshake's, so a test fails if the socket
// waits for a silent peer.
func dial(t *testing.T, listener net.Listener) net.Conn {
	conn := must(net.Dial("tcp", listener.Addr().String()))
	t.Cleanup(func() { conn.Close() })
	if err := conn.SetDeadline(time.Now().Add(handshakeTimeout - time.Second)); err != nil {
		t.Fatal(err)
	}
	return conn
}

func join(t *testing.T, listener net.Listener, kind zmq4.SocketType, first string) *zmq4.Conn {
	wire := must(zmq4.Open(dial(t, listener), null.Security(), kind, nil, false, nil))
	if err := wire.SendMsg(zmq4.NewMsgString(first)); err != nil {
		t.Fatal(err)
	}
	return wire
}

func expect(t *testing.T, wire *zmq4.Conn, want string) {
	t.Helper()
	if got, err := wire.RecvMsg(); err != nil || string(got.Frames[0]) != want {
		t.Fatalf("got %.60v, %v; want %q", got, err, want)
	}
}

var greeting = slices.Concat([]byte("\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL"), make([]byte, 48))

const ready = "\x04\x19\x05READY\x0bSocket-Type\x00\x00\x00\x03REQ"

func longHeader(flags byte, size uint64) []byte {
	return binary.BigEndian.AppendUint64([]byte{flags | flagLong}, size)
}

func TestBadPeersAreDroppedAndOthersServed(t *testing.T) {
	listener := listen()
	defer Echo(listener).Close()
	dial(t, listener) // says nothing
	for name, sent := range map[string][]byte{
		"a huge frame":       slices.Concat([]byte(ready), longHeader(0, 1<<62)),
		"one byte too many":  slices.Concat([]byte(ready), []byte{flagMore, 1, 'x'}, longHeader(0, maxMessage)),
		"endless frames":     slices.Concat([]byte(ready), bytes.Repeat([]byte{flagMore, 0}, maxFrames+1)),
		"a huge handshake":   longHeader(flagCommand, 1<<20),
		"a broken handshake": []byte("\x04\x08\x05READY\x01x"),
	} {
		conn := dial(t, listener)
		must(conn.Write(slices.Concat(greeting, sent)))
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("the peer that sent %s is still connected", name)
		}
	}
	expect(t, join(t, listener, zmq4.Req, "ping"), "ping")
}

func TestTheFirstSubscriberMissesNothing(t *testing.T) {
	listener := listen()
	publisher := NewPublisher(listener)
	defer publisher.Close()
	publisher.Publish(Frames{[]byte("other")})
	publisher.Publish(Frames{[]byte("status 1")})
	subscriber := join(t, listener, zmq4.Sub, "\x01status")
	expect(t, subscriber, "status 1")
	publisher.Publish(Frames{[]byte("status 2")})
	expect(t, subscriber, "status 2")
}

func TestAStalledSubscriberIsDroppedAndHoldsUpNobody(t *testing.T) {
	listener := listen()
	publisher := NewPublisher(listener)
	defer publisher.Close()
	stalled, live := join(t, listener, zmq4.Sub, "\x01"), join(t, listener, zmq4.Sub, "\x01small")
	for subscribed := 0; subscribed < 2; time.Sleep(time.Millisecond) {
		subscribed = 0
		publisher.mu.Lock()
		publisher.each(func(p *Peer) { subscribed += len(p.topics) })
		publisher.mu.Unlock()
	}
	large := Frames{[]byte("large"), make([]byte, 1<<20)}
	for range 2 * maxQueued >> 20 {
		publisher.Publish(large)
		publisher.Publish(Frames{[]byte("small")})
		expect(t, live, "small")
	}
	var err error
	for err == nil {
		_, err = stalled.RecvMsg()
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the stalled subscriber is still connected")
	}
}

// A playback is a connection whose peer sends fixed bytes.
type playback struct {
	net.Conn
	in io.Reader
}

func (p playback) Read(b []byte) (int, error) { return p.in.Read(b) }
func (playback) Write(b []byte) (int, error)  { return len(b), nil }
func (playback) SetDeadline(time.Time) error  { return nil }
func (playback) Close() error                 { return nil }

func FuzzWire(f *testing.F) {
	f.Add([]byte(ready + "\x01\x00\x00\x02hi\x04\x05\x04PING"))
	f.Add(slices.Concat([]byte(ready), longHeader(0, 1<<62)))
	f.Add([]byte("\x04\x08\x05READY\x01x"))
	f.Fuzz(func(t *testing.T, data []byte) {
		peer := newPeer(playback{in: bytes.NewReader(slices.Concat(greeting, data))})
		defer peer.disconnect()
		peer.serve(zmq4.Rep, func(_ *Peer, message Frames) {
			if len(message) == 0 || len(message) > maxFrames {
				t.Errorf("received %d frames", len(message))
			}
		})
	})
}
