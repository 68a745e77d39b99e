package modelfile_test

import "testing"

func TestDialects(t *testing.T) {
	for name, want := range map[string]string{
		"states.json": `
			acceptor from 1, unit 0s, timeouts false
			accept 1
			1: pièce> [0,+) r 2
			2: thé> (1,4] n 1`,
		"untimed.dot": `
			mealy from locked, unit 0s, timeouts false
			locked: coin>thanks & welcome [0,+) r open
			locked: push/pull>no/never [0,+) r locked
			locked: kick>alarm / siren [0,+) r locked
			locked: <C-v>>alarm / siren [0,+) r locked
			locked: timeout>void [0,+) r broken
			open: push/pull>click [0,+) r locked
			open: kick>λ [0,+) r locked
			open: coin>refund [0,+) r open
			open: timeout>void [0,+) r broken`,
		"dfa.dot": `
			acceptor from e, unit 0s, timeouts false
			accept e
			e: a> [0,+) r o
			o: a> [0,+) r e`,
		"mm1t.dot": `
			mealy from off, unit 250ms, timeouts true
			off: tap>void [0,+) r on@500ms
			off: hold>beep [0,+) r on@1.25s
			on@500ms: tap>click [0,2) n on@500ms
			on@500ms: hold>void [0,2) r off
			on@500ms: void>fade [2,2] r dim
			on@1.25s: tap>click [0,5) n on@1.25s
			on@1.25s: hold>void [0,5) r off
			on@1.25s: void>fade [5,5] r dim
			dim: void>void [8,8] r off
			dim: tap>void [0,8) r on
			on: tap>click [0,+) r on
			on: hold>void [0,+) r off`,
		"mm1t-learner.dot": `
			mealy from s0, unit 300ms, timeouts true
			s0: ask>ping [0,+) r s1
			s1: void>ping [1,1] r s1
			s1: pong>ok [0,1) r s0`,
		"mmlt.dot": `
			mealy from idle, unit 0s, timeouts true
			idle: go>ok [0,+) r busy
			idle: poke>void [0,+) r idle
			busy: go>again [0,2) r busy
			busy: poke>void [0,2) n busy
			busy: void>tick [2,2] r busy+2
			busy+2: go>again [0,2) r busy
			busy+2: poke>void [0,2) n busy+2
			busy+2: void>beat|tick [2,2] r busy+4
			busy+4: go>again [0,1) r busy
			busy+4: poke>void [0,1) n busy+4
			busy+4: void>void [1,1] r rest
			rest: go>void [0,7) n rest
			rest: poke>grunt [0,7) n rest
			rest: void>snore [7,7] r rest`,
		"typed.dot": `
			mealy from a, unit 100ms, timeouts true
			a: in>out [1,+) r b
			b: in>void [0,3) n b
			b: other>void [0,3) n b
			b: void>late [3,3] r a`,
	} {
		t.Run(name, func(t *testing.T) { checkOutline(t, read(t, contentOf(t, "testdata/dialects/"+name)), want) })
	}
}

func TestBareTimerValuesAreUnitsUnlessOneIsADecimal(t *testing.T) {
	for value, want := range map[string]string{
		"4":   "mealy from a, unit 0s, timeouts true\n a: i>void [0,+) r b\n b: void>o [4,4] r a",
		"4.0": "mealy from a, unit 0s, timeouts true\n a: i>void [0,+) r b\n b: void>o [4,4] r a",
		"2.5": "mealy from a, unit 2.5s, timeouts true\n a: i>void [0,+) r b\n b: void>o [1,1] r a",
	} {
		checkOutline(t, read(t, graph(`a -> b [label="i x:=`+value+`"]`, `b -> a [label="to[x]/o"]`)), want)
	}
}

func TestPeriodicTimersRepeatWhenAllExpireTogether(t *testing.T) {
	m := read(t, graph(`a [timers="p=2,q=3"]`, `a -> a [label="to[p]/P"]`, `a -> a [label="to[q]/void"]`))
	checkOutline(t, m, `
		mealy from a, unit 0s, timeouts true
		a: void>P [2,2] r a+2
		a+2: void>void [1,1] r a+3
		a+3: void>P [1,1] r a+4
		a+4: void>P [2,2] r a`)
}

func TestMM1TLabelsOfOtherShapes(t *testing.T) {
	for label, output := range map[string]string{
		`"i/x:=4"`: "void", `"i / x := 4"`: "void", `"i /\no, x:=4"`: "o", `<i<br/>o<br/>x:=4>`: "o",
	} {
		checkOutline(t, read(t, graph(`a -> b [label=`+label+`]`, `b -> a [label="to [x]/Stop[x]"]`)),
			"mealy from a, unit 0s, timeouts true\n a: i>"+output+" [0,+) r b\n b: void>void [4,4] r a")
	}
}

func TestAListAsAnOutputIsNoGuard(t *testing.T) {
	checkOutline(t, read(t, graph(`a -> a [label="get / [1, 2]"]`)), "mealy from a, unit 0s, timeouts false\n a: get>[1, 2] [0,+) r a")
}

func TestAVersionMayHaveAPoint(t *testing.T) {
	const rest = `, "l": ["s"], "init": "s", "accept": [], "sigma": ["a"], "tran": {}}`
	checkSame(t, read(t, `{"format_version": 1.0`+rest), read(t, `{"format_version": 1`+rest))
}
