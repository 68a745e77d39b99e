package modelfile

import (
	"slices"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// readUntimed reads a Mealy machine or a finite automaton as LearnLib and AALpy
// write them.
func readUntimed(g *dotGraph) (*timed.Model, error) {
	d := g.newDraft()
	d.Initial, d.Kind = g.initial, g.kindByLooks()
	for i, name := range g.locationNames() {
		d.Locations = append(d.Locations, timed.Location{Name: name, Accept: d.Kind == timed.Acceptor && g.nodes[i].accepts()})
	}
	seen := edgeSet{}
	for _, e := range g.edges {
		list, err := untimedExchanges(e, d.Kind)
		if err != nil {
			return nil, err
		}
		for _, x := range list {
			if err := seen.add(e, d.Locations[e.from].Name, x.input); err != nil {
				return nil, err
			}
			t := timed.Transition{From: e.from, To: e.to, Input: x.input, Output: x.output, Guard: timed.Always(), Reset: true}
			if err := d.add(e.line, t); err != nil {
				return nil, err
			}
		}
	}
	d.Inputs = inputsOf(d.Transitions)
	return d.finish()
}

func untimedExchanges(e dotEdge, kind timed.Kind) (list []exchange, err error) {
	if kind == timed.Mealy {
		return e.exchanges()
	}
	lines, err := e.label()
	for _, line := range lines {
		list = append(list, exchange{input: line})
	}
	return list, err
}

// kindByLooks takes a graph for an acceptor if a node accepts and no edge has an
// output.
func (g *dotGraph) kindByLooks() timed.Kind {
	speaks := slices.ContainsFunc(g.edges, func(e dotEdge) bool {
		label := e.attributes["label"]
		return strings.Contains(label.text, "/") || label.html && strings.Contains(label.text, "\n")
	})
	if !speaks && slices.ContainsFunc(g.nodes, dotNode.accepts) {
		return timed.Acceptor
	}
	return timed.Mealy
}
