package modelfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// Each dialect of DOT gives itself away by something in its labels.
var (
	guardAtEnd   = regexp.MustCompile(`(?m)(^|\s)[\[(]\s*\d[^,]*,[^,]*[\])][\s,]*[rnRN]\s*$|\s\[\s*\d[^,()]*,[^,()]*\)\s*$`)
	afterAtStart = regexp.MustCompile(`(?m)^after \d.*/.* [rnRN]\s*$`)
	timerTimeout = regexp.MustCompile(`^\s*to\s*\[\s*([^\]\s]+)\s*\]`)
	timerSetting = regexp.MustCompile(`(?i)\bx\s*:=|\bset-timer\s*\(`)
)

func decodeDOT(text string) (*timed.Model, error) {
	g, err := parseDOT(text)
	if err != nil {
		return nil, err
	}
	if err := g.takeStart(); err != nil {
		return nil, err
	}
	someLabel := func(syntax *regexp.Regexp) bool {
		return slices.ContainsFunc(g.edges, func(e dotEdge) bool { return syntax.MatchString(e.attributes["label"].text) })
	}
	_, versioned := g.attributes["format_version"]
	switch {
	case versioned:
		return readOwnDOT(g)
	case slices.ContainsFunc(g.nodes, func(n dotNode) bool { _, given := n.attributes["timers"]; return given }):
		return readMMLT(g)
	case someLabel(timerTimeout), someLabel(timerSetting):
		return readMM1T(g)
	case someLabel(guardAtEnd), someLabel(afterAtStart):
		return readOwnDOT(g)
	}
	return readUntimed(g)
}

// newDraft begins a Mealy machine for another tool's graph.
func (g *dotGraph) newDraft() *draft {
	d := &draft{Model: timed.Model{Name: g.name, Kind: timed.Mealy}}
	if strings.EqualFold(d.Name, "g") { // what LearnLib calls every graph
		d.Name = ""
	}
	return d
}

// locationNames returns the nodes' labels if they tell all nodes apart, and else
// their identifiers.
func (g *dotGraph) locationNames() []string {
	names := distinct(g.nodes, func(n dotNode) string {
		if label := strings.Join(linesOf(n.attributes["label"].text), " "); label != "" && label != `\N` {
			return label
		}
		return n.id
	})
	if len(names) < len(g.nodes) {
		return distinct(g.nodes, func(n dotNode) string { return n.id })
	}
	return names
}

// label returns the lines of the edge's label, of which there is at least one.
func (e dotEdge) label() ([]string, error) {
	lines := linesOf(e.attributes["label"].text)
	if len(lines) == 0 {
		return nil, errorAt(e.line, "the edge has no label, so its input is not known")
	}
	return lines, nil
}

// exchange is an input with its output, which is empty if the label has none.
type exchange struct{ input, output string }

// splitExchange cuts at the first " / ", or else at the first "/".
func splitExchange(text string) (x exchange, found bool) {
	input, output, found := strings.Cut(text+" ", " / ")
	if !found {
		input, output, found = strings.Cut(text, "/")
	}
	return exchange{strings.TrimSpace(input), strings.TrimSpace(output)}, found
}

// exchanges reads the label of an edge of another tool's Mealy machine.
func (e dotEdge) exchanges() ([]exchange, error) {
	lines, err := e.label()
	if err != nil {
		return nil, err
	}
	var list []exchange
	if label := e.attributes["label"]; label.html && strings.Count(label.text, "\n") == 1 {
		inputs, output, _ := strings.Cut(label.text, "\n")
		for input := range strings.SplitSeq(inputs, " | ") {
			list = append(list, exchange{strings.TrimSpace(input), strings.TrimSpace(output)})
		}
	} else if list, err = exchangesIn(lines); err != nil {
		return nil, &lineError{e.line, err}
	}
	for i, x := range list {
		if x.input == "" {
			return nil, errorAt(e.line, "the label %q has no input", strings.Join(lines, " "))
		}
		if x.output == "" {
			list[i].output = timed.Void
		}
	}
	return list, nil
}

func inputsOf(transitions []timed.Transition) []string {
	return distinct(transitions, func(t timed.Transition) string { return t.Input })
}

// exchangesIn reads one exchange a line if each line has one, and else takes the
// lines for one exchange that was wrapped.
func exchangesIn(lines []string) ([]exchange, error) {
	var list []exchange
	for _, line := range lines {
		if x, found := splitExchange(line); found && x.input != "" && (x.output != "" || len(lines) == 1) {
			list = append(list, x)
		}
	}
	switch label := strings.Join(lines, " "); {
	case len(list) == len(lines):
		return list, nil
	case len(list) > 1:
		return nil, fmt.Errorf("the label %q has several inputs with outputs, and a line that is neither", strings.Join(lines, "\n"))
	case !strings.Contains(label, "/"):
		return nil, fmt.Errorf("the label %q has no output; want input/output", label)
	default:
		x, _ := splitExchange(label)
		return []exchange{x}, nil
	}
}

// edgeSet finds a second edge on one input, in the dialects that have no guards.
// It holds lines, by location and input.
type edgeSet map[[2]string]int

func (s edgeSet) add(e dotEdge, location, input string) error {
	if first, repeated := s[[2]string{location, input}]; repeated {
		return errorAt(e.line, "location %q has a second edge on %q, after that on line %d; the model must be deterministic",
			location, input, first)
	}
	s[[2]string{location, input}] = e.line
	return nil
}
