package modelfile_test

import (
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/oneclock-learn/oneclock/sdk/modelfile"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// network is UPPAAL's XML, with an interpreter for the part of it that we write.
type network struct {
	Declaration string `xml:"declaration"`
	Templates   []struct {
		Locations []struct {
			ID        string    `xml:"id,attr"`
			Name      string    `xml:"name"`
			Invariant string    `xml:"label"`
			Committed *struct{} `xml:"committed"`
		} `xml:"location"`
		Init  reference     `xml:"init"`
		Edges []networkEdge `xml:"transition"`
	} `xml:"template"`

	t     *testing.T
	at    string
	clock timed.Time
}

type reference struct {
	Ref string `xml:"ref,attr"`
}

type networkEdge struct {
	Source reference `xml:"source"`
	Target reference `xml:"target"`
	Labels []struct {
		Kind string `xml:"kind,attr"`
		Text string `xml:",chardata"`
	} `xml:"label"`
}

func (e networkEdge) label(kind string) string {
	for _, l := range e.Labels {
		if l.Kind == kind {
			return l.Text
		}
	}
	return ""
}

func parseNetwork(t *testing.T, m *timed.Model) *network {
	n := &network{t: t}
	if err := xml.Unmarshal([]byte(write(t, m, modelfile.UPPAAL)), n); err != nil {
		t.Fatal(err)
	}
	return n
}

func (n *network) holds(condition string, clock timed.Time) bool {
	for bound := range strings.SplitSeq(condition, " && ") {
		var operator string
		var units timed.Time
		if _, err := fmt.Sscanf(bound, "x %s %d", &operator, &units); err != nil {
			return bound == ""
		}
		c := units * timed.Unit
		if !map[string]bool{"<": clock < c, "<=": clock <= c, "==": clock == c, ">=": clock >= c, ">": clock > c}[operator] {
			return false
		}
	}
	return true
}

// take takes the one enabled edge that receives on the channel, or that needs no
// partner if the channel is "". It returns what is sent until time may pass.
func (n *network) take(channel string) (output string, ok bool) {
	var enabled []networkEdge
	for _, e := range n.Templates[0].Edges {
		sync := e.label("synchronisation")
		wanted := sync == channel+"?" || channel == "" && !strings.HasSuffix(sync, "?")
		if wanted && e.Source.Ref == n.at && n.holds(e.label("guard"), n.clock) {
			enabled = append(enabled, e)
		}
	}
	if len(enabled) != 1 {
		return fmt.Sprint(len(enabled), " edges"), false
	}
	e := enabled[0]
	if n.at = e.Target.Ref; e.label("assignment") == "x = 0" {
		n.clock = 0
	}
	for _, l := range n.Templates[0].Locations {
		if l.ID == n.at && l.Committed != nil {
			return n.take("")
		}
	}
	if sent, ok := strings.CutSuffix(e.label("synchronisation"), "!"); ok {
		return strings.TrimPrefix(sent, "out_"), true
	}
	return timed.Void, true
}

// step lets time pass in half units for as long as the invariant allows.
func (n *network) step(s timed.Step) timed.Reply {
	const half = timed.Unit / 2
	for waited := timed.Time(0); ; waited, n.clock = waited+half, n.clock+half {
		for _, l := range n.Templates[0].Locations {
			if l.ID == n.at && !n.holds(l.Invariant, n.clock+half) {
				output, ok := n.take("")
				if !ok {
					n.t.Fatalf("time stops in %s at %v, with %s", l.Name, n.clock, output)
				}
				return timed.Reply{Output: output, Timeout: true, After: waited}
			}
		}
		if waited == s.Delay {
			if output, ok := n.take("in_" + s.Input); ok {
				return timed.Reply{Output: output}
			}
			return timed.Reply{Sink: true}
		}
	}
}

func TestUPPAALNetworkBehavesAsTheModel(t *testing.T) {
	// The first has two timeouts in a location, and can enter it between them.
	models := []*timed.Model{read(t, graph(`a -> b [label="i / o n"]`, `b -> a [label="after 2 / early r\nafter 4 / late r\ni / void r"]`))}
	for seed := range uint64(60) {
		models = append(models, randomModel(seed))
	}
	random, timeouts := rand.New(rand.NewPCG(1, 2)), 0
	for _, m := range models {
		n, simulator := parseNetwork(t, m), timed.NewSimulator(m)
		for range 20 {
			n.at, n.clock = n.Templates[0].Init.Ref, 0
			simulator.Reset()
			for range 8 {
				step := timed.Step{Input: m.Inputs[random.IntN(len(m.Inputs))], Delay: timed.Time(random.IntN(12)) * timed.Unit / 2}
				if step.Input == timed.Void {
					continue
				}
				want, got := simulator.Step(step), n.step(step)
				if m.Kind == timed.Acceptor {
					got.Output = ""
				}
				if got != want {
					t.Fatalf("%s, step %v: got %+v; want %+v", m.Name, step, got, want)
				}
				if want.Timeout {
					timeouts++
				} else if want.Sink {
					break
				}
			}
		}
	}
	if timeouts == 0 {
		t.Error("no timeout was tried")
	}
}

func TestUPPAALHasInvariantsForTimeoutsThatAFileDoesNotDeclare(t *testing.T) {
	m := door(t)
	m.Timeouts = false
	if got := parseNetwork(t, m).Templates[0].Locations[1].Invariant; got != "x <= 25" {
		t.Errorf("the invariant is %q", got)
	}
}

func TestUPPAALIdentifiersAreLegalAndDistinct(t *testing.T) {
	n := parseNetwork(t, awkwardModel(timed.Mealy))
	declared := regexp.MustCompile(`(?m)^(?:(?:broadcast )?chan ((?:in|out)_\w*); //|// Model\.(loc_\w*) is) (".*")$`)
	identifiers, uses := map[string]bool{}, map[string]int{}
	for _, d := range declared.FindAllStringSubmatch(n.Declaration, -1) {
		symbol, err := strconv.Unquote(d[3])
		if err != nil {
			t.Fatal(err)
		}
		identifiers[d[1]+d[2]] = true
		uses[symbol]++
	}
	for _, s := range awkward {
		if uses[s] != 3 {
			t.Errorf("%q is declared %d times; want as a location, an input and an output", s, uses[s])
		}
	}
	if len(identifiers) != 3*len(awkward) {
		t.Errorf("%d symbols have %d identifiers", 3*len(awkward), len(identifiers))
	}
	for _, template := range n.Templates {
		for _, e := range template.Edges {
			if sync := e.label("synchronisation"); !identifiers[strings.TrimRight(sync, "?!")] {
				t.Errorf("%q is not declared", sync)
			}
		}
	}
}
