package remote

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/oneclock-learn/oneclock/sdk/timed"
)

func TestWordsOfALostReplicaMoveToTheOthers(t *testing.T) {
	victim := newEcho(2)
	var came <-chan struct{}
	victim.before, came = hang()
	doomed := startBare(t, victim, anyPort)
	o, said := watch()
	c := connect(t, o, patient, startBare(t, newEcho(2), anyPort).address, doomed.address, startBare(t, newEcho(2), anyPort).address)
	done := askLater(t, c, someWords(60))
	<-came
	doomed.stop()
	must(t, <-done)
	if e := said.await(t, ReplicaLost); e.Replica != doomed.address || len(said) > 0 {
		t.Errorf("got %v and %d more events; want the loss of %s alone", e, len(said), doomed.address)
	}
}

func TestOutageIsSaidAndWaitedOut(t *testing.T) {
	only := startBare(t, newEcho(1), anyPort)
	o, said := watch()
	c := connect(t, o, patient, only.address)
	for range 2 {
		only.stop()
		done := askLater(t, c, someWords(5))
		said.await(t, OutageBegan)
		only = startBare(t, newEcho(1), only.address)
		said.await(t, OutageEnded)
		must(t, <-done)
	}
}

func TestOutageEndsACallAtItsLimitOrWithItsContext(t *testing.T) {
	only := startBare(t, newEcho(1), anyPort)
	limited := connect(t, DialOptions{MaxOutage: 200 * time.Millisecond}, patient, only.address)
	o, said := watch()
	unlimited := connect(t, o, patient, only.address)
	only.stop()

	err := ask(t.Context(), limited, someWords(5))
	if wantError(t, err, "cannot be reached for 200ms"); !errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v; want ErrUnavailable", err)
	}
	ctx, cancel := context.WithCancelCause(t.Context())
	done, cause := make(chan error), errors.New("enough")
	go func() { done <- ask(ctx, unlimited, someWords(5)) }()
	said.await(t, OutageBegan)
	cancel(cause)
	if err := <-done; !errors.Is(err, cause) {
		t.Errorf("got %v; want the context's cause", err)
	}
}

func TestTeacherThatStaysUnavailableIsAnOutage(t *testing.T) {
	proxy := newEcho(1)
	proxy.before = func(context.Context, []timed.Word) error { return ErrUnavailable }
	o, said := watch()
	o.MaxOutage = 200 * time.Millisecond
	err := ask(t.Context(), connect(t, o, patient, startBare(t, proxy, anyPort).address), someWords(1))
	if said.await(t, OutageBegan); !errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v; want ErrUnavailable", err)
	}
}

func TestReplicaThatComesBackChangedGetsNoWord(t *testing.T) {
	a, b := startBare(t, newEcho(1), anyPort), startBare(t, newEcho(1), anyPort)
	o, said := watch()
	c := connect(t, o, patient, a.address, b.address)
	changed := newEcho(1)
	changed.description.Fingerprint = "two"
	b.stop()
	said.await(t, ReplicaLost)
	startBare(t, changed, b.address)
	wantError(t, said.await(t, ReplicaLost).Err, "different system", `fingerprint is "two", not "one"`)
	must(t, ask(t.Context(), c, someWords(20)))

	a.stop()
	wantError(t, ask(t.Context(), c, someWords(20)), b.address, "different system")
	if calls := changed.sizes(); len(calls) > 0 {
		t.Errorf("the changed replica got calls of %v words", calls)
	}
}

func TestCallInFlightIsNotRepeatedOnAChangedTeacher(t *testing.T) {
	before, after := newEcho(1), newEcho(1)
	after.description.Inputs = []string{"a", "c"}
	var came <-chan struct{}
	before.before, came = hang()
	only := startBare(t, before, anyPort)
	done := askLater(t, connect(t, DialOptions{}, patient, only.address), someWords(1))
	<-came
	only.stop()
	startBare(t, after, only.address)
	if wantError(t, <-done, "it has changed", "inputs"); len(after.sizes()) > 0 {
		t.Error("the changed teacher got the word")
	}
}

func TestStoppingServerFinishesItsCallAndTakesNoMore(t *testing.T) {
	slow := newEcho(1)
	came, release := make(chan struct{}), make(chan struct{})
	slow.before = func(context.Context, []timed.Word) error {
		close(came)
		<-release
		return nil
	}
	only := start(t, slow, listen(t, anyPort), ServeOptions{})
	o, said := watch()
	done := askLater(t, connect(t, o, patient, only.address), someWords(1))
	<-came
	go only.stop()
	said.await(t, ReplicaLost)
	close(release)
	must(t, <-done)
}

func TestCloseEndsACallThatWaits(t *testing.T) {
	only := startBare(t, newEcho(1), anyPort)
	o, said := watch()
	c, err := dial(t.Context(), []string{only.address}, o, patient)
	must(t, err)
	only.stop()
	done := askLater(t, c, someWords(1))
	said.await(t, OutageBegan)
	must(t, c.Close())
	wantError(t, <-done, "closing")
}
