package kernel

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

const endless = `
game slow {
  players p[2]
  strategies 1, 2
  random x ~ uniform(0, 1)
  utility: strategy * x
}
gs(slow, samples=1e12).converged`

func TestCellsShareVariablesAndSurviveErrors(t *testing.T) {
	c := start(t)
	c.expect(c.run("x = 20\nx + 1\nx + 2"), `["21","22"]`)
	reply := c.ask(c.shell, "execute", object{"code": "1 + nothing"})
	c.expect(reply["traceback"].([]any)[1:], `["  1 + nothing","      ^"]`)
	c.expect(c.shown(func(string) {}), `["Error"]`)
	reply = c.ask(c.shell, "execute", object{"code": "x = 3\nx", "silent": true, "user_expressions": object{"y": "2 * x"}})
	c.expect(reply["user_expressions"], `{"y":{"data":{"text/plain":"6"},"metadata":{},"status":"ok"}}`)
	c.expect(reply["execution_count"], "2")
	c.expect(c.run("x"), `["3"]`)
}

func TestAnErrorAbortsTheQueuedCells(t *testing.T) {
	for stop, want := range map[bool]string{true: `["error","aborted","ok","2"]`, false: `["error","ok","ok","3"]`} {
		c := start(t)
		c.send(c.shell, "execute_request", object{"code": "x = 2\n" + endless, "stop_on_error": stop})
		c.send(c.shell, "execute_request", object{"code": "x = 3"})
		c.send(c.shell, "kernel_info_request", object{})
		c.await("display_data")
		c.ask(c.control, "interrupt", object{})
		var got []any
		for range 3 {
			_, reply := c.read(c.shell)
			got = append(got, reply["status"])
		}
		reply := c.ask(c.shell, "execute", object{"user_expressions": object{"x": "x"}})
		c.expect(append(got, reply["user_expressions"].(object)["x"].(object)["data"].(object)["text/plain"]), want)
	}
}

func TestProgressLeavesNothingBehind(t *testing.T) {
	c := start(t)
	c.send(c.shell, "execute_request", object{"code": "7\n" + endless})
	displays := 0
	area := c.shown(func(kind string) {
		switch kind {
		case "display_data":
			displays++
		case "update_display_data":
			c.ask(c.control, "interrupt", object{})
		}
	})
	c.expect(displays, "1")
	c.expect(area, `["7","false","Interrupted"]`)
}

func TestAConsoleIsSentEachResultOnce(t *testing.T) {
	c := start(t)
	c.send(c.shell, "execute_request", object{"code": "7\n" + endless, "allow_stdin": true})
	counts := map[string]int{}
	c.shown(func(kind string) {
		if counts[kind]++; kind == "display_data" {
			c.ask(c.control, "interrupt", object{})
		}
	})
	c.expect([]int{counts["execute_result"], counts["clear_output"]}, "[2,0]")
}

func TestHelpAndExit(t *testing.T) {
	c := start(t)
	for question, call := range map[string]string{"learn?": "help(learn)", " ?psp\n": "help(psp)", "1\nr.guarantee??": `1; help("guarantee")`, "?": "help()"} {
		c.expect(c.run(question), string(must(json.Marshal(c.run(call)))))
		c.expect(c.ask(c.shell, "is_complete", object{"code": question})["status"], `"complete"`)
	}
	c.expect(c.run(`"why?" # because?`), `["why?"]`)
	leaves := func(code string) any { return c.ask(c.shell, "execute", object{"code": code})["payload"] }
	c.expect(leaves("quit()"), `[{"keepkernel":false,"source":"ask_exit"}]`)
	c.expect([]any{leaves("exit = 1"), leaves("exit")}, "[[],[]]")
}

func TestForgedAndRepeatedMessagesAreIgnored(t *testing.T) {
	c := start(t)
	c.run("x = 0")
	increment := c.codec.Encode(nil, "execute_request", nil, object{"code": "x = x + 1", "silent": true})
	c.write(c.shell, increment)
	c.read(c.shell)
	c.write(c.shell, increment)
	for _, key := range []string{"", "another key"} {
		c.write(c.shell, message.NewCodec(key).Encode(nil, "execute_request", nil, object{"code": "x = 9"}))
		c.write(c.control, message.NewCodec(key).Encode(nil, "shutdown_request", nil, object{}))
	}
	c.write(c.shell, [][]byte{[]byte("noise")})
	c.ask(c.control, "kernel_info", object{})
	c.expect(c.run("x"), `["1"]`)
}

