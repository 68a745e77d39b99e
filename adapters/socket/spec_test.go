package socket

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const head = "unit: 100ms\nmax_delay: 4\n"

var badSpecs = map[string]string{
	"":                                       "1: the file is empty",
	"# nothing\n---\n":                       "1: the file is empty",
	"- a\n- b":                               "1: the file: want lines of the form",
	head + "inputs:\n\ta: x":                 "4: not valid YAML: found character that cannot start any token; indent with spaces",
	head + "inputs: {a: x}\n---\nunit: 1s":   "4: a second YAML document",
	head:                                     `1: the file: the key "inputs" is missing`,
	head + "inputs: {a: x}\nouputs:\n  a: x": `4: the file: unknown key "ouputs"; the keys are name, target`,
	head + "unit: 1s":                        `3: the file: "unit" is already on line 1`,

	"inputs: {a: x}\nmax_delay: 4\nunit: 100":   `3: unit: "100" is not a duration such as 100ms`,
	"inputs: {a: x}\nmax_delay: 4\nunit: 10us":  "3: unit: 10µs is not between 1ms and 1h0m0s",
	"inputs: {a: x}\nunit: 1s\nmax_delay: 4s":   `3: max_delay: "4s" is not a whole number of units`,
	head + "inputs: {a: x}\nreply_window: 50ms": "4: reply_window: 50ms is not between",
	head + "inputs: {a: x}\ntarget: localhost":  `4: the target "localhost" is not HOST:PORT`,
	head + "inputs: {a: x}\ntls: maybe":         "4: tls: want true or false",
	head + "inputs: {a: x}\ntls:":               "4: tls: want true or false",
	head + "inputs: {a: x}\ntls: {cert: c.pem}": "4: tls: cert and key go together",

	head + "inputs:\n  a: x\n  b: y\n c: z\n#": "6: not valid YAML: did not find expected key",
	head + "inputs:\n  a: *ping\n  b: y":       "4: not valid YAML: unknown anchor",
	head + "inputs:\n  a: {text: ${id}}\n#":    "4: not valid YAML: did not find expected ',' or '}'; put a value with ${ in quotes",
	head + "outputs:\n  a: \"\\d\"\n#":         "4: not valid YAML: found unknown escape character; put a pattern in single quotes",

	head + "inputs:\n  a: “ping”":             "4: a: the value begins with a typographic quote",
	"name:\u00a0x\n" + head:                   "2: not valid YAML: mapping values are not allowed in this context; replace the no-break spaces",
	head + "inputs: {}":                       "3: inputs: there are none",
	head + "inputs:\n  a: x\n  a: y":          `5: inputs: "a" is already on line 4`,
	head + "inputs:\n  void: x":               "4: void: this name stands for silence",
	head + "inputs:\n  a:":                    "4: a: the value is empty",
	head + "inputs:\n  a: [1, 2]":             "4: a: want a single value",
	head + "inputs:\n  a: !!binary aGk=":      "4: a: the tag !!binary is not supported",
	head + "inputs:\n  a: {text: x, hex: 0a}": "4: a: want exactly one of the keys text, hex, event",
	head + "inputs:\n  a:\n    hex: 0a b":     `5: hex: "b" is not pairs of hex digits`,
	head + "inputs:\n  a: {hex: ' '}":         "4: hex: the value is empty",
	head + "inputs:\n  a: {event: open}":      `4: event: "open" is neither connect nor close`,
	head + "inputs:\n  a: x ${key}":           `4: a: "${key}" is none of ${id}, ${ms:N} and ${s:N}`,
	head + "inputs:\n  a: x ${s:2}":           "4: a: ${s:2} is 200ms, which is not a whole number of s",

	head + "request_reply: true\ninputs: {a: {event: close}}":       "4: a: with request_reply every input gets a reply",
	head + "request_reply: true\ninputs: {a: x}\nreply_window: 1ms": "5: reply_window: with request_reply there is no window",

	head + "inputs: {a: x}\noutputs:\n  closed: x": "5: closed: this is the output when the server hangs up",
	head + "inputs: {a: x}\noutputs:\n  ok: +OK":   "5: ok: error parsing regexp: missing argument to repetition operator",
	head + "inputs: {a: x}\noutputs:\n  ok: a)(b":  "5: ok: error parsing regexp",
	head + "inputs: {a: x}\noutputs:\n  ok: .*":    "5: ok: the pattern matches the empty string",
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	for text, want := range badSpecs {
		if _, err := readSpec("s.yaml", strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), "s.yaml:"+want) {
			t.Errorf("%q\n got %v\nwant s.yaml:%s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	many := head + "inputs:\n"
	for i := range maxSymbols + 1 {
		many += fmt.Sprintf("  a%d: x\n", i)
	}
	for text, want := range map[string]string{
		many:                               "s.yaml:260: a256: there are more than 256 inputs",
		strings.Repeat("#", maxFileSize+1): "s.yaml: the file is larger than the limit of 1048576 bytes",
	} {
		if _, err := readSpec("s.yaml", strings.NewReader(text)); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func mustRead(t *testing.T, text string) *spec {
	t.Helper()
	s, err := readSpec("s.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestValuesStayAsWritten(t *testing.T) {
	s := mustRead(t, head+"inputs:\n  007: &bond 007\n  no: no\n  null: null\n  hex: {hex: '0010 ${id} 1e10'}\n  again: *bond")
	var got []string
	for _, in := range s.inputs {
		got = append(got, in.name+"="+in.bytes.fill("ID"))
	}
	if want := []string{"007=007", "no=no", "null=null", "hex=\x00\x10ID\x1e\x10", "again=007"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFingerprintFollowsMeaningAndNotForm(t *testing.T) {
	const text = head + "inputs:\n  a: |\n    café\n    crème\n"
	want := mustRead(t, text).fingerprint()
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	legacy, _ := charmap.Windows1252.NewEncoder().String(text)
	for _, same := range []string{"\uFEFF" + text, wide, legacy, strings.ReplaceAll(text, "\n", "\r\n"), "# note\n---\n" + text + "---\n"} {
		if mustRead(t, same).fingerprint() != want {
			t.Errorf("%q is read differently", same)
		}
	}
	for _, other := range []string{text + "    x\n", text + "outputs: {b: x}", text + "tls: true", text + "target: localhost:1"} {
		if mustRead(t, other).fingerprint() == want {
			t.Errorf("%q has the same fingerprint", other)
		}
	}
}

func TestMessagesMayArriveInAnyPieces(t *testing.T) {
	s := mustRead(t, head+`inputs: {a: x}
outputs: {line: 'é\w*\n', frame: {hex: "ff ?? ?? 80"}}`)
	const stream = "éab\n\xff\n\xc3\x80é\n"
	for size := 1; size <= len(stream); size++ {
		var got []string
		split := splitter{outputs: s.outputs}
		for piece := range slices.Chunk([]byte(stream), size) {
			got = append(got, split.add(piece)...)
		}
		if err := split.unmatched(); err != nil || !slices.Equal(got, []string{"line", "frame", "line"}) {
			t.Errorf("in pieces of %d bytes: got %q, %v", size, got, err)
		}
	}
}

func FuzzReadSpec(f *testing.F) {
	for text := range badSpecs {
		f.Add(text)
	}
	for _, name := range []string{"redis", "nginx"} {
		text, err := os.ReadFile("../../examples/" + name + ".yaml")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	placed := regexp.MustCompile(`^s\.yaml:[1-9]\d*: \S`)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := readSpec("s.yaml", strings.NewReader(text))
		if err != nil {
			if len(text) <= maxFileSize && !placed.MatchString(err.Error()) {
				t.Fatalf("the error names no line: %v", err)
			}
			return
		}
		if len(s.inputs) == 0 || s.unit <= 0 || s.maxDelay <= 0 {
			t.Fatalf("an unusable file was accepted: %+v", s)
		}
		if outputs, err := s.outputsFor(strings.Repeat("a", idLength)); err == nil {
			(&splitter{outputs: outputs}).add([]byte(text))
		}
	})
}
