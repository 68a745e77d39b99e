package modelfile

import "github.com/oneclock-learn/oneclock/sdk/timed"

// An arrow is drawn for all transitions from one location to another. Timeouts
// have one of their own.
type arrow struct {
	arrowKey
	labels []label
}

type arrowKey struct {
	from, to int
	timeout  bool
}

func arrowsOf(m *timed.Model) []arrow {
	type labelKey struct {
		arrow  int
		output string
		guard  timed.Guard
		reset  bool
	}
	var arrows []arrow
	arrowAt, labelAt := map[arrowKey]int{}, map[labelKey]int{}
	timeouts := showsTimeouts(m)
	for _, t := range sortedTransitions(m) {
		key := arrowKey{t.From, t.To, timeouts && t.Input == timed.Void}
		i, known := arrowAt[key]
		if !known {
			i, arrowAt[key], arrows = len(arrows), len(arrows), append(arrows, arrow{arrowKey: key})
		}
		if m.Kind == timed.Acceptor {
			t.Output = ""
		}
		a, same := &arrows[i], labelKey{i, t.Output, t.Guard, t.Reset}
		if _, known := labelAt[same]; !known {
			labelAt[same] = len(a.labels)
			a.labels = append(a.labels, label{output: t.Output, guard: t.Guard, reset: t.Reset, timeout: key.timeout})
		}
		l := &a.labels[labelAt[same]]
		l.inputs = append(l.inputs, t.Input)
	}
	return arrows
}
