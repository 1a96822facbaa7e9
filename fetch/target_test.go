package fetch

import (
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// Whatever a list or a server says, what is sent is one clean request target, and the file stays
// in its folder.
func FuzzTarget(f *testing.F) {
	f.Add("http://example.com/a b%zz/../%2e%2e?x", "..\\..%2f\x00é")
	f.Add("example.com", "//[::1]/*")
	f.Fuzz(func(t *testing.T, written, location string) {
		at, err := target.Parse(written)
		for range 2 {
			if err != nil {
				return
			}
			sent := at.Authority() + at.URI
			if at.URI[0] != '/' || strings.ContainsFunc(sent, func(r rune) bool { return r <= ' ' || r > '~' }) {
				t.Fatalf("%q is sent as %q", at.URI, sent)
			}
			expectSafePath(t, store.BodyPath(store.ByHost, store.Page{URL: at}, nil))
			at, err = at.Follow(location)
		}
	})
}
