package exec

import (
	"io"
	"strings"
	"unicode"
)

const tailSize = 2048

// A tail keeps the end of what is written to it.
type tail struct {
	echo io.Writer // if set, gets everything
	data []byte
}

func (t *tail) Write(p []byte) (int, error) {
	if t.echo != nil {
		_, _ = t.echo.Write(p) // a lost copy must not stop the program
	}
	t.data = append(t.data, p...)
	if excess := len(t.data) - tailSize; excess > 0 {
		t.data = append(t.data[:0], t.data[excess:]...)
	}
	return len(p), nil
}

// String returns the text indented, and without what would act on a terminal.
func (t *tail) String() string {
	var b strings.Builder
	for line := range strings.Lines(strings.TrimSpace(string(t.data))) {
		b.WriteString("\n    " + strings.Map(printable, strings.TrimRight(line, "\r\n")))
	}
	return strings.TrimPrefix(b.String(), "\n")
}

func printable(r rune) rune {
	if r == '\t' || unicode.IsGraphic(r) {
		return r
	}
	return unicode.ReplacementChar
}
