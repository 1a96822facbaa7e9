package normalize

import (
	"bytes"
	"hash/maphash"
	"strings"
	"sync/atomic"

	"golang.org/x/net/publicsuffix"
)

// maxDomain is the length of the longest name that DNS can hold, with its final dot.
const maxDomain = 254

// An answerCache remembers what a yes-or-no question gave for recent names, because a look-up in
// the public suffix list allocates and takes longer than the rest of a key. A slot holds a name's
// hash with the answer in its lowest bit; slots that are never used cost no memory.
type answerCache [1 << 16]atomic.Uint64

var (
	answerSeed                     = maphash.MakeSeed()
	tldAnswers, registrableAnswers answerCache
)

func (c *answerCache) ask(name []byte, question func(string) bool) bool {
	hash := maphash.Bytes(answerSeed, name)
	slot := &c[hash>>48]
	if held := slot.Load(); held|1 == hash|1 {
		return held&1 == 1
	}
	if question(string(name)) {
		slot.Store(hash | 1)
		return true
	}
	slot.Store(hash &^ 1)
	return false
}

// hasRealTLD reports whether the last label of host is a top-level domain in the public list.
func hasRealTLD(host []byte) bool {
	tld := host[bytes.LastIndexByte(host, '.')+1:]
	return len(host) <= maxDomain && tldAnswers.ask(tld, func(tld string) bool {
		// Some, such as za, are listed only through the names under them.
		_, listed := publicsuffix.PublicSuffix("example.co." + tld)
		_, listedAlone := publicsuffix.PublicSuffix("example." + tld)
		return listed || listedAlone
	})
}

// isRegistrable reports whether host is more than a public suffix such as com or co.uk.
func isRegistrable(host []byte) bool {
	return registrableAnswers.ask(host, func(host string) bool {
		host = strings.TrimSuffix(host, ".")
		suffix, _ := publicsuffix.PublicSuffix(host)
		return len(suffix) < len(host) && !strings.Contains("."+host+".", "..")
	})
}
