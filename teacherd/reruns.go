package main

import (
	"fmt"
	"sync/atomic"

	"github.com/spf13/cobra"
)

// logReruns returns a function that tells of the 1st, 2nd, 4th, 8th... word that
// the wall-clock driver runs again.
func logReruns(cmd *cobra.Command) func(error) {
	var reruns atomic.Int64
	return func(cause error) {
		if n := reruns.Add(1); n&(n-1) == 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "rerun %d: %v\n", n, cause)
		}
	}
}
