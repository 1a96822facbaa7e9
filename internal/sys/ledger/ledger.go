// Package ledger keeps the result of each piece of work, and those who wait for one, in fixed memory.
package ledger

import (
	"encoding/binary"
	"iter"
	"os"

	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

const (
	// buckets makes a look-up among ten million keys about ten reads.
	buckets = 1 << 19
	// Memory is what a ledger takes.
	Memory = buckets * 8
)

// A Key is a hash that names a piece of work.
type Key struct{ Hi, Lo uint64 }

// A Ledger is a chained hash table in a temporary file. A cache in memory would not do, since millions
// of keys may be pending at once and an evicted one would strand its waiters.
//
// Its first error sticks, and makes all later calls do nothing. It is not safe for concurrent use.
type Ledger struct {
	file    *os.File
	size    int64
	buckets []int64 // offsets in the file, in which 0 is none
	err     error
}

// An entry is the record of one key.
type entry struct {
	Key                     Key
	Next                    int64 // in its bucket
	Result                  int64 // a note; 0 while the work is pending
	FirstWaiter, LastWaiter int64 // a list of notes
}

// A noteHead comes before each note's text.
type noteHead struct{ Next, Length int64 }

// Open returns an empty ledger in dir, or in the system's temporary folder if that is "".
func Open(dir string) (*Ledger, error) {
	file, err := tempfile.New(dir)
	if err != nil {
		return nil, err
	}
	return &Ledger{file: file, size: 1, buckets: make([]int64, buckets)}, nil
}

// Close removes the file.
func (l *Ledger) Close() { _ = l.file.Close() }

// Err returns the first error of the file.
func (l *Ledger) Err() error { return l.err }

// Begin notes that the work is pending.
func (l *Ledger) Begin(key Key) {
	e, at := l.findOrAdd(key)
	e.Result = 0
	store(l, at, e)
}

// Look returns the result of the work, or nil if it has none.
func (l *Ledger) Look(key Key) (result []byte, isPending bool) { return l.resultOf(l.find(key)) }

// Ask is Look, but if the work is pending it keeps waiter for Finish.
func (l *Ledger) Ask(key Key, waiter []byte) (result []byte, waits bool) {
	e, at := l.find(key)
	if result, waits = l.resultOf(e, at); !waits {
		return result, false
	}
	note := l.addNote(waiter)
	if e.FirstWaiter == 0 {
		e.FirstWaiter = note
	} else {
		store(l, e.LastWaiter, note) // its Next
	}
	e.LastWaiter = note
	store(l, at, e)
	return nil, true
}

// Finish keeps the result of the work, and returns its waiters in order. The loop may use the ledger.
func (l *Ledger) Finish(key Key, result []byte) iter.Seq[[]byte] {
	e, at := l.findOrAdd(key)
	store(l, at, entry{Key: key, Next: e.Next, Result: l.addNote(result)})
	return func(yield func([]byte) bool) {
		for note := e.FirstWaiter; note != 0; {
			var waiter []byte
			if waiter, note = l.readNote(note); l.err != nil || !yield(waiter) {
				return
			}
		}
	}
}

func (l *Ledger) resultOf(e entry, at int64) (result []byte, isPending bool) {
	if e.Result != 0 {
		result, _ = l.readNote(e.Result)
	}
	return result, at != 0 && e.Result == 0
}

func (l *Ledger) find(key Key) (entry, int64) {
	for at := l.buckets[key.Lo%buckets]; at != 0; {
		e := load[entry](l, at)
		if e.Key == key {
			return e, at
		}
		at = e.Next
	}
	return entry{}, 0
}

// findOrAdd leaves the storing of a new entry to its caller.
func (l *Ledger) findOrAdd(key Key) (entry, int64) {
	e, at := l.find(key)
	if at == 0 {
		bucket := &l.buckets[key.Lo%buckets]
		e, at = entry{Key: key, Next: *bucket}, l.reserve(binary.Size(e))
		*bucket = at
	}
	return e, at
}

func (l *Ledger) addNote(text []byte) int64 {
	head, _ := binary.Append(nil, binary.LittleEndian, noteHead{Length: int64(len(text))})
	at := l.reserve(len(head) + len(text))
	l.write(at, append(head, text...))
	return at
}

func (l *Ledger) readNote(at int64) (text []byte, next int64) {
	head := load[noteHead](l, at)
	return l.read(at+int64(binary.Size(head)), int(head.Length)), head.Next
}

func (l *Ledger) reserve(size int) int64 {
	l.size += int64(size)
	return l.size - int64(size)
}

func store[T entry | int64](l *Ledger, at int64, value T) {
	data, _ := binary.Append(nil, binary.LittleEndian, value) // its size is fixed
	l.write(at, data)
}

// load returns a zero value after an error, which ends every list.
func load[T entry | noteHead](l *Ledger, at int64) (value T) {
	_, _ = binary.Decode(l.read(at, binary.Size(value)), binary.LittleEndian, &value)
	return value
}

func (l *Ledger) write(at int64, data []byte) {
	if l.err == nil {
		_, l.err = l.file.WriteAt(data, at)
	}
}

func (l *Ledger) read(at int64, size int) []byte {
	data := make([]byte, size)
	if l.err == nil {
		_, l.err = l.file.ReadAt(data, at)
	}
	if l.err != nil {
		return nil
	}
	return data
}
