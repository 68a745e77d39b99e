package cli

import (
	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/sdk/remote"
)

// DialFlags are the flags of every command that connects to a teacher.
type DialFlags struct{}

// Register adds the flags to cmd.
func (*DialFlags) Register(*cobra.Command) {}

// Dial connects to the replicas of a teacher.
func (*DialFlags) Dial(cmd *cobra.Command, targets []string) (*remote.Client, error) {
	return remote.Dial(cmd.Context(), targets, remote.DialOptions{})
}
