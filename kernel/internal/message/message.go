// Package message reads and writes signed Jupyter messages. A notebook saves the same
// contents, so it is the same whether Jupyter or the command ran it.
package message

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Protocol is the version of the Jupyter messaging protocol that we speak.
const Protocol = "5.3"

var delimiter = []byte("<IDS|MSG>")

var (
	errMalformed = errors.New("not a Jupyter message")
	errSignature = errors.New("wrong signature")
	errReplay    = errors.New("already received")
)

// A Message is one that has arrived.
type Message struct {
	Type              string
	Metadata, Content json.RawMessage
	// Route is the frames before the delimiter, which a reply must repeat.
	Route  [][]byte
	header json.RawMessage
}

type header struct {
	ID       string `json:"msg_id"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Type     string `json:"msg_type"`
	Version  string `json:"version"`
}

// A Codec signs and verifies the messages of one kernel. It is safe for
// concurrent use.
type Codec struct {
	key     []byte
	session string
	sent    atomic.Int64

	mu sync.Mutex
	// seen holds the latest signatures, and seenBefore as many again.
	seen, seenBefore map[[16]byte]bool
}

// remembered is how many of the latest messages cannot be replayed, as in
// Jupyter's own kernels. Only those who hold the key can push older ones out.
const remembered = 1 << 16

// NewCodec signs with HMAC-SHA256. An empty key turns signing off, as the
// protocol says.
func NewCodec(key string) *Codec {
	return &Codec{key: []byte(key), session: rand.Text(), seen: map[[16]byte]bool{}}
}

// Decode refuses a message that is malformed, wrongly signed or a repeat.
func (c *Codec) Decode(frames [][]byte) (*Message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, errMalformed
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if err := c.verify(signature, parts); err != nil {
		return nil, err
	}
	var h struct {
		Type string `json:"msg_type"`
	}
	if json.Unmarshal(parts[0], &h) != nil || h.Type == "" {
		return nil, errMalformed
	}
	return &Message{Type: h.Type, Metadata: parts[2], Content: parts[3], Route: frames[:at:at], header: parts[0]}, nil
}

func (c *Codec) verify(signature []byte, parts [][]byte) error {
	if len(c.key) == 0 {
		return nil
	}
	digest := c.digest(parts)
	if !hmac.Equal(signature, hex.AppendEncode(nil, digest)) {
		return errSignature
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	short := [16]byte(digest)
	if c.seen[short] || c.seenBefore[short] {
		return errReplay
	}
	if len(c.seen) == remembered {
		c.seen, c.seenBefore = map[[16]byte]bool{}, c.seen
	}
	c.seen[short] = true
	return nil
}

// digest is empty where there is no key.
func (c *Codec) digest(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// Encode returns the frames of a new message. Its parent may be nil. It panics
// if content cannot be written as JSON.
func (c *Codec) Encode(route [][]byte, kind string, parent *Message, content any) [][]byte {
	parentHeader := []byte("{}")
	if parent != nil {
		parentHeader = parent.header
	}
	parts := [][]byte{marshal(header{
		ID:       fmt.Sprintf("%s_%d", c.session, c.sent.Add(1)),
		Session:  c.session,
		Username: "nashbook",
		Date:     time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		Type:     kind,
		Version:  Protocol,
	}), parentHeader, []byte("{}"), marshal(content)}
	return slices.Concat(route, [][]byte{delimiter, hex.AppendEncode(nil, c.digest(parts))}, parts)
}

func marshal(value any) []byte {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return data
}
