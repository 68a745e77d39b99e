package learn_test

import (
	"fmt"
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/model"
	"github.com/oneclock-learn/oneclock/sdk/learn"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// mailbox goes round phases, which its status inputs name. In each, only "close"
// shows whether data is pending. In one, a silent "read" takes the next data.
func mailbox(phases, statuses, readPhase int) *timed.Model {
	m := &timed.Model{Kind: timed.Mealy}
	for i := range statuses {
		m.Inputs = append(m.Inputs, fmt.Sprint("status", i))
	}
	m.Inputs = append(m.Inputs, "next", "data", "read", "close")
	reading := 2 * phases
	for l := range reading + 1 {
		m.Locations = append(m.Locations, timed.Location{Name: fmt.Sprint("q", l)})
		add := func(input, output string, to int) {
			m.Transitions = append(m.Transitions, timed.Transition{From: l, To: to, Input: input, Guard: timed.Always(), Output: output, Reset: true})
		}
		phase, pending := l/2, l%2
		afterData, afterRead := 2*phase+1, l
		switch l {
		case reading:
			phase, afterData = readPhase, 2*readPhase
		case 2 * readPhase:
			afterRead = reading
		}
		for _, status := range m.Inputs[:statuses] {
			add(status, fmt.Sprint("phase", phase), l)
		}
		add("next", "ok", 2*((phase+1)%phases))
		add("data", "ok", afterData)
		add("read", "ok", afterRead)
		add("close", []string{"fin", "rst"}[pending], 0)
	}
	return m
}

func TestTellsALocationFromItsLookalike(t *testing.T) {
	const phases = 8
	for seed := range uint64(2 * phases) {
		m := mailbox(phases, 3, int(seed%phases))
		mustLearn(t, modelTeacher(t, m, model.Options{}), learn.Options{Equivalence: learn.ByTest, Seed: seed}, m, timed.Tested)
	}
}
