package main

import "github.com/spf13/cobra"

func linuxtcpCommand() *cobra.Command { return &cobra.Command{Use: "linuxtcp"} }
