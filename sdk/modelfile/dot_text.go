package modelfile

import (
	"html"
	"regexp"
	"strings"
)

var (
	entity = regexp.MustCompile(`&#?\w+;`)

	dotEscapes   = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	dotUnescapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\n`, "\n", `\l`, "\n", `\r`, "\n", "\u00a0", " ")

	htmlBreak = regexp.MustCompile(`(?i)<br\b[^>]*>`)
	htmlTag   = regexp.MustCompile(`<[^>]*>`)
)

// dotString quotes text so that Graphviz shows it as it is.
func dotString(text string) string {
	text = entity.ReplaceAllStringFunc(text, func(e string) string { return "&amp;" + e[1:] })
	return `"` + dotEscapes.Replace(text) + `"`
}

// dotText returns what Graphviz shows for a bare, quoted or HTML value.
func dotText(value string) string {
	switch value[0] {
	case '"':
		value = dotUnescapes.Replace(value[1 : len(value)-1])
	case '<':
		value = strings.Join(strings.Fields(value[1:len(value)-1]), " ")
		value = htmlTag.ReplaceAllString(htmlBreak.ReplaceAllString(value, "\n"), "")
	}
	return entity.ReplaceAllStringFunc(value, html.UnescapeString)
}

// linesOf returns the lines of a label that are not blank, trimmed.
func linesOf(label string) []string {
	var lines []string
	for line := range strings.Lines(label) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}
