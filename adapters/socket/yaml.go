package socket

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// A lineError is a fault in a file whose name is not known where it is found.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %v", e.line, e.err) }

// A value is a part of a YAML document, with the key that it stands under.
type value struct {
	*yaml.Node
	key string
}

func (v value) errorf(format string, args ...any) error {
	return &lineError{v.Line, fmt.Errorf("%s: %w", v.key, fmt.Errorf(format, args...))}
}

// parseYAML returns the one document in text. Every error is a *lineError.
func parseYAML(text string) (value, error) {
	documents, err := decodeAll(text)
	switch {
	case err != nil:
		return value{}, locate(text, err)
	case len(documents) == 0:
		return value{}, &lineError{1, errors.New("the file is empty")}
	case len(documents) > 1:
		return value{}, &lineError{documents[1].Line, errors.New("a second YAML document; a file describes one service")}
	}
	return value{documents[0].Content[0], "the file"}, nil
}

func decodeAll(text string) (documents []*yaml.Node, err error) {
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		document := new(yaml.Node)
		switch err := decoder.Decode(document); {
		case errors.Is(err, io.EOF):
			return documents, nil
		case err != nil:
			return nil, err
		case document.Content[0].ShortTag() != "!!null":
			documents = append(documents, document)
		}
	}
}

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// locate finds the line of a syntax error: the first that gives the same error if
// the file ends there. The library names no line, or that of the enclosing block.
func locate(text string, err error) error {
	parts, lines := syntaxError.FindStringSubmatch(err.Error()), strings.SplitAfter(text, "\n")
	first, _ := strconv.Atoi(parts[1])
	first = min(max(first, 1), len(lines))
	line := first + sort.Search(len(lines)-first, func(n int) bool {
		_, err := decodeAll(strings.Join(lines[:first+n], ""))
		return err != nil && strings.HasSuffix(err.Error(), parts[2])
	})
	cause := parts[2]
	switch {
	case strings.Contains(strings.Join(lines[max(line-2, 0):line], ""), "\u00a0"):
		cause += "; replace the no-break spaces (U+00A0) here with plain ones"
	case strings.HasPrefix(strings.TrimLeft(lines[line-1], " "), "\t"):
		cause += "; indent with spaces, not tabs"
	case strings.HasPrefix(lines[line-1], "```"):
		cause += "; remove the Markdown fence"
	case strings.Contains(cause, "unknown escape"):
		cause += "; put a pattern in single quotes"
	case strings.Contains(cause, "expected ',' or '}'") && strings.Contains(lines[line-1], "${"):
		cause += "; put a value with ${ in quotes"
	}
	return &lineError{line, fmt.Errorf("not valid YAML: %s", cause)}
}

// each calls f on the entries of a mapping, in their order.
func (v value) each(f func(value) error) error {
	if v.Kind != yaml.MappingNode {
		return v.errorf("want lines of the form `key: value`")
	}
	lines := map[string]int{}
	for pair := range slices.Chunk(v.Content, 2) {
		key, entry := value{pair[0], v.key}, value{pair[1], pair[0].Value}
		if key.Kind != yaml.ScalarNode || strings.TrimSpace(key.Value) == "" {
			return key.errorf("a key must be a name")
		}
		if first, twice := lines[key.Value]; twice {
			return key.errorf("%q is already on line %d", key.Value, first)
		}
		if lines[key.Value] = key.Line; entry.Kind == yaml.AliasNode {
			entry.Node = entry.Alias
		}
		if err := f(entry); err != nil {
			return err
		}
	}
	return nil
}

// fields reads a mapping whose keys are among the known ones.
func (v value) fields(known ...string) (map[string]value, error) {
	found := map[string]value{}
	return found, v.each(func(entry value) error {
		if !slices.Contains(known, entry.key) {
			return &lineError{v.lineOf(entry.key), fmt.Errorf("%s: unknown key %q; the keys are %s", v.key, entry.key, strings.Join(known, ", "))}
		}
		found[entry.key] = entry
		return nil
	})
}

func (v value) lineOf(key string) int {
	for pair := range slices.Chunk(v.Content, 2) {
		if pair[0].Value == key {
			return pair[0].Line
		}
	}
	return v.Line
}

// oneOf reads a mapping that has exactly one of the forms, and may have the
// other keys. A plain value stands for the first form.
func (v value) oneOf(forms []string, others ...string) (form string, fields map[string]value, err error) {
	if v.Kind != yaml.MappingNode {
		return forms[0], map[string]value{forms[0]: v}, nil
	}
	if fields, err = v.fields(slices.Concat(forms, others)...); err != nil {
		return "", nil, err
	}
	given := slices.DeleteFunc(slices.Collect(maps.Keys(fields)), func(key string) bool { return !slices.Contains(forms, key) })
	if len(given) != 1 {
		return "", nil, v.errorf("want exactly one of the keys %s", strings.Join(forms, ", "))
	}
	return given[0], fields, nil
}

// text returns a scalar as it is written, so that 007 and no stay text.
func (v value) text() (string, error) {
	switch {
	case v.Kind != yaml.ScalarNode:
		return "", v.errorf("want a single value; put text that begins with [ or { in quotes")
	case v.Style&yaml.TaggedStyle != 0 && v.Tag != "!!str":
		return "", v.errorf("the tag %s is not supported; put text that begins with ! in quotes", v.Tag)
	case v.Style == 0 && strings.IndexAny(v.Value, "“„‘") == 0:
		return "", v.errorf("the value begins with a typographic quote; use a plain \" or '")
	case v.Value == "":
		return "", v.errorf("the value is empty")
	}
	return v.Value, nil
}

func (v value) boolean() (b bool, err error) {
	if v.ShortTag() == "!!null" || v.Decode(&b) != nil {
		return false, v.errorf("want true or false")
	}
	return b, nil
}

func (v value) duration(least, most time.Duration) (time.Duration, error) {
	text, err := v.text()
	if err != nil {
		return 0, err
	}
	d, err := time.ParseDuration(strings.Join(strings.Fields(text), ""))
	switch {
	case err != nil:
		return 0, v.errorf("%q is not a duration such as 100ms or 1.5s", text)
	case d < least || d > most:
		return 0, v.errorf("%v is not between %v and %v", d, least, most)
	}
	return d, nil
}

// optional sets *to from the field, if that is given.
func optional[T any](to *T, field value, read func(value) (T, error)) (err error) {
	if field.Node != nil {
		*to, err = read(field)
	}
	return err
}
