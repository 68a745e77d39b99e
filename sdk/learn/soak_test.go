//go:build soak

package learn_test

import "testing"

func TestSoakLearnsTinyRandomModels(t *testing.T) { learnTinyModels(t, 1_000_000, 60_000) }
