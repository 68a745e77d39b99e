package modelfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// mmlt converts a Mealy machine with local timers. A state's timers start
// together, so they expire on a fixed schedule, and each wait for the next
// expiry (a phase) becomes a location.
type mmlt struct {
	*draft
	states []mmltState
	inputs []string
}

type mmltState struct {
	name   string
	title  string // how an error calls it
	line   int    // of its timers
	timers map[string]*mmltTimer
	order  []*mmltTimer
	edges  map[string]mmltEdge // by input
	phases []mmltPhase
	first  int // the location of phases[0]
}

type mmltTimer struct {
	timerValue
	name    string
	timeout *mmltEdge
}

type mmltEdge struct {
	line, to int
	output   string
	restarts bool // it enters its target anew, which starts all timers there
}

type mmltPhase struct {
	length  int64 // 0 if no timer runs
	timeout mmltEdge
}

func readMMLT(g *dotGraph) (*timed.Model, error) {
	c := mmlt{draft: g.newDraft()}
	if err := c.readStates(g); err != nil {
		return nil, err
	}
	if err := c.readEdges(g); err != nil {
		return nil, err
	}
	for i := range c.states {
		if err := c.addLocations(i); err != nil {
			return nil, err
		}
	}
	for i := range c.states {
		if err := c.addTransitions(&c.states[i]); err != nil {
			return nil, err
		}
	}
	c.Initial = c.states[g.initial].first
	return c.finishWithTimeouts(c.inputs)
}

func commaList(text string) []string { return linesOf(strings.ReplaceAll(text, ",", "\n")) }

func (c *mmlt) readStates(g *dotGraph) (err error) {
	var values []*timerValue
	for i, name := range g.locationNames() {
		timers := g.nodes[i].attributes["timers"]
		s := mmltState{
			name: name, title: fmt.Sprintf("location %q", name), line: timers.line,
			timers: map[string]*mmltTimer{}, edges: map[string]mmltEdge{},
		}
		if id := g.nodes[i].id; id != name {
			s.title += fmt.Sprintf(" (node %q)", id)
		}
		for _, item := range commaList(timers.text) {
			name, value, found := strings.Cut(item, "=")
			t := &mmltTimer{name: strings.TrimSpace(name), timerValue: timerValue{line: s.line, text: value}}
			if !found || t.name == "" || s.timers[t.name] != nil {
				return errorAt(s.line, `%s has the timers %q; want distinct names with values, as in "a=3,b=6"`, s.title, timers.text)
			}
			s.timers[t.name], s.order, values = t, append(s.order, t), append(values, &t.timerValue)
		}
		c.states = append(c.states, s)
	}
	c.Unit, err = chooseUnit(values)
	return err
}

func (c *mmlt) readEdges(g *dotGraph) error {
	seen := edgeSet{}
	for _, e := range g.edges {
		list, err := e.exchanges()
		if err != nil {
			return err
		}
		s := &c.states[e.from]
		for _, x := range list {
			if name := timerTimeout.FindStringSubmatch(x.input); name != nil {
				x.input = "to[" + name[1] + "]"
			}
			if err := seen.add(e, s.name, x.input); err != nil {
				return err
			}
			if err := c.readEdge(s, e, x); err != nil {
				return err
			}
		}
	}
	c.inputs = distinct(c.inputs, func(input string) string { return input })
	return nil
}

func (c *mmlt) readEdge(s *mmltState, e dotEdge, x exchange) (err error) {
	var expiring *mmltTimer
	if name := timerTimeout.FindStringSubmatch(x.input); name != nil {
		if expiring = s.timers[name[1]]; expiring == nil {
			return errorAt(e.line, "%s has no timer %q", s.title, name[1])
		}
	}
	edge := mmltEdge{line: e.line, to: e.to, output: x.output, restarts: true}
	if e.to == e.from {
		if edge.restarts, err = s.restartsAll(e, expiring); err != nil {
			return err
		}
	}
	if expiring != nil {
		expiring.timeout = &edge
		return nil
	}
	s.edges[x.input], c.inputs = edge, append(c.inputs, x.input)
	return checkTimerInput(e.line, x.input)
}

