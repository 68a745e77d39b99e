package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Status is the outcome of one rule.
type Status string

// The outcomes.
const (
	Passed  Status = "ok"
	Failed  Status = "FAIL"
	Skipped Status = "skip" // the rule does not apply, or rests on one that failed
)

// Finding is what the suite found out about one rule.
type Finding struct {
	// Rule is the rule's name in docs/teacher-contract.md, such as "reset".
	Rule string
	// Requirement is the rule in one sentence.
	Requirement string
	Status      Status
	// Detail shows the words of a failure, or says why the rule was skipped.
	Detail string
}

// String gives the finding as `teacherd check` prints it.
func (f Finding) String() string {
	text := fmt.Sprintf("%-4s  %-11s  %s", f.Status, f.Rule, f.Requirement)
	switch f.Status {
	case Skipped:
		text += " (" + f.Detail + ")"
	case Failed:
		text += strings.ReplaceAll("\n"+f.Detail, "\n", "\n        ")
	}
	// A detail may quote the teacher's errors, which must not act on a terminal.
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (f *Finding) skip(why string) { f.Status, f.Detail = Skipped, why }

// Report has a finding for each rule.
type Report []Finding

// Failures returns the findings of the rules that are broken.
func (r Report) Failures() []Finding {
	return slices.DeleteFunc(slices.Clone(r), func(f Finding) bool { return f.Status != Failed })
}

// String gives the findings, each from a new line.
func (r Report) String() string {
	var b strings.Builder
	for _, f := range r {
		fmt.Fprintln(&b, f)
	}
	return b.String()
}

// A breach is the failure of the named rule, whichever was being checked.
type breach struct {
	rule string
	error
}

// inapplicable says why a rule cannot be checked on this teacher.
type inapplicable string

func (i inapplicable) Error() string { return string(i) }

// record notes the outcome of checking rule i, and returns the index of the
// rule that failed, or -1.
func (r Report) record(i int, outcome error) (failed int) {
	if outcome == nil {
		return -1
	}
	if errors.As(outcome, new(inapplicable)) {
		r[i].skip(outcome.Error())
		return -1
	}
	failed = i
	if b, ok := errors.AsType[breach](outcome); ok {
		failed = slices.IndexFunc(r, func(f Finding) bool { return f.Rule == b.rule })
		r[i].skip(fmt.Sprintf("mend %q first", b.rule))
	}
	r[failed].Status, r[failed].Detail = Failed, outcome.Error()
	return failed
}
