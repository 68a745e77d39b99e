// Package textfile reads text as editors save it, so that a parser sees only
// UTF-8 with "\n" at the end of each line.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Read returns the text in r, which may be UTF-8, UTF-16 or UTF-32, with or
// without a byte-order mark, or Windows-1252. Lines keep their numbers.
//
// It refuses more than limit bytes, binary data, and a damaged or mixed
// encoding. An error begins with name, and with the line if there is one.
func Read(name string, r io.Reader, limit int64) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	if int64(len(data)) > limit {
		return "", fmt.Errorf("%s: the file is larger than the limit of %d bytes", name, limit)
	}
	text, err := decode(data)
	if i := strings.IndexByte(text, 0); i >= 0 {
		text, err = text[:i], errors.New("a NUL byte: this is not a text file")
	}
	text = lineEnds.Replace(strings.TrimLeft(text, byteOrderMark))
	if err != nil {
		return "", fmt.Errorf("%s:%d: %w", name, 1+strings.Count(text, "\n"), err)
	}
	// Some Windows tools end a file with Ctrl-Z.
	return strings.TrimSuffix(text, "\x1a"), nil
}

// decode returns, with an error, the text before the fault.
func decode(data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		return decodeWide(data, wide)
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	firstInvalid, multibyte := -1, false
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size == 1 && firstInvalid < 0 {
			firstInvalid = i
		}
		multibyte = multibyte || size > 1
		i += size
	}
	if multibyte {
		return string(data[:firstInvalid]), errors.New("the file mixes UTF-8 with another encoding; save it as UTF-8")
	}
	if i := foreignAt(data); i >= 0 {
		return string(data[:i]), errors.New("the file is neither UTF-8, UTF-16 nor Windows-1252; save it as UTF-8")
	}
	return charmap.Windows1252.NewDecoder().String(string(data))
}

// foreignAt returns where data stops being like Windows-1252, or -1. Most bytes
// mean something in that code page, but its languages never have four different
// signs in a row that are beyond ASCII, as other scripts' words do.
func foreignAt(data []byte) int {
	var run []byte
	for i, b := range data {
		if b < utf8.RuneSelf {
			run = run[:0]
		} else if !slices.Contains(run, b) {
			run = append(run, b)
		}
		if len(run) == 4 || charmap.Windows1252.DecodeByte(b) == utf8.RuneError {
			return i
		}
	}
	return -1
}

// wideEncoding tells UTF-16 and UTF-32 by the first character, which is a
// byte-order mark or, in every format that we read, ASCII.
func wideEncoding(data []byte) encoding.Encoding {
	for _, e := range []encoding.Encoding{
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		head, err := e.NewDecoder().Bytes(data[:min(len(data), 4)])
		if err == nil && len(head) > 0 && (0 < head[0] && head[0] < utf8.RuneSelf || bytes.HasPrefix(head, []byte(byteOrderMark))) {
			return e
		}
	}
	return nil
}

func decodeWide(data []byte, e encoding.Encoding) (string, error) {
	text, err := e.NewDecoder().String(string(data))
	if err != nil {
		return "", err
	}
	// The decoder puts U+FFFD in place of damage, but the text may hold one too.
	if before, _, found := strings.Cut(text, string(utf8.RuneError)); found {
		if again, err := e.NewEncoder().String(text); err != nil || again != string(data) {
			return before, errors.New("the file is damaged or cut short in the middle of a character")
		}
	}
	return text, nil
}
