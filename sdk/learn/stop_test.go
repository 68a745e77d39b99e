package learn_test

import (
	"context"
	"errors"
	"strconv"
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/model"
	"github.com/oneclock-learn/oneclock/sdk/learn"
	"github.com/oneclock-learn/oneclock/sdk/teacher"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

func wantStopped(t *testing.T, result learn.Result, err error, parts ...string) {
	t.Helper()
	wantError(t, err, parts...)
	if !errors.As(err, new(*learn.StoppedError)) || result.Model == nil {
		t.Fatalf("error %v with model %v, want a stop with a hypothesis", err, result.Model)
	}
	if err := result.Model.Validate(); err != nil || result.Model.Verdict != timed.Incomplete || result.Stats.Verdict != timed.Incomplete {
		t.Errorf("the hypothesis has the verdict %q and the fault %v", result.Model.Verdict, err)
	}
}

func TestStopsAtTheLimitOnQueries(t *testing.T) {
	m := example(t, "tcp")
	for _, limit := range []int64{1, 2, 10, 60, 400} {
		result, err := learn.Run(t.Context(), modelTeacher(t, m, model.Options{Parallel: 4}), learn.Options{MaxQueries: limit, Equivalence: learn.ByTest})
		if wantStopped(t, result, err, "limit of"); result.Stats.Resets > limit || limit >= 60 && result.Stats.Locations < 3 {
			t.Errorf("limit %d: %+v", limit, result.Stats)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := learn.Run(ctx, modelTeacher(t, example(t, "tcp"), model.Options{}), learn.Options{Progress: func(p learn.Progress) {
		if p.Resets == 50 {
			cancel()
		}
	}})
	if wantStopped(t, result, err); !errors.Is(err, context.Canceled) || result.Stats.Resets != 50 {
		t.Errorf("error %v after %+v", err, result.Stats)
	}
}

func TestStopsOnASystemWithTwoClocks(t *testing.T) {
	// c tells whether a was within 3 units, and whether b was within 2.
	twoClocks := func() behaviour {
		since := map[string]timed.Time{}
		return func(s timed.Step) string {
			since["a"], since["b"] = since["a"]+s.Delay, since["b"]+s.Delay
			if since[s.Input] = 0; s.Input == "c" {
				return strconv.FormatBool(since["a"] < 3*timed.Unit) + strconv.FormatBool(since["b"] < 2*timed.Unit)
			}
			return timed.Void
		}
	}
	for seed := range uint64(3) {
		result, err := learn.Run(t.Context(), blackBox(t, twoClocks), learn.Options{Seed: seed})
		wantStopped(t, result, err, "one clock")
	}
}

func TestStopsOnASystemThatCounts(t *testing.T) {
	counter := func() behaviour {
		count := 0
		return func(s timed.Step) string {
			if s.Input == "a" {
				count++
			}
			return strconv.Itoa(count)
		}
	}
	result, err := learn.Run(t.Context(), blackBox(t, counter), learn.Options{})
	wantStopped(t, result, err, "no finite model")
}

func TestStopsOnASystemThatTellsTheTime(t *testing.T) {
	clock := func() behaviour {
		var now timed.Time
		return func(s timed.Step) string {
			now += s.Delay
			return strconv.Itoa(int(now / timed.Unit))
		}
	}
	result, err := learn.Run(t.Context(), blackBox(t, clock), learn.Options{})
	wantStopped(t, result, err, "guards on one input", "no finite model")
}

// Only a long word tells one depth of this stack from the next.
func TestStopsOnAStack(t *testing.T) {
	stack := func() behaviour {
		depth := 0
		return func(s timed.Step) string {
			if depth += map[string]int{"a": 1, "b": -1}[s.Input]; depth < 0 {
				depth = 0
				return "empty"
			}
			return timed.Void
		}
	}
	result, err := learn.Run(t.Context(), blackBox(t, stack), learn.Options{})
	wantStopped(t, result, err, "no finite model")
}

func TestABrokenTeacherGetsOneClearError(t *testing.T) {
	m := example(t, "alternating-bit")
	replying := func(change func([]teacher.Result) []teacher.Result) altered {
		return altered{membership: func(_ []timed.Word, results []teacher.Result) []teacher.Result { return change(results) }}
	}
	objecting := func(w timed.Word) altered {
		return altered{equivalence: func() (teacher.Judgement, error) { return teacher.Judgement{Counterexamples: []timed.Word{w}}, nil }}
	}
	for want, system := range map[string]altered{
		"0 results for 1 words": replying(func([]teacher.Result) []teacher.Result { return nil }),
		"wrong length: 2 outputs for 1 steps": replying(func([]teacher.Result) []teacher.Result {
			return []teacher.Result{{Answer: timed.Answer{Outputs: []string{"x", "y"}}}}
		}),
		"failed 3 times on the word (void,4): no power": replying(func([]teacher.Result) []teacher.Result {
			return []teacher.Result{{Err: errors.New("no power")}}
		}),
		"counterexample (send,1) is none":        objecting(timed.Word{{Input: "send", Delay: timed.Unit}}),
		`step 1: input "reboot" is not declared`: objecting(timed.Word{{Input: "reboot"}}),
	} {
		system.Teacher = modelTeacher(t, m, model.Options{})
		result, err := learn.Run(t.Context(), system, learn.Options{})
		if wantError(t, err, want); result.Model != nil || result.Stats.Verdict != "" {
			t.Errorf("%s: there is a result, %+v", want, result)
		}
	}
}

func TestRefusesBadOptions(t *testing.T) {
	for want, o := range map[string]learn.Options{
		"algorithm": {Algorithm: "lstar"}, "equivalence": {Equivalence: "guess"}, "effort": {Effort: -1},
		"largest delay": {MaxDelay: -1}, "limit on queries": {MaxQueries: -1},
	} {
		_, err := learn.Run(t.Context(), nil, o)
		wantError(t, err, want)
	}
}
