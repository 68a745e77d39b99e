package timed

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	// MaxConstant is the largest number of units that a guard may name.
	MaxConstant = 1_000_000_000

	// Unbounded is the upper end of a guard that has none.
	Unbounded = math.MaxInt64
)

// Guard is an interval of clock values whose ends are whole units.
type Guard struct {
	Lo, Hi         int64 // Hi may be Unbounded, and then HiOpen is true
	LoOpen, HiOpen bool
}

// Always returns the guard [0,+).
func Always() Guard { return Guard{Hi: Unbounded, HiOpen: true} }

// At returns the guard [n,n], which is that of a timeout.
func At(n int64) Guard { return Guard{Lo: n, Hi: n} }

var guardSyntax = regexp.MustCompile(`^[\s\pZ]*([\[(])([^,]*),([^,]*)([\])])[\s\pZ]*$`)

// ParseGuard reads a guard such as "[0,3)", "(2,5]" or "[4,+)". It allows
// spaces, and "inf" or "∞" in place of "+".
func ParseGuard(s string) (Guard, error) {
	g, err := parseGuard(s)
	if err != nil {
		return Guard{}, fmt.Errorf("guard %q: %w", s, err)
	}
	return g, nil
}

func parseGuard(s string) (g Guard, err error) {
	parts := guardSyntax.FindStringSubmatch(s)
	if parts == nil {
		return g, errors.New("want an interval such as [0,3), (2,5] or [4,+)")
	}
	g.LoOpen, g.HiOpen = parts[1] == "(", parts[4] == ")"
	if g.Lo, err = parseConstant(parts[2]); err != nil {
		return g, err
	}
	switch strings.ToLower(strings.TrimSpace(parts[3])) {
	case "+", "inf", "+inf", "infinity", "+infinity", "∞", "+∞":
		g.Hi, g.HiOpen = Unbounded, true
	default:
		if g.Hi, err = parseConstant(parts[3]); err != nil {
			return g, err
		}
	}
	return g, g.validate()
}

func parseConstant(s string) (int64, error) {
	s = strings.TrimSpace(s)
	t, err := ParseTime(s)
	if err != nil || t%Unit != 0 {
		return 0, fmt.Errorf("%q is not a whole number from 0 to %d", s, MaxConstant)
	}
	return int64(t / Unit), nil
}

func (g Guard) validate() error {
	switch {
	case g.Lo < 0:
		return errors.New("a clock is never negative")
	case g.Lo > MaxConstant || g.Hi > MaxConstant && g.Hi != Unbounded:
		return fmt.Errorf("constants above %d are not supported", MaxConstant)
	case g.Hi < g.Lo || g.Hi == g.Lo && (g.LoOpen || g.HiOpen):
		return errors.New("the interval is empty")
	}
	return nil
}

// Contains reports whether the clock value satisfies g.
func (g Guard) Contains(clock Time) bool {
	if lo := Time(g.Lo) * Unit; clock < lo || clock == lo && g.LoOpen {
		return false
	}
	if g.Hi == Unbounded {
		return true
	}
	hi := Time(g.Hi) * Unit
	return clock < hi || clock == hi && !g.HiOpen
}

// endsBefore reports whether every value of g is below every value of h.
func (g Guard) endsBefore(h Guard) bool {
	return g.Hi < h.Lo || g.Hi == h.Lo && (g.HiOpen || h.LoOpen)
}

// String gives g in the form that [ParseGuard] reads.
func (g Guard) String() string {
	lo, hi := "[", "]"
	if g.LoOpen {
		lo = "("
	}
	if g.HiOpen {
		hi = ")"
	}
	lo += strconv.FormatInt(g.Lo, 10)
	if g.Hi == Unbounded {
		return lo + ",+)"
	}
	return lo + "," + strconv.FormatInt(g.Hi, 10) + hi
}
