package modelfile

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// encodeJSON puts each transition on one line, so that files diff well.
func encodeJSON(m *timed.Model) []byte {
	var fields []string
	field := func(key, value string) { fields = append(fields, fmt.Sprintf("  %q: %s", key, value)) }

	field("name", jsonString(m.Name))
	for _, p := range propertiesOf(m) {
		if !json.Valid([]byte(p.value)) { // a number or a boolean stays bare
			p.value = jsonString(p.value)
		}
		field(p.name, p.value)
	}
	var locations, accepting []string
	for _, l := range m.Locations {
		locations = append(locations, l.Name)
		if l.Accept {
			accepting = append(accepting, l.Name)
		}
	}
	field("l", jsonList(locations))
	field("init", jsonString(locations[m.Initial]))
	if m.Kind == timed.Acceptor {
		field("accept", jsonList(accepting))
		field("sigma", jsonList(m.Inputs))
	} else {
		field("inputs", jsonList(m.Inputs))
		field("outputs", jsonList(outputsOf(m)))
	}
	var rows []string
	for i, t := range m.Transitions {
		row := []string{locations[t.From], t.Input, t.Guard.String(), resetLetter(t.Reset), locations[t.To]}
		if m.Kind == timed.Mealy {
			row = slices.Insert(row, 2, t.Output)
		}
		rows = append(rows, fmt.Sprintf("\n    \"%d\": %s", i, jsonList(row)))
	}
	field("tran", "{"+strings.Join(rows, ",")+"\n  }")
	return []byte("{\n" + strings.Join(fields, ",\n") + "\n}\n")
}

// outputsOf lists a Mealy machine's outputs in the order of their first use.
func outputsOf(m *timed.Model) []string {
	return distinct(m.Transitions, func(t timed.Transition) string { return t.Output })
}

func jsonString(s string) string {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // neither a string nor a Builder can fail
	return strings.TrimSuffix(b.String(), "\n")
}

func jsonList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = jsonString(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
