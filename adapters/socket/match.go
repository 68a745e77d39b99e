package socket

import (
	"fmt"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// maxMessage bounds the bytes that may wait for a pattern to match them.
const maxMessage = 256 << 10

// widen makes a character of each byte. Go's regular expressions read UTF-8, and
// this lets them match any bytes, with \xff for the byte ff.
func widen(bytes string) string {
	text, _ := charmap.ISO8859_1.NewDecoder().String(bytes) // every byte has a character
	return text
}

func narrow(text string) string {
	bytes, _ := charmap.ISO8859_1.NewEncoder().String(text) // it came from widen
	return bytes
}

// compile returns an expression that matches at the start of widened bytes.
func compile(pattern string) (*regexp.Regexp, error) {
	// Alone first, so that an error shows the user's own text.
	if _, err := regexp.Compile(pattern); err != nil {
		return nil, err
	}
	return regexp.Compile(`\A(?:` + widen(pattern) + `)`)
}

// outputsFor returns the outputs with every pattern compiled for one word.
func (s *spec) outputsFor(id string) (outputs []output, err error) {
	for _, out := range s.outputs {
		if out.compiled == nil {
			if out.compiled, err = compile(out.pattern.fill(id)); err != nil {
				return nil, fmt.Errorf("the output %q: %w", out.name, err)
			}
		}
		outputs = append(outputs, out)
	}
	return outputs, nil
}

// A splitter cuts a stream of bytes into messages.
type splitter struct {
	outputs []output
	rest    string // widened
}

// add returns the names of the messages that the bytes complete.
func (s *splitter) add(bytes []byte) (names []string) {
	s.rest += widen(string(bytes))
	for name, ok := s.cut(); ok; name, ok = s.cut() {
		names = append(names, name)
	}
	return names
}

func (s *splitter) cut() (name string, ok bool) {
	for _, out := range s.outputs {
		if message := out.compiled.FindString(s.rest); message != "" {
			s.rest = s.rest[len(message):]
			return out.name, true
		}
	}
	return "", false
}

// full reports whether more bytes wait than a message may have.
func (s *splitter) full() bool { return utf8.RuneCountInString(s.rest) > maxMessage }

// unmatched returns the error for the bytes that wait, or nil if there are none.
func (s *splitter) unmatched() error {
	const shown = 400
	if s.rest == "" {
		return nil
	}
	bytes, more := narrow(s.rest), ""
	if len(bytes) > shown {
		bytes, more = bytes[:shown], fmt.Sprintf(" and %d more bytes", len(bytes)-shown)
	}
	return fmt.Errorf("the server sent %q%s, which no pattern matches; add one under `outputs` that takes the whole message", bytes, more)
}
