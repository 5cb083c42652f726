package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/internal/progress"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

type execution struct {
	Code         string            `json:"code"`
	Silent       bool              `json:"silent"`
	StoreHistory bool              `json:"store_history"`
	StopOnError  bool              `json:"stop_on_error"`
	AllowStdin   bool              `json:"allow_stdin"`
	Expressions  map[string]string `json:"user_expressions"`
}

func (k *kernel) execute(ctx context.Context, r request) (message.Object, error) {
	e := execution{StoreHistory: true, StopOnError: true}
	err := r.read(&e)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	k.mu.Lock()
	k.cancelCell = cancel
	k.mu.Unlock()

	if err == nil && k.isExit(e.Code) {
		return message.Object{"execution_count": k.count, "user_expressions": message.Object{},
			"payload": []any{message.Object{"source": "ask_exit", "keepkernel": false}}}, nil
	}
	if err == nil {
		err = k.runCell(ctx, r, e)
	}
	if err == nil {
		return message.Object{"execution_count": k.count, "payload": []any{}, "user_expressions": k.evaluate(ctx, e.Expressions)}, nil
	}
	if !e.Silent {
		if e.StopOnError {
			k.behindError = k.takeWaiting()
		}
		k.publish(r.Message, "error", message.Error(err))
	}
	reply := failure(err)
	reply["execution_count"] = k.count
	return reply, nil
}

// isExit recognises a console's request to leave, unless the word is the user's.
func (k *kernel) isExit(code string) bool {
	word := strings.TrimSuffix(strings.TrimSpace(code), "()")
	if word != "exit" && word != "quit" {
		return false
	}
	_, defined := k.session.Inspect(word, len(word))
	return !defined
}

// fromConsole guesses that a request comes from a terminal: a person sent it,
// and not from a cell.
func (e execution) fromConsole(r request) bool {
	var metadata map[string]any
	_ = json.Unmarshal(r.Metadata, &metadata)
	return e.AllowStdin && len(metadata) == 0
}

func (k *kernel) runCell(ctx context.Context, r request, e execution) error {
	if e.Silent {
		return k.session.Run(ctx, "input", message.Program(e.Code), func(eval.Output) {})
	}
	if e.StoreHistory {
		k.count++
	}
	k.publish(r.Message, "execute_input", message.Object{"code": e.Code, "execution_count": k.count})
	area := &outputArea{console: e.fromConsole(r), publish: func(kind string, body message.Object) { k.publish(r.Message, kind, body) }}
	ctx, meter := progress.Start(ctx, area)
	defer meter.Stop()
	return k.session.Run(ctx, fmt.Sprintf("In[%d]", k.count), message.Program(e.Code), func(output eval.Output) {
		result := message.Result(k.count, output)
		meter.Aside(func() { area.add(result) })
	})
}

// evaluate answers a request's user_expressions.
func (k *kernel) evaluate(ctx context.Context, expressions map[string]string) message.Object {
	answers := message.Object{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		answer := message.Object{"status": "ok", "data": message.Object{}, "metadata": message.Object{}}
		err := k.session.Run(ctx, name, expressions[name], func(output eval.Output) { answer["data"] = output.SimpleRender() })
		if err != nil {
			answer = failure(err)
		}
		answers[name] = answer
	}
	return answers
}

// takeWaiting empties the inbox. A cell can fail before the rest of a "Run All"
// has arrived, so it waits for a lull. It does so before the error is reported,
// which spares every request that a client sends after seeing the error.
func (k *kernel) takeWaiting() []request {
	const lull, longest = 100 * time.Millisecond, 500 * time.Millisecond
	var waiting []request
	for start := time.Now(); time.Since(start) < longest; {
		select {
		case r := <-k.inbox:
			waiting = append(waiting, r)
		case <-time.After(lull):
			return waiting
		}
	}
	for range len(k.inbox) {
		waiting = append(waiting, <-k.inbox)
	}
	return waiting
}

// abortCells answers what was waiting behind an error, and runs none of it.
func (k *kernel) abortCells(ctx context.Context) {
	for _, r := range k.behindError {
		if r.Type == "execute_request" {
			k.whileBusy(r, func() { k.reply(r, message.Object{"status": "aborted"}) })
		} else {
			k.answer(ctx, r, shellHandlers)
		}
	}
	k.behindError = nil
}
