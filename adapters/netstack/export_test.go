package netstack

import "github.com/oneclock-learn/oneclock/sdk/adapter"

// NewSystem lets a test choose each step after it has seen the reply before.
func NewSystem(p Profile) adapter.System { return &system{profile: p} }
