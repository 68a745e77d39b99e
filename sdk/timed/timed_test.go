package timed_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

func TestTimeIsExact(t *testing.T) {
	for text, want := range map[string]timed.Time{
		"0": 0, "3": 3 * timed.Unit, "2.5": 2_500_000, "0.000001": 1, "10": 10 * timed.Unit, "1000000000000": timed.MaxTime,
	} {
		if got, err := timed.ParseTime(text); got != want || err != nil || got.String() != text {
			t.Errorf("ParseTime(%q) = %d (%v), %v; want %d", text, got, got, err, want)
		}
	}
	for text, cause := range map[string]string{
		"": "not a", ".": "not a", "-1": "not a", "1e3": "not a", "1.2.3": "not a",
		"0.0000001": "decimal places", "1000000000001": "limit", strings.Repeat("9", 30): "limit",
	} {
		if _, err := timed.ParseTime(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("ParseTime(%q): error %v, want one with %q", text, err, cause)
		}
	}
}

func guard(t *testing.T, text string) timed.Guard {
	t.Helper()
	g, err := timed.ParseGuard(text)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestGuards(t *testing.T) {
	for text, want := range map[string]string{
		"[0,3)": "[0,3)", " ( 2 , 5 ] ": "(2,5]", "[4,+)": "[4,+)", "[4,inf)": "[4,+)", "(4, ∞]": "(4,+)", "[3,3.0]": "[3,3]",
	} {
		if got := guard(t, text).String(); got != want {
			t.Errorf("guard %q reads as %s, want %s", text, got, want)
		}
	}
	for text, cause := range map[string]string{
		"0,3": "want an interval", "[3,2]": "empty", "[3,3)": "empty", "[1.5,2]": "whole number",
		"[-1,2]": "whole number", "[+,3]": "whole number", "[0,1000000001]": "above",
	} {
		if _, err := timed.ParseGuard(text); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), text) {
			t.Errorf("ParseGuard(%q): error %v, want one with %q", text, err, cause)
		}
	}
	for clock, want := range map[timed.Time]bool{2 * timed.Unit: false, 2*timed.Unit + 1: true, 5 * timed.Unit: true, 5*timed.Unit + 1: false} {
		if got := guard(t, "(2,5]").Contains(clock); got != want {
			t.Errorf("(2,5] contains %v: %t", clock, got)
		}
	}
}

func TestWordsSurviveTheirText(t *testing.T) {
	var w timed.Word
	for i, input := range []string{"a", "?OPEN(ACTIVE)", "SYN(V,V,0)", `"x"`, "a b", "a,1)(b", "\x1b[2J", "日本", `\`} {
		w = append(w, timed.Step{Input: input, Delay: timed.Time(i) * timed.Unit / 4})
	}
	for _, w := range []timed.Word{w, w[:1], nil} {
		if got, err := timed.ParseWord(w.String()); err != nil || !slices.Equal(got, w) {
			t.Errorf("%v reads as %v, %v", w, got, err)
		}
	}
	if got, err := timed.ParseWord("(SYN(V,V,0), 0.5) (a,0)"); err != nil || len(got) != 2 || got[0].Input != "SYN(V,V,0)" {
		t.Errorf("a bare input with commas reads as %v, %v", got, err)
	}
	for _, text := range []string{"a", "(a)", "(a,1)(b,x)", "(a,-1)", "(a,1) b"} {
		if _, err := timed.ParseWord(text); err == nil || !strings.Contains(err.Error(), "step ") {
			t.Errorf("ParseWord(%q): error %v, want one that names the step", text, err)
		}
	}
}

// lamp goes out by itself after 3 units, however often it is asked.
func lamp(t *testing.T) *timed.Model {
	return &timed.Model{
		Kind: timed.Mealy, Inputs: []string{"press", "ask", timed.Void}, Timeouts: true,
		Locations: []timed.Location{{Name: "off"}, {Name: "on"}},
		Transitions: []timed.Transition{
			{From: 0, To: 1, Input: "press", Guard: timed.Always(), Output: "light", Reset: true},
			{From: 1, To: 1, Input: "ask", Guard: guard(t, "[0,3)"), Output: "yes"},
			{From: 1, To: 0, Input: timed.Void, Guard: timed.At(3), Output: "dark", Reset: true},
		},
	}
}

func TestSimulatorObservesTimeouts(t *testing.T) {
	for word, want := range map[string]string{
		"(press,9)(ask,1)(void,2)(press,0)": "light yes dark light",
		"(press,0)(ask,1)(ask,2)":           "light yes <timeout dark after 2>",
		"(press,0)(void,9)":                 "light <timeout dark after 3>",
		"(press,0)(void,2.5)":               "light <sink>",
		"(ask,0)(press,0)":                  "<sink>",
	} {
		w, err := timed.ParseWord(word)
		if got := timed.NewSimulator(lamp(t)).Run(w).String(); got != want || err != nil {
			t.Errorf("%s gives %s (%v), want %s", word, got, err, want)
		}
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	if err := lamp(t).Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*timed.Model){
		`"on" is listed twice`:      func(m *timed.Model) { m.Locations[0].Name = "on" },
		"initial location":          func(m *timed.Model) { m.Initial = 2 },
		"transition 1: location":    func(m *timed.Model) { m.Transitions[1].To = 7 },
		`"poke" is not declared`:    func(m *timed.Model) { m.Transitions[1].Input = "poke" },
		"needs a point guard":       func(m *timed.Model) { m.Transitions[2].Guard = timed.Always() },
		"transition 0: guard [2,1]": func(m *timed.Model) { m.Transitions[0].Guard = timed.Guard{Lo: 2, Hi: 1} },
	} {
		m := lamp(t)
		spoil(m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	for second, overlaps := range map[string]bool{"[3,4]": false, "(2,4]": true, "[1,1]": true} {
		m := lamp(t)
		m.Transitions = append(m.Transitions, timed.Transition{From: 1, Input: "ask", Guard: guard(t, second), Output: "no"})
		if fault, ok := errors.AsType[*timed.TransitionError](m.Validate()); ok != overlaps || ok && fault.Index != 3 {
			t.Errorf("[0,3) beside %s: %v", second, fault)
		}
	}
}
