package redis

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/dedup"
)

// format is the version of the layout below, which docs/reference/formats.md describes too.
//
//	P:settings        JSON: the format, the seed and the key settings
//	P:u:FINGERPRINT   a claim, the mark of a try in vain, or "1" once settled
//	P:{RUN}:lease     exists while the run is alive
//	P:{RUN}:done      the run's claims are lasting up to this batch
//	P:host:NAME       the host's next turn, in microseconds of the server's clock
//	P:slow:{P:host:NAME}  the least time between its turns while it is overloaded, in microseconds
//	P:mark:N          a random text on each master of a cluster, missed if the master comes back empty
//
// The braces put a run's two keys in one cluster slot, so that one MGET reads both at one instant.
// They do the same for a host's two keys.
const format = 1

// DefaultPrefix begins the name of every key, unless Options gives another prefix.
const DefaultPrefix = "urlsieve"

const (
	maxPrefix = 64
	printSize = 16
	settled   = "1"
)

// A prefix makes the names of keys.
type prefix string

// check refuses the characters that have a meaning in a hash tag or a SCAN pattern.
func (p prefix) check() error {
	odd := strings.ContainsFunc(string(p), func(r rune) bool {
		alphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
		return !alphanumeric && !strings.ContainsRune("-_.:/", r)
	})
	if odd || len(p) > maxPrefix {
		// It is not quoted, since it may be a URL with a password, given in the wrong place.
		return fmt.Errorf("%w: use up to %d letters, digits and - _ . : /", ErrPrefix, maxPrefix)
	}
	return nil
}

func (p prefix) settings() string        { return string(p) + ":settings" }
func (p prefix) lease(run runID) string  { return string(p) + ":{" + run.String() + "}:lease" }
func (p prefix) done(run runID) string   { return string(p) + ":{" + run.String() + "}:done" }
func (p prefix) host(name string) string { return string(p) + ":host:" + name }
func (p prefix) mark(n int) string       { return string(p) + ":mark:" + strconv.Itoa(n) }
func (p prefix) entryPattern() string    { return string(p) + ":u:" + strings.Repeat("?", printSize) }

func (p prefix) slowdown(name string) string { return string(p) + ":slow:{" + p.host(name) + "}" }

func (p prefix) leasePattern() string {
	return string(p) + ":{" + strings.Repeat("[0-9a-f]", 2*len(runID{})) + "}:lease"
}

// stores reports whether key is an entry, a done key or a mark of this set. The keys of a set whose
// prefix only begins with p are not.
func (p prefix) stores(key string) bool {
	rest, found := strings.CutPrefix(key, string(p)+":")
	switch kind, name, _ := strings.Cut(rest, ":"); {
	case !found:
		return false
	case kind == "u":
		return len(name) == printSize
	case kind == "mark":
		_, err := strconv.ParseUint(name, 10, 32)
		return err == nil
	default:
		return name == "done" && len(kind) == len("{}")+2*len(runID{}) && kind[0] == '{'
	}
}

// entries returns the keys of prints, which share one allocation.
func (p prefix) entries(prints []dedup.Fingerprint) []string {
	key := append([]byte(p+":u:"), make([]byte, printSize)...)
	raw := key[len(key)-printSize:]
	var all strings.Builder
	all.Grow(len(key) * len(prints))
	keys := make([]string, len(prints))
	for i, fp := range prints {
		binary.BigEndian.PutUint64(raw[:8], fp.Hi)
		binary.BigEndian.PutUint64(raw[8:], fp.Lo)
		all.Write(key)
		keys[i] = all.String()[i*len(key):]
	}
	return keys
}

// A runID is random, not counted out by the server: a counter that went back in a failover would
// let one run commit another's claims.
type runID [7]byte

func newRunID() (id runID) {
	rand.Read(id[:])
	return id
}

func (id runID) String() string { return hex.EncodeToString(id[:]) }

// A claim says who took a fingerprint, and in which of its batches.
type claim struct {
	run   runID
	batch uint64 // from 1; 40 bits are stored
}

// claimSize is the longest value that Redis fits, with its headers, in 32 bytes.
const claimSize = 12

func (c claim) encode() string {
	var batch [8]byte
	binary.BigEndian.PutUint64(batch[:], c.batch)
	return string(c.run[:]) + string(batch[3:])
}

func decodeClaim(value string) (c claim, ok bool) {
	if len(value) != claimSize {
		return c, false
	}
	var batch [8]byte
	copy(batch[3:], value[copy(c.run[:], value):])
	c.batch = binary.BigEndian.Uint64(batch[:])
	return c, true
}
