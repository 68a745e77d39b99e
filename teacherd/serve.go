package main

import (
	"errors"
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/sdk/adapter"
	"github.com/oneclock-learn/oneclock/sdk/remote"
)

// An opener builds the teacher that a command serves.
type opener func(cmd *cobra.Command, args []string, parallel int) (*adapter.Teacher, error)

// serving gives cmd the flags and the body of a command that serves an adapter.
func serving(cmd *cobra.Command, defaultParallel int, open opener) *cobra.Command {
	listen := cmd.Flags().String("listen", "127.0.0.1:7070", "`address` of the gRPC service; port 0 picks a free one")
	parallel := cmd.Flags().Int("parallel", defaultParallel, "`number` of words that run at once")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if *parallel < 1 {
			return fmt.Errorf("--parallel is %d; it must be at least 1", *parallel)
		}
		t, err := open(cmd, args, *parallel)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, t.Close()) }()
		listener, err := net.Listen("tcp", *listen)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "listening on %s\n", listener.Addr())
		return remote.Serve(cmd.Context(), listener, t, remote.ServeOptions{})
	}
	return cmd
}
