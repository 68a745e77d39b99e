package main

import "github.com/spf13/cobra"

func socketCommand() *cobra.Command { return &cobra.Command{Use: "socket"} }
