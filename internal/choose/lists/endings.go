// Package lists matches rows against lists of hosts, URLs and file endings.
package lists

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// Endings matches keys by how their paths end, in any letter case. The zero value matches none.
type Endings struct {
	endings [][]byte // each with its dot
	// lastTwo has a bit for the last two bytes of each ending, which rules out most paths at a glance.
	lastTwo [32]uint32
}

// Add adds an ending, written as jpg, .jpg, *.jpg or tar.gz.
func (e *Endings) Add(written string) error {
	name := strings.TrimPrefix(strings.TrimPrefix(written, "*"), ".")
	isOdd := func(r rune) bool {
		isLetter, isDigit := 'a' <= r|0x20 && r|0x20 <= 'z', '0' <= r && r <= '9'
		return !isLetter && !isDigit && !strings.ContainsRune("._-+~", r)
	}
	if name == "" || strings.ContainsFunc(name, isOdd) {
		return fmt.Errorf("%q is not an ending such as jpg or tar.gz", written)
	}
	ending := []byte("." + name)
	e.endings = append(e.endings, ending)
	word, bit := e.placeOf(ending)
	*word |= bit
	return nil
}

// Len returns the number of endings.
func (e *Endings) Len() int { return len(e.endings) }

// placeOf takes the low 5 bits of a byte, which are the same in both letter cases.
func (e *Endings) placeOf(text []byte) (word *uint32, bit uint32) {
	return &e.lastTwo[text[len(text)-1]&31], 1 << (text[len(text)-2] & 31)
}

// Match implements pipeline.List. It looks for signs in all keys at once, since most keys have none.
func (e *Endings) Match(b *pipeline.Batch, found []bool) {
	all, ends := b.Keys()
	next := func(sign byte, from int) int {
		if at := bytes.IndexByte(all[from:], sign); at >= 0 {
			return from + at
		}
		return len(all)
	}
	query, fragment := -1, -1
	for i := range found {
		start := int(ends[i])
		if query < start {
			query = next('?', start)
		}
		if fragment < start {
			fragment = next('#', start)
		}
		if key := all[start:min(int(ends[i+1]), query, fragment)]; len(key) >= 2 {
			if word, bit := e.placeOf(key); *word&bit != 0 {
				found[i] = e.has(key)
			}
		}
	}
}

func (e *Endings) has(key []byte) bool {
	for _, ending := range e.endings {
		if at := len(key) - len(ending); at > 0 && key[at] == '.' && bytes.EqualFold(key[at:], ending) {
			return facet.PathStart(key) < at
		}
	}
	return false
}
