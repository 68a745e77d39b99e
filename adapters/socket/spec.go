package socket

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/textfile"
	"github.com/oneclock-learn/oneclock/sdk/timed"
	"github.com/oneclock-learn/oneclock/sdk/wallclock"
)

// Limits of a file.
const (
	maxFileSize = 1 << 20
	maxSymbols  = 256 // of inputs, and of outputs
	maxTicks    = 10_000
)

// The events that an input can be.
const (
	connectEvent = "connect"
	closeEvent   = "close"
)

// closed is the output when the server hangs up, or there is no connection.
const closed = "closed"

// A spec is a file that has been checked.
type spec struct {
	name, target string
	tls          *tlsSpec // nil for plain TCP
	unit, window time.Duration
	maxDelay     int
	requestReply bool
	inputs       []input
	outputs      []output
	cleanup      template
}

// An input is an event, or bytes to send.
type input struct {
	name   string
	event  string
	bytes  template
	silent bool
}

type output struct {
	name     string
	pattern  template
	compiled *regexp.Regexp // nil if the pattern differs from word to word
}

func readSpec(name string, r io.Reader) (*spec, error) {
	text, err := textfile.Read(name, r, maxFileSize)
	if err != nil {
		return nil, err
	}
	s := new(spec)
	document, err := parseYAML(text)
	if err == nil {
		err = s.read(document)
	}
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	return s, nil
}

func (s *spec) read(document value) error {
	f, err := document.fields("name", "target", "tls", "unit", "max_delay", "reply_window", "request_reply", "inputs", "outputs", "cleanup")
	if err != nil {
		return err
	}
	for _, key := range []string{"unit", "max_delay", "inputs"} {
		if _, ok := f[key]; !ok {
			return document.errorf("the key %q is missing", key)
		}
	}
	if s.unit, err = f["unit"].duration(wallclock.MinUnit, wallclock.MaxUnit); err != nil {
		return err
	}
	// In this order, since some fields depend on earlier ones.
	return cmp.Or(
		optional(&s.name, f["name"], value.text),
		optional(&s.target, f["target"], readTarget),
		optional(&s.tls, f["tls"], readTLS),
		optional(&s.maxDelay, f["max_delay"], readMaxDelay),
		optional(&s.requestReply, f["request_reply"], value.boolean),
		optional(&s.window, f["reply_window"], s.readWindow),
		optional(&s.inputs, f["inputs"], listOf(s.readInput)),
		optional(&s.outputs, f["outputs"], listOf(s.readOutput)),
		optional(&s.cleanup, f["cleanup"], s.readCleanup),
	)
}

func readTarget(v value) (string, error) {
	target, err := v.text()
	if err != nil {
		return "", err
	}
	if err := checkTarget(target); err != nil {
		return "", &lineError{v.Line, err}
	}
	return target, nil
}

func readMaxDelay(v value) (int, error) {
	ticks, err := strconv.Atoi(v.Value)
	if err != nil || ticks < 1 || ticks > maxTicks {
		return 0, v.errorf("%q is not a whole number of units from 1 to %d", v.Value, maxTicks)
	}
	return ticks, nil
}

func (s *spec) readWindow(v value) (time.Duration, error) {
	if s.requestReply {
		return 0, v.errorf("with request_reply there is no window: every reply is waited for")
	}
	return v.duration(time.Microsecond, s.unit/3)
}

func listOf[T any](read func(value) (T, error)) func(value) ([]T, error) {
	return func(v value) (list []T, err error) {
		err = v.each(func(entry value) error {
			if len(list) == maxSymbols {
				return entry.errorf("there are more than %d %s", maxSymbols, v.key)
			}
			item, err := read(entry)
			list = append(list, item)
			return err
		})
		if err == nil && len(list) == 0 {
			err = v.errorf("there are none")
		}
		return list, err
	}
}

func (s *spec) readInput(v value) (in input, err error) {
	if in.name = v.key; in.name == timed.Void {
		return in, v.errorf("this name stands for silence; choose another")
	}
	form, f, err := v.oneOf([]string{"text", "hex", "event"}, "silent")
	if err != nil {
		return in, err
	}
	if err := optional(&in.silent, f["silent"], value.boolean); err != nil {
		return in, err
	}
	switch {
	case s.requestReply && (form == "event" || in.silent):
		return in, v.errorf("with request_reply every input gets a reply, so none can be an event or silent")
	case form != "event":
		in.bytes, err = s.readTemplate(f[form], bytesFrom[form])
		return in, err
	}
	if in.event = f[form].Value; in.event != connectEvent && in.event != closeEvent {
		return in, f[form].errorf("%q is neither %s nor %s", in.event, connectEvent, closeEvent)
	}
	return in, nil
}

func (s *spec) readCleanup(v value) (template, error) {
	form, f, err := v.oneOf([]string{"text", "hex"})
	if err != nil {
		return nil, err
	}
	return s.readTemplate(f[form], bytesFrom[form])
}

func (s *spec) readOutput(v value) (out output, err error) {
	if out.name = v.key; out.name == closed {
		return out, v.errorf("this is the output when the server hangs up; choose another name")
	}
	form, f, err := v.oneOf([]string{"pattern", "text", "hex"})
	if err != nil {
		return out, err
	}
	if out.pattern, err = s.readTemplate(f[form], patternFrom[form]); err != nil {
		return out, err
	}
	compiled, err := compile(out.pattern.fill(strings.Repeat("0", idLength)))
	switch {
	case err != nil:
		return out, f[form].errorf("%w", err)
	case compiled.MatchString(""):
		return out, f[form].errorf("the pattern matches the empty string; it must take a whole message")
	case len(out.pattern) == 1:
		out.compiled = compiled
	}
	return out, nil
}
