package bridge

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/value"
)

// FuzzValues sends any value with any data. It must be refused, or else fit to be sent back.
func FuzzValues(f *testing.F) {
	for _, header := range []string{
		`[1, "a", true, null, {"number": "+Inf"}, {"fraction": [1, 3]}, {"object": 1}, {"builtin": "sum"}]`,
		`{"record": ["a", 2], "values": [[], {"array": [0, 16], "shape": [2, 1]}]}`,
		`{"frame": [{"name": "x", "floats": [0, 16]}, {"name": "n", "ints": [0, 16]}, {"name": "b", "bools": [0, 2]}], "note": "n"}`,
		`{"frame": [{"name": "t", "texts": [0, 3], "codes": [8, 16]}, {"name": "c", "cells": [1, null]}]}`,
	} {
		f.Add([]byte(header), make([]byte, 16))
	}
	f.Fuzz(func(t *testing.T, header, data []byte) {
		if !json.Valid(header) {
			return
		}
		var wire bytes.Buffer
		if err := (&message{Header: map[string]any{"Value": json.RawMessage(header)}, data: data}).write(&wire); err != nil {
			t.Fatal(err)
		}
		var sent struct{ Value any }
		received, err := readMessage(&wire, &sent)
		if err != nil {
			return
		}
		if !bytes.Equal(received, data) {
			t.Fatalf("the data came as %q", received)
		}
		r := &request{server: &server{}, data: received, variables: map[string]value.Value{}}
		if v, err := r.decode(sent.Value, 0); err == nil {
			if _, err := json.Marshal(r.encode(v)); err != nil {
				t.Errorf("%s cannot be sent back: %v", header, err)
			}
		}
	})
}
