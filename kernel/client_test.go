package kernel

import (
	"context"
	"encoding/json"
	"net"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"

	"github.com/nashbook/nashbook/kernel/internal/message"
)

type object = message.Object

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A client talks to a kernel of its own.
type client struct {
	testing.TB
	codec                 *message.Codec
	shell, control, iopub *zmq4.Conn
	stopped               chan struct{}
}

func start(t testing.TB) *client {
	listen := func() net.Listener { return must(net.Listen("tcp", "127.0.0.1:0")) }
	ports := listeners{listen(), listen(), listen(), listen(), listen()}
	c := &client{TB: t, codec: message.NewCodec("key"), stopped: make(chan struct{})}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer close(c.stopped)
		if err := serve(ctx, connection{Key: "key"}, ports); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { stop(); <-c.stopped })
	c.shell, c.control, c.iopub = c.dial(ports.shell, zmq4.Dealer), c.dial(ports.control, zmq4.Dealer), c.dial(ports.iopub, zmq4.Sub)
	c.write(c.iopub, [][]byte{{1}})
	c.await("status")
	return c
}

func (c *client) dial(listener net.Listener, kind zmq4.SocketType) *zmq4.Conn {
	conn := must(net.Dial("tcp", listener.Addr().String()))
	watchdog := time.AfterFunc(2*time.Minute, func() { conn.Close() })
	c.Cleanup(func() { watchdog.Stop(); conn.Close() })
	return must(zmq4.Open(conn, null.Security(), kind, nil, false, nil))
}

func (c *client) write(to *zmq4.Conn, frames [][]byte) {
	if err := to.SendMsg(zmq4.NewMsgFrom(frames...)); err != nil {
		c.Fatal(err)
	}
}

func (c *client) send(to *zmq4.Conn, kind string, body any) {
	c.write(to, c.codec.Encode(nil, kind, nil, body))
}

func (c *client) read(from *zmq4.Conn) (kind string, body object) {
	m := must(c.codec.Decode(must(from.RecvMsg()).Frames))
	if err := json.Unmarshal(m.Content, &body); err != nil {
		c.Fatal(err)
	}
	return m.Type, body
}

func (c *client) ask(to *zmq4.Conn, action string, body any) object {
	c.Helper()
	c.send(to, action+"_request", body)
	kind, reply := c.read(to)
	if kind != action+"_reply" {
		c.Fatalf("%s_request was answered by %s", action, kind)
	}
	return reply
}

// await skips to the next published message of a kind.
func (c *client) await(want string) object {
	for {
		if kind, body := c.read(c.iopub); kind == want {
			return body
		}
	}
}

// shown plays the messages of a cell as a front end does, until the kernel is
// idle, and returns the text that is left. It calls each for every message.
func (c *client) shown(each func(kind string)) []any {
	var area []any
	c.await("execute_input")
	for busy := 1; busy > 0; {
		kind, body := c.read(c.iopub)
		each(kind)
		switch kind {
		case "execute_result", "display_data":
			area = append(area, body["data"].(object)["text/plain"])
		case "error":
			area = append(area, body["ename"])
		case "clear_output":
			area = nil
		case "status":
			busy += map[any]int{"busy": 1, "idle": -1}[body["execution_state"]]
		}
	}
	return area
}

func (c *client) run(code string) []any {
	c.ask(c.shell, "execute", object{"code": code})
	return c.shown(func(string) {})
}

func (c *client) expect(got any, want string) {
	c.Helper()
	if text := must(json.Marshal(got)); string(text) != want {
		c.Errorf("got %s, want %s", text, want)
	}
}
