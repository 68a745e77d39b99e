package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/oneclock-learn/oneclock/internal/cli"
	pb "github.com/oneclock-learn/oneclock/proto/oneclock/v1"
)

const (
	maxDaemonReply = 64 << 20
	callTimeout    = time.Minute
)

// withDaemon gives cmd the flags that find a daemon, and a body that uses it.
func withDaemon(cmd *cobra.Command, body func(cmd *cobra.Command, daemon pb.LearnerClient, args []string) error) *cobra.Command {
	address := cmd.Flags().String("daemon", defaultDaemonAddress, "`address` of the daemon's gRPC service")
	wait := cmd.Flags().Duration("wait-for-daemon", 0, "how long to wait for a daemon that is not up yet")
	var flags cli.ClientFlags
	flags.Register(cmd, cli.Daemon)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		credentials, err := flags.Load()
		if err != nil {
			return err
		}
		retry := backoff.DefaultConfig
		retry.BaseDelay, retry.MaxDelay = 100*time.Millisecond, 2*time.Second
		connection, err := grpc.NewClient(*address, append(credentials.GRPC(),
			grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: 10 * time.Second}),
			// Pings tell a watcher that a silent link is cut.
			grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 20 * time.Second}),
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxDaemonReply)),
			grpc.WithUnaryInterceptor(boundCall),
		)...)
		if err != nil {
			return fmt.Errorf("--daemon: %w", err)
		}
		defer func() { _ = connection.Close() }() // every reply has come by then
		awaitReady(cmd.Context(), connection, *wait)
		return explainCall(*address, body(cmd, pb.NewLearnerClient(connection), args))
	}
	return cmd
}

func boundCall(ctx context.Context, method string, request, reply any, c *grpc.ClientConn, call grpc.UnaryInvoker, o ...grpc.CallOption) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return call(ctx, method, request, reply, c, o...)
}

// awaitReady reports nothing: if the daemon is not there, the first call says why.
func awaitReady(ctx context.Context, connection *grpc.ClientConn, wait time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	connection.Connect()
	state := connection.GetState()
	for state != connectivity.Ready && connection.WaitForStateChange(ctx, state) {
		state = connection.GetState()
	}
}

func explainCall(address string, err error) error {
	failure, isStatus := status.FromError(err)
	if err == nil || !isStatus {
		return err
	}
	switch failure.Code() {
	case codes.Unavailable, codes.DeadlineExceeded:
		return fmt.Errorf("the daemon at %s does not answer; is 'learnerd serve' running? (%s)", address, failure.Message())
	case codes.Unauthenticated:
		return fmt.Errorf("the daemon at %s refuses the credentials: %s; see --daemon-token-file and --daemon-cert", address, failure.Message())
	case codes.Unimplemented:
		return fmt.Errorf("the server at %s is not a learner daemon, or is too old: %s", address, failure.Message())
	case codes.Canceled:
		return errors.New("interrupted; the daemon's runs go on")
	}
	return errors.New(failure.Message())
}
