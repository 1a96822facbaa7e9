package facet

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/net/publicsuffix"

	"github.com/urlsieve/urlsieve/normalize"
)

// maxName is the length of the longest name that DNS can hold.
const maxName = 253

// inPlainName marks the bytes of a host name that needs no rewriting.
var inPlainName = func() (marks [256]bool) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyz0123456789-._") {
		marks[c] = true
	}
	return marks
}()

// IsPlain reports whether text holds only the bytes of a host name that needs no rewriting.
func IsPlain(text []byte) bool {
	return !slices.ContainsFunc(text, func(c byte) bool { return !inPlainName[c] })
}

// isUsualName is a quick IsPlain for text with no slash. It is false unless that has 8 to 32 bytes and no
// underscore, and has no other branch on the length, which the processor could not foresee.
func isUsualName(text []byte) bool {
	const ones, high = 0x0101010101010101, 0x8080808080808080
	last := len(text) - 8
	if last < 0 || last > 24 {
		return false
	}
	between := func(word, from, to uint64) uint64 { return (word + ones*(0x80-from)) ^ (word + ones*(0x7f-to)) }
	usual := func(at int) uint64 { // a byte outside ASCII spoils its neighbour's mark, and has none itself
		word := binary.LittleEndian.Uint64(text[at : at+8])
		return (between(word, '-', '9') | between(word, 'a', 'z')) &^ word
	}
	return usual(0)&usual(min(8, last))&usual(min(16, last))&usual(last)&high == high
}

// endsInLetter tells most names from IP addresses. An address may end in one too: 0x7f.
func endsInLetter(name []byte) bool {
	if len(name) == 0 {
		return false
	}
	last := name[len(name)-1]
	return last > 'f' && last != 'x' || last >= 'a' && !bytes.HasPrefix(name[bytes.LastIndexByte(name, '.')+1:], []byte("0x"))
}

var hostRules = sync.OnceValue(func() *normalize.Normalizer {
	rules, err := normalize.New(normalize.Options{Level: normalize.Safe})
	if err != nil {
		panic(err) // the options are constant
	}
	return rules
})

// HostOf returns the Host of a key made by any rules, or nil if it has none. It may be a part of key.
func HostOf(key []byte) []byte {
	var rest []byte
	if len(key) > 8 && string(key[:8]) == "https://" {
		rest = key[8:]
	} else if len(key) > 7 && string(key[:7]) == "http://" {
		rest = key[7:]
	}
	if n := bytes.IndexByte(rest, '/'); n > 0 && isUsualName(rest[:n]) && endsInLetter(rest[:n]) {
		return rest[:n]
	}
	host := normalize.Host(key)
	if usual := usualSpelling(host); usual != nil {
		return usual
	}
	return host
}

// usualSpelling returns host as a browser writes it, less a final dot, or nil if it would refuse it.
func usualSpelling(host []byte) []byte {
	if len(host) == 0 || IsPlain(host) && endsInLetter(host) {
		return host
	}
	key, err := hostRules().AppendKey(nil, append([]byte("http://"), host...))
	if err != nil {
		return nil
	}
	return bytes.TrimSuffix(normalize.Host(key), []byte("."))
}

// ParseHost returns a host name or IP address, in any spelling, as HostOf would give it. It returns
// nil for any other text. The result may be a part of text.
func ParseHost(text []byte) []byte {
	if !IsPlain(text) || !endsInLetter(text) {
		switch {
		case bytes.ContainsAny(text, "/\\?#@%"):
			return nil
		case bytes.HasPrefix(text, []byte("[")) && bytes.HasSuffix(text, []byte("]")):
			return usualSpelling(text)
		case bytes.IndexByte(text, ':') >= 0:
			return usualSpelling([]byte("[" + string(text) + "]"))
		}
		// A browser takes 17 for the address 0.0.0.17, but in a list it is a stray number.
		written := text
		if text = usualSpelling(text); !IsPlain(text) || IsAddress(text) && bytes.Count(written, []byte(".")) < 3 {
			return nil
		}
	}
	if len(text) == 0 || len(text) > maxName || text[0] == '.' || text[len(text)-1] == '.' || bytes.Contains(text, []byte("..")) {
		return nil
	}
	return text
}

// IsAddress reports whether a host, as HostOf gives it, is an IP address.
func IsAddress(host []byte) bool {
	if len(host) == 0 || host[len(host)-1] >= 'a' {
		return false
	}
	return host[0] == '[' || isNumber(host[bytes.LastIndexByte(host, '.')+1:])
}

// domainSizes remembers the length of recent hosts' domains, because a look-up in the public suffix
// list allocates, and takes longer than all else for a row. A slot holds a host's hash with the
// length in its lowest byte; slots that are never used cost no memory.
var (
	domainSizes [1 << 16]atomic.Uint64
	domainSeed  = maphash.MakeSeed()
)

// DomainOf returns the end of host that can be registered. An address, a name with one label and a
// public suffix are their own domains.
func DomainOf(host []byte) []byte {
	if len(host) == 0 || IsAddress(host) {
		return host
	}
	hash := maphash.Bytes(domainSeed, host)
	slot := &domainSizes[hash>>48]
	if held := slot.Load(); held>>8 == hash>>8 && int(uint8(held)) <= len(host) {
		return host[len(host)-int(uint8(held)):]
	}
	size := len(host)
	if domain, err := publicsuffix.EffectiveTLDPlusOne(string(host)); err == nil {
		size = len(domain)
	}
	if size <= maxName {
		slot.Store(hash>>8<<8 | uint64(size))
	}
	return host[len(host)-size:]
}
