package socket

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// idLength is fixed, so that ${id} can stand in a message that states its length.
const idLength = 16

func newID() string {
	id := make([]byte, idLength/2)
	_, _ = rand.Read(id) // it never fails
	return hex.EncodeToString(id)
}

// A template is the text around each ${id}.
type template []string

func (t template) fill(id string) string { return strings.Join(t, id) }

// An encoding turns what is written between placeholders into bytes to send, or
// into a regular expression.
type encoding func(string) (string, error)

var (
	bytesFrom   = map[string]encoding{"text": verbatim, "hex": decodeHex}
	patternFrom = map[string]encoding{"pattern": verbatim, "text": quoteText, "hex": quoteHex}

	placeholder = regexp.MustCompile(`\$\$\{|\$\{[^}]*\}?`)
	ticksIn     = regexp.MustCompile(`^\$\{(ms|s):(\d{1,6})\}$`)
)

func (s *spec) readTemplate(v value, encode encoding) (template, error) {
	text, err := v.text()
	if err != nil {
		return nil, err
	}
	var (
		t    template
		part strings.Builder
	)
	placeholders := append(placeholder.FindAllString(text, -1), "")
	for i, literal := range placeholder.Split(text, -1) {
		name := placeholders[i]
		if name == "$${" {
			literal, name = literal+"${", ""
		}
		encoded, err := encode(literal)
		if err != nil {
			return nil, v.errorf("%w", err)
		}
		switch part.WriteString(encoded); name {
		case "":
		case "${id}":
			t = append(t, part.String())
			part.Reset()
		default:
			digits, err := s.expandTicks(name)
			if err != nil {
				return nil, v.errorf("%w", err)
			}
			part.WriteString(digits)
		}
	}
	if len(t) == 0 && part.Len() == 0 {
		return nil, v.errorf("the value is empty")
	}
	return append(t, part.String()), nil
}

// expandTicks gives ${ms:N} or ${s:N}: the length of N units, in decimal.
func (s *spec) expandTicks(name string) (string, error) {
	parts := ticksIn.FindStringSubmatch(name)
	if parts == nil {
		return "", fmt.Errorf("%.40q is none of ${id}, ${ms:N} and ${s:N}; write $${ for a plain ${", name)
	}
	ticks, _ := strconv.Atoi(parts[2])
	length, scale := time.Duration(ticks)*s.unit, map[string]time.Duration{"ms": time.Millisecond, "s": time.Second}[parts[1]]
	if length%scale != 0 {
		return "", fmt.Errorf("%s is %v, which is not a whole number of %s", name, length, parts[1])
	}
	return strconv.FormatInt(int64(length/scale), 10), nil
}

func verbatim(text string) (string, error) { return text, nil }

func quoteText(text string) (string, error) { return regexp.QuoteMeta(text), nil }

func decodeHex(text string) (string, error) {
	var decoded []byte
	for _, digits := range strings.Fields(text) {
		var err error
		if decoded, err = hex.AppendDecode(decoded, []byte(digits)); err != nil {
			return "", fmt.Errorf("%.40q is not pairs of hex digits, as in 10 0c ff", digits)
		}
	}
	return string(decoded), nil
}

// quoteHex takes ?? for any byte.
func quoteHex(text string) (string, error) {
	var runs []string
	for run := range strings.SplitSeq(text, "??") {
		decoded, err := decodeHex(run)
		if err != nil {
			return "", fmt.Errorf("%w, with ?? for any byte", err)
		}
		var quoted strings.Builder
		for _, b := range []byte(decoded) {
			fmt.Fprintf(&quoted, `\x%02x`, b)
		}
		runs = append(runs, quoted.String())
	}
	return strings.Join(runs, `(?s:.)`), nil
}
