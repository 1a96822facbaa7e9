package pipeline

// A Drafter is a Sink that can make its text beside other workers, so that only the write takes turns.
type Drafter interface {
	Sink
	// Draft adds the text of b's next rows to d, until it is Full. It must be safe for concurrent use,
	// and take any status above Filtered for that.
	Draft(b *Batch, d *Draft)
	// WriteDraft is Write for a batch whose first rows are in d.
	WriteDraft(b *Batch, d *Draft) error
}

// A Draft is the text of some rows of a batch.
type Draft struct {
	Text []byte
	Next int // the first row that it does not cover
}

// draftSize holds the text of an ordinary batch, with its keys.
const draftSize = keptKeys / 2

// Full reports whether the Draft must be written before it takes more rows.
func (d *Draft) Full() bool { return len(d.Text) >= draftSize }

// Reset empties the Draft for a new batch.
func (d *Draft) Reset() {
	if cap(d.Text) > keptKeys {
		*d = Draft{}
	}
	d.Text, d.Next = d.Text[:0], 0
}

// draft is for a batch whose statuses are final. One with a long row waits for its turn, so that
// there is one copy of such a row at a time.
func (p *Pipeline) draft(w *worker) {
	w.drafts = resized(w.drafts, len(p.Sinks))
	for i, sink := range p.Sinks {
		w.drafts[i].Reset()
		if drafter, ok := sink.(Drafter); ok && w.batch.Size() <= draftSize {
			drafter.Draft(&w.batch, &w.drafts[i])
		}
	}
}

// writeSinks hands over a batch that has been drafted.
func (p *Pipeline) writeSinks(w *worker) (err error) {
	b := &w.batch
	if p.Caps != nil || len(p.Selection.Filters) > 0 {
		for i, status := range b.Status {
			b.Status[i] = min(status, Filtered)
		}
	}
	p.begun = b.File.Number
	for i, sink := range p.Sinks {
		if drafter, ok := sink.(Drafter); ok {
			err = drafter.WriteDraft(b, &w.drafts[i])
			w.drafts[i].Reset()
		} else {
			err = sink.Write(b)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
