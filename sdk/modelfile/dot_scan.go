package modelfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// dotScan is a pass over DOT ahead of the parser, whose tree has no positions
// and whose recursion has no bound. It notes lines, enforces the limits, and
// smooths what Graphviz takes and the parser does not. Lines keep their numbers.
type dotScan struct {
	rest  string
	line  int
	depth int
	parts int
	clean strings.Builder

	edgeLines      []int // of each "->" or "--"
	attributeLines []int // of each "="
}

// scanDOT returns, with an error, what it had scanned before the fault.
func scanDOT(text string) (s *dotScan, err error) {
	s = &dotScan{rest: text, line: 1}
	for s.rest != "" && err == nil {
		if err = s.next(); s.parts > maxElements {
			err = errorAt(s.line, "the file has more words and marks than the limit of %d", maxElements)
		}
	}
	return s, err
}

func (s *dotScan) next() error {
	r, size := utf8.DecodeRuneInString(s.rest)
	switch {
	case r == '"':
		s.parts++
		return s.quoted()
	case r == '<':
		s.parts++
		return s.html()
	case r == '#', strings.HasPrefix(s.rest, "//"):
		comment, _, _ := strings.Cut(s.rest, "\n")
		s.blank(len(comment))
		return nil
	case strings.HasPrefix(s.rest, "/*"):
		comment, _, closed := strings.Cut(s.rest[2:], "*/")
		if !closed {
			return errorAt(s.line, "the comment that begins here does not end")
		}
		s.blank(len("/*") + len(comment) + len("*/"))
		return nil
	case unicode.IsSpace(r), r == '\uFEFF', r == '\u200B':
		s.blank(size)
		return nil
	case strings.HasPrefix(s.rest, "->"), strings.HasPrefix(s.rest, "--"):
		if s.edgeLines = append(s.edgeLines, s.line); len(s.edgeLines) > maxTransitions {
			return tooManyTransitions(s.line)
		}
		size = 2
	case r == '=':
		s.attributeLines = append(s.attributeLines, s.line)
	case r == '{':
		if s.depth++; s.depth > maxNesting {
			return errorAt(s.line, "subgraphs are nested deeper than the limit of %d", maxNesting)
		}
	case r == '}':
		s.depth--
	case inWord(r):
		size = len(s.rest) - len(strings.TrimLeftFunc(s.rest, inWord))
	}
	s.parts++
	s.clean.WriteString(s.take(size))
	return nil
}

func inWord(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func (s *dotScan) take(size int) string {
	taken := s.rest[:size]
	s.rest, s.line = s.rest[size:], s.line+strings.Count(taken, "\n")
	return taken
}

// blank keeps only the line ends of the next bytes.
func (s *dotScan) blank(size int) {
	if lines := strings.Count(s.take(size), "\n"); lines > 0 {
		s.clean.WriteString(strings.Repeat("\n", lines))
	} else {
		s.clean.WriteByte(' ')
	}
}

// quoted copies a string, and joins it with those that follow after "+".
func (s *dotScan) quoted() error {
	s.clean.WriteByte('"')
	for {
		end := 1
		for ; end < len(s.rest) && s.rest[end] != '"'; end++ {
			if s.rest[end] == '\\' {
				end++
			}
		}
		if end >= len(s.rest) {
			return errorAt(s.line, "the string that begins here does not end; a quotation mark is missing here or before")
		}
		s.clean.WriteString(s.take(end + 1)[1:end])
		more, plus := strings.CutPrefix(strings.TrimLeftFunc(s.rest, unicode.IsSpace), "+")
		if !plus || !strings.HasPrefix(strings.TrimLeftFunc(more, unicode.IsSpace), `"`) {
			s.clean.WriteByte('"')
			return nil
		}
		// Inside a string, a backslash before a line end stands for nothing.
		between := s.take(strings.IndexByte(s.rest, '"'))
		s.clean.WriteString(strings.Repeat("\\\n", strings.Count(between, "\n")))
	}
}

func (s *dotScan) html() error {
	depth := 0
	for i := range len(s.rest) {
		switch s.rest[i] {
		case '<':
			depth++
		case '>':
			depth--
		}
		if depth == 0 {
			s.clean.WriteString(s.take(i + 1))
			return nil
		}
	}
	return errorAt(s.line, "the HTML label that begins here does not end")
}
