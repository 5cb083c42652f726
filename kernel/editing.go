package kernel

import (
	"context"
	"strings"
	"unicode/utf8"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

// readCursor returns a request's code and its cursor as a byte offset. The
// protocol counts code points.
func (r request) readCursor() (code string, offset int, err error) {
	var fields struct {
		Code   string `json:"code"`
		Cursor *int   `json:"cursor_pos"`
	}
	if err := r.read(&fields); err != nil || fields.Cursor == nil {
		return fields.Code, len(fields.Code), err
	}
	points := 0
	for offset := range fields.Code {
		if points >= *fields.Cursor {
			return fields.Code, offset, nil
		}
		points++
	}
	return fields.Code, len(fields.Code), nil
}

func (k *kernel) complete(_ context.Context, r request) (message.Object, error) {
	code, cursor, err := r.readCursor()
	if err != nil {
		return nil, err
	}
	matches, start, end := k.session.Complete(code, cursor)
	return message.Object{
		"matches":      append([]string{}, matches...),
		"cursor_start": utf8.RuneCountInString(code[:start]),
		"cursor_end":   utf8.RuneCountInString(code[:end]),
		"metadata":     message.Object{},
	}, nil
}

func (k *kernel) inspect(_ context.Context, r request) (message.Object, error) {
	code, cursor, err := r.readCursor()
	if err != nil {
		return nil, err
	}
	data := message.Object{}
	text, found := k.session.Inspect(code, cursor)
	if found {
		data["text/plain"] = text
	}
	return message.Object{"found": found, "data": data, "metadata": message.Object{}}, nil
}

// isComplete tells a console whether Enter should run the input or add a line.
func (k *kernel) isComplete(_ context.Context, r request) (message.Object, error) {
	code, _, err := r.readCursor()
	if err != nil {
		return nil, err
	}
	if code = message.Program(code); message.IsFile(code) {
		// Only an empty line can end the text of a file.
		if strings.HasSuffix(code, "\n\n") {
			return message.Object{"status": "complete"}, nil
		}
		return message.Object{"status": "incomplete", "indent": ""}, nil
	}
	if grammar.Incomplete(code) {
		return message.Object{"status": "incomplete", "indent": "  "}, nil
	}
	if _, err := grammar.Parse("input", code); err != nil {
		return message.Object{"status": "invalid"}, nil
	}
	return message.Object{"status": "complete"}, nil
}
