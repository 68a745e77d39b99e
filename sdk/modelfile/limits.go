package modelfile

// Limits on what is read, so that a small file cannot ask for endless work.
// docs/formats.md lists them.
const (
	maxFileSize    = 64 << 20
	maxNesting     = 100
	maxTransitions = 1_000_000 // also those that a conversion adds
	maxElements    = 10 * maxTransitions
	maxPhases      = 10_000 // timeouts in one cycle of an MMLT location's timers
)
