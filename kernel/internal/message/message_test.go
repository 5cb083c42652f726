package message

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"testing"
)

// The signature is from Python's hmac module, with the key "secret".
var signed = [][]byte{
	[]byte("route"), delimiter, []byte("da987989801f25e9398e6a2aee42649d93bf7451e56a863c9f755263d32e6ef1"),
	[]byte(`{"msg_type":"kernel_info_request"}`), []byte("{}"), []byte("{}"), []byte("{}"),
}

func TestAcceptsAMessageOnce(t *testing.T) {
	codec := NewCodec("secret")
	m, err := codec.Decode(signed)
	if err != nil || m.Type != "kernel_info_request" || len(m.Route) != 1 {
		t.Fatalf("got %+v, %v", m, err)
	}
	rerouted := slices.Concat(signed[1:], [][]byte{[]byte("buffer")})
	if _, err := codec.Decode(rerouted); !errors.Is(err, errReplay) {
		t.Errorf("a replay gave %v", err)
	}
}

func TestTheRecordOfSignaturesIsBounded(t *testing.T) {
	codec := NewCodec("secret")
	receive := func(n int) error {
		parts := [][]byte{strconv.AppendInt(nil, int64(n), 10)}
		return codec.verify(hex.AppendEncode(nil, codec.digest(parts)), parts)
	}
	const sent = 2*remembered + 10
	for n := range sent {
		if err := receive(n); err != nil {
			t.Fatal(err)
		}
	}
	if kept := len(codec.seen) + len(codec.seenBefore); kept > 2*remembered || !errors.Is(receive(sent-remembered), errReplay) {
		t.Errorf("%d signatures are kept, or a recent one is not", kept)
	}
}

func TestRefusesAnyChangeToWhatIsSigned(t *testing.T) {
	for i := 2; i < len(signed); i++ {
		for _, changed := range [][]byte{nil, append(slices.Clone(signed[i]), ' ')} {
			frames := slices.Clone(signed)
			frames[i] = changed
			if _, err := NewCodec("secret").Decode(frames); !errors.Is(err, errSignature) {
				t.Errorf("frame %d as %q gave %v", i, changed, err)
			}
		}
	}
}

func TestAnEmptyKeyTurnsSigningOff(t *testing.T) {
	codec := NewCodec("")
	frames := codec.Encode(nil, "status", nil, struct{}{})
	for range 2 {
		if _, err := codec.Decode(frames); err != nil || len(frames[1]) != 0 {
			t.Errorf("got %v with the signature %q", err, frames[1])
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(bytes.Join(signed, []byte{0}))
	f.Add([]byte("<IDS|MSG>\x00\x00null\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		frames := bytes.Split(data, []byte{0})
		if _, err := NewCodec("another key").Decode(frames); err == nil {
			t.Fatal("accepted without the key")
		}
		codec := NewCodec("")
		m, err := codec.Decode(frames)
		if err != nil {
			return
		}
		reply := codec.Encode(m.Route, "reply", m, struct{}{})
		if _, err := codec.Decode(reply); err != nil || !json.Valid(reply[len(reply)-3]) {
			t.Fatalf("the reply %q is malformed: %v", reply, err)
		}
	})
}
