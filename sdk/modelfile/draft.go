package modelfile

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// lineError is a fault at one line of the file that is being read.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}

func inFile(name string, err error) error {
	if at, ok := errors.AsType[*lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", name, at.line, at.err)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// draft is a model that is being read, with the line of each transition.
type draft struct {
	timed.Model
	lines  []int
	copies namer
}

func (d *draft) add(line int, t timed.Transition) error {
	if len(d.Transitions) == maxTransitions {
		return tooManyTransitions(line)
	}
	d.Transitions, d.lines = append(d.Transitions, t), append(d.lines, line)
	return nil
}

func tooManyTransitions(line int) error {
	return errorAt(line, "the model has more transitions than the limit of %d", maxTransitions)
}

// addCopy adds a location that a conversion made, under a name of its own.
func (d *draft) addCopy(name string) int {
	d.Locations = append(d.Locations, timed.Location{Name: d.copies.claim(name)})
	return len(d.Locations) - 1
}

func (d *draft) finish() (*timed.Model, error) {
	err := d.Validate()
	if at, ok := errors.AsType[*timed.TransitionError](err); ok {
		return nil, &lineError{d.lines[at.Index], at.Err}
	}
	if err != nil {
		return nil, err
	}
	return &d.Model, nil
}

// A property is a fact about a whole model. JSON and DOT give it the same name
// and the same text.
type property struct{ name, value string }

// propertyNames begins with the version, which decides what the others mean.
var propertyNames = []string{"format_version", "verdict", "unit", "time", "timeouts"}

func propertiesOf(m *timed.Model) []property {
	list := []property{{"format_version", strconv.Itoa(formatVersion)}}
	if m.Verdict != "" {
		list = append(list, property{"verdict", string(m.Verdict)})
	}
	if m.Unit != 0 {
		list = append(list, property{"unit", m.Unit.String()})
	}
	if m.Ticks {
		list = append(list, property{"time", "ticks"})
	}
	if m.Timeouts {
		list = append(list, property{"timeouts", "true"})
	}
	return list
}

func (d *draft) set(p property) (err error) {
	value := strings.ToLower(strings.Join(strings.Fields(p.value), ""))
	var ok bool
	var want string
	switch p.name {
	case "format_version":
		version, _ := strconv.ParseFloat(value, 64) // some tools write every number with a point
		ok, want = version == formatVersion, fmt.Sprintf("%d; a newer release of oneclock may read this file", formatVersion)
	case "verdict":
		d.Verdict = timed.Verdict(value)
		ok, want = d.Verdict == timed.Exact || d.Verdict == timed.Tested || d.Verdict == timed.Incomplete, "exact, tested or incomplete"
	case "unit":
		d.Unit, err = time.ParseDuration(value)
		ok, want = err == nil && d.Unit > 0, "a length of time such as 100ms"
	case "time":
		d.Ticks = value == "ticks"
		ok, want = d.Ticks || value == "dense", "dense or ticks"
	case "timeouts":
		d.Timeouts = value == "true"
		ok, want = d.Timeouts || value == "false", "true or false"
	}
	if !ok {
		return fmt.Errorf("%s is %q; want %s", p.name, p.value, want)
	}
	return nil
}

func parseReset(s string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(s)) {
	case "r", "true":
		return true, nil
	case "n", "false":
		return false, nil
	}
	return false, fmt.Errorf("the reset is %q; want r, or n to keep the clock", s)
}

func resetLetter(reset bool) string {
	if reset {
		return "r"
	}
	return "n"
}
