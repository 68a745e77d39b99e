package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/adapters/exec"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

func execCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec [flags] -- COMMAND...",
		Short: "Serve a program that speaks JSON lines on its standard input and output",
		Long: `Serve a program in any language. It is started once for each word that runs at
once, and answers each line of its standard input with one line:

  {"op":"describe"}                        {"inputs":["a","b"],"max_delay":30}
  {"op":"reset"}                           {}
  {"op":"step","delay":"2.5","input":"a"}  {"output":"x"}

A program that crashes, hangs or prints anything else fails that word, with the
end of its standard error, and is started again. docs/teacher-contract.md has
the whole protocol, with acceptors, timeouts and real time.`,
		Example: `  teacherd exec -- perl examples/teachers/lamp.pl
  teacherd exec --parallel 8 --reply-timeout 1m -- ./simulator --quiet`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("there is no command to run; give it as in 'teacherd exec -- COMMAND...'")
			}
			return nil
		},
	}
	timeout := cmd.Flags().Duration("reply-timeout", exec.DefaultTimeout,
		"how long a reply may take, beyond the delay of a program that declares real time")
	showStderr := cmd.Flags().Bool("show-stderr", false, "pass on all that the program writes to its standard error")
	// One at a time, since the program may drive the only device that there is.
	return serving(cmd, 1, func(cmd *cobra.Command, args []string, parallel int) (*adapter.Teacher, error) {
		if *timeout <= 0 {
			return nil, fmt.Errorf("--reply-timeout is %v; it must be above 0", *timeout)
		}
		o := exec.Options{Parallel: parallel, Timeout: *timeout}
		if *showStderr {
			o.Stderr = cmd.ErrOrStderr()
		}
		return exec.New(cmd.Context(), args, o)
	})
}
