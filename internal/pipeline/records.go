package pipeline

import (
	"io"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Pick says which statuses a sink writes.
type Pick uint8

// The picks, which can be joined with |.
const (
	NewRows      Pick = 1<<Unique | 1<<Always
	RepeatedRows Pick = 1 << Duplicate
	InvalidRows  Pick = 1 << Invalid
)

// Has reports whether rows of that status are written.
func (p Pick) Has(status Status) bool { return p>>status&1 != 0 }

// A Record appends the text for row i.
type Record func(dst []byte, b *Batch, i int) []byte

// An Output keeps the error of a write for Flush, which is called at the end of a row.
type Output interface {
	io.Writer
	Flush() error
}

// A RecordSink writes a record for each row that it picks.
type RecordSink struct {
	Out  Output
	Pick Pick
	// RecordOf returns the record for one batch of a file, or nil to write its rows as they are. It must
	// be safe for concurrent use.
	RecordOf func(*rows.Layout) Record
	// Check, if not nil, may refuse a batch.
	Check func(*Batch) error

	own Draft
}

// Draft implements Drafter.
func (s *RecordSink) Draft(b *Batch, d *Draft) {
	record := s.RecordOf(b.File.Layout)
	for ; record != nil && d.Next < b.Len() && !d.Full(); d.Next++ {
		if s.Pick.Has(b.Status[d.Next]) {
			d.Text = record(d.Text, b, d.Next)
		}
	}
}

// WriteDraft implements Drafter.
func (s *RecordSink) WriteDraft(b *Batch, d *Draft) error {
	if s.Check != nil {
		if err := s.Check(b); err != nil {
			return err
		}
	}
	if d.Next == 0 && s.RecordOf(b.File.Layout) == nil {
		for i, status := range b.Status {
			if s.Pick.Has(status) {
				_, _ = s.Out.Write(b.Raw(i))
			}
		}
		return s.Out.Flush()
	}
	for {
		if _, err := s.Out.Write(d.Text); err != nil || d.Next == b.Len() {
			return s.Out.Flush()
		}
		d.Text = d.Text[:0]
		s.Draft(b, d)
	}
}

func (s *RecordSink) Write(b *Batch) error {
	defer s.own.Reset()
	return s.WriteDraft(b, &s.own)
}