func TestEveryRequestGetsAReply(t *testing.T) {
	c := start(t)
	for _, action := range []string{"execute", "kernel_info", "connect", "history", "comm_info", "complete", "inspect", "interrupt"} {
		c.expect(c.ask(c.shell, action, object{})["status"], `"ok"`)
	}
	for _, action := range []string{"debug", "create_subshell", "execute"} {
		c.expect(c.ask(c.control, action, object{})["status"], `"error"`)
	}
	for _, action := range []string{"execute", "complete", "inspect", "is_complete", "unheard_of"} {
		c.expect(c.ask(c.shell, action, object{"code": 5})["status"], `"error"`)
	}
	c.send(c.shell, "comm_open", object{"comm_id": "widgets"})
	c.expect(c.await("comm_close")["comm_id"], `"widgets"`)
}

func TestCursorsCountCodePoints(t *testing.T) {
	c := start(t)
	c.run("𝛿élta = 1")
	reply := c.ask(c.shell, "complete", object{"code": `["😀", 𝛿é]`, "cursor_pos": 8})
	c.expect([]any{reply["matches"], reply["cursor_start"], reply["cursor_end"]}, `[["𝛿élta"],6,8]`)
	reply = c.ask(c.shell, "inspect", object{"code": `["😀😀😀😀", sqrt(4)]`, "cursor_pos": 11})
	if text, _ := reply["data"].(object)["text/plain"].(string); !strings.HasPrefix(text, "sqrt(") {
		t.Errorf("inspection gave %v", reply)
	}
}

func TestIsComplete(t *testing.T) {
	c := start(t)
	for code, want := range map[string]string{
		"1 + 2": "complete", "game g {": "incomplete", "1 + )": "invalid",
		"%%file a.py\nprint(1)": "incomplete", "%%file a.py\nprint(1)\n\n": "complete",
	} {
		if got := c.ask(c.shell, "is_complete", object{"code": code})["status"]; got != want {
			t.Errorf("%q is %v, want %s", code, got, want)
		}
	}
}

func TestShutdownStopsARunningCell(t *testing.T) {
	c := start(t)
	c.send(c.shell, "execute_request", object{"code": endless})
	c.await("execute_input")
	c.expect(c.ask(c.control, "shutdown", object{"restart": true}), `{"restart":true,"status":"ok"}`)
	<-c.stopped
}

func TestBadConnectionFiles(t *testing.T) {
	const ports = `"ip":"127.0.0.1","shell_port":1,"control_port":2,"iopub_port":3,"stdin_port":4,"hb_port":5`
	for text, want := range map[string]string{
		"[":                                 "is not a Jupyter connection file",
		`{"ip":"127.0.0.1"}`:                "is not a Jupyter connection file",
		`{"transport":"udp",` + ports + `}`: "use tcp or ipc",
		`{"key":"k","signature_scheme":"hmac-md5",` + ports + `}`: "use hmac-sha256",
	} {
		path := filepath.Join(t.TempDir(), "kernel.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := readConnection(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

// FuzzRequests leaves out what runs code or needs sockets.
func FuzzRequests(f *testing.F) {
	handlers := maps.Clone(shellHandlers)
	for _, kind := range []string{"execute_request", "shutdown_request", "comm_open"} {
		delete(handlers, kind)
	}
	kinds := slices.Sorted(maps.Keys(handlers))
	for i := range kinds {
		f.Add(uint8(i), `{"code": "game é { players a }\npsp(é, eps", "cursor_pos": 31}`)
		f.Add(uint8(i), `{"code": "\ud83d.", "cursor_pos": -1}`)
	}
	k := &kernel{session: eval.NewSession(eval.Options{})}
	f.Fuzz(func(t *testing.T, kind uint8, body string) {
		m := &message.Message{Type: kinds[int(kind)%len(kinds)], Content: []byte(body)}
		reply, err := handlers[m.Type](k, t.Context(), request{Message: m})
		if _, unwritable := json.Marshal(reply); unwritable != nil || (reply == nil) == (err == nil) {
			t.Errorf("%s gave %v and %v", m.Type, reply, err)
		}
	})
}
