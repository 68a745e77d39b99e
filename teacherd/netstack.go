package main

import (
	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/adapters/netstack"
	"github.com/oneclock-learn/oneclock/sdk/adapter"
)

func netstackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "netstack",
		Short: "Serve gVisor's TCP stack on a virtual clock",
		Long: `Serve gVisor's TCP stack on a virtual clock, with a second as the unit. The
stack runs inside teacherd, so it needs no privilege and no network.

  Profile      Starts         Inputs
  established  connected      ACK FIN RST CLOSE
  server       listening      SYN ACK FIN RST CLOSE
  client       unconnected    CONNECT SYNACK ACK FIN RST CLOSE`,
		Example: `  teacherd netstack --profile server &
  learnerd learn --teacher 127.0.0.1:7070 --out tcp.svg`,
		Args: cobra.NoArgs,
	}
	profile := cmd.Flags().String("profile", string(netstack.Server), "`name` of the start: established, server or client")
	// The number is fixed because a learner's words depend on it.
	const parallel = 4
	return serving(cmd, parallel, func(_ *cobra.Command, _ []string, parallel int) (*adapter.Teacher, error) {
		return netstack.New(netstack.Options{Profile: netstack.Profile(*profile), Parallel: parallel})
	})
}
