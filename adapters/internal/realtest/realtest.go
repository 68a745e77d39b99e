// Package realtest holds what the tests of adapters on the real clock share.
package realtest

import (
	"maps"
	"regexp"
	"slices"
	"testing"

	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// Expect asks all the words at once. Each answer, or "error: " and the error,
// must match its regular expression as a whole.
//
// A busy machine can hold a server up so that it truly answers otherwise, which
// a learner outvotes. So a word that is off is asked again, up to four times.
func Expect(t *testing.T, system teacher.Teacher, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	open := slices.Sorted(maps.Keys(want))
	for try := 0; try < 5 && len(open) > 0; try++ {
		words := make([]timed.Word, len(open))
		for i, text := range open {
			var err error
			if words[i], err = timed.ParseWord(text); err != nil {
				t.Fatal(err)
			}
		}
		results, err := system.Membership(t.Context(), words)
		if err != nil {
			t.Fatal(err)
		}
		for i, r := range results {
			if got[open[i]] = r.Answer.String(); r.Err != nil {
				got[open[i]] = "error: " + r.Err.Error()
			}
		}
		open = slices.DeleteFunc(open, func(word string) bool {
			return regexp.MustCompile(`^(?s:` + want[word] + `)$`).MatchString(got[word])
		})
	}
	for _, word := range open {
		t.Errorf("%s\n got %s\nwant %s", word, got[word], want[word])
	}
}
