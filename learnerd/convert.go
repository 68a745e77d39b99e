package main

import (
	"github.com/spf13/cobra"

	"github.com/oneclock-learn/oneclock/sdk/modelfile"
)

func convertCommand() *cobra.Command {
	return &cobra.Command{Use: "convert", RunE: func(_ *cobra.Command, args []string) error {
		m, err := modelfile.ReadFile(args[0])
		if err != nil {
			return err
		}
		return modelfile.WriteFile(args[1], m)
	}}
}
