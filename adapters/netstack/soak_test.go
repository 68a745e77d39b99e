//go:build soak

package netstack_test

import (
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/netstack"
	"github.com/oneclock-learn/oneclock/sdk/learn"
	"github.com/oneclock-learn/oneclock/sdk/timed"
)

func TestSoakFiveSeedsAgreeAndPredictTheStack(t *testing.T) {
	for _, profile := range profiles {
		t.Run(string(profile), func(t *testing.T) {
			var models []*timed.Model
			for seed := range uint64(5) {
				result, err := learn.Run(t.Context(), start(t, profile), learn.Options{Seed: seed + 1})
				if err != nil {
					t.Fatal(err)
				}
				t.Logf("seed %d: %+v", seed+1, result.Stats)
				models = append(models, result.Model)
			}
			if profile == netstack.Server {
				models = append(models, published(t))
			}
			for i, other := range models[1:] {
				if difference, err := learn.Diff(t.Context(), models[0], other); difference != nil || err != nil {
					t.Errorf("models 1 and %d differ: %v, %v", i+2, difference, err)
				}
			}
			if reached := predicts(t, models[0], profile, 100_000); reached < len(models[0].Locations) {
				t.Error("the words missed a location")
			}
		})
	}
}
