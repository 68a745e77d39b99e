package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/grpclog"

	"github.com/oneclock-learn/oneclock/sdk/remote"
)

// gRPC's own log calls it an error that a teacher has no health service. Real
// errors reach the user through calls and events.
func init() {
	if os.Getenv("GRPC_GO_LOG_SEVERITY_LEVEL") == "" {
		grpclog.SetLoggerV2(grpclog.NewLoggerV2(io.Discard, io.Discard, io.Discard))
	}
}

// DialFlags are the flags of every command that connects to a teacher.
type DialFlags struct {
	// Notify, if set, gets the events that Dial would print on standard error.
	Notify func(remote.Event)

	credentials ClientFlags
	maxOutage   time.Duration
}

// Register adds the flags to cmd.
func (f *DialFlags) Register(cmd *cobra.Command) {
	f.credentials.Register(cmd, Teacher)
	cmd.Flags().DurationVar(&f.maxOutage, "max-outage", time.Hour, "how long to wait for a teacher that has gone away; 0 means for ever")
}

// Options reads the files that the flags name.
func (f *DialFlags) Options() (remote.DialOptions, error) {
	if f.maxOutage < 0 {
		return remote.DialOptions{}, fmt.Errorf("--max-outage is %v; it cannot be negative", f.maxOutage)
	}
	credentials, err := f.credentials.Load()
	return remote.DialOptions{TLS: credentials.TLS, Token: credentials.Token, MaxOutage: f.maxOutage, Notify: f.Notify}, err
}

// Dial connects to the replicas of a teacher.
func (f *DialFlags) Dial(cmd *cobra.Command, targets []string) (*remote.Client, error) {
	options, err := f.Options()
	if err != nil {
		return nil, err
	}
	if options.Notify == nil {
		options.Notify = func(e remote.Event) { fmt.Fprintln(cmd.ErrOrStderr(), e) }
	}
	return remote.Dial(cmd.Context(), targets, options)
}
