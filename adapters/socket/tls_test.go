package socket_test

import (
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/oneclock-learn/oneclock/adapters/internal/realtest"
	"github.com/oneclock-learn/oneclock/adapters/socket"
)

// selfSigned writes cert.pem and key.pem, for the name service.test, and returns
// the settings of a server that has them and demands them of its clients.
func selfSigned(t *testing.T, dir string) *tls.Config {
	t.Helper()
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	template := &x509.Certificate{SerialNumber: big.NewInt(1), DNSNames: []string{"service.test"}, NotAfter: time.Now().Add(time.Hour)}
	cert, err := x509.CreateCertificate(nil, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	encodedKey, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	write(t, dir, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})))
	write(t, dir, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encodedKey})))
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{cert}, PrivateKey: key}},
		ClientAuth:   tls.RequireAnyClientCert,
	}
}

const pingOverTLS = "unit: 1s\nmax_delay: 2\nrequest_reply: true\ninputs: {ping: ping}\noutputs: {pong: ping}\ntls: "

func TestTLS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	address := startMock(tls.NewListener(listen(t), selfSigned(t, dir)), echo)
	for settings, want := range map[string]string{
		"{ca: cert.pem, server_name: service.test, cert: cert.pem, key: key.pem}": "pong",
		"{insecure: true, cert: cert.pem, key: key.pem}":                          "pong",
		"{ca: cert.pem, server_name: service.test}":                               "error: .*certificate required.*",
		"{ca: cert.pem, server_name: other.test}":                                 "error: .*not other.test.*",
		"{server_name: service.test}":                                             "error: .*failed to verify certificate.*",
		"true":                                                                    "error: .*failed to verify certificate.*",
	} {
		realtest.Expect(t, open(t, write(t, dir, "tls.yaml", pingOverTLS+settings), address), map[string]string{"(ping,0)": want})
	}
}

func TestBadTLSFiles(t *testing.T) {
	dir := t.TempDir()
	selfSigned(t, dir)
	for settings, want := range map[string]string{
		"{ca: missing.pem}":               "tls.yaml:6: ca: open ",
		"{ca: key.pem}":                   "tls.yaml:6: ca: key.pem holds no certificate",
		"{cert: cert.pem, key: cert.pem}": "tls.yaml:6: cert: tls: found a certificate rather than a key",
	} {
		_, err := socket.New(write(t, dir, "tls.yaml", pingOverTLS+settings), socket.Options{Target: freeAddress(t)})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", settings, err, want)
		}
	}
}
