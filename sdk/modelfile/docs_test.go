package modelfile_test

import (
	"regexp"
	"testing"
)

func TestTheManualsSamplesAreOneModel(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```(?:json|dot)\n(.*?)```").FindAllStringSubmatch(contentOf(t, "../../docs/formats.md"), -1)
	if len(blocks) != 2 {
		t.Fatalf("found %d samples; want one in JSON and one in DOT", len(blocks))
	}
	checkSame(t, read(t, blocks[0][1]), read(t, blocks[1][1]))
}
