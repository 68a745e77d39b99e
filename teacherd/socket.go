package main

import (
	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/adapters/socket"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

func socketCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "socket SPEC",
		Short: "Serve a TCP or TLS service that a YAML file describes",
		Long: `Serve a TCP or TLS service that a YAML file describes, on the real clock.

The file has the unit of time, the largest delay, the bytes of each input and a
pattern for each output; docs/socket.md is its reference. Each word that runs
has a connection of its own to the target, and nothing else is contacted.`,
		Example: `  teacherd socket examples/redis.yaml --target 127.0.0.1:6379
  teacherd socket device.yaml --parallel 1`,
		Args: cobra.ExactArgs(1),
	}
	target := cmd.Flags().String("target", "", "`HOST:PORT` of the service, in place of the file's")
	return serving(cmd, 128, func(_ *cobra.Command, args []string, parallel int) (*adapter.Teacher, error) {
		return socket.New(args[0], socket.Options{Target: *target, Parallel: parallel, OnRerun: logReruns()})
	})
}
