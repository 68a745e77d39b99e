package model_test

import (
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/model"
	"github.com/oneclock-learn/oneclock/sdk/modelfile"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// sender returns a teacher for the example, with its timeouts left to the options.
func sender(t *testing.T, o model.Options) teacher.Teacher {
	t.Helper()
	m, err := modelfile.ReadFile("../../examples/alternating-bit.json")
	if err != nil {
		t.Fatal(err)
	}
	m.Timeouts = false
	served, err := model.New(m, o)
	if err != nil {
		t.Fatal(err)
	}
	return served
}

func TestOptionsChangeWhatALateInputShows(t *testing.T) {
	late := timed.Word{{Input: "send"}, {Input: "ack0", Delay: 4 * timed.Unit}, {Input: "send"}}
	for o, want := range map[model.Options]string{
		{}:               "frame0 <sink>",
		{HideSink: true}: "frame0 void void",
		{Timeouts: true}: "frame0 <timeout frame0 after 3>",
	} {
		results, err := sender(t, o).Membership(t.Context(), []timed.Word{late})
		if err != nil || results[0].Err != nil || results[0].Answer.String() != want {
			t.Errorf("%+v: got %v, %v; want %s", o, results, err, want)
		}
	}
}

func TestTheFingerprintFollowsBehaviourAndNotWidth(t *testing.T) {
	fingerprint := func(o model.Options) string {
		d, err := sender(t, o).Describe(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return d.Fingerprint
	}
	if plain := fingerprint(model.Options{}); plain != fingerprint(model.Options{Parallel: 8}) || plain == fingerprint(model.Options{Timeouts: true}) {
		t.Errorf("the fingerprint %s depends on the width, or not on timeouts", plain)
	}
}
