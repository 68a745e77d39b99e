package socket_test

import (
	"testing"

	"github.com/oneclock-learn/oneclock/adapters/internal/realtest"
)

// These tests lengthen the examples' units, so that a busy machine keeps them.

func TestRedis(t *testing.T) {
	t.Parallel()
	realtest.Expect(t, open(t, example(t, "redis.yaml", "unit: 100ms", "unit: 500ms"), startRedis(t)), map[string]string{
		"(GET,0)(PEXPIRE,0)(PERSIST,0)":        "nil 0 0",
		"(SET,1)(GET,1)(GET,0)(GET,1)":         "OK value value nil",
		"(SET,0)(SET,1)(GET,1)(GET,1)":         "OK OK value nil",
		"(SET,0)(PEXPIRE,1)(GET,2)(GET,1)":     "OK 1 value nil",
		"(SET,0)(PEXPIRE,2)":                   "OK 0",
		"(SET,0)(PERSIST,1)(PERSIST,0)(GET,4)": "OK 1 0 value",
	})
}

func TestNginx(t *testing.T) {
	t.Parallel()
	address := startNginx(t, "400ms", "2s", "600ms", "3s")
	realtest.Expect(t, open(t, example(t, "nginx.yaml", "unit: 200ms", "unit: 1s"), address), map[string]string{
		"(REQUEST,0)(void,4)":                          "closed <sink>",
		"(CONNECT,1)(void,4)":                          "void <timeout closed after 2>",
		"(CONNECT,0)(PARTIAL,1)(FINISH,1)":             "void void <timeout closed after 1>",
		"(CONNECT,0)(PARTIAL,0)(FINISH,1)(void,3)":     "void void 204 closed",
		"(CONNECT,0)(REQUEST,0)(REQUEST,2)(void,4)":    "void 204 204 <timeout closed after 3>",
		"(CONNECT,0)(REQUEST,0)(PARTIAL,2)(void,4)":    "void 204 void <timeout closed after 2>",
		"(CONNECT,0)(FINISH,0)(REQUEST,0)":             `void 400\+closed closed`,
		"(CONNECT,0)(void,2)(CONNECT,0)(REQUEST,1)":    "void closed void 204",
		"(CONNECT,0)(PARTIAL,0)(CONNECT,1)(REQUEST,1)": "void void void 204",
	})
}
