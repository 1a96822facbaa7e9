package redis

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/redistest"
)

func TestBadURL(t *testing.T) {
	for raw, want := range map[string]string{
		"example.com:6379":                                    "must begin",
		"http://:s3cret@example.com":                          "must begin",
		"redis://":                                            "no host",
		"redis://:s3cret":                                     "malformed",
		"redis://:s3cret/x@example.com":                       "percent-encoding",
		"redis://u:123/s3cret@example.com":                    "percent-encoding",
		"redis://u:123?s3cret@example.com":                    "percent-encoding",
		"redis://u:123#s3cret@example.com":                    "percent-encoding",
		"redis://:s3cret%@example.com":                        "percent-encoding",
		"redis://example.com?master_name=m&password=a&s3cret": "percent-encoding",
		"redis://example.com?master_name=m&password=s3cret%":  "percent-encoding",
		"redis://:s3cret@example.com/zero":                    "database number",
		"redis://:s3cret@example.com?speed=1":                 "speed",
		"redis://example.com/2?addr=example.com:1":            "only database 0",
		"redis://example.com?addr=example.com":                "addr",
		"redis://example.com?retry_for=soon":                  "retry_for",
		"redis://example.com?read_only=true":                  "replica",
		"redis://example.com?cacert=ca.pem":                   "rediss://",
		"rediss://example.com?cacert=missing.pem":             "missing.pem",
		"rediss://example.com?cacert=address.go":              "no PEM",
	} {
		_, err := parseAddress(raw)
		if !errors.Is(err, ErrURL) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gave %v, want %q and no password", raw, err, want)
		}
	}
}

func TestPassword(t *testing.T) {
	t.Parallel()
	server := redistest.New(t, "requirepass s3cret/@?", "user crawler on >other ~urlsieve:* +@all -@dangerous")
	password := url.QueryEscape("s3cret/@?")
	expect(t, open(t, "redis://:"+password+"@"+server.Addr, Options{}), "a", "C")
	expect(t, open(t, "redis://"+password+"@"+server.Addr, Options{}), "a", "L")
	expect(t, open(t, "unix://:"+password+"@"+server.Client.Options().Addr, Options{}), "a", "L")
	expect(t, open(t, "redis://:"+password+"@"+server.Addr+"/3", Options{}), "a", "C")

	limited := open(t, "redis://crawler:other@"+server.Addr, Options{})
	expect(t, limited, "ab", "LC")
	if limited.Risks().Eviction != "unknown" {
		t.Errorf("without INFO, the risks are %+v", limited.Risks())
	}

	for _, userinfo := range []string{"", ":s3cret@", "crawler:s3cret@"} {
		_, err := Open(t.Context(), "redis://"+userinfo+server.Addr+"?retry_for=1h", Options{})
		if !errors.Is(err, ErrAuth) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%q gave %v", userinfo, err)
		}
	}
}

func TestEchoedPasswordIsMasked(t *testing.T) {
	t.Parallel()
	server := redistest.New(t, `rename-command hello ""`, `rename-command auth ""`)
	_, err := Open(t.Context(), "redis://:s3cret@"+server.Addr, Options{})
	if err == nil || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	cert, key := selfSigned(t)
	server := redistest.New(t, "port 0", "tls-port $PORT", "tls-cert-file "+cert, "tls-key-file "+key, "tls-ca-cert-file "+cert)
	files := url.Values{"cacert": {cert}, "cert": {cert}, "key": {key}}
	expect(t, open(t, "rediss://"+server.Addr+"?"+files.Encode(), Options{}), "aa", "CS")

	_, err := Open(t.Context(), "rediss://"+server.Addr+"?retry_for=1h", Options{})
	if err == nil || !strings.Contains(err.Error(), "certificate") {
		t.Errorf("an unknown authority gave %v", err)
	}
}

// selfSigned writes a certificate for 127.0.0.1 and its key, and returns the names of the files.
func selfSigned(t *testing.T) (certFile, keyFile string) {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter:    time.Now().Add(time.Hour),
	}
	template.Subject.CommonName = "test"
	cert, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	dir := t.TempDir()
	certFile, keyFile = filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	must(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600))
	must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	return certFile, keyFile
}
