package modelfile

// Limits on what is read. docs/formats.md lists them.
const (
	maxFileSize = 64 << 20
	maxNesting  = 100
)
