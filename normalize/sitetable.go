package normalize

import (
	"bytes"
	"math/bits"
	"math/rand/v2"

	"github.com/zeebo/xxh3"
)

// A siteTable gives a host the number of the longest site that covers it. It holds 96 bits of each
// name's hash in place of the name, so that a look-up waits for memory once, where a map would thrice.
type siteTable struct {
	slots     []siteSlot // a power of two, and never full
	seed      uint64
	hasLength [maxDomain + 1]bool // of a name, so that most endings of a host need no look-up
}

type siteSlot struct {
	high   uint64
	low    uint32
	number uint32 // 0 if the slot is empty
}

func newSiteTable(sites int) *siteTable {
	return &siteTable{slots: make([]siteSlot, 1<<bits.Len(uint(sites+sites/4))), seed: rand.Uint64()}
}

// slotOf returns the slot of a hash, or the empty one that it would take.
func (t *siteTable) slotOf(hash xxh3.Uint128) *siteSlot {
	for i := hash.Lo >> 32; ; i++ {
		if slot := &t.slots[i&uint64(len(t.slots)-1)]; slot.number == 0 || slot.high == hash.Hi && slot.low == uint32(hash.Lo) {
			return slot
		}
	}
}

func (t *siteTable) add(site string, number uint32) {
	if len(site) < len(t.hasLength) {
		hash := xxh3.HashString128Seed(site, t.seed)
		t.hasLength[len(site)], *t.slotOf(hash) = true, siteSlot{hash.Hi, uint32(hash.Lo), number}
	}
}

// find returns 0 if no site covers host.
func (t *siteTable) find(host []byte) uint32 {
	for host = bytes.TrimSuffix(host, []byte(".")); ; {
		if len(host) < len(t.hasLength) && t.hasLength[len(host)] {
			if number := t.slotOf(xxh3.Hash128Seed(host, t.seed)).number; number != 0 {
				return number
			}
		}
		dot := bytes.IndexByte(host, '.')
		if dot < 0 {
			return 0
		}
		host = host[dot+1:]
	}
}
