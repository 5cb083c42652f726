package kernel

import (
	"encoding/json"
	"fmt"
	"net"
	"strconv"

	"github.com/nashbook/nashbook/internal/userfile"
)

const maxConnectionFile = 1 << 20

// A connection is the file in which Jupyter tells a kernel where to listen.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Scheme    string `json:"signature_scheme"`
	Key       string `json:"key"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Heartbeat int    `json:"hb_port"`
}

func readConnection(path string) (connection, error) {
	c := connection{Transport: "tcp", Scheme: "hmac-sha256"}
	data, err := userfile.Read(path, maxConnectionFile)
	switch {
	case err != nil:
		return c, err
	case json.Unmarshal(data, &c) != nil || c.IP == "" || min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat) <= 0:
		return c, fmt.Errorf("%s is not a Jupyter connection file; Jupyter starts the kernel itself, after `nashbook install`", path)
	case c.Transport != "tcp" && c.Transport != "ipc":
		return c, fmt.Errorf("%s asks for the transport %q; use tcp or ipc", path, c.Transport)
	case c.Key != "" && c.Scheme != "hmac-sha256":
		return c, fmt.Errorf("%s asks for %q signatures; use hmac-sha256", path, c.Scheme)
	}
	return c, nil
}

type listeners struct{ shell, control, iopub, stdin, heartbeat net.Listener }

// listen opens all five ports, or none.
func (c connection) listen() (listeners, error) {
	var open []net.Listener
	for _, port := range []int{c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat} {
		listener, err := net.Listen(c.address(port))
		if err != nil {
			for _, l := range open {
				l.Close()
			}
			return listeners{}, fmt.Errorf("the kernel cannot start: %w", err)
		}
		open = append(open, listener)
	}
	return listeners{open[0], open[1], open[2], open[3], open[4]}, nil
}

func (c connection) address(port int) (network, address string) {
	switch {
	case c.Transport == "ipc":
		return "unix", c.IP + "-" + strconv.Itoa(port)
	case c.IP == "*":
		return "tcp", ":" + strconv.Itoa(port)
	}
	return "tcp", net.JoinHostPort(c.IP, strconv.Itoa(port))
}
