package modelfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/oneclock-learn/oneclock/internal/display"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// caption says in a line or two what m is, for the formats that people read.
func caption(m *timed.Model) []string {
	kind := "timed Mealy machine"
	if m.Kind == timed.Acceptor {
		kind = "timed acceptor"
	}
	if m.Name != "" {
		kind = display.Symbol(m.Name) + ": " + kind
	}
	facts := []string{kind, display.Count(len(m.Locations), "location"), display.Count(len(m.Transitions), "transition")}
	if m.Unit != 0 {
		facts = append(facts, "unit "+m.Unit.String())
	}
	if m.Ticks {
		facts = append(facts, "in ticks")
	}
	if m.Verdict == timed.Incomplete {
		return []string{strings.Join(facts, ", "), "INCOMPLETE: learning stopped early, so this model may be wrong"}
	}
	if m.Verdict != "" {
		facts = append(facts, string(m.Verdict))
	}
	return []string{strings.Join(facts, ", ")}
}

// isTimeout reports whether t fires by itself.
func isTimeout(m *timed.Model, t timed.Transition) bool { return m.Timeouts && t.Input == timed.Void }

// sortedTransitions orders by location, input and guard, with timeouts last.
func sortedTransitions(m *timed.Model) []timed.Transition {
	rank := make(map[string]int, len(m.Inputs))
	for i, input := range m.Inputs {
		rank[input] = i
	}
	if m.Timeouts {
		rank[timed.Void] = len(m.Inputs)
	}
	return slices.SortedStableFunc(slices.Values(m.Transitions), func(a, b timed.Transition) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(rank[a.Input], rank[b.Input]),
			cmp.Compare(a.Guard.Lo, b.Guard.Lo), cmp.Compare(a.Guard.Hi, b.Guard.Hi))
	})
}
