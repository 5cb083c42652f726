package study

import "fmt"

// A store's checksums catch damage to a record. But a store may come from anyone, and a record that
// decodes may still name a strategy that the game lacks. That must be an error, and no panic.

const remedy = "If its store was changed by hand, restore a copy; otherwise please report this fault in Nashbook"

// recorded gives the result of a finished call, or none.
func recorded[Record any](call *Call, q Question) (record Record, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			record, err = *new(Record), fmt.Errorf("the result of the study's call %d cannot be read (%w). %s", call.Number, err, remedy)
		}
	}()
	if err = Decode(call.Result, &record); err == nil && q.Try != nil {
		err = q.Try(record)
	}
	return record, err
}

// guarded runs a method, which may build on what earlier calls left.
func guarded[Record any](call *Call, method Method[Record]) (record Record, summary string, err error) {
	if !call.Study.Computed() {
		defer func() {
			if cause := recover(); cause != nil {
				summary, err = call.Summary, fmt.Errorf("the study cannot build on its earlier calls (%v). %s", cause, remedy)
			}
		}()
	}
	return method(call)
}
