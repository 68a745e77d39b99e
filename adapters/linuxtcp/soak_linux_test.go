//go:build soak

package linuxtcp

import (
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/internal/realtest"
)

// The model is that of Linux 6.18. Another kernel may truly differ.
func TestSoakLinuxTCP(t *testing.T) { realtest.Learn(t, open(t), 1, "linux-tcp") }
