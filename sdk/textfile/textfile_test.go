package textfile_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/oneclock-learn/oneclock/sdk/textfile"
)

const limit = 64

func TestReadGivesCleanText(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":             "a\né€",
		"UTF-8 with mark":   "\xef\xbb\xbfa\né€",
		"two marks":         "\xef\xbb\xbf\xef\xbb\xbfa\né€",
		"CRLF":              "a\r\né€",
		"CRLF made twice":   "a\r\r\né€",
		"CR":                "a\ré€",
		"Ctrl-Z":            "a\né€\x1a",
		"Windows-1252":      "a\r\n\xe9\x80",
		"UTF-16LE":          "\xff\xfea\x00\n\x00\xe9\x00\xac\x20",
		"UTF-16BE":          "\xfe\xff\x00a\x00\n\x00\xe9\x20\xac",
		"UTF-16LE, no mark": "a\x00\n\x00\xe9\x00\xac\x20",
		"UTF-16BE, no mark": "\x00a\x00\n\x00\xe9\x20\xac",
		"UTF-32LE":          "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\xac\x20\x00\x00",
	} {
		if got, err := textfile.Read("f", strings.NewReader(data), limit); got != "a\né€" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestWesternTextIsNotTakenForAnotherScript(t *testing.T) {
	got, err := textfile.Read("f", strings.NewReader("j\xe4\xe4\xe4\xe4r \xab\xa0\xe9clair\xa0\xbb \x97\x97\x97\x97\x97"), limit)
	if got != "jäääär «\u00a0éclair\u00a0» —————" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReadRefusesWithPlaceAndCause(t *testing.T) {
	for data, want := range map[string]string{
		"é\r\n\xe9":                  "f:2: the file mixes UTF-8",
		"ab\n\n\x81":                 "f:3: the file is neither",
		"ab\n\xcf\xf3\xf1\xea":       "f:2: the file is neither", // Пуск, in Windows-1251
		"ab\n\x00":                   "f:2: a NUL byte",
		"\xff\xfea\x00\n\x00b":       "f:2: the file is damaged",
		"\xff\xfea\x00\x00\xd8b\x00": "f:1: the file is damaged",
		strings.Repeat("a", limit+1): "f: the file is larger than the limit of 64 bytes",
	} {
		if _, err := textfile.Read("f", strings.NewReader(data), limit); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", data, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("\xff\xfea\x00\r\x00")
	f.Add("caf\xe9\r\n")
	f.Fuzz(func(t *testing.T, data string) {
		text, _ := textfile.Read("f", strings.NewReader(data), limit)
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("got %q", text)
		}
	})
}
