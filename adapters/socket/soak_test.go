//go:build soak

package socket_test

import (
	"os/exec"
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/internal/realtest"
)

func TestSoakRedis(t *testing.T) {
	redis := open(t, example(t, "redis.yaml"), startRedis(t))
	for seed := range uint64(10) {
		realtest.Learn(t, redis, 1+seed, "redis")
	}
}

func TestSoakRedisBesideBusyProcesses(t *testing.T) {
	for range 2 {
		// The loop ends by itself if this process dies.
		busy := exec.CommandContext(t.Context(), "sh", "-c", "while kill -0 $PPID; do :; done")
		if err := busy.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = busy.Wait() }) // it reports the kill at the end of the test
	}
	realtest.Learn(t, open(t, example(t, "redis.yaml"), startRedis(t)), 1, "redis")
}

func TestSoakNginx(t *testing.T) {
	realtest.Learn(t, open(t, example(t, "nginx.yaml"), startNginx(t)), 1, "nginx")
}
