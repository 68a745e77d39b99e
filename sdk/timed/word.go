package timed

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Void is silence. As an input it sends nothing, and as an output it means that
// nothing was said.
const Void = "void"

// Step is a wait followed by an input.
type Step struct {
	Delay Time // since the step before, or since the start
	Input string
}

// Word is a sequence of steps that begins at a fresh start.
type Word []Step

// String gives the step as "(input,delay)".
func (s Step) String() string { return "(" + quote(s.Input) + "," + s.Delay.String() + ")" }

// String gives w in the form that [ParseWord] reads.
func (w Word) String() string {
	if len(w) == 0 {
		return "ε"
	}
	var b strings.Builder
	for _, s := range w {
		b.WriteString(s.String())
	}
	return b.String()
}

// quote protects a symbol that could be mistaken for the text around it, or
// that would act on a terminal.
func quote(symbol string) string {
	quoted := strconv.Quote(symbol)
	if symbol == "" || len(quoted) != len(symbol)+2 || strings.ContainsRune(symbol, ',') ||
		strings.ContainsFunc(symbol, unicode.IsSpace) {
		return quoted
	}
	return symbol
}

// A bare input may hold commas and brackets: it ends at the first delay that is
// followed by the next step or by the end of the word.
var stepSyntax = regexp.MustCompile(`^\(\s*("(?:[^"\\]|\\.)*"|.+?)\s*,\s*([^,()\s]*)\s*\)\s*(?:$|[,;]?\s*(\())`)

// ParseWord reads a word such as "(send,0)(ack,2.5)": each input with the delay
// before it. An input may be quoted as in Go. The empty word is "" or "ε".
func ParseWord(s string) (Word, error) {
	var w Word
	rest := strings.TrimSpace(s)
	if rest == "ε" {
		return w, nil
	}
	for rest != "" {
		at := stepSyntax.FindStringSubmatchIndex(rest)
		if at == nil {
			return nil, fmt.Errorf("step %d of the word, at %q: want (input,delay), as in (send,0)(ack,2.5)", len(w)+1, rest)
		}
		input := rest[at[2]:at[3]]
		if unquoted, err := strconv.Unquote(input); err == nil && input[0] == '"' {
			input = unquoted
		}
		delay, err := ParseTime(rest[at[4]:at[5]])
		if err != nil {
			return nil, fmt.Errorf("step %d of the word: %w", len(w)+1, err)
		}
		w = append(w, Step{Delay: delay, Input: input})
		if at[6] < 0 {
			break
		}
		rest = rest[at[6]:]
	}
	return w, nil
}
