package lists

import (
	"errors"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/choose/keytable"
)

// ErrNoRoom is the error of a list that outgrows its memory.
var ErrNoRoom = errors.New("the list does not fit in memory")

// A set holds the fingerprints of a list's entries, at 22 to 24 bytes each.
type set struct {
	prints *keytable.Map[struct{}]
	seed   dedup.Seed
	room   int64
}

func newSet(room int64) set {
	return set{keytable.New[struct{}](keytable.Compact), dedup.NewSeed(), room}
}

func (s *set) add(prints []dedup.Fingerprint) error {
	if err := s.prints.AddAll(prints); err != nil {
		return err
	}
	if s.Bytes() > s.room {
		return ErrNoRoom
	}
	return nil
}

// SetRoom changes the bytes that the list may take.
func (s *set) SetRoom(bytes int64) { s.room = bytes }

// Len returns the number of distinct entries.
func (s *set) Len() int { return s.prints.Len() }

// Bytes returns the memory that the list takes.
func (s *set) Bytes() int64 { return s.prints.Bytes() }

// Close releases that memory. Nothing may be matching then.
func (s *set) Close() { s.prints.Close() }

// A query gathers look-ups, so that they wait for memory side by side.
type query struct {
	prints [1024]dedup.Fingerprint
	rows   [1024]int32
	len    int
}

// ask sets found[row] if the list has the text, at the latest in answer.
func (s *set) ask(q *query, text []byte, row int, found []bool) {
	q.prints[q.len], q.rows[q.len] = s.seed.Fingerprint(text), int32(row)
	if q.len++; q.len == len(q.prints) {
		s.answer(q, found)
	}
}

func (s *set) answer(q *query, found []bool) {
	var has [len(q.prints)]bool
	s.prints.Has(q.prints[:q.len], has[:])
	for i, row := range q.rows[:q.len] {
		found[row] = found[row] || has[i]
	}
	q.len = 0
}