// restartsAll tells whether a self-loop restarts all timers or none. A timer
// that expires on a self-loop starts again in either case.
func (s *mmltState) restartsAll(e dotEdge, expiring *mmltTimer) (bool, error) {
	others := map[*mmltTimer]bool{}
	for _, name := range commaList(e.attributes["resets"].text) {
		if s.timers[name] == nil {
			return false, errorAt(e.line, "the edge resets the timer %q, which %s does not have", name, s.title)
		}
		others[s.timers[name]] = true
	}
	all := len(s.timers)
	if expiring != nil {
		delete(others, expiring)
		all--
	}
	if len(others) != 0 && len(others) != all {
		return false, errorAt(e.line, "one clock cannot express %s: this edge restarts some of its timers and leaves others running", s.title)
	}
	return len(others) == all, nil
}

// addLocations follows a state's timers until it is left, or until all expire at
// once and their cycle begins again.
func (c *mmlt) addLocations(state int) error {
	s := &c.states[state]
	for _, t := range s.order {
		if t.timeout == nil {
			return errorAt(s.line, "%s has the timer %q, but no edge to[%s]", s.title, t.name, t.name)
		}
	}
	for now, last := int64(0), false; !last; {
		if len(c.Locations) > maxTransitions || len(s.phases)*len(s.order) > maxPhases {
			return errorAt(s.line, "one clock cannot express %s within the limit of %d timeouts in a cycle of its timers", s.title, maxPhases)
		}
		phase, err := s.phaseFrom(now)
		if err != nil {
			return err
		}
		name := s.name
		if now > 0 {
			name += "+" + constantText(now, c.Unit)
		}
		if l := c.addCopy(name); now == 0 {
			s.first = l
		}
		s.phases = append(s.phases, phase)
		now, last = now+phase.length, phase.length == 0 || phase.timeout.restarts
	}
	return nil
}

// phaseFrom returns the wait that begins this long after the timers started.
func (s *mmltState) phaseFrom(now int64) (mmltPhase, error) {
	var phase mmltPhase
	var expiring []*mmltTimer
	for _, t := range s.order {
		switch left := t.units - now%t.units; {
		case expiring == nil || left < phase.length:
			phase, expiring = mmltPhase{length: left, timeout: *t.timeout}, []*mmltTimer{t}
		case left == phase.length:
			expiring = append(expiring, t)
		}
	}
	if len(expiring) < 2 {
		return phase, nil
	}
	var outputs []string
	for _, t := range expiring {
		if t.timeout.restarts {
			return phase, errorAt(t.timeout.line, "%s is left by the timer %q at the instant when another expires, so their order is not known", s.title, t.name)
		}
		if t.timeout.output != timed.Void {
			outputs = append(outputs, t.timeout.output)
		}
	}
	// LearnLib joins the outputs of timers that expire together in this way.
	if slices.Sort(outputs); outputs != nil {
		phase.timeout.output = strings.Join(outputs, "|")
	}
	phase.timeout.restarts = len(expiring) == len(s.order)
	return phase, nil
}

func (c *mmlt) addTransitions(s *mmltState) error {
	for i, phase := range s.phases {
		from := s.first + i
		add := func(e mmltEdge, t timed.Transition) error {
			if t.From, t.Output = from, e.output; e.restarts {
				t.To, t.Reset = c.states[e.to].first, true
			}
			return c.add(e.line, t)
		}
		for _, input := range c.inputs {
			e, given := s.edges[input]
			if !given {
				e = mmltEdge{line: max(s.line, 1), output: timed.Void}
			}
			if err := add(e, timed.Transition{To: from, Input: input, Guard: before(phase.length), Reset: phase.length == 0}); err != nil {
				return err
			}
		}
		if phase.length > 0 {
			if err := add(phase.timeout, timed.Transition{To: from + 1, Input: timed.Void, Guard: timed.At(phase.length), Reset: true}); err != nil {
				return err
			}
		}
	}
	return nil
}
