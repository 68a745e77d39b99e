package netstack_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/netstack"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// predicts compares m with the stack on distinct random words, and returns how
// many of its locations they reached. The words owe nothing to the model or to
// the learner's tester: the stack alone says where a timeout cuts a step short.
func predicts(t *testing.T, m *timed.Model, profile netstack.Profile, words int) (reached int) {
	t.Helper()
	stack, model := netstack.NewSystem(profile), timed.NewSimulator(m)
	defer func() { _ = stack.Close() }()
	random := rand.New(rand.NewPCG(1, 1))
	seen, locations, steps := map[string]bool{}, map[int]bool{}, 0
	for len(seen) < words {
		if err := stack.Reset(t.Context()); err != nil {
			t.Fatal(err)
		}
		model.Reset()
		// Hasty words get through the handshake, and patient ones through its back-off.
		patience := random.Float64()
		var w timed.Word
		for range 5 + random.IntN(26) {
			step := randomStep(random, m.Inputs, patience)
			got, err := stack.Step(t.Context(), step)
			if got.Output == "" {
				got.Output = timed.Void
			}
			if want := model.Step(step); got != want || err != nil {
				t.Fatalf("%v%v: the stack replies %+v (%v), and the model %+v", w, step, got, err, want)
			}
			if got.Timeout {
				step = timed.Step{Delay: got.After, Input: timed.Void}
			}
			w = append(w, step)
			location, _, _ := model.State()
			locations[location] = true
		}
		seen[w.String()], steps = true, steps+len(w)
	}
	t.Logf("%d words with %d steps were predicted, and reached %d of %d locations", words, steps, len(locations), len(m.Locations))
	return len(locations)
}

func randomStep(random *rand.Rand, inputs []string, patience float64) timed.Step {
	longest := 1 * timed.Unit
	if random.Float64() < patience {
		longest = []timed.Time{5, 20, 130}[random.IntN(3)] * timed.Unit
	}
	// Coarse delays add up to the very instants at which timers fire.
	grain := []timed.Time{timed.Unit, timed.Unit / 4, 1}[random.IntN(3)]
	step := timed.Step{Delay: timed.Time(random.Int64N(int64(longest/grain)+1)) * grain}
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(input string) bool { return input == timed.Void })
	step.Input = inputs[random.IntN(len(inputs))]
	return step
}
