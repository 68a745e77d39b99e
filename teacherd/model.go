package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/adapters/model"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/modelfile"
)

func modelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "model FILE",
		Short: "Serve a model file, with exact equivalence",
		Example: `  teacherd model examples/alternating-bit.json
  teacherd model examples/tcp.json --timeouts --parallel 16`,
		Args: cobra.ExactArgs(1),
	}
	var o model.Options
	cmd.Flags().BoolVar(&o.Timeouts, "timeouts", false, "fire the transitions on void by themselves, and tell when")
	cmd.Flags().BoolVar(&o.Ticks, "ticks", false, "allow only whole delays, as a real clock does")
	cmd.Flags().BoolVar(&o.HideSink, "hide-sink", false, "answer an input that is not enabled with rejection or silence")
	return serving(cmd, 1, func(_ *cobra.Command, args []string, parallel int) (*adapter.Teacher, error) {
		m, err := modelfile.ReadFile(args[0])
		if err != nil {
			return nil, err
		}
		o.Parallel = parallel
		t, err := model.New(m, o)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", args[0], err)
		}
		return t, nil
	})
}
