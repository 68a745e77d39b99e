package main

import "github.com/spf13/cobra"

func netstackCommand() *cobra.Command { return &cobra.Command{Use: "netstack"} }
