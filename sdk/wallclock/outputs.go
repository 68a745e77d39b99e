package wallclock

import (
	"context"
	"fmt"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

// maxOutputs bounds the outputs of one step.
const maxOutputs = 256

var errFlood = fmt.Errorf("the system gave more than %d outputs at once", maxOutputs)

// Outputs is the stream of what one instance says. Its methods never block, and
// may be called from any goroutine, also within Send and after Close.
type Outputs struct {
	events chan event
	fail   context.CancelCauseFunc
}

type event struct {
	output string // empty for Done
	at     time.Time
}

// Say reports an output. Call it as soon as the output is seen, since it reads
// the clock. The outputs of one reply or one timeout are joined by "+".
// The empty string and timed.Void are silence, and are left out.
func (o *Outputs) Say(output string) {
	if output != "" && output != timed.Void {
		o.add(output)
	}
}

// Done reports that the latest reply or timeout is complete, even if it is
// silence. It is optional, and spares the driver a wait for more.
func (o *Outputs) Done() { o.add("") }

// Fail ends the word with an error, as for an output that cannot be understood.
func (o *Outputs) Fail(err error) { o.fail(err) }

func (o *Outputs) add(output string) {
	select {
	case o.events <- event{output, time.Now()}:
	default:
		o.fail(errFlood)
	}
}

// next waits until the deadline for an event, and ok is false if none comes.
func (o *Outputs) next(ctx context.Context, deadline time.Time) (e event, ok bool, err error) {
	if wait := time.Until(deadline); wait > 0 && len(o.events) == 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case e = <-o.events:
			return e, true, nil
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	select {
	case e, ok = <-o.events:
	default:
	}
	return e, ok, context.Cause(ctx)
}
