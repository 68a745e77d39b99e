package main

import (
	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/adapters/linuxtcp"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

func linuxtcpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "linuxtcp",
		Short: "Serve the running kernel's TCP, in a network namespace of its own",
		Long: `Serve the running kernel's TCP on the real clock, with a unit of one second.

The symbols are those of 'teacherd netstack --profile server'. The connections
live in a network namespace that this command makes. No setting changes outside
it, and the gRPC service listens outside it.

It needs Linux 6.15 or later, and CAP_SYS_ADMIN, CAP_NET_ADMIN and CAP_NET_RAW.`,
		Example: `  sudo teacherd linuxtcp
  unshare -Ur teacherd linuxtcp    # without root, in a user namespace`,
		Args: cobra.NoArgs,
	}
	return serving(cmd, 512, func(_ *cobra.Command, _ []string, parallel int) (*adapter.Teacher, error) {
		return linuxtcp.New(linuxtcp.Options{Parallel: parallel, OnRerun: logReruns()})
	})
}
