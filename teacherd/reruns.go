package main

import (
	"log/slog"
	"sync/atomic"
)

// logReruns returns a function that logs the 1st, 2nd, 4th, 8th... time that the
// wall-clock driver runs a word again.
func logReruns() func(error) {
	var reruns atomic.Int64
	return func(cause error) {
		if n := reruns.Add(1); n&(n-1) == 0 {
			slog.Info("running a word again", "reruns", n, "cause", cause)
		}
	}
}
